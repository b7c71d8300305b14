"""The map of a grid of problems: which method wins in each cell, and by how much."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from twostep.harness.messages import short_keys
from twostep.harness.report import pairwise, ranking, stress
from twostep.harness.report.pairwise import Comparison, Place, Score
from twostep.harness.report.plots import canvas, marks
from twostep.harness.report.plots.canvas import Plot
from twostep.harness.report.plots.measures import COST, NORM
from twostep.harness.report.plots.style import BLACK, Style, series_styles
from twostep.harness.report.runs import SEED, Runs, number

_MOST_METHODS = 6  # more cannot be told apart by colour
_MOST_ACROSS, _MOST_DOWN = 24, 10  # cells across the page, and down one panel
_CELL_HEIGHT, _WIDEST_CELL = 0.25, 0.5
_LABELS_WIDTH, _LABELS_HEIGHT = 0.9, 0.95  # the room for the words around one block of panels
# The share of the winner's colour in a cell, from a margin just above a tie to the widest one.
_PALEST, _DEEPEST, _WIDEST_MARGIN = 0.12, 0.72, 1.0
_TIED, _NEITHER = "=", "–"
_MARKER_SHARE = 0.72  # of a marker's usual size, so that it fits above the number
_LINE_OFFSET = 0.21  # of the marker and the number from the middle of a cell, in cells
_KEYS = {"plant.rho": "instability, rho", "plant.density": "actuators per node"}

_Sides = tuple[Sequence[str], Sequence[str]]


@dataclass(frozen=True)
class _Axis:
    """One key of the grid, with its values in rising order."""

    label: str
    values: Sequence[float]

    @property
    def ticks(self) -> list[str]:
        return ["∞" if math.isinf(value) else canvas.plain(value) for value in self.values]


def has_map(runs: Runs) -> bool:
    """Whether a few methods meet on a grid of problems that fits on a page."""
    counts = [runs.labels[key].nunique() for key in pairwise.grid_keys(runs)]
    if not counts or not ranking.is_suite(runs) or COST.values(runs).isna().all():
        return False
    fits = counts[0] <= _MOST_DOWN and math.prod(counts[1:]) <= _MOST_ACROSS
    return fits and 1 < len(pairwise.ranked_methods(runs)) <= _MOST_METHODS


def winners(runs: Runs) -> Iterator[Plot]:
    """A block of panels for the first two methods, and one for the others against those.

    Args:
        runs: one of each design. If they are under a stress, it gets a row of panels.
    """
    if not has_map(runs):
        return
    methods, styles = pairwise.ranked_methods(runs), series_styles(runs.split(runs.method_keys))
    blocks: list[_Sides] = [(methods[:1], methods[1:2])]
    blocks += [(methods[2:], methods[:2])] if methods[2:] else []
    grid = [_axis(runs, key) for key in pairwise.grid_keys(runs)]
    rows = {title: pairwise.scores(runs, metric) for title, metric in _measures(runs).items()}
    figure, parts = _figure(len(blocks), len(rows), grid)
    results = []
    for part, sides in zip(parts, blocks, strict=True):
        results += _draw_block(part, sides, rows, grid, styles)
    canvas.legend(figure, _entries({name: styles[name] for name in methods}, results))
    yield Plot("winners", "Who wins where", _caption(runs, results), figure)


def _axis(runs: Runs, key: str) -> _Axis:
    label = _KEYS.get(key) or canvas.literal(short_keys(runs.keys)[key])
    return _Axis(label, sorted(runs.labels[key].map(number).unique()))


def _measures(runs: Runs) -> dict[str, str]:
    """The metric of each row of panels, by its title."""
    found = {"cost": COST.metric}
    if NORM.values(runs).notna().any():
        found[NORM.label] = NORM.metric
    if stress.is_stressed(runs):
        found[f"cost, {canvas.literal(stress.in_words(runs))}"] = stress.COST
    return found


def _figure(blocks: int, rows: int, grid: Sequence[_Axis]) -> tuple[Figure, list[SubFigure]]:
    """A figure with a part for each block: side by side if they fit, or else one below another."""
    cells = math.prod(len(axis.values) for axis in grid[1:])
    across = blocks if blocks * cells <= _MOST_ACROSS else 1
    down = blocks // across
    width = np.clip(across * (_LABELS_WIDTH + _WIDEST_CELL * cells), canvas.WIDTH / 2, canvas.WIDTH)
    height = down * (_LABELS_HEIGHT + rows * _CELL_HEIGHT * max(len(grid[0].values), 4))
    figure = Figure((canvas.WIDTH if across > 1 else width, height), layout="constrained")
    return figure, list(figure.subfigures(down, across, squeeze=False, wspace=0.03).flat)


def _draw_block(
    part: SubFigure,
    sides: _Sides,
    rows: Mapping[str, Mapping[Place, Sequence[Score]]],
    grid: Sequence[_Axis],
    styles: Mapping[str, Style],
) -> list[Comparison]:
    """A row of panels for each measure, and a column for each value of the third key."""
    y, x, *third = grid
    columns: dict[Place, str] = {(): ""}
    for axis in third:
        ticks = zip(axis.values, axis.ticks, strict=True)
        columns = {(value,): f"{axis.label} {tick}" for value, tick in ticks}
    panels = part.subplots(len(rows), len(columns), squeeze=False)
    results: list[Comparison] = []
    for row, (title, scores) in zip(panels, rows.items(), strict=True):
        for axes, rest in zip(row, columns, strict=True):
            found = {
                (i, j): pairwise.compare(scores.get((up, along, *rest), []), *sides)
                for (i, up), (j, along) in product(enumerate(y.values), enumerate(x.values))
            }
            cells = {cell: result for cell, result in found.items() if result}
            _draw_panel(axes, cells, x, y, styles)
            results += cells.values()
        row[-1].yaxis.set_label_position("right")
        row[-1].set_ylabel(title, weight="bold")
    for axes, title in zip(panels[0], columns.values(), strict=True):
        axes.set_title(title, pad=3)
    for axes in panels[-1]:
        axes.set_xticks(range(len(x.values)), x.ticks)
    for axes in panels[:, 0]:
        axes.set_yticks(range(len(y.values)), y.ticks)
    part.supxlabel(x.label)
    part.supylabel(y.label)
    part.suptitle(_heading(*sides), size="medium", weight="bold")
    return results


def _heading(one: Sequence[str], other: Sequence[str]) -> str:
    first = canvas.literal(one[0]) if len(one) == 1 else "the best of the other methods"
    second = canvas.literal(other[0]) if len(other) == 1 else "the better of those two"
    return f"{first}\nagainst {second}"


def _draw_panel(
    axes: Axes,
    cells: Mapping[tuple[int, int], Comparison],
    x: _Axis,
    y: _Axis,
    styles: Mapping[str, Style],
) -> None:
    """Each cell has the winner's colour and marker, so that it reads in grey too."""
    colours = np.ones((len(y.values), len(x.values), 3))
    for (row, column), result in cells.items():
        words: dict[str, Any] = {"ha": "center", "va": "center", "size": 6, "in_layout": False}
        if result.winner is None:
            neither = math.isnan(result.margin)
            colours[row, column] = to_rgb(canvas.PALE if neither else "white")
            axes.text(column, row, _NEITHER if neither else _TIED, **words)
            continue
        style = styles[result.winner]
        colours[row, column] = _tint(style, result.margin)
        marker = _marker(style, result.estimated)
        axes.plot(column, row + _LINE_OFFSET, **marker, in_layout=False)
        margin = result.margin
        text = "only" if math.isinf(margin) else marks.short_percent(margin, digits=3)
        axes.text(column, row - _LINE_OFFSET, text, **words)
    places = [range(len(axis.values)) for axis in (x, y)]
    axes.pcolormesh(*places, colours, edgecolors="white", lw=0.6)
    axes.set(xticks=[], yticks=[])
    axes.grid(False)
    axes.spines[:].set(visible=True, color=canvas.PALE)
    axes.tick_params(length=0, pad=2)


