"""The true LQR cost as a function of the taps on a support, and its gradient.

With `z[t+1] = A_z z[t] + E w[t]`, `[x; u] = C z` and `W = diag(Q, R)`, the cost is `tr(W C S C')`.
Its gradients are `2 W C S` in C and `2 L A_z S` in A_z, where

    S = A_z S A_z' + E E'        L = A_z' L A_z + C' W C

On a large plant, S and L are never formed: a forward and an adjoint impulse response stand in.
"""

import math
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from twostep.analysis.cost import covariance, fits_dense, stage_weight
from twostep.analysis.doubling import Diverges, solve_lyapunov, squares
from twostep.analysis.local_cost import Energy, LocalOutput, Responses, fitting_cover
from twostep.analysis.local_loop import WHOLE_PLANT, Cover, LocalLoop, Tiling
from twostep.model import tap_maps, windows
from twostep.model.checks import Array, Indices, Sparse
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.support import Support
from twostep.model.taps import joint_pattern, stack

_TOLERANCE = 1e-9  # tighter than analysis needs, so that a line search sees a smooth function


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
        self._plant, self._order = plant, support.order
        self._patterns = tap_maps.column_patterns(support)
        self._free = windows.local_indices(self._patterns) > 0
        self._where = (self._patterns.indices, windows.owners(self._patterns))  # in Z
        self._to_delta = tap_maps.delta_map(plant, support.order)
        self._cover: Cover | None = None
        affordable = dense is None and fits_dense(plant, support.order)
        if dense or (affordable and plant.n <= WHOLE_PLANT):
            return
        # Every entry of the taps and of Delta that the support allows, nonzero now or not.
        self._reach = sp.csr_array(joint_pattern(stack(support.R, support.M)).T)
        Delta = sp.csr_array(self._to_delta.astype(bool) @ self._patterns.T)
        tiling = Tiling(tuple(Delta[k : k + plant.n] for k in range(0, Delta.shape[0], plant.n)))
        cover = fitting_cover(Responses(plant, start), tiling)
        self._cover = None if affordable and cover.whole else cover

    def entries(self, controller: Controller) -> Array:
        """The free entries of a controller that has at most the support's order."""
        Z = sp.vstack(stack(controller.Rc, controller.Mc), format="csr")
        Z.resize(self._patterns.shape[::-1])
        return np.asarray(Z[self._where])[self._free]

    def controller(self, entries: Array) -> Controller:
        """The controller with these free entries."""
        return Controller(*tap_maps.to_taps(self._plant, self._patterns, self._all(entries)))

    def __call__(self, entries: Array) -> tuple[float, Array]:
        found = self._local(entries, self._cover) if self._cover else self._dense(entries)
        if found is None:
            return math.inf, np.zeros_like(entries)
        return found[0], found[1][self._free]

    def _all(self, entries: Array) -> Array:
        values = np.ones(len(self._free))
        values[self._free] = entries
        return values

    def _dense(self, entries: Array) -> tuple[float, Array] | None:
        n, order = self._plant.n, self._order
        Z = np.zeros(self._patterns.shape[::-1])
        Z[self._where] = self._all(entries)
        C = np.hstack(np.split(Z, order)[::-1])
        A_z = np.eye(n * order, k=n)
        A_z[-n:] = -np.hstack(np.split(self._to_delta @ Z, order)[::-1])
        try:
            powers = list(squares(A_z))
        except Diverges:
            return None
        WC = self._weight @ C
        S = covariance(powers, n, n * order)
        L = solve_lyapunov([power.T for power in powers], C.T @ WC)
        WCS = WC @ S
        in_taps, in_delta = (
            2 * np.vstack(np.hsplit(G, order)[::-1]) for G in (WCS, -L[-n:] @ A_z @ S)
        )
        return float(np.vdot(WCS, C)), (in_taps + self._to_delta.T @ in_delta)[self._where]

    @cached_property
    def _weight(self) -> Sparse:
        return stage_weight(self._plant)

    def _local(self, entries: Array, cover: Cover) -> tuple[float, Array] | None:
        n, size = self._plant.n, self._plant.n + self._plant.m
        responses = Responses(self._plant, self.controller(entries), self._reach)
        value = 0.0
        in_taps, in_delta = _Sum((self._order * size, n)), _Sum((self._order * n, n))
        for tiles, wide in map(cover.cut, cover.blocks):
            loop, output = responses.on(tiles, wide)
            energy = Energy(loop, output, _TOLERANCE)
            forward = list(energy)
            if math.isinf(energy.value):
                return None
            value += energy.value
            z, weighted = (np.hstack(signal) for signal in zip(*forward, strict=True))
            adjoint = _adjoint(loop, output, [y for _, y in forward])
            for tap, past in enumerate(np.split(z, self._order)[::-1]):
                in_taps.add(weighted, output.rows, past, wide, tap * size)
                in_delta.add(-adjoint, wide, past, wide, tap * n)
        gradient = sp.csr_array(in_taps.total() + self._to_delta.T @ in_delta.total())
        return value, 2 * np.asarray(gradient[self._where])


def _adjoint(loop: LocalLoop, output: LocalOutput, weighted: list[Array]) -> Array:
    """Half the gradient of the cost in `delta[t + 1]`, for each t side by side."""
    w = len(loop.start)
    last_row, C = loop.last_row.T, output.C.T
    costate, newest = np.zeros((loop.order * w, loop.start.shape[1])), []
    for y in reversed(weighted):
        newest.append(costate[-w:])
        shifted, costate = costate[:-w], C @ y + last_row @ costate[-w:]
        costate[w:] += shifted
    return np.hstack(newest[::-1])


class _Sum:
    """A sparse matrix, summed from the outer products of signals on windows."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self._shape = shape
        self._parts: list[tuple[Array, Indices, Indices]] = []

    def add(self, left: Array, rows: Sparse, right: Array, columns: Sparse, offset: int) -> None:
        """Add `left @ right.T`, window by window, from row `offset` on."""
        for c in range(rows.shape[0]):
            i, j = slice(*rows.indptr[c : c + 2]), slice(*columns.indptr[c : c + 2])
            row, column = np.meshgrid(rows.indices[i] + offset, columns.indices[j], indexing="ij")
            self._parts.append((left[i] @ right[j].T, row, column))

    def total(self) -> Sparse:
        """The sum."""
        values, row, column = (
            np.concatenate(part, axis=None) for part in zip(*self._parts, strict=True)
        )
        return sp.csr_array((values, (row, column)), self._shape)
