"""A metric against something that was swept, with a line for each method."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.transforms import ScaledTranslation

from twostep.harness.report.plots import marks
from twostep.harness.report.plots.canvas import heading, legend, panels
from twostep.harness.report.plots.measures import COST, Measure, lower_bounds, plain
from twostep.harness.report.plots.style import LETTERS, PALE, Style, styles
from twostep.harness.report.runs import SEED, Runs

MOST_PANELS = 16
_ROW = 7.5  # points, for each row of the runs above a panel


@dataclass(frozen=True, eq=False)
class Abscissa:
    """Where each run stands, and the keys that this accounts for."""

    keys: Sequence[str]
    label: str
    x: pd.Series
    ticks: Mapping[float, str] | None = None
    log: bool = False


def abscissa(keys: Sequence[str], label: str, values: pd.Series) -> Abscissa:
    """An axis for these numbers. No limit at all stands one step after the largest."""
    finite = np.unique(values[np.isfinite(values)])
    log = len(finite) > 2 and finite[0] > 0 and finite[-1] > 25 * finite[0]
    ticks = {value: plain(value) for value in finite}
    if np.isinf(values).any():
        step = np.ptp(finite) / (len(finite) - 1) if len(finite) > 1 else 1
        beyond = finite[-1] * 3 if log else finite[-1] + step
        return Abscissa(keys, label, values.replace(np.inf, beyond), ticks | {beyond: "∞"}, log)
    evenly = len(finite) < 3 or np.diff(finite).min() > np.ptp(finite) / 10
    return Abscissa(keys, label, values, ticks if evenly and not log else None, log)


def against(
    runs: Runs, along: Abscissa, measure: Measure, one_scale: bool = True
) -> tuple[Figure, str]:
    """A panel for each problem that `along` leaves apart, and what the caption must add."""
    problems = runs.split([key for key in runs.problem_keys if key not in (*along.keys, SEED)])
    shown = dict(list(problems.items())[:MOST_PANELS])
    height, across = (2.3, 3) if len(shown) <= 3 else (1.7, 3 if len(shown) <= 9 else 4)
    figure, grid = panels(len(shown), height, across, sharex=True, sharey=one_scale)
    looks = series_styles(runs, along)
    rows = 0
    for axes, each in zip(grid, shown.values(), strict=True):
        prepare(axes, runs if one_scale else each, along, measure)
        rows = max(rows, draw(axes, each, along, measure, looks))
    make_room(figure, grid, rows, [heading(name, 112 // across) for name in shown])
    figure.supxlabel(along.label)
    figure.supylabel(measure.label)
    add_legend(figure, runs, looks, [measure])
    return figure, remarks(runs, along) + panels_left_out(len(problems))


def series_styles(runs: Runs, along: Abscissa) -> dict[str, Style]:
    """The style of each line."""
    return styles(_series(runs, along))


def prepare(
    axes: Axes, runs: Runs, along: Abscissa, measure: Measure, also: Sequence[float] = ()
) -> None:
    """Scale both axes for the runs, and for the values that will `also` be drawn."""
    values = [*measure.values(runs), *(lower_bounds(runs) if measure is COST else ()), *also]
    measure.scale(axes, "y", pd.Series(values, dtype=float))
    Measure("", "", log=along.log).scale(axes, "x", along.x)
    if along.ticks:
        axes.set_xticks(list(along.ticks), list(along.ticks.values()))
    # Runs without a value still have a place along the axis.
    axes.update_datalim([(along.x.min(), 1), (along.x.max(), 1)], updatey=False)


def draw(
    axes: Axes,
    runs: Runs,
    along: Abscissa,
    measure: Measure,
    looks: Mapping[str, Style],
) -> int:
    """The lines pass through medians, and break where no run has a value.

    Returns the rows that the unsolved runs take above the panel.
    """
    stacked: Counter[float] = Counter()
    for name, each in _series(runs, along).items():
        x, y = along.x[each.tags.index], measure.values(each)
        medians = y.groupby(x).median()
        axes.plot(medians.index, medians, **looks[name].line())
        marks.points(axes, x, y, looks[name], measure.inexact(each))
        for place, statuses in each.tags["status"][~each.solved].groupby(x):
            _mark_unsolved(axes, place, stacked[place], statuses, looks[name])
            stacked[place] += 1
    if measure is COST:
        _draw_bound(axes, lower_bounds(runs).groupby(along.x[runs.tags.index]).median().dropna())
    return max(stacked.values(), default=0)


def make_room(figure: Figure, grid: Sequence[Axes], rows: int, titles: Sequence[str]) -> None:
    """Put the titles above that many `rows` of unsolved runs, and grow the figure by them."""
    for axes, title in zip(grid, titles, strict=True):
        axes.set_title(title, pad=4 + _ROW * rows)
    down = len({axes.get_position().y0 for axes in grid})
    figure.set_figheight(figure.get_figheight() + down * rows * _ROW / 72)


def add_legend(
    figure: Figure, runs: Runs, looks: Mapping[str, Style], measures: Sequence[Measure]
) -> None:
    """The methods, and then every other mark that occurs."""
    bound = marks.bound_entry(lower_bounds(runs)) if COST in measures else {}
    inexact = marks.inexact_entry(any(measure.inexact(runs).any() for measure in measures))
    legend(figure, marks.method_entries(looks) | bound | inexact | marks.status_entries(runs))


def remarks(runs: Runs, along: Abscissa) -> str:
    """What a reader needs to know of lines over seeds, and of runs that were not solved."""
    seeds = SEED in runs.keys and SEED not in along.keys
    text = " Lines pass through the median of the seeds that were solved." if seeds else ""
    if not runs.solved.all():
        text += " Runs that were not solved stand above their panel, with a letter for the status."
    return text


def panels_left_out(wanted: int) -> str:
    """The caption's word on a figure that has too many panels."""
    return f" Only the first {MOST_PANELS} of {wanted} panels are drawn." * (wanted > MOST_PANELS)


def _series(runs: Runs, along: Abscissa) -> dict[str, Runs]:
    return runs.split([key for key in runs.method_keys if key not in along.keys])


def _mark_unsolved(axes: Axes, x: float, row: int, statuses: pd.Series, style: Style) -> None:
    counts = statuses.value_counts().sort_index()
    text = " ".join(LETTERS.get(s, "?") + (f"×{n}" if n > 1 else "") for s, n in counts.items())

    def shifted(right: float) -> ScaledTranslation:
        return ScaledTranslation(right / 72, (row + 0.7) * _ROW / 72, axes.figure.dpi_scale_trans)

    above = axes.get_xaxis_transform()
    axes.add_artist(Line2D([x], [1], transform=above + shifted(-3), clip_on=False, **style.point()))
    axes.text(x, 1, text, transform=above + shifted(1), va="center_baseline", size=6)


def _draw_bound(axes: Axes, bounds: pd.Series) -> None:
    axes.plot(bounds.index, bounds, **marks.BOUND_LINE)
    # From far below any view, as a patch, which unlike a collection can leave the limits alone.
    x, y = list(bounds.index), list(bounds)
    if len(x) > 1:
        floor = 1e-12 if axes.get_yscale() == "log" else -1e3 * max(1, *y)
        corners = [(x[0], floor), *zip(x, y, strict=True), (x[-1], floor)]
        axes.add_artist(Polygon(corners, color=PALE, alpha=0.7, lw=0, zorder=0))
