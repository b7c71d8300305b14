"""The informed closed loop: the best one under the delay constraints of the information structure.

With the LQR gain K and `u = K x + v`, a disturbance f costs `f'Pf + sum(v(k)' Omega v(k))`. The
response v(1..H) is a column of the Youla parameter. The one of least cost that keeps the delayed
inputs at zero gives both a lower bound and the closed loop that a controller should aim for.

References:
    Lamperski and Doyle, "The H2 control problem for quadratically invariant systems with delays",
        IEEE Transactions on Automatic Control, 2015, reduce delay constraints to such a program.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from twostep.checks import Array, Mask, Sparse
from twostep.linalg.least_squares import conjugate_gradients, gram_of, times
from twostep.linalg.riccati import Regulator
from twostep.optimum.sparse_lqr import SparseLqr

# Steps of the Youla parameter, beyond those at which nothing has been heard. After a delay it
# usually takes more to meet a tolerance, and starting with them spares a solve.
_FIRST_STEPS = 4
_MOST_STEPS = 512
# Steps times inputs, which is the size of the one dense matrix that all columns share: as a rule,
# and where it takes more to get past the delay.
_MOST_ROWS = 3000, 6000
_WORK = 1e11  # multiply-adds of conjugate gradients for one horizon: some seconds
_LEAST_ITERATIONS, _MOST_ITERATIONS = 20, 1000
_LONG_HORIZON = 12  # steps
_CAUTION = 0.1  # what is left to gain is only estimated, so it must be this far below the tolerance
_SINGLE_PRECISION = 1e-5  # the tolerance from which on it is precise enough
_ABSURD = 1e6  # a cost this many times LQR's comes from a growing mode that no input hears of


@dataclass(frozen=True, eq=False)
class Informed:
    """The informed responses of a stack of plants to some disturbances.

    Attributes:
        V: (plants, steps, inputs, disturbances), the Youla parameter.
        extra: (plants, disturbances), a lower bound on what it costs on top of LQR.
    """

    V: Array
    extra: Array


class InputResponse:
    """How the inputs of the LQR loop respond to v, for a stack of plants.

    `u = free(f) + S y` over the first steps, where `y = Omega^½ v` costs `‖y‖²`.
    """

    def __init__(self, problem: Regulator, P: Array) -> None:
        self._begin(*problem.gain(P))
        self._B, self._closed = problem.B, problem.A + problem.B @ self.K

    def _begin(self, K: Array, Omega: Array) -> None:
        self.K, self._gains = K, [K]  # K (A + BK)^k
        self.root: Array = np.linalg.cholesky(Omega).mT.astype(float, copy=False)
        self.to_v = np.linalg.inv(self.root)

    def _next(self, gain: Array) -> Array:
        return gain @ self._closed

    def _from_y(self, gains: Array) -> Array:
        return gains @ (self._B @ self.to_v)

    def free(self, steps: int) -> Array:
        """(plants, steps inputs, states): the LQR loop's inputs after an impulse at each state."""
        while len(self._gains) < steps:
            self._gains.append(self._next(self._gains[-1]))
        return np.concatenate(self._gains[:steps], axis=1)

    def S(self, steps: int) -> Array:
        """(plants, steps inputs, steps inputs), lower block Toeplitz."""
        count, m, _ = self.K.shape
        column = np.concatenate([self.to_v, self._from_y(self.free(steps)[:, :-m])], 1)
        S = np.zeros((count, steps * m, steps * m))
        for k in range(0, steps * m, m):
            S[:, k:, k : k + m] = column[:, : steps * m - k]
        return S

    def prices(self, start: Array | Sparse, y: Array, delayed: list[Mask]) -> Array:
        """For each step after y's, about what it would cost to keep the delayed inputs at zero."""
        if not delayed:
            return np.zeros(0)
        (count, m, _), past = self.K.shape, y.shape[1]
        steps = past // m + len(delayed)
        u = times(self.free(steps)[:, past:], start) + self.S(steps)[:, past:, :past] @ y
        u = (u * np.hstack(delayed)).reshape(count, len(delayed), m, -1)
        price = 1 / np.einsum("cij,cij->ci", self.to_v, self.to_v)
        costs: Array = np.einsum("ci,ckij,ckij->k", price, u, u)
        return costs


class SparseInputResponse(InputResponse):
    """The same for one sparse plant, whose closed loop is never formed."""

    def __init__(self, law: SparseLqr) -> None:
        self._begin(law.K[None], law.Omega[None])
        self._plant = law.plant

    def _next(self, gain: Array) -> Array:
        return times(gain, self._plant.A) + times(gain, self._plant.B) @ self.K

    def _from_y(self, gains: Array) -> Array:
        return times(gains, self._plant.B) @ self.to_v


