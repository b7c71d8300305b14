"""Bounds on each entry of `sum(|C A^k B| for k >= 0)`, the ℓ1 norms of an impulse response.

The first terms are added up. Each power of A is a product of distinct squares A, A², A⁴, ..., so
the rest is at most `|C| (I + |A|) (I + |A²|) (I + |A⁴|) ... |A^T B|`. That holds in any basis, and
for one mode it is exact. So slow modes, which no sum could wait for, are bounded in their own.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twostep import budget
from twostep.checks import Array
from twostep.linalg.eigenvalues import unstable_part
from twostep.linalg.lyapunov import Diverges, squares

_WORK = 1e11  # multiply-adds, after which the sum ends: some seconds
_MOST_STEPS = 2**16
_COLUMNS = 512  # of one product, to which the steps are put side by side
_FAST = 40  # a mode that has decayed by e to this power when the sum ends
_WELL_CONDITIONED = 1e6  # eigenvectors, whose round-off then stays far below the digits shown


def absolute_sums(A: Array, B: Array, C: Array) -> Iterator[tuple[Array, Array]]:
    """Lower and upper bounds that close in. Raises `Diverges` unless A is stable."""
    powers = list(squares(A))
    seen, inputs = _seen(C, powers), B.shape[1]
    # `block` holds `span` steps from `steps` on, and `leap` is A to the power `span`.
    total, block, leap, span, steps = np.zeros((len(C), inputs)), B, A, 1, 0
    most = min(_WORK / (inputs * len(A) * (len(A) + len(C))), _MOST_STEPS)
    while steps < most:
        for _ in range(max(steps // span, 1)):
            budget.check()
            total = total + abs(C @ block).reshape(len(C), span, inputs).sum(axis=1)
            block, steps = leap @ block, steps + span
        if span * inputs < _COLUMNS:
            block, leap, span = np.hstack([block, leap @ block]), leap @ leap, 2 * span
        upper = total + seen @ abs(block[:, :inputs])
        yield total, upper
    try:
        yield total, np.minimum(upper, total + _by_modes(A, B, C, steps))
    except (Diverges, np.linalg.LinAlgError):  # the modes could not be told apart
        return


def _seen(C: NDArray[Any], powers: list[NDArray[Any]]) -> Array:
    """A bound on `sum(|C A^k|)`, given the squares of A. Those that follow are below round-off."""
    seen = abs(C)
    for power in powers:
        seen = seen + seen @ abs(power)
    return np.asarray(seen)


def _by_modes(A: Array, B: Array, C: Array, steps: int) -> Array:
    """A bound on the sum from `steps` on, with the slow modes apart from the fast."""
    edge = np.exp(-_FAST / steps)
    U, T, W = unstable_part(A / edge)
    parts = [(A - U @ (edge * T) @ W, B - U @ (W @ B), C)]
    if len(T):
        _, V = np.linalg.eig(T)
        V = V if np.linalg.cond(V) < _WELL_CONDITIONED else np.eye(len(T))
        parts.append((np.linalg.solve(V, edge * T @ V), np.linalg.solve(V, W @ B), C @ U @ V))
    return np.asarray(
        sum(
            _seen(c, list(squares(a))) @ abs(np.linalg.matrix_power(a, steps) @ b)
            for a, b, c in parts
        )
    )
