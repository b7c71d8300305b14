"""Riccati and Lyapunov equations by doubling, in which step k covers a horizon of 2^k.

SciPy's solvers go through Schur forms and take one matrix at a time. Doubling is made of matrix
products, which are many times faster and run on a whole stack of windows at once.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from twostep.model.checks import Array, Mask
from twostep.monitor import progress

# A horizon of 2^36 reaches decay rates up to 1 - 1e-9. Beyond that, round-off alone could make a
# mode on the unit circle look stable.
_STEPS = 36
_SETTLED = 1e-4  # the squared norm of a power of A from which on a response adds nothing to a size


def _steps(task: str, size: int, most: int = _STEPS) -> Iterator[int]:
    """Count to `most`, with progress if a step takes seconds. The end usually comes sooner."""
    for step in range(most):
        if size > 2000:
            progress(task, step, most)
        yield step


def solve_riccati(
    A: Array, B: Array, Q: Array, R: Array, tolerance: float = 1e-16, steps: int = _STEPS
) -> tuple[Array, Mask]:
    """Solve `P = Q + A'PA - A'PB (R + B'PB)^-1 B'PA` for each plant of a stack.

    Args:
        A, B, Q, R: (count, n, n), (count, n, m), (count, n, n) and (count, m, m).
        tolerance: the relative error to stop at.
        steps: the most doublings.

    Returns:
        P, and for each plant whether P is the stabilising solution. It is not when the plant
        cannot be stabilised or Q misses a mode that does not decay.
    """
    count, n, _ = A.shape
    solution, converged = np.zeros_like(A), np.zeros(count, dtype=bool)
    active = np.arange(count)
    G, P = B @ np.linalg.solve(R, B.mT), Q
    with np.errstate(all="ignore"):
        for _ in _steps("Riccati equation", n, steps):
            try:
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


class Diverges(ArithmeticError):
    """The powers of a matrix do not die out: it is unstable."""


def squares(A: Array) -> Iterator[Array]:
    """A, A², A⁴, ... until they are negligible. Raises `Diverges` if they never are."""
    for _ in _steps("squaring", len(A)):
        with np.errstate(all="ignore"):
            size = np.vdot(A, A)
        if size <= 1e-17:
            return
        if not size < 1e100:
            break
        yield A
        A = A @ A
    raise Diverges


def dies_out(A: Array) -> bool:
    """Whether some power of A has a norm below 1, which proves A stable."""
    try:
        for power in squares(A):
            if np.linalg.norm(power) < 1 / 2:
                break
    except Diverges:
        return False
    return True


def solve_lyapunov(powers: Iterable[Array], W: Array) -> Array:
    """Solve `X = A X A' + W`, given `squares(A)`."""
    for power in powers:
        W = W + power @ W @ power.T
    return W


def response_sizes(A: Array, start: Array, K: Array) -> tuple[Array, Array]:
    """Bounds on `sum(‖x_i[t]‖ over t)` for `x[t+1] = A x[t]`, and likewise for `K x`, for a stack.

    The norm is over several responses at once, and `start` is the sum of their `x[0] x[0]'`. Each
    doubling gives the energy of a span of time. A span of T steps adds `sqrt(T energy)` at most.
    """

    def sizes(spread: Array, steps: float) -> Array:
        energy = np.hstack([np.einsum("cii->ci", spread), np.einsum("cij,cij->ci", K @ spread, K)])
        return np.sqrt(steps * np.maximum(energy, 0))

    total = sizes(start, 1)
    with np.errstate(all="ignore"):
        for step in range(_STEPS):
            later = A @ start @ A.mT
            total += sizes(later, 2.0**step)
            start, A = start + later, A @ A
            if not (np.einsum("cij,cij->c", A, A) > _SETTLED).any():
                break
    total = np.nan_to_num(total, nan=1e100, posinf=1e100)
    return total[:, : A.shape[1]], total[:, A.shape[1] :]