def horizons(
    delays: Iterator[Mask], first: int, most: int, worthwhile: Callable[[list[Mask]], int] = len
) -> Iterator[list[Mask]]:
    """The delay constraints over longer and longer horizons, until they or the `most` steps end.

    Args:
        worthwhile: given the constraints of the steps that could be added, how many to add.
    """
    masks = list(islice(delays, min(first, most)))
    before, steps = 0, len(masks)
    while steps > before:
        yield masks[:steps]
        masks += islice(delays, longer_horizon(steps, most) - len(masks))
        before, steps = steps, steps + worthwhile(masks[steps:])


def longer_horizon(steps: int, most: int) -> int:
    """The longest horizon that may follow this one."""
    return min(steps + max(steps // 2, 3), most)


def informed(
    response: InputResponse,
    start: Array | Sparse,
    lqr_costs: Array,
    delays: Iterator[Mask],
    delay: float,
    tolerance: float,
    lengthen: bool = True,
) -> Informed:
    """The least Youla parameter, over a horizon that is lengthened for as long as that pays.

    Args:
        start, lqr_costs: (plants, states, disturbances), and what each costs under LQR. For one
            plant, `start` may be a sparse matrix.
        delays: for each step, (plants, inputs, disturbances): which inputs must stay at zero.
        tolerance: the share of the cost that is not worth another iteration or a longer horizon.
    """
    count, m, _ = response.K.shape
    usual, utmost = (rows // max(m, 1) for rows in _MOST_ROWS)
    most = min(_MOST_STEPS, max(usual, min(int(delay) + 1, utmost), 1))
    first = _FIRST_STEPS + int(delay) + (min(2 * math.ceil(delay), _FIRST_STEPS) if lengthen else 0)
    best = Informed(np.zeros((count, 0, m, start.shape[-1])), np.zeros_like(lqr_costs))
    multiplier: Array = np.zeros((count, 0, start.shape[-1]))
    enough = _CAUTION * tolerance * lqr_costs

    def worthwhile(later: list[Mask]) -> int:
        """Those steps in which the unconstrained response breaks its constraints by enough."""
        return int(np.sum(np.cumsum(response.prices(start, y, later)[::-1]) > enough.sum()))

    for delayed in horizons(delays, first, most, worthwhile):
        steps = len(delayed)
        S, free = response.S(steps), times(response.free(steps), start)
        with np.errstate(all="ignore"):
            multiplier = _multiplier(S, free, delayed, multiplier, enough, tolerance)
            # Any multiplier gives a lower bound, so no error in it can overstate the cost.
            y = -S.mT @ multiplier
            cost = np.fmax(2 * _dot(multiplier, free) - _dot(y, y), 0)[:, 0]
        if best.V.size and not cost.sum() > best.extra.sum():
            break
        V = response.to_v[:, None] @ y.reshape(count, steps, m, start.shape[-1])
        best = Informed(V, np.maximum(cost, best.extra))
        if not lengthen or cost.sum() > _ABSURD * lqr_costs.sum():
            break
    return best


def _multiplier(
    S: Array, free: Array, delayed: list[Mask], guess: Array, enough: Array, tolerance: float
) -> Array:
    """The multiplier of `free + S y = 0` in the delayed rows, for the least `‖y‖²`.

    Args:
        guess: its first rows, from a shorter horizon.
        enough: for each disturbance, the gain that is not worth another iteration.
    """
    # With rows and columns of unit size, single precision does where the tolerance allows it.
    precision = np.float32 if tolerance >= _SINGLE_PRECISION else np.float64
    rows = 1 / np.sqrt(np.einsum("cij,cij->ci", S, S))[..., None]
    columns = np.sqrt(np.where(enough > 0, enough, 1))[:, None]
    scaled, mask = (S * rows).astype(precision), np.hstack(delayed).astype(precision)
    M, first = scaled @ scaled.mT, np.zeros_like(mask)
    first[:, : guess.shape[1]] = guess / (rows[:, : guess.shape[1]] * columns)
    left = (free * (rows / columns)).astype(precision) - (M @ first if guess.size else 0)
    affordable = _WORK / (M[0].size * max(free.shape[2], 1))
    iterations = int(np.clip(affordable, _LEAST_ITERATIONS, _MOST_ITERATIONS))
    # Over a long horizon M is ill-conditioned. In a large plant most of its rows are still delayed,
    # so its whole inverse is close to that of those rows.
    is_long = len(delayed) > _LONG_HORIZON and iterations < _MOST_ITERATIONS
    inverse: Any = gram_of(np.linalg.inv(S * rows)).astype(precision) if is_long else None

    def precondition(x: Array) -> Array:
        return x if inverse is None else (inverse @ x) * mask

    change = conjugate_gradients(
        lambda x: (M @ x) * mask, precondition, left * mask, _dot, 1.0, iterations
    )
    return np.asarray((first + change) * (rows * columns), dtype=float)


def _dot(x: Array, y: Array) -> Array:
    return np.einsum("cij,cij->cj", x, y)[:, None]
