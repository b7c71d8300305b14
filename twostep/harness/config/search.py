"""`hydra/sweeper=optuna`: its settings, and the values that it may try for each key.

The settings have the names of Hydra's Optuna plugin, which is not used as it holds Optuna below
version 3.
"""

import importlib.util
import shlex
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.types import IntervalSweep, Override

from twostep import scalars
from twostep.errors import InputError
from twostep.harness.config.limits import MOST_JOBS
from twostep.harness.config.overrides import plain
from twostep.harness.messages import count
from twostep.harness.records.record import Record
from twostep.scalars import whole

TARGET = f"{__name__}.Search"
_SETTINGS = {
    "defaults": ["_self_", {"sampler": "tpe"}],
    "_target_": TARGET,
    "metric": None,
    "direction": "minimize",
    "n_trials": 20,
    "n_jobs": None,
    "max_batch_size": None,
    "params": None,
}
# With a fixed seed a search repeats itself, so `resume=true` takes it up where it stopped.
_SAMPLERS = {
    "tpe": {"_target_": "optuna.samplers.TPESampler", "seed": 0, "n_startup_trials": 10},
    "random": {"_target_": "optuna.samplers.RandomSampler", "seed": 0},
}


@cache
def offer_optuna() -> None:
    """Add the sweeper and its samplers to Hydra's groups."""
    store = ConfigStore.instance().store
    store("optuna", _SETTINGS, "hydra/sweeper", provider="twostep")
    for name, sampler in _SAMPLERS.items():
        store(name, sampler, "hydra/sweeper/sampler", provider="twostep")


@dataclass(frozen=True)
class Interval:
    """Any value of `key` from `low` to `high`: a whole number if both are."""

    key: str
    low: float
    high: float
    log: bool


@dataclass(frozen=True)
class Choice:
    """One of these overrides. Those of a range are `ordered`, so neighbours are likely alike."""

    key: str
    overrides: Sequence[Override]
    ordered: bool


@dataclass(frozen=True)
class Search:
    """A checked search.

    Attributes:
        at_once: how many trials are chosen before any of their results is known; None for as
            many as the launcher runs at one time.
        sampler: the config of Optuna's sampler.
        space: what each override of a trial may be. One that is not swept has a single value.
    """

    metric: str
    direction: Literal["minimize", "maximize"]
    trials: int
    at_once: int | None
    sampler: Mapping[str, Any]
    space: Sequence[Interval | Choice]

    @property
    def tuned(self) -> list[str]:
        """The keys that vary."""
        varying = [e for e in self.space if isinstance(e, Interval) or len(e.overrides) > 1]
        return [each.key.lstrip("+").partition("@")[0] for each in varying]

    def score(self, record: Record) -> float | None:
        """The trial's metric. One without a cost has none, however sparse or quick its design."""
        has_cost = record.status == "solved" and "lqr_cost" in record.metrics
        return record.metrics.get(self.metric) if has_cost else None

    def best(self, records: Sequence[Record]) -> Record | None:
        """The first of the trials with the best score, if any has one."""
        scored = [record for record in records if self.score(record) is not None]
        choose = min if self.direction == "minimize" else max
        return choose(scored, key=lambda record: record.metrics[self.metric], default=None)

    def verdict(self, records: Sequence[Record]) -> str:
        """The line that ends a search."""
        if (best := self.best(records)) is None:
            return (
                f"No trial has both a cost and {self.metric}; try other values or another method."
            )
        values = shlex.join(f"{key}={value}" for key, value in best.swept.items())
        score = f"{self.metric} = {best.metrics[self.metric]:.7g}"
        return f"Best of {count(len(records), 'trial')}: {score}, with {values}"

    def results(self, best: Record) -> dict[str, Any]:
        """The best trial, under the keys of the plugin's file."""
        params = {key: _typed(value) for key, value in best.swept.items()}
        found = {"best_params": params, "best_value": self.score(best)}
        return {"name": "optuna", **found, "metric": self.metric, "job": best.job}


def _typed(text: str) -> Any:
    """A number as a number, and anything else as it would be typed."""
    for kind in int, float:
        with suppress(ValueError):
            return kind(text)
    return text


def make_interval(override: Override) -> Interval:
    """From `interval(a,b)`, which `int(...)` and `tag(log,...)` may wrap."""
    sweep = override.value()
    assert isinstance(sweep, IntervalSweep)
    assert sweep.start is not None
    assert sweep.end is not None
    log = "log" in sweep.tags
    if not -float("inf") < sweep.start < sweep.end < float("inf") or (log and sweep.start <= 0):
        ends = "finite ends, the lower one first" + (" and above 0" if log else "")
        raise InputError(f"{override.input_line}: an interval needs {ends}")
    return Interval(override.get_key_element(), sweep.start, sweep.end, log)


def sample_rows(space: Sequence[Interval | Choice]) -> list[tuple[Override, ...]]:
    """Rows that hold each listed value and each end of an interval, to check before any trial."""
    columns = [
        [plain(each.key, str(end)) for end in (each.low, each.high)]
        if isinstance(each, Interval)
        else [each.overrides[0], each.overrides[-1]]
        if each.ordered
        else each.overrides
        for each in space
    ]
    rows = range(max(map(len, columns), default=1))
    return [tuple(column[min(row, len(column) - 1)] for column in columns) for row in rows]


def make_search(settings: Mapping[str, Any], space: Iterable[Interval | Choice]) -> Search:
    """Check the resolved `hydra.sweeper`, and only then list the `space`, which may be slow."""
    if importlib.util.find_spec("optuna") is None:
        raise InputError("hydra/sweeper=optuna needs twostep's optuna extra; install that")
    if unknown := sorted(settings.keys() - {*_SETTINGS, "sampler"}):
        known = ", ".join(sorted({*_SETTINGS, "sampler"} - {"defaults", "_target_"}))
        raise InputError(f"no key 'hydra.sweeper.{unknown[0]}'; there are {known}")
    metric, direction, at_once = settings["metric"], settings["direction"], settings["n_jobs"]
    if not isinstance(metric, str):
        raise InputError("name one metric to tune on, as in hydra.sweeper.metric=lqr_cost_ratio")
    if direction not in ("minimize", "maximize"):
        raise InputError(f"hydra.sweeper.direction must be minimize or maximize, got {direction!r}")
    search = Search(
        metric,
        direction,
        scalars.count("hydra.sweeper.n_trials", settings["n_trials"], 1, MOST_JOBS),
        None if at_once is None else whole("hydra.sweeper.n_jobs", at_once, 1),
        settings["sampler"],
        list(space),
    )
    if not search.tuned:
        raise InputError("nothing to tune; add a sweep such as 'method.l1_weight=interval(0,2)'")
    return search
