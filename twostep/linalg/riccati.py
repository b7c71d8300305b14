"""The stabilising solution of the discrete algebraic Riccati equation, and why there may be none.

    P = Q + A'PA - (A'PB + N) (R + B'PB)^-1 (B'PA + N')

It is found by the structure-preserving doubling algorithm, whose step k covers a horizon of 2^k.
That takes matrix products only, which run on a whole stack of windows at once and are many times
faster than SciPy's Schur method. The Schur method is the fallback. Both lose digits where inputs
cost next to nothing beside what they move, as in a companion form. Newton's method regains them.

References:
    Chu, Fan, Lin and Wang (2004), "Structure-preserving algorithms for periodic discrete-time
        algebraic Riccati equations".
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy.linalg

from twostep.checks import Array, Mask
from twostep.linalg.balancing import balanced_system, deviations, matrix_scales
from twostep.linalg.eigenvalues import low_rank, radius
from twostep.linalg.hewer import Filter, System, newton
from twostep.linalg.lyapunov import DOUBLINGS, doublings, factor

SOLVED, _NEARLY_SOLVED = 1e-10, 1e-6  # residuals; the second is for plants that allow no better
_WINDOW_TOLERANCE = 1e-9  # the relative error of a window's solution
_WINDOW_RESIDUAL = 1e-5  # and its residual, as a share of the stage cost
_HARMLESS = 1e5  # round-off that is amplified by this much stays below that error
_CHEAP = 1e-3  # an input is cheap if it costs this share of what it moves in two steps
_DEARER = (1, 1e4, 1e8)  # and such shares are added to R in turn, to find a stabilising gain
_DECAY_TIMES = 50  # time constants after which a mode has decayed
_WINDOW_DISCOUNT = 1.05  # a window that cannot be stabilised is given a radius of 1 over this
DISCOUNTS = (1e-12, 1e-10, 1e-8, 1e-6)  # a smaller one is nearer the truth, if round-off allows it
_REGULARISATION = 1e-12  # the share of I added to a Q that does not observe a marginal mode
_RANK_TOLERANCE = 1e-7  # of the Hautus test; a computed mode is no more accurate
_ON_THE_CIRCLE = 1e-9  # how far round-off may move an eigenvalue of a balanced pencil off it
_LEAST_COST = 1e-5  # a state counts as costing at least this share of the dearest one
_LARGE = 256  # states from which on it pays to finish the doubling on the slow modes alone
_FIRST_TRY = 5  # the doubling from which on that is tried
_NEGLIGIBLE = 1e-12  # the error of A's low-rank factors, in units in which each state costs 1
_MOST_TO_COME = 1e4  # what those modes may add to P. More may be round-off posing as an input


class Regulator(NamedTuple):
    """`x[t+1] = A x + B u` with the stage cost `x'Qx + 2 x'Nu + u'Ru`: one problem, or a stack."""

    A: Array
    B: Array
    Q: Array
    R: Array
    N: Array

    @property
    def dynamics(self) -> Array:
        """`[A B]`."""
        return np.concatenate([self.A, self.B], axis=-1)

    def gain(self, P: Array) -> tuple[Array, Array]:
        """The gain K of `u = K x` for the cost-to-go P, and `Omega = R + B'PB`.

        Any other input costs `(u - K x)' Omega (u - K x)` more.
        """
        BP = self.B.mT @ P
        Omega = self.R + BP @ self.B
        return np.asarray(-np.linalg.solve(Omega, BP @ self.A + self.N.mT), dtype=np.float64), Omega

    def residual(self, P: Array, K: Array) -> Array:
        """The residual of the Riccati equation at P, whose gain is K.

        In this form, round-off in K counts only by its square.
        """
        closed, crossed = self.A + self.B @ K, self.N @ K
        return self.Q + crossed + crossed.mT + K.mT @ self.R @ K + closed.mT @ P @ closed - P

    def aligned(self) -> "Regulator":
        """Arrays that came over a network may be misaligned, and NumPy then rounds differently."""
        return Regulator(*(np.require(M, requirements="A") for M in self))

    def without_cross_weight(self) -> tuple[Array, Array, Array, Array]:
        """A, B, Q and R for the input `u + R^-1 N'x`, which has no cross weight and the same P."""
        A, B, Q, R, N = self
        if not N.any():
            return A, B, Q, R
        shift = np.linalg.solve(R, N.mT)
        return A - B @ shift, B, Q - N @ shift, R


class Solution(NamedTuple):
    """P, twice. The two differ only where Q does not observe a mode on the unit circle.

    No stabilising law then attains the least cost, though some come as close as one likes.

    Attributes:
        least: the cost-to-go that no stabilising law beats, to measure against.
        stabilising: one whose gain is stabilising and next to optimal, to design with.
    """

    least: Array
    stabilising: Array


def solve(problem: Regulator) -> Solution | None:
    """The solution for one plant, checked by its residual, or None if none is found."""
    A, B, Q, R = problem.without_cross_weight()
    if (P := _stabilising(A, B, Q, R)) is not None:
        return Solution(P, P)
    regularised = Q + _REGULARISATION * (np.abs(Q).max() or 1) * np.eye(len(Q))
    if (P := _stabilising(A, B, regularised, R)) is None:
        return None
    # A discount can only lower the cost, and it lets the unobserved mode decay by itself.
    found = (_stabilising((1 - share) * A, (1 - share) * B, Q, R, share) for share in DISCOUNTS)
    return Solution(next((least for least in found if least is not None), P), P)


def solve_stack(problem: Regulator) -> Solution:
    """The same for a stack of windows. One that cannot be stabilised is discounted until it can."""
    A, B, Q, R = problem.without_cross_weight()
    least, converged = solve_riccati(A, B, Q, R, _WINDOW_TOLERANCE)
    converged &= _is_sound(A, B, Q, R, least)
    stabilising = least if converged.all() else least.copy()
    for c in np.flatnonzero(~converged):
        found = solve(Regulator(A[c], B[c], Q[c], R[c], 0 * B[c])) if B.shape[2] else None
        if found is None:
            discounted = A[c] / (_WINDOW_DISCOUNT * max(radius(A[c]), 1))
            P = solve_riccati(*(M[None] for M in (discounted, B[c], Q[c], R[c])))[0][0]
            found = Solution(P, P)
        least[c], stabilising[c] = found
    return Solution(least, stabilising)


def _is_sound(A: Array, B: Array, Q: Array, R: Array, P: Array) -> Mask:
    """Whether each P of a stack that doubling has found does solve its equation.

    Round-off matters only where P is large beside Q, or `B R^-1 B'P` beside I. It can then pose as
    an input to an unreachable mode, whose huge P would hide the residual. So the residual is
    measured against the stage cost.
    """
    reach = np.einsum("cij,cij,cj->c", B, B, 1 / np.einsum("cii->ci", R))
    of_P, of_Q = (np.abs(np.einsum("cii->ci", M)).max(axis=1, initial=0) for M in (P, Q))
    sound = (of_P <= _HARMLESS * of_Q) & (reach * of_P <= _HARMLESS)
    for c in np.flatnonzero(~sound):
        problem = Regulator(A[c], B[c], Q[c], R[c], 0 * B[c])
        with suppress(np.linalg.LinAlgError):
            K, _ = problem.gain(P[c])
            missed, stage = problem.residual(P[c], K), Q[c] + K.T @ R[c] @ K
            sound[c] = np.linalg.norm(missed) <= _WINDOW_RESIDUAL * np.linalg.norm(stage)
    return np.asarray(sound)


def solve_riccati(
    A: Array, B: Array, Q: Array, R: Array, tolerance: float = 1e-16, steps: int = DOUBLINGS
) -> tuple[Array, Mask]:
    """Solve the equation without a cross weight by doubling, for each plant of a stack.

    Args:
        A, B, Q, R: (count, n, n), (count, n, m), (count, n, n) and (count, m, m).
        tolerance: the relative error to stop at.
        steps: the most doublings.

    Returns:
        P, and for each plant whether P is the stabilising solution. That takes (A, B) stabilisable
        and (A, Q) detectable.
    """
    return _doubled(A, B @ np.linalg.solve(R, B.mT), Q, tolerance, steps)


def _doubled(A: Array, G: Array, P: Array, tolerance: float, steps: int) -> tuple[Array, Mask]:
    """The same for `X = P + A'X (I + G X)^-1 A`, a form that each doubling keeps."""
    count, n, _ = A.shape
    solution, converged = np.zeros_like(A), np.zeros(count, dtype=bool)
    active = np.arange(count)
    with np.errstate(all="ignore"):
        for step in doublings("Riccati equation", n, steps):
            worth_trying = len(A) == 1 and n >= _LARGE and step >= _FIRST_TRY
            try:
                X = _on_slow_modes(A, G, P, tolerance, steps - step) if worth_trying else None
                if X is not None:
                    solution[active], converged[active] = X, True
                    break
                inverse = np.linalg.inv(G @ P + np.eye(n))
            except np.linalg.LinAlgError:
                break
            closed = inverse @ A
            P = P + A.mT @ (P @ closed)
            before, A = A, A @ closed
            # A carries the closed loop across the horizon, so what P lacks is of order A'PA.
            remaining = np.einsum("cij,cij->c", A, A)
            done = remaining <= tolerance
            solution[active[done]], converged[active[done]] = P[done], True
            keep = ~done & (remaining < 1e200)
            if not keep.any():
                break
            if not keep.all():
                active, A, G, P = active[keep], A[keep], G[keep], P[keep]
                before, inverse = before[keep], inverse[keep]
            G = G + before @ (inverse @ G) @ before.mT
    return (solution + solution.mT) / 2, converged & np.isfinite(solution).all(axis=(1, 2))


def _on_slow_modes(A: Array, G: Array, P: Array, tolerance: float, steps: int) -> Array | None:
    """The solution for a stack of one whose A has a low rank; None if it cannot be had this way.

    With `A = U V'`, the solution is `P + V Y V'`. Y solves a small equation of the same form, whose
    matrices are `V'WU`, `V'WGV` and `U'PWU`, with `W = (I + G P)^-1`.
    """
    scale = np.sqrt(P[0].diagonal())  # so that the rank does not depend on the units
    if not scale.min() > 0 or not (factors := low_rank(scale[:, None] * A[0] / scale, _NEGLIGIBLE)):
        return None
    U, V = factors[0] / scale[:, None], (factors[1] * scale).T
    both = np.linalg.solve(G @ P + np.eye(len(U)), np.hstack([U, G[0] @ V]))
    WU, WGV = np.split(both, 2, axis=2)
    Y, converged = _doubled(V.T @ WU, V.T @ WGV, U.T @ P @ WU, tolerance, steps)
    return P + V @ Y @ V.T if converged[0] and np.abs(Y).max() <= _MOST_TO_COME else None


def _stabilising(A: Array, B: Array, Q: Array, R: Array, margin: float = 1e-9) -> Array | None:
    """The solution whose closed loop decays at a rate of about `margin` or more, if any."""
    problem = Regulator(A, B, Q, R, 0 * B)
    steps = math.ceil(math.log2(_DECAY_TIMES / margin))
    P, converged = solve_riccati(A[None], B[None], Q[None], R[None], steps=steps)
    if converged[0] and relative_residual(problem, P[0]) <= SOLVED:
        return P[0]
    for start in _starts(problem, P[0] if converged[0] else None, steps):
        with suppress(np.linalg.LinAlgError):
            found = _polished(problem, start, margin / 2)
            if found is not None and relative_residual(problem, found) <= _NEARLY_SOLVED:
                return found
    return None


def _starts(problem: Regulator, doubled: Array | None, steps: int) -> Iterator[Array]:
    """Costs-to-go whose gains may be stabilising, the quickest first."""
    A, B, Q, R, _ = problem
    if doubled is not None:
        yield doubled
    # Doubling fails where (A, Q) is not detectable. Where the cross weight cancels Q, what is left
    # is round-off, and not symmetric.
    with suppress(np.linalg.LinAlgError, ValueError):
        yield scipy.linalg.solve_discrete_are(A, B, (Q + Q.T) / 2, R)
    moved = sum(np.sum(each * (Q @ each), axis=0) for each in (B, A @ B))
    for share in _DEARER if (np.diag(R) < _CHEAP * moved).any() else ():
        dearer = R + np.diag(share * moved)
        P, converged = solve_riccati(A[None], B[None], Q[None], dearer[None], steps=steps)
        if converged[0]:
            yield P[0]


def _polished(problem: Regulator, P: Array, decay: float) -> Array | None:
    """What Newton's method makes of P, if its closed loop has this rate of decay."""
    A, B, Q, R, _ = problem
    K, Omega = problem.gain(P)
    if not radius(A + B @ K) < 1 - decay:
        return None
    if relative_residual(problem, P) <= SOLVED:
        return P
    F, G = np.split(scipy.linalg.block_diag(factor(Q), factor(R)), [len(A)])
    return newton(System(A.T, B.T, F, G), Filter(-K.T, P, Omega), decay)[0].Sigma


