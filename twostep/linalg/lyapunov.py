"""The discrete Lyapunov equation `X = A X A' + W`.

The squared Smith iteration takes matrix products only, and its step k covers a horizon of 2^k. The
Bartels-Stewart method takes the same time however slowly A decays. So does Hammarling's, which
finds a factor of X, and keeps the digits that the others lose to high gains or a slow mode.

References:
    Smith (1968), "Matrix equation XA + BX = C".
    Bartels and Stewart (1972), "Solution of the matrix equation AX + XB = C".
    Hammarling (1982), "Numerical solution of the stable, non-negative definite Lyapunov equation".
    Jonsson and Kågström (2002), "Recursive blocked algorithms for solving triangular systems".
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy.linalg
from scipy.linalg.lapack import dtrsyl

from twostep import budget
from twostep.checks import Array
from twostep.linalg.balancing import deviations, system_scales
from twostep.monitor import progress

# A horizon of 2^36 reaches decay rates up to 1 - 1e-9. Beyond that, round-off alone could make a
# mode on the unit circle look stable.
DOUBLINGS = 36
_SLOW_PRODUCT = 2000  # states from which on a doubling takes seconds, and reports its progress
_DECAYED = 1e-4  # the squared norm of a power of A from which on a response adds nothing to a bound
# The most that the squared Smith iteration may amplify round-off by: in a state, where the estimate
# is cautious, and in the output.
_MOST_AMPLIFICATION, _MOST_SEEN = 1e8, 1e5
_DISCOUNT = 1 - 1e-5  # keeps A stable despite round-off, while good units are still to be found
_CAUTION = 10  # two routes to a norm may err alike, so their difference counts this many times
_BLOCK = 64  # rows of a triangular Sylvester equation that LAPACK solves unblocked


def doublings(task: str, size: int, most: int = DOUBLINGS) -> Iterator[int]:
    """Count to `most`, with progress on a large matrix. The end usually comes sooner."""
    for step in range(most):
        budget.check()
        if size > _SLOW_PRODUCT:
            progress(task, step, most)
        yield step


class Diverges(ArithmeticError):
    """The powers of a matrix do not decay: it is unstable."""


def squares(A: Array) -> Iterator[Array]:
    """A, A², A⁴, ... until they are negligible. Raises `Diverges` if they never are."""
    for _ in doublings("squaring", len(A)):
        with np.errstate(all="ignore"):
            size = np.vdot(A, A)
        if size <= 1e-17:
            return
        if not size < 1e100:
            break
        yield A
        A = A @ A
    raise Diverges


def powers_decay(A: Array) -> bool:
    """Whether some power of A has a norm below 1, which proves A stable."""
    try:
        for power in squares(A):
            if np.linalg.norm(power) < 1 / 2:
                break
    except Diverges:
        return False
    return True


def solve_lyapunov(powers: Iterable[Array], W: Array) -> Array:
    """Solve `X = A X A' + W` by the squared Smith iteration, given `squares(A)`."""
    for power in powers:
        W = W + power @ W @ power.T
    return W


class _Smith(NamedTuple):
    """The X of `X = A X A' + B B'` by the squared Smith iteration, and what limits its digits.

    Attributes:
        terms: each state's variance if nothing cancelled in `A^k x`. Round-off is a share of that.
        horizon: the steps that it may build up over.
    """

    X: Array
    terms: Array
    horizon: int

    @classmethod
    def solve(cls, A: Array, B: Array) -> "_Smith":
        X, largest, horizon = B @ B.T, np.zeros_like(A), 1
        for power in squares(A):
            X, largest = X + power @ X @ power.T, np.maximum(largest, np.abs(power))
            horizon *= 2
        return cls(X, (largest**2) @ np.abs(np.diag(X)), horizon)

    @property
    def is_accurate(self) -> bool:
        """For every state, in any units."""
        return bool((self.horizon * self.terms <= _MOST_AMPLIFICATION * np.diag(self.X)).all())


def covariance_factor(A: Array, B: Array, C: Array, decay: float) -> Array:
    """A Z with `Z Z' = X` for `X = A X A' + B B'`, as accurate as the outputs `C x` need it.

    Raises:
        Diverges: the spectral radius is not below `1 - decay`, for a decay under 1e-7.
    """
    with suppress(Diverges):
        if (quick := _Smith.solve(A, B)).is_accurate and _output_variance(quick.X, C) is not None:
            return factor(quick.X)
    return _hammarling(A, B, system_scales(A, B, C), decay)


def factor(covariance: Array) -> Array:
    """A Z with `Z Z' = covariance`, which may be singular, or indefinite by round-off."""
    scale = deviations(covariance)
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    return np.asarray(scale[:, None] * vectors * np.sqrt(np.maximum(values, 0)))


def squared_h2(A: Array, B: Array, C: Array, rows: Array) -> tuple[float, float, Array]:
    """`tr(C X C')`, its round-off or 0 where that is negligible, and the variances of `rows @ x`.

    Where digits are at risk, the dual equation gives the value again, and so shows the error. Both
    are solved in the units that give the two Gramians about the same diagonal.

    Raises:
        Diverges: A is not stable.
    """
    with suppress(Diverges):
        quick = _Smith.solve(A, B)
        # A state that has lost digits does no harm if the output hardly sees it.
        if (value := _output_variance(quick.X, C)) is not None and (
            quick.is_accurate
            or np.abs(np.diag(_Smith.solve(A.T, C.T).X)) @ quick.terms <= _MOST_SEEN * value
        ):
            return value, 0.0, np.einsum("ij,ij->i", rows @ quick.X, rows)

    def factors(A: Array) -> tuple[Array, Array]:
        return _hammarling(A, B, scales), _hammarling(A.T, C.T, 1 / scales)

    scales = system_scales(A, B, C)
    reached, seen = (np.linalg.norm(each, axis=1) for each in factors(_DISCOUNT * A))
    both = reached * seen > 0
    scales[both] = 2 ** np.round(np.log2(reached[both] / seen[both]) / 2)
    Z, Y = factors(A)
    primal, dual = float(np.sum((C @ Z) ** 2)), float(np.sum((B.T @ Y) ** 2))
    return (primal + dual) / 2, _CAUTION * abs(primal - dual), np.sum((rows @ Z) ** 2, axis=1)


def _output_variance(X: Array, C: Array) -> float | None:
    """`tr(C X C')`, or None if too much of it cancels."""
    value = float(np.vdot(C @ X, C))
    return value if np.sum(C**2 * np.abs(np.diag(X))) <= _MOST_SEEN * value else None


def _hammarling(A: Array, B: Array, scales: Array, decay: float = 0.0) -> Array:
    """A real Z with `Z Z' = X`, found for the states divided by these scales."""
    A, B = A * scales / scales[:, None], B / scales[:, None]
    T, U = scipy.linalg.rsf2csf(*scipy.linalg.schur(A))
    if not np.abs(np.diag(T)).max() < 1 - decay:
        raise Diverges
    B, Z = U.conj().T @ B, np.zeros_like(T)
    for k in reversed(range(len(T))):  # the last state is driven by its own row of B alone
        B, last, pole, size = B[:k], B[k], T[k, k], scipy.linalg.norm(B[k])
        if size < np.finfo(float).tiny:
            continue
        damping = np.sqrt((1 - abs(pole)) * (1 + abs(pole)))
        Z[k, k], shared = size / damping, B @ (last / size).conj()
        shifted = -pole.conj() * T[:k, :k]
        shifted[np.diag_indices(k)] += 1
        driven = pole.conj() * T[:k, k] * Z[k, k] + damping * shared
        Z[:k, k] = scipy.linalg.solve_triangular(shifted, driven, check_finite=False)
        moved = T[:k, : k + 1] @ Z[: k + 1, k]
        B = B + np.outer(damping * moved - (1 + pole) * shared, last / size)
    Z = scales[:, None] * (U @ Z)
    return np.hstack([Z.real, Z.imag])


def response_bounds(A: Array, start: Array, K: Array) -> tuple[Array, Array]:
    """Bounds on `sum(‖x_i[t]‖ over t)` for `x[t+1] = A x[t]`, and likewise for `K x`, for a stack.

    The norm is over several responses at once, and `start` is the sum of their `x[0] x[0]'`. Each
    doubling gives the energy of a span of time. A span of T steps adds `sqrt(T energy)` at most.
    """

    def bound(X: Array, steps: float) -> Array:
        energy = np.hstack([np.einsum("cii->ci", X), np.einsum("cij,cij->ci", K @ X, K)])
        return np.sqrt(steps * np.maximum(energy, 0))

    total = bound(start, 1)
    with np.errstate(all="ignore"):
        for step in range(DOUBLINGS):
            later = A @ start @ A.mT
            total += bound(later, 2.0**step)
            start, A = start + later, A @ A
            if not (np.einsum("cij,cij->c", A, A) > _DECAYED).any():
                break
    total = np.nan_to_num(total, nan=1e100, posinf=1e100)
    return total[:, : A.shape[1]], total[:, A.shape[1] :]


def output_covariance(A: Array, E: Array, C: Array) -> Array:
    """`C S C'`, where `S = A S A' + E E'` and A is stable, by the Bartels-Stewart method."""
    T, U = scipy.linalg.schur(A)
    # The Cayley transform H = I - 2F, with F = (T + I)^-1, gives H X + X H' = -2 F W F'.
    F = np.linalg.inv(T + np.eye(len(T)))
    H = np.triu(np.eye(len(T)) - 2 * F, -1)
    H[1:, :-1][np.diag_indices(len(T) - 1)] *= np.diag(T, -1) != 0  # T's 2 x 2 blocks, exactly
    E, C = F @ (U.T @ E), C @ U
    X = -2 * E @ E.T
    _sylvester(H, H, X)
    return C @ X @ C.T


def _sylvester(A: Array, B: Array, C: Array) -> None:
    """Overwrite C with the X of `A X + X B' = C`, for A and B in real Schur form.

    Recursive halving turns the work into matrix products. SciPy's solve is unblocked, and slow.
    """
    if len(B) > len(A):
        _sylvester(B, A, C.T)
    elif len(A) > _BLOCK:
        half = len(A) // 2
        half += int(A[half, half - 1] != 0)  # never through a 2 x 2 block
        _sylvester(A[half:, half:], B, C[half:])
        C[:half] -= A[:half, half:] @ C[half:]
        _sylvester(A[:half, :half], B, C[:half])
    else:
        X, scale, _ = dtrsyl(A, B, C, tranb="T")
        C[...] = X / scale
