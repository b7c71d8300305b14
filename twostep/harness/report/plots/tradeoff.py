"""The front between the LQR cost and the H-infinity norm."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes

from twostep.harness.report.plots import canvas, marks
from twostep.harness.report.plots.canvas import GREY, Plot
from twostep.harness.report.plots.measures import COST, HINF, lower_bounds
from twostep.harness.report.plots.style import Style, series_styles
from twostep.harness.report.ranking import traded_weight
from twostep.harness.report.runs import Runs

_MARGIN = 0.1  # as a share of an axis, for the labels of the outermost points
_CROWDED = 0.05  # a point within this share of the panel of the last labelled one has no label


def tradeoff(runs: Runs) -> Iterator[Plot]:
    """A panel for each problem, where a weight between the two norms was swept."""
    weight = traded_weight(runs)
    if weight is None or HINF.values(runs).count() < 2:
        return
    problems = runs.split(runs.problem_keys)
    shown = dict(list(problems.items())[: canvas.MOST_PANELS])
    height, across = canvas.panel_layout(len(shown), small_height=1.8)
    figure, grid = canvas.panels(len(shown), height, across, sharex=True, sharey=True)
    others = [key for key in runs.method_keys if key != weight]
    styles = series_styles(runs.split(others))
    COST.scale(grid[0], "x", pd.concat([COST.values(runs), lower_bounds(runs)]))
    HINF.scale(grid[0], "y", HINF.values(runs))
    for axes, (name, problem) in zip(grid, shown.items(), strict=True):
        bounds = lower_bounds(problem).dropna()
        axes.margins(_MARGIN)
        if len(bounds):
            axes.axvline(bounds.median(), **marks.BOUND_LINE)
        for series, each in problem.split(others).items():
            _draw_front(axes, each, styles[series])
        axes.set_title(canvas.heading(name, canvas.TITLE_CHARACTERS // across))
    for axes, problem in zip(grid, shown.values(), strict=True):  # now that the limits are known
        for each in problem.split(others).values():
            _label_points(axes, each, weight)
    figure.supxlabel(COST.title(runs))
    figure.supylabel(HINF.label)
    canvas.legend(figure, marks.series_entries(styles) | marks.bound_entry(lower_bounds(runs)))
    caption = (
        f"A point for each controller, labelled with its {weight}. Both axes are measured from "
        "the centralized optimum, and the lower left is better."
    )
    if missing := marks.without_cost(runs):
        caption += f" Not drawn: {missing}."
    caption += marks.below_the_bound(runs) + canvas.panels_left_out(len(problems))
    yield Plot("tradeoff", "H-infinity norm against cost", caption, figure)


def _draw_front(axes: Axes, runs: Runs, style: Style) -> None:
    x, y = COST.values(runs), HINF.values(runs)
    axes.plot(x, y, **style.line())
    marks.points(axes, x, y, style, COST.inexact(runs))


def _label_points(axes: Axes, runs: Runs, weight: str) -> None:
    """Write its weight beside each point that has room for it."""
    axes.autoscale_view()
    to_panel = axes.transData + axes.transAxes.inverted()
    points = pd.concat([COST.values(runs), HINF.values(runs), runs.labels[weight]], axis=1)
    last = None
    for x, y, text in points.dropna().itertuples(index=False):
        place = to_panel.transform((x, y))
        if last is None or abs(place - last).max() > _CROWDED:
            axes.annotate(text, (x, y), (4, 3), textcoords="offset points", color=GREY, size=6.5)
            last = place
