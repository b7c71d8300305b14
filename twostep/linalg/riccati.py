"""The stabilising solution of a Riccati equation, and why there may be none."""

from typing import NamedTuple

import numpy as np
import scipy.linalg

from twostep.linalg.doubling import solve_riccati
from twostep.linalg.eigenvalues import radius
from twostep.model.checks import Array

_NUDGE = 1e-12  # the share of I that is added to a Q that misses a mode on the unit circle
_RANK_TOLERANCE = 1e-7  # of the Hautus test; a computed mode is no more accurate


class Regulator(NamedTuple):
    """`x[t+1] = A x + B u` with the stage cost `x'Qx + 2 x'Nu + u'Ru`: one problem, or a stack."""

    A: Array
    B: Array
    Q: Array
    R: Array
    N: Array

    def gain(self, P: Array) -> tuple[Array, Array]:
        """The gain K of `u = K x` for the cost-to-go P, and `Omega = R + B'PB`.

        Any other input costs `(u - K x)' Omega (u - K x)` more.
        """
        BP = self.B.mT @ P
        Omega = self.R + BP @ self.B
        return np.asarray(-np.linalg.solve(Omega, BP @ self.A + self.N.mT), dtype=np.float64), Omega

    def uncrossed(self) -> tuple[Array, Array, Array, Array]:
        """A, B, Q and R for the input `u + R^-1 N'x`, which has no cross weight and the same P."""
        A, B, Q, R, N = self
        if not N.any():
            return A, B, Q, R
        shift = np.linalg.solve(R, N.mT)
        return A - B @ shift, B, Q - N @ shift, R


def stabilising_solution(A: Array, B: Array, Q: Array, R: Array) -> Array | None:
    """The Riccati solution for dense matrices, checked by its residual, or None."""
    for weight in (Q, Q + _NUDGE * (np.abs(Q).max() or 1) * np.eye(len(Q))):
        P, converged = solve_riccati(A[None], B[None], weight[None], R[None])
        if converged[0] and _residual(A, B, weight, R, P[0]) <= 1e-10:
            return P[0]
        try:
            schur = scipy.linalg.solve_discrete_are(A, B, weight, R)
            decay = radius(A + B @ Regulator(A, B, weight, R, 0 * B).gain(schur)[0])
        except (np.linalg.LinAlgError, ValueError):
            continue
        if decay < 1 - 1e-8 and _residual(A, B, weight, R, schur) <= 1e-6:
            return schur
    return None


def _residual(A: Array, B: Array, Q: Array, R: Array, P: Array) -> float:
    K, _ = Regulator(A, B, Q, R, 0 * B).gain(P)
    return float(np.linalg.norm(Q + A.T @ P @ (A + B @ K) - P) / (np.linalg.norm(P) or 1))


def unreachable_mode(A: Array, B: Array) -> complex | None:
    """A mode λ that does not decay and that no input reaches, so that `[A - λI, B]` loses rank."""
    modes = np.linalg.eigvals(A)
    modes = modes[(np.abs(modes) >= 1 - _RANK_TOLERANCE) & (modes.imag >= 0)]
    _, distinct = np.unique(modes.round(8), return_index=True)
    B = B / np.maximum(np.linalg.norm(B, axis=0), 1e-300)
    for mode in modes[distinct]:
        singular = scipy.linalg.svdvals(np.hstack([A - mode * np.eye(len(A)), B]))
        if singular[-1] <= _RANK_TOLERANCE * max(singular[0], 1):
            return complex(mode)
    return None
