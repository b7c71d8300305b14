"""The LQR solution of a large plant, from the Riccati equations of its windows."""

import numpy as np

from twostep.linalg.doubling import solve_riccati
from twostep.linalg.eigenvalues import radius
from twostep.linalg.riccati import stabilising_solution
from twostep.local import limits, sets
from twostep.local.plants import LocalPlants, PlantWindows
from twostep.model.checks import Array, Indices
from twostep.model.estimate import Estimate
from twostep.model.plant import Plant
from twostep.parallel import run_batches

_TOLERANCE = 1e-5  # the relative error that the halo is widened for
_SAMPLE = 8  # windows on which two halos are compared
_DAMPING = 1.05  # a window that cannot be stabilised is slowed to a radius of 1 over this


def window_riccati(A: Array, B: Array, Q: Array, R: Array) -> Array:
    """P for each window of a stack. One that its own inputs cannot stabilise is discounted."""
    P, converged = solve_riccati(A, B, Q, R, tolerance=1e-9)
    for c in np.flatnonzero(~converged):
        solution = stabilising_solution(A[c], B[c], Q[c], R[c]) if B.shape[2] else None
        if solution is None:
            damped = A[c] / (_DAMPING * max(radius(A[c]), 1))
            solution = solve_riccati(*(M[None] for M in (damped, B[c], Q[c], R[c])))[0][0]
        P[c] = solution
    return P


def lqr_optimum(plant: Plant, workers: int = 1) -> Estimate:
    """The cost of unconstrained LQR, the trace of P, summed over the tiles.

    The halo grows until a sample of windows changes by less than 1e-5. Twice that change is the
    error, since the next widenings would add to it.
    """
    local, halo, change = LocalPlants(plant), 4, 1.0
    windows = local.windows(halo)
    while len(windows) > 1 and windows.largest <= limits.LARGEST_WINDOW:
        wider = local.windows(halo := halo + halo // 2)
        if wider.largest > limits.LARGEST_WINDOW:
            break
        if len(wider) > 1:
            near, far = (_trace(plant, each.sample(_SAMPLE), 1) for each in (windows, wider))
            change = abs(far - near) / far if far else 0.0
            if change <= _TOLERANCE:
                break
        windows = wider
    windows.require_tractable()
    value = _trace(plant, windows, workers)
    return Estimate(value, 0.0 if len(windows) == 1 else 2 * change * value)


def _trace(plant: Plant, windows: PlantWindows, workers: int) -> float:
    def cut(batch: Indices) -> tuple[Array, ...]:
        some = windows[batch]
        return sets.mask(some.members, some.tiles).astype(float), *some.matrices(plant).uncrossed()

    return sum(run_batches(_tile_trace, cut, windows.batches(), "LQR optimum", workers))


def _tile_trace(in_tile: Array, A: Array, B: Array, Q: Array, R: Array) -> float:
    return float(np.einsum("ci,cii->", in_tile, window_riccati(A, B, Q, R)))
