"""Methods side by side: on one problem, and cost against size of the controller."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from twostep.harness.report.plots import marks
from twostep.harness.report.plots.canvas import Plot, heading, legend, literal, panels
from twostep.harness.report.plots.curves import MOST_PANELS, panels_left_out
from twostep.harness.report.plots.measures import COST, NORM, RADIUS, Measure, lower_bounds
from twostep.harness.report.plots.style import GREY, style, styles
from twostep.harness.report.published import published
from twostep.harness.report.runs import SEED, Runs

_MOST_ROWS = 20
_PUBLISHED: dict[str, Any] = {"marker": "|", "ms": 10, "mew": 0.9, "color": GREY, "ls": "none"}


def overview(runs: Runs) -> Iterator[Plot]:
    """A row for each method on one problem, with a point for each seed."""
    series = runs.split(runs.method_keys)
    if set(runs.problem_keys) - {SEED} or len(series) > _MOST_ROWS:
        return
    figure, grid = panels(3, 0.25 + 0.22 * max(len(series), 2), sharey=True)
    rows = runs.names(runs.method_keys).map({name: row for row, name in enumerate(series)})
    theirs = pd.DataFrame([row.metrics if row else {} for row in published(runs)], rows.index)
    bounds, shown = lower_bounds(runs), (COST, RADIUS, NORM)
    for axes, measure in zip(grid, shown, strict=True):
        paper = theirs.get(measure.metric, pd.Series(dtype=float)) - measure.origin
        also = [bounds] if measure is COST else []
        measure.scale(axes, "x", pd.concat([measure.values(runs), paper, *also]))
        axes.plot(paper, rows[paper.index], **_PUBLISHED)
        _draw_rows(axes, series, rows, measure)
    if bounds.notna().any():
        grid[0].axvline(bounds.median(), **marks.BOUND_LINE)
    grid[0].set_yticks(range(len(series)), [literal(name) for name in series])
    grid[0].set_ylim(len(series) - 0.4, -0.6)
    grid[1].set_xlim(-0.03, 1.03)
    for row, each in enumerate(series.values()):
        if text := marks.left_out(each, COST.values(each)):
            words = text.removeprefix("1 ") if len(each) == 1 else text
            place = grid[0].get_yaxis_transform()
            grid[0].text(1, row, words, transform=place, ha="right", va="center", style="italic")
    entries = marks.bound_entry(bounds)
    entries |= {"published": Line2D([], [], **_PUBLISHED)} if len(theirs.columns) else {}
    entries |= marks.inexact_entry(any(measure.inexact(runs).any() for measure in shown))
    legend(figure, entries)
    caption = "Cost, stability margin and size of each controller; further left is better."
    yield Plot("overview", "Overview", caption + marks.below_the_bound(runs), figure)


def cost_against_norm(runs: Runs) -> Iterator[Plot]:
    """A panel for each plant, where one has several controllers."""
    keys = [key for key in runs.problem_keys if not key.startswith((SEED, "constraint"))]
    plants = runs.split(keys)
    if runs.is_scaling or max(COST.values(each).count() for each in plants.values()) < 2:
        return
    shown = dict(list(plants.items())[:MOST_PANELS])
    height, across = (2.3, 3) if len(shown) <= 3 else (1.6, 3 if len(shown) <= 9 else 4)
    figure, grid = panels(len(shown), height, across)
    looks = styles(runs.split(["method"]))
    bounds = {name: _common_bound(each) for name, each in shown.items()}
    for axes, (name, plant) in zip(grid, shown.items(), strict=True):
        NORM.scale(axes, "x", NORM.values(plant))
        COST.scale(axes, "y", pd.concat([COST.values(plant), bounds[name]]))
        axes.margins(0.08)
        for method, each in plant.split(["method"]).items():
            x, y = NORM.values(each), COST.values(each)
            marks.points(axes, x, y, looks[method], COST.inexact(each))
        for bound in bounds[name]:
            axes.axhline(bound, **marks.BOUND_LINE)
        title = heading(name, 112 // across)
        crowded = max(map(len, title.splitlines() or [""])) > 88 // across
        axes.set_title(title, fontsize="small" if crowded else "medium")
    figure.supxlabel(NORM.label)
    figure.supylabel(COST.label)
    drawn = set(runs.labels["method"][COST.values(runs).notna()])
    entries = marks.method_entries({k: v for k, v in looks.items() if k in drawn}, lines=False)
    entries |= marks.bound_entry(pd.concat(bounds.values()))
    legend(figure, entries | marks.inexact_entry(COST.inexact(runs).any()))
    caption = "A point for each controller; the lower left is cheap and small."
    if missing := marks.left_out(runs, COST.values(runs)):
        caption += f" Not drawn: {missing}."
    caption += marks.below_the_bound(runs) + panels_left_out(len(plants))
    yield Plot("cost_vs_l1_norm", "Cost against L1 norm", caption, figure)


def _draw_rows(axes: Axes, series: dict[str, Runs], rows: pd.Series, measure: Measure) -> None:
    for each in series.values():
        x, y = measure.values(each), rows[each.tags.index]
        marks.points(axes, x, y, style(each.method), measure.inexact(each))
    axes.set_xlabel(measure.label)
    axes.tick_params("y", length=0)
    axes.spines["left"].set_visible(False)
    axes.margins(x=0.08)


def _common_bound(runs: Runs) -> pd.Series:
    """The one bound of all these runs, or nothing."""
    bounds = lower_bounds(runs).dropna().round(9).drop_duplicates()
    return bounds if len(bounds) == 1 else bounds[:0]
