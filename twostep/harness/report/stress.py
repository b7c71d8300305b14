"""A sweep with stresses: its table, and the designs that are left without them."""

import math
from collections.abc import Callable
from functools import partial

import pandas as pd

from twostep.harness.messages import short_keys
from twostep.harness.records.numbers import ESTIMATE, title_of, written
from twostep.harness.report.runs import Runs, group_of, number
from twostep.harness.report.tables.comparison import comparison
from twostep.harness.report.tables.model import (
    MISSING,
    Cell,
    Column,
    Table,
    block_starts,
    non_empty,
)

COST, ERROR = "stressed_cost_ratio", "stressed_cost_ratio_error"
WORST = "stressed_worst_cost_ratio"
SHARE, KIND, LEVEL = "stressed_stable_share", "stress.kind", "stress.level"
_MARGINS = ("stability_margin", "critical_loss")
_IN_PERCENT = {
    "lost": "loss",
    "late": "late",
    "mismatch": "mismatch",
    "parameters": "parameter error",
}
_OF_THE_SAMPLE = ("trials", "seed", "exact")  # keys that change no stress, only how it is measured


def is_stressed(runs: Runs) -> bool:
    """Whether any controller was put under a stress."""
    return bool(runs.metric(SHARE).notna().any())


def swept_keys(runs: Runs) -> list[str]:
    """The keys of the stress that tell the runs apart."""
    return [key for key in runs.keys if group_of(key) == "stress"]


def in_words(runs: Runs) -> str:
    """The stress of the first run that has one, such as `10% loss`."""
    params, part, words = runs[runs.param(KIND) != ""].params.iloc[0], "stress", []
    while kind := params.get(f"{part}.kind"):
        level = params.get(f"{part}.level", "")
        if kind in _IN_PERCENT:
            words.append(f"{100 * number(level):.3g}% {_IN_PERCENT[kind]}")
        else:
            words.append(f"{kind} {level}".strip())
        part += ".also"
    return " and ".join(words)


def like_the_first(runs: Runs) -> pd.Series:
    """The mask of the runs whose stress is that of `in_words`."""
    keys = [k for k in runs.params if k.startswith("stress.") and not k.endswith(_OF_THE_SAMPLE)]
    values = runs.params[keys].replace("null", "")
    return (values == values[runs.param(KIND) != ""].iloc[0]).all(axis=1)


def without_stress(runs: Runs) -> Runs:
    """One run of each design. Of a method that designs for the stress, that is the first."""
    if not (varied := swept_keys(runs)):
        return runs
    keys = [key for key in runs.keys if key not in varied]
    solved_first = runs.labels[keys].loc[
        runs.solved.sort_values(ascending=False, kind="stable").index
    ]
    designs = runs[runs.labels.index.isin(solved_first.drop_duplicates().index)].labelled_by(keys)
    own = [name for name in designs.metrics if name.startswith("stress")]
    estimated = designs.tags["estimated"].str.replace(r",?stressed_\w+", "", regex=True)
    tags = designs.tags.assign(estimated=estimated)
    return Runs(designs.params, designs.metrics.drop(columns=own), tags, designs.labels)


def stress_table(runs: Runs) -> Table:
    """A row for each design and kind of stress, and a column for each level."""
    shown = runs[runs.metric(SHARE).notna()]
    keys = [key for key in runs.keys if key.partition("@")[0] not in (LEVEL, "stress", KIND)]
    keys.insert(len(runs.problem_keys), KIND)
    kinds = shown.params.filter(regex=r"^stress(\.also)*\.kind$").sort_index(
        axis=1, ascending=False
    )
    together = kinds.apply(lambda row: " and ".join(filter(None, row)), axis=1)
    labels = shown.labels.assign(**{KIND: together})[keys]
    blocks = keys[: keys.index(KIND) + 1]
    labels = labels.sort_values(blocks, key=lambda names: pd.factorize(names)[0], kind="stable")
    rows = [shown[each.index] for _, each in labels.groupby(keys, sort=False)]
    first = labels.drop_duplicates()
    titles = short_keys(keys) | {KIND: "stress"}
    columns = [Column(titles[key], [Cell(text or MISSING) for text in first[key]]) for key in keys]
    plain = [_span(row.metric("lqr_cost_ratio"), "{:.4f}".format) for row in rows]
    columns.append(Column("no stress", plain, numeric=True))
    for level in sorted(shown.param(LEVEL).unique(), key=lambda text: float(text or "inf")):
        cells = [_cell(row[row.param(LEVEL) == level]) for row in rows]
        columns.append(Column(f"level {level}" if level else "listed plants", cells, numeric=True))
    for name in _MARGINS:
        cells = [_span(row.metric(name), partial(written, name)) for row in rows]
        columns += non_empty([Column(title_of(name), cells, numeric=True, wide=True)])
    notes = [
        "The mean cost over the centralized optimum without stress, with its standard error if it "
        "is not exact. There is no cost unless every trial is stable in mean square, and no few "
        "of them dominate it."
    ]
    if any(" to " in cell.text for cell in plain):
        notes.append("A method that designs for each level has a range with no stress.")
    if references := ", ".join(shown.labels["method"][shown.off_support].unique()):
        notes.append(f"{references} ignores the constraint, and is a reference.")
    breaks = block_starts(first[blocks].to_numpy().tolist())
    return Table("stress", "Under stress", columns, notes, comparison(runs).data, breaks)


def _span(values: pd.Series, write: Callable[[float], str]) -> Cell:
    """The least to the most, or the one value that they have."""
    if values.isna().all():
        return Cell(MISSING)
    return Cell(" to ".join(dict.fromkeys(map(write, [values.min(), values.max()]))), values.min())


def _cell(run: Runs) -> Cell:
    if not len(run):
        return Cell(MISSING)
    share, cost, error, worst = (float(run.metric(m).iloc[0]) for m in (SHARE, COST, ERROR, WORST))
    if math.isnan(cost):
        return Cell(f"{share:.0%} stable", kind="unstable" if share < 1 else "")
    mean = f"{ESTIMATE}{cost:.4f} ± {error:.4f}" if error else f"{cost:.4f}"
    return Cell(mean if math.isnan(worst) else f"{mean}, worst {worst:.3f}", cost)
