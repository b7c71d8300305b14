"""Heat maps of single controllers: the response to an impulse, and the entries of the taps."""

from collections.abc import Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from twostep import Controller, Plant, impulse_response
from twostep.harness.report.plots.canvas import WIDTH, heading
from twostep.harness.report.plots.measures import plain
from twostep.harness.report.plots.style import GREY, RAMP
from twostep.model.checks import Array

MOST_STATES = 200  # states; beyond, a cell is smaller than a printed dot
STEPS = 30
_FAINTEST = 1e-4
_TAPS = 3
# Without its palest end, which would pass for the white of an exact zero.
_COLOURS = ListedColormap(colormaps[RAMP](np.linspace(0.07, 1, 256))).with_extremes(bad="white")


def disturbed_state(plant: Plant) -> int:
    """The one in the middle, counted from 0."""
    return (plant.n - 1) // 2


def responses(plant: Plant, controllers: Mapping[str, Controller]) -> Figure:
    """States above inputs, with a column for each controller."""
    return signals({name: response(plant, each) for name, each in controllers.items()})


def signals(runs: Mapping[str, tuple[Array, Array]]) -> Figure:
    """The same for any x and u, with time first."""
    count = len(runs)
    n, m = (values.shape[1] for values in next(iter(runs.values())))
    size = (3.6, 3.0) if count == 1 else (min(WIDTH, 1 + 2 * count), 3.0)
    figure = Figure(size, layout="constrained")
    heights = [1, max(0.35, min(1, m / n))]
    grid = figure.subplots(
        2, count, squeeze=False, sharex=True, sharey="row", height_ratios=heights
    )
    for (above, below), (name, (x, u)) in zip(grid.T, runs.items(), strict=True):
        for axes, values in ((above, x), (below, u)):
            image = _heat_map(axes, values.T, first_column=0)
        above.set_title(heading(name, _title_length(count)))
        below.set_xlabel("time step")
    grid[0, 0].set_ylabel("state")
    grid[1, 0].set_ylabel("input")
    _colour_bar(figure, image, list(grid.flat))
    return figure


def taps(plant: Plant, controllers: Mapping[str, Controller]) -> Figure:
    """A column for each controller: its first taps, and then the largest entry of the rest."""
    count = len(controllers)
    order = max(controller.order for controller in controllers.values())
    rows = min(order, _TAPS + 1)
    side = min(1.5, (WIDTH - 1.2) / count)
    size = max(1.2 + side * count, 3), 0.6 + rows * side * min(1.5, 1 + plant.m / plant.n) * 0.8
    figure = Figure(size, layout="constrained")
    grid = figure.subplots(rows, count, squeeze=False, sharex=True, sharey=True)
    for column, (name, controller) in zip(grid.T, controllers.items(), strict=True):
        for row, axes in enumerate(column):
            largest = np.zeros((plant.n + plant.m, plant.n))
            for k in range(
                row, controller.order if row == _TAPS else min(row + 1, controller.order)
            ):
                tap = np.vstack([controller.Rc[k].toarray(), controller.Mc[k].toarray()])
                largest = np.maximum(largest, abs(tap))
            image = _heat_map(axes, largest, first_column=1)
            axes.axhline(plant.n + 0.5, color=GREY, lw=0.6)
            if row >= controller.order:
                middle = {"ha": "center", "va": "center", "transform": axes.transAxes}
                axes.text(0.5, 0.6, "no such tap", style="italic", color=GREY, **middle)
        column[0].set_title(heading(name, _title_length(count)))
        column[-1].set_xlabel("state")
    middles = [(plant.n + 1) / 2, plant.n + (plant.m + 1) / 2]
    for row, axes in enumerate(grid[:, 0]):
        axes.set_yticks(middles, ["$R_c$", "$M_c$"])
        axes.set_ylabel(
            f"taps {row + 1} to {order}" if row == _TAPS < order - 1 else f"tap {row + 1}"
        )
    for axes in grid.flat:
        axes.tick_params("y", length=0)
    _colour_bar(figure, image, list(grid.flat), shrink=min(1, 2.4 / size[1]))
    return figure


def response(plant: Plant, controller: Controller) -> tuple[Array, Array]:
    """x and u after an impulse at `disturbed_state`."""
    with np.errstate(over="ignore", invalid="ignore"):  # an unstable loop is worth a look too
        run = impulse_response(plant, controller, STEPS, disturbed_state(plant))
    return run.x, run.u


def magnitudes(values: Array) -> Array:
    """Exact zeros are white, and whatever else is off the scale has the colour of its end."""
    return np.ma.masked_array(abs(values).clip(_FAINTEST, 1), values == 0)


def _heat_map(axes: Axes, values: Array, first_column: int) -> AxesImage:
    rows, columns = values.shape
    image = axes.imshow(
        magnitudes(values),
        cmap=_COLOURS,
        norm=LogNorm(_FAINTEST, 1),
        aspect="auto",
        interpolation="none",
        extent=(first_column - 0.5, first_column + columns - 0.5, rows + 0.5, 0.5),
    )
    axes.grid(False)
    axes.spines[:].set_visible(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    return image


def _colour_bar(figure: Figure, image: AxesImage, grid: list[Axes], shrink: float = 1) -> None:
    bar = figure.colorbar(image, ax=grid, label="magnitude", aspect=30, pad=0.02, shrink=shrink)
    ticks = [_FAINTEST, 1e-3, 1e-2, 1e-1, 1]
    bar.set_ticks(ticks, labels=[f"≤{plain(_FAINTEST)}", *map(plain, ticks[1:-1]), "≥1"])
    bar.minorticks_off()


def _title_length(columns: int) -> int:
    return min(36, 100 // columns)
