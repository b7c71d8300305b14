"""A sweep and its runs as pandas frames, and the config keys that tell them apart."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from twostep.harness.messages import short_keys
from twostep.harness.records.numbers import optimum_name
from twostep.harness.records.record import STATUSES, Record
from twostep.harness.report.names import public_values
from twostep.harness.tracking.fields import job_params, job_tags

GROUPS = ("problem", "plant", "constraint", "method", "solver", "stress")
PROBLEM_GROUPS = GROUPS[:3]  # these pose a problem; every other key belongs to a way of solving it
ORDER, SEED = "method.order", "plant.seed"
_TAGS = ["status", "reason", "estimated", "folder", "run_id", "published"]
# What a report adds to the metrics, from the plant that it builds again.
STATES, INPUTS, OPEN_LOOP_RADIUS = "plant_states", "plant_inputs", "plant_radius"

Row = tuple[Mapping[str, str], Mapping[str, float], Mapping[str, str]]  # params, metrics, tags


@dataclass(frozen=True, eq=False)
class Runs:
    """Four frames with one index, and a row for each run.

    Attributes:
        params: the flat config and the chosen groups, as text; empty where a run lacks the key.
        metrics: NaN where a run lacks the metric.
        tags: `status`, `reason`, `estimated`; the job's `folder`, or else its `run_id` in
            MLflow; and `published`, which names the report of a run that stands beside new ones.
        labels: the method and the params that tell the runs apart, fit to publish.
    """

    params: pd.DataFrame
    metrics: pd.DataFrame
    tags: pd.DataFrame
    labels: pd.DataFrame

    def __len__(self) -> int:
        return len(self.tags)

    def __getitem__(self, rows: Any) -> "Runs":
        """The runs that a mask or a list of index values picks."""
        return Runs(*(frame.loc[rows] for frame in vars(self).values()))

    @property
    def keys(self) -> list[str]:
        """The columns of `labels`."""
        return list(self.labels)

    @property
    def problem_keys(self) -> list[str]:
        """The keys that tell problems apart."""
        return [key for key in self.keys if group_of(key) in PROBLEM_GROUPS]

    @property
    def method_keys(self) -> list[str]:
        """The keys that tell apart the runs on one problem."""
        return [key for key in self.keys if group_of(key) not in PROBLEM_GROUPS]

    @property
    def is_one_problem(self) -> bool:
        """Whether the runs pose the same problem, but for the plant's seed."""
        return set(self.problem_keys) <= {SEED}

    @property
    def is_scaling(self) -> bool:
        """Whether the problems are one generated plant at several sizes."""
        keys = set(self.problem_keys) - {SEED}
        return bool(keys) and keys <= {"plant.n", "plant.rows", "plant.cols"}

    @property
    def method(self) -> str:
        """The method of the first run."""
        return str(self.labels["method"].iloc[0])

    @property
    def solved(self) -> pd.Series:
        """The mask of the runs that were solved."""
        return self.tags["status"] == "solved"

    @property
    def without_taps(self) -> pd.Series:
        """The mask of the controllers in state space, which were scored but have no L1 norm."""
        return self.metric("on_support").notna() & self.metric("l1_norm").isna()

    @property
    def off_support(self) -> pd.Series:
        """The mask of the controllers that ignore the constraint."""
        return self.metric("on_support") == 0

    @property
    def published(self) -> pd.Series:
        """The mask of the published runs that a new sweep is compared with."""
        return self.tags["published"] != ""

    @property
    def output_feedback(self) -> pd.Series:
        """The mask of the runs whose plant is known to have outputs."""
        return self.metric("outputs").notna() | (self.param("plant.feedback") == "output")

    @property
    def optimum(self) -> str:
        """What the cost ratios of these runs are measured against."""
        scored = self.metric("lqr_cost_ratio").notna()
        return optimum_name(self.metric("outputs")[scored].notna())

    def metric(self, name: str) -> pd.Series:
        """All NaN if no run has it."""
        return self.metrics.get(name, pd.Series(math.nan, self.metrics.index))

    def param(self, key: str) -> pd.Series:
        """All empty if no run has it."""
        return self.params.get(key, pd.Series("", self.params.index))

    def estimated(self, name: str) -> pd.Series:
        """The mask of the runs in which this metric is an estimate."""
        return self.tags["estimated"].map(lambda names: name in names.split(",")).astype(bool)

    def names(self, keys: Sequence[str]) -> pd.Series:
        """What these keys say of each run, such as `two_step order=2`."""
        short = short_keys(self.keys)

        def word(key: str, value: str) -> str:
            return value if key in GROUPS else f"{short[key]}={value}"

        rows = self.labels[list(keys)].to_numpy()
        names = [" ".join(word(k, v) for k, v in zip(keys, row, strict=True) if v) for row in rows]
        return pd.Series(names, self.labels.index)

    def split(self, keys: Sequence[str]) -> dict[str, "Runs"]:
        """The runs by their `names`, in order of appearance."""
        names = self.names(keys)
        return {name: self[names == name] for name in names.unique()}

    def outcomes(self) -> dict[str, int]:
        """How many runs ended in each status that occurs."""
        counts = Counter(self.tags["status"])
        return {status: counts[status] for status in [*STATUSES, *counts] if counts[status]}

    def labelled_by(self, keys: Sequence[str]) -> "Runs":
        """The same runs, with these keys as their labels."""
        columns = {key: self.param(key) for key in keys}
        labels = {key: each.map(public_values(each.unique())) for key, each in columns.items()}
        return replace(self, labels=pd.DataFrame(labels, self.params.index))


