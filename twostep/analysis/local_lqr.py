"""The LQR solution of a large plant, from the Riccati equations of its patches."""

from dataclasses import dataclass

import numpy as np

from twostep.analysis.doubling import solve_riccati
from twostep.analysis.riccati import stabilising_solution
from twostep.model.checks import Array, Indices
from twostep.model.patches import LARGEST_PATCH, Patches, Patchwork
from twostep.model.plant import Plant
from twostep.parallel import run_blocks

_TOLERANCE = 1e-5  # the relative error that the halo is widened for
_SAMPLE = 8  # patches on which two halos are compared


@dataclass(frozen=True)
class Estimate:
    """A value, and an estimate of its absolute error: 0 where it is exact."""

    value: float
    error: float


def patch_riccati(A: Array, B: Array, Q: Array, R: Array) -> Array:
    """P for each patch of a stack. A patch that its own inputs cannot stabilise is discounted."""
    P, converged = solve_riccati(A, B, Q, R, tolerance=1e-9)
    for c in np.flatnonzero(~converged):
        solution = stabilising_solution(A[c], B[c], Q[c], R[c]) if B.shape[2] else None
        if solution is None:
            damped = A[c] / (1.05 * max(np.abs(np.linalg.eigvals(A[c])).max(), 1))
            solution = solve_riccati(*(M[None] for M in (damped, B[c], Q[c], R[c])))[0][0]
        P[c] = solution
    return P


def lqr_optimum(plant: Plant, workers: int = 1) -> Estimate:
    """The cost of unconstrained LQR, the trace of P, summed over the cores of patches.

    The halo grows until a sample of patches changes by less than 1e-5. Twice that change is the
    error, since the next widenings would add to it.
    """
    patchwork, halo, change = Patchwork(plant), 4, 1.0
    patches = patchwork.patches(halo)
    while len(patches) > 1 and patches.largest <= LARGEST_PATCH:
        wider = patchwork.patches(halo := halo + halo // 2)
        if wider.largest > LARGEST_PATCH:
            break
        if len(wider) > 1:
            near, far = (_trace(plant, each.sample(_SAMPLE), 1) for each in (patches, wider))
            change = abs(far - near) / far if far else 0.0
            if change <= _TOLERANCE:
                break
        patches = wider
    patches.require_tractable()
    value = _trace(plant, patches, workers)
    return Estimate(value, 0.0 if len(patches) == 1 else 2 * change * value)


def _trace(plant: Plant, patches: Patches, workers: int) -> float:
    def cut(batch: Indices) -> tuple[Array, ...]:
        some = patches[batch]
        return some.core_mask(), *some.matrices(plant)

    return sum(run_blocks(_core_trace, cut, patches.batches(), "LQR optimum", workers))


def _core_trace(core: Array, A: Array, B: Array, Q: Array, R: Array) -> float:
    return float(np.einsum("ci,cii->", core, patch_riccati(A, B, Q, R)))
