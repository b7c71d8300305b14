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

from twostep.harness.report import ranking
from twostep.harness.report.plots import marks
from twostep.harness.report.plots.canvas import WIDTH, Plot, legend, literal, panels
from twostep.harness.report.plots.measures import GAP, Measure
from twostep.harness.report.plots.style import LETTERS, PALE, RAMP, Style, styles
from twostep.harness.report.runs import Runs

_MOST_COLUMNS, _MOST_ROWS = 20, 30
_EXCESS_COST = Measure("lqr_cost_ratio", "cost above the best method's", GAP.tick, 1, ranking.TIE)
_SLOWDOWN = Measure("solve_time_s", "time over the fastest method's", "{:g}×".format, log=True)


def outcomes(runs: Runs) -> Iterator[Plot]:
    """The gap or the status of every method on every problem, in the leaderboard's order."""
    order = ranking.leaderboard(runs).index.drop(ranking.references(runs))
    gaps = ranking.grid(runs, GAP.values(runs)).loc[order]
    rows, columns = gaps.shape
    if not 0 < rows <= _MOST_ROWS or columns > _MOST_COLUMNS:
        return
    status = ranking.grid(runs, runs.tags["status"]).loc[order].to_numpy()
    inexact = ranking.grid(runs, GAP.inexact(runs).astype(float)).loc[order].to_numpy() == 1
    tall = 0.035 * min(max(map(len, gaps.columns)), 44)
    size = min(WIDTH, 2.9 + 0.45 * columns), 0.7 + tall + 0.21 * max(rows, 4)
    figure = Figure(size, layout="constrained")
    axes = figure.subplots()
    norm = LogNorm(GAP.floor, 10, clip=True)
    colours = colormaps[RAMP].with_extremes(bad=PALE)
    clipped = gaps.clip(lower=GAP.floor).to_numpy()
    mesh = axes.pcolormesh(clipped, norm=norm, cmap=colours, edgecolors="white", lw=0.8)
    for (row, column), gap in np.ndenumerate(gaps.to_numpy()):
        if math.isnan(gap):
            text, ink = (LETTERS | {"solved": "✓"}).get(status[row, column], ""), "black"
        else:
            text = "~" * int(inexact[row, column]) + _short_percent(gap)
            ink = "white" if gap > 0.07 else "black"
        axes.text(column + 0.5, row + 0.5, text, color=ink, size=6, ha="center", va="center")
    slanted: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(np.arange(columns) + 0.5, map(literal, gaps.columns), **slanted)
    axes.set_yticks(np.arange(rows) + 0.5, map(literal, gaps.index))
    axes.invert_yaxis()
    axes.grid(False)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    bar = figure.colorbar(
        mesh, label=GAP.label, aspect=30, pad=0.02, format=lambda v, _: GAP.tick(v)
    )
    bar.outline.set_visible(False)
    bar.minorticks_off()
    legend(figure, marks.status_entries(runs[runs.names(runs.method_keys).isin(order)]))
    caption = "The gap to the lower bound in percent, or a letter for the status of the run."
    caption += " A tick is a run that was solved but has no gap." * bool(
        (gaps.isna().to_numpy() & (status == "solved")).any()
    )
    caption += " A tilde marks an estimate." * bool(inexact.any())
    yield Plot("outcomes", "Every method on every problem", caption + _without(runs), figure)


def profiles(runs: Runs) -> Iterator[Plot]:
    """The share of the problems that each method solves within some distance of the best."""
    looks = styles(runs.split(runs.method_keys))
    order = ranking.leaderboard(runs).index.drop(ranking.references(runs))
    if not 1 < len(order) <= _MOST_ROWS or not runs.solved.any():
        return
    figure, grid = panels(2, 2.5, sharey=True)
    for axes, measure in zip(grid, (_EXCESS_COST, _SLOWDOWN), strict=True):
        ratios = ranking.ratios_to_best(runs, measure.metric).loc[order] - measure.origin
        start = 1 - measure.origin
        end = 3 * max(ratios[np.isfinite(ratios)].fillna(0).max(axis=None), 1e-2, start)
        measure.scale(axes, "x", pd.Series([start, end]))
        for name in reversed(order):  # the leaders on top
            _draw_profile(axes, ratios.loc[name].to_numpy(), start, end, looks[name])
        axes.set_xlim(right=end)
        axes.set_xlabel(measure.label)
    grid[0].set_ylim(-0.03, 1.03)
    grid[0].set_ylabel("share of the problems")
    grid[0].yaxis.set_major_formatter(PercentFormatter(1))
    legend(figure, marks.method_entries({name: looks[name] for name in order}))
    caption = (
        "Higher and further left is better. A problem that a method did not solve is never "
        "counted for it, so each line ends at the share that its method solved."
    )
    yield Plot("profile", "Performance profiles", caption + _without(runs), figure)


def _draw_profile(axes: Axes, ratios: np.ndarray, start: float, end: float, style: Style) -> None:
    steps = np.unique(ratios[np.isfinite(ratios)])
    x = np.array([start, *steps, end])
    shares = (ratios[:, None] <= x).mean(axis=0)
    axes.step(x, shares, where="post", **style.line())
    axes.plot(steps, shares[1:-1], **style.point(), markevery=max(1, len(steps) // 5))


def _short_percent(gap: float) -> str:
    value = 100 * gap
    if value >= 9999.5:
        return f"{value:.0e}".replace("e+0", "e").replace("e+", "e")
    return f"{value:z.{2 if value < 0.995 else 1 if value < 9.95 else 0}f}"


def _without(runs: Runs) -> str:
    names = ", ".join(ranking.references(runs))
    return f" Left out for ignoring the constraint: {names}." if names else ""
