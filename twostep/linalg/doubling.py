"""Riccati and Lyapunov equations by doubling, in which step k covers a horizon of 2^k.

SciPy's solvers go through Schur forms and take one matrix at a time. Doubling is made of matrix
products, which are many times faster and run on a whole stack of windows at once.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from twostep.model.checks import Array, Mask
from twostep.monitor import progress

# A horizon of 2^30 reaches decay rates up to 1 - 2e-8. Beyond that, round-off alone could make a
# mode on the unit circle look stable.
_RICCATI_STEPS = 30
_LYAPUNOV_STEPS = 36  # likewise, for rates up to 1 - 1e-9


def _steps(task: str, most: int, size: int) -> Iterator[int]:
    """Count to `most`, with progress if a step takes seconds. The end usually comes sooner."""
    for step in range(most):
        if size > 2000:
            progress(task, step, most)
        yield step


def solve_riccati(
    A: Array, B: Array, Q: Array, R: Array, tolerance: float = 1e-16
) -> tuple[Array, Mask]:
    """Solve `P = Q + A'PA - A'PB (R + B'PB)^-1 B'PA` for each plant of a stack.

    Args:
        A, B, Q, R: (count, n, n), (count, n, m), (count, n, n) and (count, m, m).
        tolerance: the relative error to stop at.

    Returns:
        P, and for each plant whether P is the stabilising solution. It is not when the plant
        cannot be stabilised or Q misses a mode that does not decay.
    """
    count, n, _ = A.shape
    solution, converged = np.zeros_like(A), np.zeros(count, dtype=bool)
    active = np.arange(count)
    G, P = B @ np.linalg.solve(R, B.mT), Q
    with np.errstate(all="ignore"):
        for _ in _steps("Riccati equation", _RICCATI_STEPS, n):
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
    for _ in _steps("squaring", _LYAPUNOV_STEPS, len(A)):
        with np.errstate(all="ignore"):
            size = np.vdot(A, A)
        if size <= 1e-17:
            return
        if not size < 1e100:
            break
        yield A
        A = A @ A
    raise Diverges


def solve_lyapunov(powers: Iterable[Array], W: Array) -> Array:
    """Solve `X = A X A' + W`, given `squares(A)`."""
    for power in powers:
        W = W + power @ W @ power.T
    return W
