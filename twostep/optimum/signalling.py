"""A bound that charges for the first signal that nodes send each other through the plant.

Let K be the controller, G the plant from u to y, and `Q = K (I - G K)^-1` the map from a
measurement error to u. Then `Q(1) = K(1)` and `Q(2) = K(2) + Q(1) C B Q(1)`. Where messages cannot
have come, K(2) is zero. If the plant has a path there, however faint, the bound from measurements
leaves that entry of Q(2) free. Here it must equal the entry of `Q(1) C B Q(1)`.

That makes a quadratic program with quadratic constraints. It is not convex, but every point of its
Lagrangian dual, which is Shor's relaxation, is a lower bound.

References:
    Boyd and Vandenberghe (2004), "Convex Optimization", Section 5.2.4 and Appendix B.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain, islice, repeat
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from twostep.checks import Array, Mask
from twostep.model.plant import Plant
from twostep.network.constraint import Timing
from twostep.optimum.information import measurement_delays
from twostep.optimum.measurements import Maps

_MOST_TAPS = 12  # whose linear constraints are kept too
_WORK = 2e10  # multiply-adds for the factorisation: about two seconds
_MOST_ENTRIES = 1200  # of Q(1) and Q(2) in the quadratic constraints, beyond which Newton is slow
_NEWTON_STEPS, _HALVINGS = 40, 30
_SETTLED = 1e-9  # the share of the dual that a Newton step must still promise
_SINGULAR = 1e-6  # the least eigenvalue of a correlation matrix that counts as singular
_MARGIN = 1e-6  # by which the Lagrangian must be convex, where the cost alone has the curvature 1


class _Entries(NamedTuple):
    """Which entries of the first taps of Q are constrained. Each is (taps, inputs, measurements).

    Attributes:
        zero: those that are zero in any case.
        first: those of Q(1) that are not.
        second: those of Q(2) that only a signal through the plant can move.
    """

    zero: Mask
    first: Mask
    second: Mask


def _constrained(plant: Plant, timing: Timing) -> _Entries | None:
    """None if tap 2 carries no signal, or the problem is too large."""
    m, p = plant.m, plant.p
    if plant.D is not None or (m * p) ** 3 > _WORK:
        return None
    undriven = replace(plant, B=sp.csr_array(plant.B.shape))
    both, by_messages = _delays(plant, timing, _MOST_TAPS), _delays(undriven, timing, 2)
    first, second = np.zeros((2, *both.shape), bool)
    first[0], second[1] = ~both[0], by_messages[1] & ~both[1]
    if not second.any() or first.sum() + second.sum() > _MOST_ENTRIES:
        return None
    counts = np.cumsum((both | first | second).sum(axis=(1, 2)), dtype=float)
    affordable = np.sum(counts**2 * np.arange(1, _MOST_TAPS + 1) * m * p <= _WORK)
    taps = min(affordable, max(both.any(axis=(1, 2)).sum(), 2))
    return _Entries(both[:taps], first[:taps], second[:taps]) if taps >= 2 else None


def _delays(plant: Plant, timing: Timing, taps: int) -> Mask:
    """The delay constraints of so many taps, even if they end before."""
    none = np.zeros((plant.m, plant.p), bool)
    return np.array(list(islice(chain(measurement_delays(plant, timing), repeat(none)), taps)))


def signalling_bound(plant: Plant, timing: Timing, maps: Callable[[int], Maps]) -> float:
    """What the network adds to the centralized optimum at least. `maps` takes a number of taps."""
    if (entries := _constrained(plant, timing)) is None or not _is_noisy(plant):
        return 0.0
    found = maps(len(entries.zero))
    if not plant.output_feedback:  # without the floor on W, which would drown a faint signal
        found = found._replace(covariance=plant.covariance.toarray())
    free = found.free
    # In `Q = free + L s` for these entries, L is lower triangular and Y costs `‖s‖²`.
    L = np.asarray(np.linalg.qr(np.vstack([found.rows(mask) for mask in entries]).T, mode="r")).T
    zeros, firsts, _ = np.cumsum([mask.sum() for mask in entries])
    values = np.concatenate([free[mask] for mask in entries])
    try:
        forced = -scipy.linalg.solve_triangular(L[:zeros, :zeros], values[:zeros], lower=True)
        values, L = (values + L[:, :zeros] @ forced)[zeros:], L[zeros:, zeros:]
        with np.errstate(all="ignore"):
            more = _Dual(plant, entries, values, L, firsts - zeros).maximum()
    except np.linalg.LinAlgError:
        return 0.0
    return float(forced @ forced + more)


def _is_noisy(plant: Plant) -> bool:
    """Whether every mix of the measurements has noise. One without would carry signals for free."""
    noise = (plant.sensor_covariance if plant.output_feedback else plant.covariance).toarray()
    if not (variances := np.diag(noise)).min() > 0:
        return False
    return bool(np.linalg.eigvalsh(noise / np.sqrt(np.outer(variances, variances)))[0] > _SINGULAR)


class _Dual:
    """Of `min ‖s‖² + ‖t‖²`, given `Q(1) = q + L s` and `Q(2) = r + M s + N t = Q(1) C B Q(1)`.

    The multiplier is that of the constraints times `N^-1`.
    """

    def __init__(self, plant: Plant, entries: _Entries, values: Array, L: Array, size: int) -> None:
        self._first, self._second = np.nonzero(entries.first[0]), np.nonzero(entries.second[1])
        self._G, self._shape = (plant.output_matrix @ plant.B).toarray(), (plant.m, plant.p)
        self._q, self._r, self._L, self._M = (
            *np.split(values, [size]),
            L[:size, :size],
            L[size:, :size],
        )
        self._whiten = scipy.linalg.solve_triangular(
            L[size:, size:], np.eye(len(self._r)), lower=True
        )

    def _constraints(self, s: Array) -> tuple[Array, Array]:
        """`N^-1 (r + M s - Q(1) C B Q(1))`, and its Jacobian."""
        (i, j), (a, b), Q = self._second, self._first, np.zeros(self._shape)
        Q[a, b] = self._q + self._L @ s
        after, before = self._G @ Q, Q @ self._G
        slopes = (i[:, None] == a) * after[b, j[:, None]] + before[i[:, None], a] * (
            j[:, None] == b
        )
        missed = self._r + self._M @ s - (Q @ after)[i, j]
        return self._whiten @ missed, self._whiten @ (self._M - slopes @ self._L)

    def _at(self, multiplier: Array) -> tuple[float, Array, Array] | None:
        """The dual, its gradient and minus its Hessian; None where the Lagrangian is not convex."""
        (a, b), prices, identity = self._first, np.zeros(self._shape), np.eye(len(self._q))
        prices[self._second] = self._whiten.T @ multiplier
        form = self._L.T @ (prices[a[:, None], b] * self._G[b[:, None], a]) @ self._L
        curvature = 2 * identity - form - form.T
        try:
            np.linalg.cholesky(curvature - 2 * _MARGIN * identity)
        except np.linalg.LinAlgError:
            return None
        factor = scipy.linalg.cho_factor(curvature)
        s = -scipy.linalg.cho_solve(factor, self._constraints(0 * self._q)[1].T @ multiplier)
        missed, J = self._constraints(s)
        value = s @ s + multiplier @ (missed - multiplier / 4)
        return (
            value,
            missed - multiplier / 2,
            np.eye(len(J)) / 2 + J @ scipy.linalg.cho_solve(factor, J.T),
        )

    def maximum(self) -> float:
        """By Newton's method, from the multiplier 0, at which the dual is 0."""
        multiplier = np.zeros(len(self._r))
        here = self._at(multiplier)
        assert here is not None
        for _ in range(_NEWTON_STEPS):
            value, gradient, curvature = here
            step = np.linalg.solve(curvature, gradient)
            if not gradient @ step > _SETTLED * value:
                break
            for length in 0.5 ** np.arange(_HALVINGS):
                if (there := self._at(multiplier + length * step)) and there[0] > value:
                    multiplier, here = multiplier + length * step, there
                    break
            else:
                break
        return float(here[0])
