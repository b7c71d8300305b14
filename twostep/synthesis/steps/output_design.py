"""The desired loop of output feedback and step two on it, window by window."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import scipy.sparse as sp

from twostep.checks import Array, Indices, Sparse
from twostep.local import sets
from twostep.local.sensed import Window, block
from twostep.model.controller import Controller, Design
from twostep.model.output_loop import free_gains, taps_of
from twostep.model.plant import Plant
from twostep.monitor import phase
from twostep.network.constraint import Constraint
from twostep.network.locality import UNCONSTRAINED
from twostep.network.support import make_support
from twostep.optimum.informed_lqg import informed_lqg
from twostep.optimum.lqg_windows import lqg_windows, window_law
from twostep.solvers.output_rows import DesiredLoop, covariance, desired_loop, feedthrough, fit_rows

_TOLERANCE = 1e-6  # the share of the cost that is not worth a longer Youla parameter
_WINDOW_ERROR = 2e-3  # of the LQG optimum, by a cautious estimate. The controller loses far less
# Hops of halo beyond the controller's radius: one for C, and one for the loop around it.
_MARGIN = 2


def output_controllers(
    plant: Plant,
    locality: Constraint,
    order: int,
    ridges: Sequence[float],
    halo: int,
    workers: int,
    *,
    informed: bool = True,
    tile_nodes: int | None = None,
) -> Callable[[Any], Controller]:
    """For the i-th ridge, the controller whose rows best follow the desired loop.

    Args:
        informed: that loop is the informed one, and otherwise that of LQG.
    """
    with phase("modelling"):
        support = make_support(plant.network, locality, order)
        if plant.D is not None and support.L:
            unfelt = sp.diags_array(sets.sizes(plant.D) == 0, dtype=bool)
            support = replace(support, L=(support.L[0] @ unfelt, *support.L[1:]))
        pattern = free_gains(support)
        places = sets.with_values(pattern, np.arange(pattern.nnz))  # of each entry, in `gains`
    with phase("step_one"), phase("solver"):
        timing = locality.timing(plant.network)
        halo_needed = max(halo, timing.radius(order - 1) + _MARGIN)
        windows = lqg_windows(plant, timing, halo_needed, _WINDOW_ERROR, workers, tile_nodes)

    def part(matrix: Sparse, window: Window, rows: Indices) -> Sparse:
        """These rows of the gains, and the columns that the window holds."""
        one_tap = np.append(window.states, plant.n + window.outputs)
        return block(
            matrix, rows, ((plant.n + plant.p) * np.arange(order)[:, None] + one_tap).ravel()
        )

    def for_estimator(_: int, window: Window) -> tuple[Any, ...]:
        own = part(places, window, window.states[window.owned[: window.plant.n]])
        return windows.whole, informed, order, own, list(ridges)

    with phase("solver"):
        first = windows.each(_estimator_rows, "estimator", workers, for_estimator)

    @cache
    def design(choice: int) -> Controller:
        gains = sets.with_values(pattern, np.zeros(pattern.nnz))
        for _, where, values in first:
            gains.data[where] = values[choice]

        def for_inputs(index: int, window: Window) -> tuple[Any, ...]:
            own = part(places, window, plant.n + window.inputs[window.owned[window.plant.n :]])
            return first[index][0], order, part(gains, window, window.states), own, ridges[choice]

        with phase("step_two"), phase("solver"):
            for where, values in windows.each(_input_rows, "inputs", workers, for_inputs):
                gains.data[where] = values
        taps = taps_of(gains, plant.n, plant.p)
        return Controller(design=Design("structured", locality=locality), **taps)

    return design


def _estimator_rows(
    window: Window, whole: bool, informed: bool, order: int, places: Sparse, ridges: list[float]
) -> tuple[DesiredLoop, Indices, Array]:
    """The window's desired loop, and the places and values of its tile's rows of delta."""
    plant = window.plant
    with phase("step_one"):
        law = window_law(window, whole)
        timing = window.timing if informed else UNCONSTRAINED.timing(plant.network)
        loop = desired_loop(law, informed_lqg(plant, law, timing, _TOLERANCE).Y)
    with phase("step_two"):
        own = np.flatnonzero(window.owned[: plant.n])
        return (
            loop,
            places.data,
            fit_rows(loop, covariance(plant, loop, order), own, places, ridges),
        )


def _input_rows(
    window: Window, loop: DesiredLoop, order: int, estimator: Sparse, places: Sparse, ridge: float
) -> tuple[Indices, Array]:
    """The places and values of the tile's rows of u."""
    own = places.shape[1] + np.flatnonzero(window.owned[window.plant.n :])
    replayed = covariance(window.plant, loop, order, estimator.toarray())
    through = None if window.plant.D is None else feedthrough(window.plant, order)
    return places.data, fit_rows(loop, replayed, own, places, [ridge], through)[0]
