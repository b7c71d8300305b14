"""The figures of a suite: every outcome at a glance, and performance profiles."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from twostep.harness.records.numbers import ESTIMATE
from twostep.harness.report import ranking
from twostep.harness.report.plots import canvas, marks
from twostep.harness.report.plots.canvas import Plot
from twostep.harness.report.plots.measures import GAP, Measure
from twostep.harness.report.plots.style import LETTERS, Style, series_styles
from twostep.harness.report.runs import Runs

_MOST_PROBLEMS, _MOST_METHODS = 20, 30  # with more, the names no longer fit on a page
_CELL_WIDTH, _CELL_HEIGHT = 0.45, 0.21
_DARKEST_GAP = 10  # a larger one would leave fewer shades to tell the good methods apart
_WHITE_INK_ABOVE = 0.07  # the gap whose cell is too dark for black digits
_EXCESS_COST = Measure("lqr_cost_ratio", "cost above the best method's", GAP.tick, 1, ranking.TIE)
_SLOWDOWN = Measure("solve_time_s", "time over the fastest method's", "{:g}×".format, log=True)


def outcomes(runs: Runs) -> Iterator[Plot]:
    """The gap or the status of every method on every problem, in the leaderboard's order."""
    methods = _ranked(runs)
    gaps = ranking.grid(runs, GAP.values(runs)).loc[methods]
    if not 0 < len(methods) <= _MOST_METHODS or len(gaps.columns) > _MOST_PROBLEMS:
        return
    status = ranking.grid(runs, runs.tags["status"]).loc[methods].to_numpy()
    inexact = ranking.grid(runs, GAP.inexact(runs).astype(float)).loc[methods].to_numpy() == 1
    figure, axes = _coloured_cells(gaps)
    for (row, column), gap in np.ndenumerate(gaps.to_numpy()):
        if math.isnan(gap):
            text = (LETTERS | {"solved": "✓"}).get(status[row, column], "")
        else:
            text = (ESTIMATE if inexact[row, column] else "") + _short_percent(gap)
        ink = "white" if gap > _WHITE_INK_ABOVE else "black"
        axes.text(column + 0.5, row + 0.5, text, color=ink, size=6, ha="center", va="center")
    canvas.legend(figure, marks.status_entries(runs[runs.names(runs.method_keys).isin(methods)]))
    caption = "The gap to the lower bound in percent, or a letter for the status of the run."
    if (gaps.isna().to_numpy() & (status == "solved")).any():
        caption += " A tick is a run that was solved but has no gap."
    if inexact.any():
        caption += " A tilde marks an estimate."
    yield Plot("outcomes", "Every method on every problem", caption + _unranked(runs), figure)


def profiles(runs: Runs) -> Iterator[Plot]:
    """The share of the problems that each method solves within some distance of the best."""
    methods, styles = _ranked(runs), series_styles(runs.split(runs.method_keys))
    if not 1 < len(methods) <= _MOST_METHODS or not runs.solved.any():
        return
    figure, grid = canvas.panels(2, height=2.5, sharey=True)
    for axes, measure in zip(grid, (_EXCESS_COST, _SLOWDOWN), strict=True):
        ratios = ranking.ratios_to_best(runs, measure.metric).loc[methods] - measure.origin
        # The axis runs from the best to well past the worst, and past 1% even if all are tied.
        start = 1 - measure.origin
        end = 3 * max(ratios[np.isfinite(ratios)].fillna(0).max(axis=None), 0.01, start)
        measure.scale(axes, "x", pd.Series([start, end]))
        for name in reversed(methods):  # the leaders on top
            _draw_profile(axes, ratios.loc[name].to_numpy(), start, end, styles[name])
        axes.set_xlim(right=end)
        axes.set_xlabel(measure.label)
    grid[0].set_ylim(-0.03, 1.03)
    grid[0].set_ylabel("share of the problems")
    grid[0].yaxis.set_major_formatter(PercentFormatter(1))
    canvas.legend(figure, marks.series_entries({name: styles[name] for name in methods}))
    caption = (
        "Higher and further left is better. A problem that a method did not solve is never "
        "counted for it, so each line ends at the share that its method solved."
    )
    yield Plot("profile", "Performance profiles", caption + _unranked(runs), figure)


def _ranked(runs: Runs) -> pd.Index:
    return ranking.leaderboard(runs).index.drop(ranking.references(runs))


def _coloured_cells(gaps: pd.DataFrame) -> tuple[Figure, Axes]:
    """A cell in the colour of each gap, with the names of its rows and columns and a colour bar."""
    rows, columns = gaps.shape
    # The methods' names and the bar take a fixed width. The problems' are slanted, and take height.
    names_height = 0.7 + 0.035 * min(max(map(len, gaps.columns)), canvas.LONGEST_LABEL)
    width = min(canvas.WIDTH, 2.9 + _CELL_WIDTH * columns)
    figure = Figure((width, names_height + _CELL_HEIGHT * max(rows, 4)), layout="constrained")
    axes = figure.subplots()
    norm = LogNorm(GAP.floor, _DARKEST_GAP, clip=True)
    colours = colormaps[canvas.RAMP].with_extremes(bad=canvas.PALE)
    clipped = gaps.clip(lower=GAP.floor).to_numpy()
    mesh = axes.pcolormesh(clipped, norm=norm, cmap=colours, edgecolors="white", lw=0.8)
    slanted: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(np.arange(columns) + 0.5, map(canvas.literal, gaps.columns), **slanted)
    axes.set_yticks(np.arange(rows) + 0.5, map(canvas.literal, gaps.index))
    axes.invert_yaxis()
    axes.grid(False)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    bar = figure.colorbar(mesh, label=GAP.label, format=lambda v, _: GAP.tick(v), **canvas.BAR)
    bar.outline.set_visible(False)
    bar.minorticks_off()
    return figure, axes


def _draw_profile(axes: Axes, ratios: np.ndarray, start: float, end: float, style: Style) -> None:
    steps = np.unique(ratios[np.isfinite(ratios)])
    x = np.array([start, *steps, end])
    shares = (ratios[:, None] <= x).mean(axis=0)
    axes.step(x, shares, where="post", **style.line())
    axes.plot(steps, shares[1:-1], **style.point(), markevery=max(1, len(steps) // 5))


def _short_percent(gap: float) -> str:
    """In at most four characters, without the percent sign."""
    value = 100 * gap
    if value >= 9999.5:
        return f"{value:.0e}".replace("e+0", "e").replace("e+", "e")
    return f"{value:z.{2 if value < 0.995 else 1 if value < 9.95 else 0}f}"


def _unranked(runs: Runs) -> str:
    names = ", ".join(ranking.references(runs))
    return f" Left out for ignoring the constraint: {names}." if names else ""
