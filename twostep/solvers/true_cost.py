"""The true LQR cost as a function of the free entries of the taps on a support."""

import math

import numpy as np
import scipy.sparse as sp

from twostep.analysis.local_cost import LocalResponses
from twostep.local import limits, sets
from twostep.local.tiling import Windows
from twostep.model.checks import Array
from twostep.model.controller import Controller
from twostep.model.loop import Loop
from twostep.model.plant import Plant
from twostep.model.support import Support
from twostep.model.taps import stack
from twostep.solvers import tap_maps
from twostep.solvers.gradient import dense_gradient, local_gradient


class TrueCost:
    """Call it with the free entries of the taps to get the cost and its gradient.

    The cost of an unstable controller is infinite.

    Args:
        start: a stable controller on the support; on a large plant, it sets the windows' width.
        dense: use Lyapunov equations. By default, wherever local responses would not be local.
    """

    def __init__(
        self, plant: Plant, support: Support, start: Controller, dense: bool | None = None
    ) -> None:
        self._plant, self._patterns = plant, tap_maps.column_patterns(support)
        self._free = sets.local_indices(self._patterns) > 0
        self._where = (self._patterns.indices, sets.owners(self._patterns))  # in Z
        self._to_Delta = tap_maps.delta_map(plant, support.order)
        self._windows: Windows | None = None
        affordable = dense is None and limits.fits_dense(plant, plant.n * support.order)
        if dense or (affordable and plant.n <= limits.SMALL_LOOP):
            return
        # Every entry of the taps and of Delta that the support allows, nonzero now or not.
        loop, allowed = (
            start.close(plant),
            sp.csr_array(self._to_Delta.astype(bool) @ self._patterns.T),
        )
        Delta = tuple(allowed[k : k + plant.n] for k in range(0, allowed.shape[0], plant.n))
        self._pattern = Loop(plant, Delta, support.R, support.M, loop.noise)
        windows = LocalResponses(loop, self._pattern).fitting_windows()
        self._windows = None if affordable and windows.whole else windows

    def entries(self, controller: Controller) -> Array:
        """The free entries of a controller that has at most the support's order."""
        Z = sp.vstack(stack(controller.Rc, controller.Mc), format="csr")
        Z.resize(self._patterns.shape[::-1])
        return np.asarray(Z[self._where])[self._free]

    def controller(self, entries: Array) -> Controller:
        """The controller with these free entries."""
        return Controller(*tap_maps.to_taps(self._plant, self._patterns, self._all(entries)))

    def __call__(self, entries: Array) -> tuple[float, Array]:
        plant = self._plant
        if self._windows is None:
            Z = np.zeros(self._patterns.shape[::-1])
            Z[self._where] = self._all(entries)
            found = dense_gradient(self._to_Delta @ Z, Z, plant.noise.toarray(), plant.stage_weight)
        else:
            loop = self.controller(entries).close(plant)
            found = local_gradient(loop, self._pattern, self._windows)
        if found is None:
            return math.inf, np.zeros_like(entries)
        in_Z = found.in_outputs + self._to_Delta.T @ found.in_Delta
        return found.cost, np.asarray(in_Z[self._where])[self._free]

    def _all(self, entries: Array) -> Array:
        values = np.ones(len(self._free))
        values[self._free] = entries
        return values
