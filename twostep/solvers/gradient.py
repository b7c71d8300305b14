"""The gradient of a loop's cost in the loop's own matrices, whatever controller it came from.

For `z[t+1] = A z[t] + B e[t]` and `[x; u] = C z`, the cost is `tr(weight C S C')`. Its gradients
are `2 L A S` in A and `2 weight C S` in C, where

    S = A S A' + B B'        L = A' L A + C' weight C

On windows, S and L are never formed: a forward and an adjoint impulse response stand in.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from twostep.analysis.local_cost import Energy, LocalResponses, Responses
from twostep.linalg.doubling import Diverges, solve_lyapunov, squares
from twostep.local.loops import batches
from twostep.local.tiling import Windows
from twostep.model.checks import Array, Indices, Sparse
from twostep.model.loop import Loop

_TOLERANCE = 1e-9  # tighter than analysis needs, so that a line search sees a smooth function


class Gradient(NamedTuple):
    """The cost, and its gradients in the taps of Delta and of the outputs, stacked from tap 1."""

    cost: float
    in_Delta: Sparse | Array
    in_outputs: Sparse | Array


def dense_gradient(Delta: Array, outputs: Array, noise: Array, weight: Sparse) -> Gradient | None:
    """The gradient of a `Loop` whose taps are given dense and stacked; None if it is unstable."""
    size, width = Delta.shape
    order = size // width
    A, C = np.eye(size, k=width), np.hstack(np.split(outputs, order)[::-1])
    A[-width:] = -np.hstack(np.split(Delta, order)[::-1])
    try:
        powers = list(squares(A))
    except Diverges:
        return None
    driven = np.zeros_like(A)
    driven[-width:, -width:] = noise @ noise.T
    WC = weight @ C
    S = solve_lyapunov(powers, driven)
    L = solve_lyapunov([power.T for power in powers], C.T @ WC)
    WCS = WC @ S
    stacked = (2 * np.vstack(np.hsplit(G, order)[::-1]) for G in (-L[-width:] @ A @ S, WCS))
    return Gradient(float(np.vdot(WCS, C)), *stacked)


def local_gradient(loop: Loop, pattern: Loop, windows: Windows) -> Gradient | None:
    """The same from responses on windows, in the entries that are nonzero in `pattern`."""
    local, (height, width) = LocalResponses(loop, pattern), loop.outputs[0].shape
    cost = 0.0
    in_outputs, in_Delta = _Sum((loop.order * height, width)), _Sum((loop.size, width))
    for some in (windows[batch] for batch in batches(windows)):
        responses = local.on(some)
        energy = Energy(responses, _TOLERANCE)
        forward = list(energy)
        if math.isinf(energy.value):
            return None
        cost += energy.value
        z, weighted = (np.hstack(signal) for signal in zip(*forward, strict=True))
        adjoint = _adjoint(responses, [y for _, y in forward])
        for tap, past in enumerate(np.split(z, loop.order)[::-1]):
            in_outputs.add(weighted, responses.rows, past, some.members, tap * height)
            in_Delta.add(-adjoint, some.members, past, some.members, tap * width)
    return Gradient(cost, 2 * in_Delta.total(), 2 * in_outputs.total())


def _adjoint(responses: Responses, weighted: list[Array]) -> Array:
    """Half the gradient of the cost in `delta[t + 1]`, for each t side by side."""
    loop, width = responses.loop, responses.loop.width
    last_row, C = loop.last_row.T, responses.C.T
    costate, newest = np.zeros((loop.order * width, responses.start.shape[1])), []
    for y in reversed(weighted):
        newest.append(costate[-width:])
        shifted, costate = costate[:-width], C @ y + last_row @ costate[-width:]
        costate[width:] += shifted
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