def relative_residual(problem: Regulator, P: Array) -> float:
    """The largest entry of the residual at P, in the units in which each state costs about 1."""
    K, _ = problem.gain(P)
    scale = deviations(P + _LEAST_COST * np.abs(P).max())
    return float(np.abs(problem.residual(P, K) / np.outer(scale, scale)).max())


def has_eigenvalue_on_circle(problem: Regulator) -> bool:
    """Whether the symplectic pencil has an eigenvalue on the unit circle.

    Every solution's closed loop then has that mode, so none is stabilising. R may be indefinite.
    """
    A, B, Q, R = problem.without_cross_weight()
    identity, zero = np.eye(len(A)), np.zeros_like(A)
    M = np.block([[A, zero], [-Q, identity]])
    L = np.block([[identity, B @ np.linalg.solve(R, B.T)], [zero, A.T]])
    scales = matrix_scales(np.abs(M) + np.abs(L))
    units = scales / scales[:, None]
    alpha, beta = np.abs(scipy.linalg.eigvals(M * units, L * units, homogeneous_eigvals=True))
    return bool((np.abs(alpha - beta) <= _ON_THE_CIRCLE * beta).any())


def unstabilisable_mode(A: Array, B: Array) -> complex | None:
    """A mode λ with `|λ| >= 1` that no input reaches, if there is any."""
    modes = np.linalg.eigvals(A)
    modes = modes[(np.abs(modes) >= 1 - _RANK_TOLERANCE) & (modes.imag >= 0)]
    _, distinct = np.unique(modes.round(8), return_index=True)
    return next((complex(mode) for mode in modes[distinct] if is_unreachable(A, B, mode)), None)


def is_unreachable(A: Array, B: Array, mode: complex) -> bool:
    """The Hautus test: whether `[A - mode I, B]` loses rank.

    It must do so in balanced units too, since bad ones make a weak input look like none.
    """
    if not _loses_rank(A - mode * np.eye(len(A)), B):
        return False
    A, B, _ = balanced_system(A, B, np.ones((1, len(A))))
    return _loses_rank(A - mode * np.eye(len(A)), B)


def _loses_rank(shifted: Array, B: Array) -> bool:
    B = B / np.maximum(np.linalg.norm(B, axis=0), 1e-300)
    singular = scipy.linalg.svdvals(np.hstack([shifted, B]))
    return bool(singular[-1] <= _RANK_TOLERANCE * max(singular[0], 1))
