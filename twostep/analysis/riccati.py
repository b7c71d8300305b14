"""The unconstrained LQR solution, which every cost is measured against."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from twostep.analysis.doubling import lqr_gain, solve_riccati
from twostep.errors import InputError, Skipped, SolverFailed
from twostep.model.checks import Array
from twostep.model.plant import Plant

DENSE_STATES = 1000  # the most states for which anything forms a dense n x n matrix per tap


@dataclass(frozen=True, eq=False)
class Lqr:
    """The optimal law `u = K x` (note the sign), whose cost from the state x is `x' P x`."""

    P: Array  # (n, n)
    K: Array  # (m, n)


def require_dense(plant: Plant, what: str) -> None:
    """Skip a dense computation on a plant that is too large for it."""
    if plant.n > DENSE_STATES:
        raise Skipped(
            f"{what} is dense and takes at most {DENSE_STATES:,} states, not {plant.n:,}; "
            "use method=two_step_local"
        )


def lqr(plant: Plant) -> Lqr:
    """Solve `P = Q + A'PA - A'PB (R + B'PB)^-1 B'PA` for its stabilising solution.

    Where Q misses a mode on the unit circle, no stabilising law attains the best cost. P is then
    that of `Q + 1e-12 I`, which is within about 1e-6 of the infimum.

    Raises:
        InputError: the plant cannot be stabilised.
    """
    require_dense(plant, "the Riccati solution")
    return dense_lqr(plant)


def dense_lqr(plant: Plant) -> Lqr:
    """`lqr` without its limit on the size."""
    A, B, Q, R = (M.toarray() for M in (plant.A, plant.B, plant.Q, plant.R))
    P = stabilising_solution(A, B, Q, R)
    if P is None:
        _refuse_unreachable_mode(A, B)
        raise SolverFailed("the Riccati equation is too ill-conditioned to solve")
    return Lqr(P, lqr_gain(A, B, R, P)[0])


def require_stabilisable(plant: Plant) -> None:
    """Refuse a plant that no controller can stabilise. Plants beyond dense size pass unchecked."""
    if plant.n <= DENSE_STATES:
        lqr(plant)


def stabilising_solution(A: Array, B: Array, Q: Array, R: Array) -> Array | None:
    """The Riccati solution for dense matrices, checked by its residual, or None."""
    for weight in (Q, Q + 1e-12 * (np.abs(Q).max() or 1) * np.eye(len(Q))):
        P, converged = solve_riccati(A[None], B[None], weight[None], R[None])
        if converged[0] and _residual(A, B, weight, R, P[0]) <= 1e-10:
            return P[0]
        try:
            schur = scipy.linalg.solve_discrete_are(A, B, weight, R)
            radius = np.abs(np.linalg.eigvals(A + B @ lqr_gain(A, B, R, schur)[0])).max()
        except (np.linalg.LinAlgError, ValueError):
            continue
        if radius < 1 - 1e-8 and _residual(A, B, weight, R, schur) <= 1e-6:
            return schur
    return None


def _residual(A: Array, B: Array, Q: Array, R: Array, P: Array) -> float:
    K, _ = lqr_gain(A, B, R, P)
    return float(np.linalg.norm(Q + A.T @ P @ (A + B @ K) - P) / (np.linalg.norm(P) or 1))


def _refuse_unreachable_mode(A: Array, B: Array) -> None:
    """The Hautus test: `[A - λI, B]` loses rank at a mode λ that no input reaches."""
    modes = np.linalg.eigvals(A)
    modes = modes[(np.abs(modes) >= 1 - 1e-7) & (modes.imag >= 0)]
    _, distinct = np.unique(modes.round(8), return_index=True)
    B = B / np.maximum(np.linalg.norm(B, axis=0), 1e-300)
    for mode in modes[distinct]:
        singular = scipy.linalg.svdvals(np.hstack([A - mode * np.eye(len(A)), B]))
        if singular[-1] <= 1e-7 * max(singular[0], 1):
            shown = f"{mode.real:.6g}" if abs(mode.imag) < 1e-9 else f"{mode:.6g}"
            raise InputError(
                f"the plant cannot be stabilised: no input reaches the mode of A at {shown}"
            )