def make_runs(rows: Sequence[Row]) -> Runs:
    """The runs with these params, metrics and tags: labelled, by problem and then by method."""
    params, metrics, tags = ([dict(row[part]) for row in rows] for part in range(3))
    for config, tag in zip(params, tags, strict=True):
        config["method"] = tag.get("method", "")  # there even if no file of the group was chosen
    runs = Runs(
        pd.DataFrame(params).fillna(""),
        pd.DataFrame(metrics, range(len(rows)), dtype=float),
        pd.DataFrame([{key: tag.get(key, "") for key in _TAGS} for tag in tags]),
        pd.DataFrame(),
    )
    runs = runs.labelled_by(_distinguishing_keys(runs.params))
    return runs[runs.labels.sort_values(runs.keys, key=_rank, kind="stable").index]


def recorded_runs(records: Sequence[Record]) -> Runs:
    """The runs of these jobs."""
    return make_runs([(job_params(each), each.metrics, job_tags(each)) for each in records])


def number(value: str) -> float:
    """A param as a number, or NaN. In a constraint, null means no limit."""
    try:
        return math.inf if value == "null" else float(value)
    except ValueError:
        return math.nan


def plant_size(runs: Runs) -> float:
    """The states of the first run's plant, as recorded or as its config says; otherwise NaN."""
    recorded = float(runs.metric(STATES).iloc[0])
    if not math.isnan(recorded):
        return recorded
    keys = {"twostep.chain": ["n"], "twostep.mesh": ["rows", "cols"]}
    factors = keys.get(runs.param("plant._target_").iloc[0], ["unknown"])
    return math.prod(number(runs.param(f"plant.{key}").iloc[0]) for key in factors)


def _distinguishing_keys(params: pd.DataFrame) -> list[str]:
    """Each key that tells apart runs which the keys before it do not.

    So a `problem` hides the plant that it sets, and a method its own default weights.
    """

    def precedence(key: str) -> tuple[Any, ...]:
        group = GROUPS.index(group_of(key)) if group_of(key) in GROUPS else len(GROUPS)
        return group, key.endswith("_target_"), key.partition("@")[0].count("."), key

    keys: list[str] = []
    distinct = 1
    for key in sorted(params.columns[params.nunique() > 1].union(["method"]), key=precedence):
        with_key = len(params.drop_duplicates([*keys, key]))
        if with_key > distinct or key == "method":
            keys.append(key)
            distinct = with_key
    return keys


def _rank(column: pd.Series) -> pd.Series:
    """Numbers by size, and names in the order that the sweep gave them."""
    numbers = column.map(number)
    if numbers[column != ""].notna().all():
        return numbers
    return pd.Series(pd.factorize(column)[0], column.index)


def group_of(key: str) -> str:
    """The config group of a param, also of a choice such as `stress@stress.also`."""
    return key.partition(".")[0].partition("@")[0]


@dataclass(frozen=True)
class Sweep:
    """Its runs, and how they were made. `planned` exceeds its runs if it has not finished."""

    name: str
    command: str
    day: str
    commit: str
    versions: dict[str, str]
    planned: int
    runs: Runs

    @property
    def origin(self) -> str:
        """The day, and the commit if it is known."""
        return f"{self.day}, commit {self.commit}" if self.commit else self.day
