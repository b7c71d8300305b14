"""Cost against the level of each stress."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
from matplotlib.axes import Axes

from twostep.harness.report import stress
from twostep.harness.report.plots import canvas, curves
from twostep.harness.report.plots.canvas import Plot
from twostep.harness.report.plots.measures import COST
from twostep.harness.report.plots.style import series_styles
from twostep.harness.report.runs import SEED, Runs

_STRESSED = replace(COST, metric=stress.COST)
_LEVELS = {
    "lost": "share of messages lost",
    "late": "share of messages late",
    "quantised": "step of the quantiser",
    "mismatch": "error of the model",
    "parameters": "parameter error",
    "outage": "links that are down",
}
_PANEL_HEIGHT = 2.2
_MARGIN, _LOG_MARGIN = 0.05, 1.25  # a share and a factor, so that no marker is cut in half


def robustness(runs: Runs) -> Iterator[Plot]:
    """A panel for each problem and kind of stress, with a line for each method."""
    if not len(shown := runs[runs.metric(stress.SHARE).notna() & (runs.param(stress.LEVEL) != "")]):
        return  # a list of plants has no level
    diverges = shown.metric(stress.SHARE) < 1
    # The stress's own keys are the axis and the panels, and a run that diverges is drawn unstable.
    keys = [key for key in runs.keys if key not in ("stress", stress.KIND, stress.LEVEL)]
    tags = shown.tags.assign(status=shown.tags["status"].mask(diverges, "unstable"))
    shown = replace(shown, tags=tags).labelled_by(keys)
    kinds, levels = shown.param(stress.KIND), shown.param(stress.LEVEL).astype(float)
    problems = shown.split([key for key in shown.problem_keys if key != SEED])
    wanted = [(name, kind) for name in problems for kind in kinds.unique()]
    cells = wanted[: canvas.MOST_PANELS]
    across = kinds.nunique() if kinds.nunique() > 1 else 3
    figure, grid = canvas.panels(len(cells), _PANEL_HEIGHT, across)
    styles, rows = series_styles(shown.split(shown.method_keys)), 0
    for axes, (name, kind) in zip(grid, cells, strict=True):
        problem = problems[name]
        each = problem[problem.param(stress.KIND) == kind]
        along = curves.abscissa(stress.LEVEL, _LEVELS.get(kind, kind), levels[kinds == kind])
        along = replace(along, log=bool(0 < along.x.min() < along.x.max()))
        curves.scale(axes, problem, along, _STRESSED)
        axes.set_xticks(along.x.unique(), [canvas.plain(level) for level in along.x.unique()])
        rows = max(rows, curves.draw(axes, each, along, _STRESSED, styles))
        low, high = _error_bars(problem)
        for method, line in along.series(each).items():
            at = line.tags.index
            axes.vlines(along.x[at], low[at], high[at], color=styles[method].colour, lw=0.7)
        _share_limits(axes, _STRESSED.values(problem).min(), low.min(), high.max())
        axes.set_xlabel(along.label)
    titles = [canvas.panel_title(name, across) for name, _ in cells]
    curves.make_room(figure, grid, rows, titles)
    figure.supylabel(_STRESSED.label)
    curves.add_legend(figure, shown, styles, [_STRESSED])
    caption = (
        "The mean cost of each finished controller under each stress, with a bar of one standard "
        "error. A controller that is not shown stable in every trial stands above its panel; the "
        "table has its share of stable trials."
    )
    if (~diverges & shown.metric(stress.COST).isna()).any():
        caption += " One that is stable, but whose mean a few trials dominate, has no point."
    absent = [m for m in runs.labels["method"].unique() if m not in set(shown.labels["method"])]
    in_state_space = set(runs.labels["method"][runs.without_taps & runs.solved])
    for want, lacks_taps in ("a stable controller", False), ("taps", True):
        if methods := [m for m in absent if (m in in_state_space) == lacks_taps]:
            caption += f" Not drawn, for want of {want}: {', '.join(methods)}."
    yield Plot("robustness", "Robustness", caption + canvas.panels_left_out(len(wanted)), figure)


def _error_bars(runs: Runs) -> tuple[pd.Series, pd.Series]:
    costs, errors = _STRESSED.values(runs), runs.metric(stress.ERROR)
    return costs - errors, costs + errors


def _share_limits(axes: Axes, least_cost: float, low: float, high: float) -> None:
    """The same for all the panels of one problem. On a log scale, a bar may run off the bottom."""
    if axes.get_yscale() == "log":
        axes.set_ylim(least_cost / _LOG_MARGIN, high * _LOG_MARGIN)
    elif axes.get_yscale() == "linear" and low < high:
        axes.set_ylim(low - _MARGIN * (high - low), high + _MARGIN * (high - low))