def _tint(style: Style, margin: float) -> tuple[float, float, float]:
    """The style's colour on white, deeper with the logarithm of the margin."""
    ends = np.log([pairwise.TIE, _WIDEST_MARGIN])
    share = np.interp(math.log(margin), ends, [_PALEST, _DEEPEST])
    colour = canvas.GREY if style.colour == BLACK else style.colour  # the ink must show on it
    red, green, blue = 1 - share * (1 - np.array(to_rgb(colour)))
    return red, green, blue


def _marker(style: Style, hollow: bool = False) -> dict[str, Any]:
    point = Style(BLACK, style.marker).point(hollow)
    return point | {"ms": _MARKER_SHARE * point["ms"], "mew": 0.4}


def _entries(styles: Mapping[str, Style], results: Sequence[Comparison]) -> dict[str, Any]:
    """The legend's entry for each method, as a cell that it wins, and for a hollow marker."""
    entries: dict[str, Any] = {
        name: (Patch(color=_tint(style, _WIDEST_MARGIN)), Line2D([], [], **_marker(style)))
        for name, style in styles.items()
    }
    if any(result.winner and result.estimated for result in results):
        entries["estimate"] = Line2D([], [], **_marker(Style(BLACK, "o"), hollow=True))
    return entries


def _caption(runs: Runs, results: Sequence[Comparison]) -> str:
    text = (
        "A cell has the colour and the marker of its winner. Its number is the percentage by which "
        "the loser's value is higher, and the colour deepens with it."
    )
    margins = np.array([result.margin for result in results])
    if (margins == 0).any():
        simulated = (runs.metric(stress.ERROR) > 0).any()
        noise = ", or to the error of the simulation" if simulated else ""
        text += f" An equals sign is a tie to {pairwise.TIE:.1%}{noise}."
    if np.isinf(margins).any():
        text += ' "Only" means that the loser has no stable controller.'
    if np.isnan(margins).any():
        text += " A dash means that neither has one."
    if SEED in runs.keys:
        text += " Each value is the median over the seeds, solved or not."
    return text + marks.unranked(runs)
