"""The informed closed loop: the best one in which no input moves before it could have heard.

With the LQR gain K and `u = K x + v`, a disturbance f costs `f'Pf + sum(v(k)' Omega v(k))`. The
correction v(1..H) of least cost that keeps the silent inputs at zero gives both a lower bound and
the closed loop that a controller should aim for.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from twostep.linalg.conjugate_gradients import maximise
from twostep.linalg.riccati import Regulator
from twostep.model.checks import Array, Mask

_FIRST_STEPS = 4  # of the correction, beyond those at which nothing has been heard yet
_MOST_STEPS = 512
_MOST_ROWS = 3000  # steps times inputs: the size of the one dense matrix that all columns share
_WORK = 1e11  # multiply-adds of conjugate gradients for one horizon: some seconds
_LEAST_ITERATIONS, _MOST_ITERATIONS = 20, 1000
_CAUTION = 0.1  # what is left to gain is only estimated, so it must be this far below the tolerance
_ABSURD = 1e6  # a cost this many times LQR's comes from a growing mode that no input hears of


@dataclass(frozen=True, eq=False)
class Informed:
    """The informed responses of a stack of plants to some disturbances.

    Attributes:
        V: (plants, steps, inputs, disturbances), the correction to the LQR law.
        extra: (plants, disturbances), a lower bound on what it costs on top of LQR.
    """

    V: Array
    extra: Array


class InputResponse:
    """How the inputs of the LQR loop answer a correction v, for a stack of plants.

    `u = free(f) + S y` over the first steps, where `y = Omega^½ v` costs `‖y‖²`.
    """

    def __init__(self, problem: Regulator, P: Array) -> None:
        self.K, Omega = problem.gain(P)
        self.root: Array = np.linalg.cholesky(Omega).mT.astype(float, copy=False)
        self.to_v = np.linalg.inv(self.root)
        self._B, self._closed = problem.B, problem.A + problem.B @ self.K
        self._gains = [self.K]  # K (A + BK)^k

    def free(self, steps: int) -> Array:
        """(plants, steps inputs, states): the LQR loop's inputs after an impulse at each state."""
        while len(self._gains) < steps:
            self._gains.append(self._gains[-1] @ self._closed)
        return np.concatenate(self._gains[:steps], axis=1)

    def S(self, steps: int) -> Array:
        """(plants, steps inputs, steps inputs), lower block Toeplitz."""
        count, m, _ = self.K.shape
        column = np.concatenate([self.to_v, self.free(steps)[:, :-m] @ (self._B @ self.to_v)], 1)
        S = np.zeros((count, steps * m, steps * m))
        for k in range(0, steps * m, m):
            S[:, k:, k : k + m] = column[:, : steps * m - k]
        return S


def informed(
    response: InputResponse,
    start: Array,
    lqr_costs: Array,
    silences: Iterator[Mask],
    delay: float,
    tolerance: float,
    lengthen: bool = True,
) -> Informed:
    """The least corrections, over a horizon that is lengthened for as long as that pays.

    Args:
        start, lqr_costs: (plants, states, disturbances), and what each costs under LQR.
        silences: for each step, (plants, inputs, disturbances): which inputs must stay at zero.
        tolerance: the share of the cost that is not worth another iteration or a longer horizon.
    """
    count, m, _ = response.K.shape
    most = min(_MOST_STEPS, max(_MOST_ROWS // max(m, 1), 1))
    silent = list(islice(silences, min(_FIRST_STEPS + int(delay), most)))
    y: Array
    y, extra = np.zeros((count, 0, start.shape[2])), np.zeros_like(lqr_costs)
    while silent:
        steps, mask = len(silent), np.hstack(silent)
        S, free = response.S(steps), response.free(steps) @ start
        with np.errstate(all="ignore"):
            # What the inputs would do unbidden shows how much the further steps could add.
            unbidden = (free + S[:, :, : y.shape[1]] @ y) * mask
            at_stake = np.sum(unbidden**2 / np.einsum("cij,cij->ci", S, S)[..., None])
            if y.size and at_stake <= _CAUTION * tolerance * lqr_costs.sum():
                break
            longer, cost = _least_correction(S, free * mask, mask, tolerance * lqr_costs)
        if not cost.sum() > extra.sum() and y.size:
            break
        y, extra = longer, np.maximum(cost, extra)
        if not lengthen or extra.sum() > _ABSURD * lqr_costs.sum():
            break
        silent += islice(silences, min(max(steps // 2, 3), most - steps))
        if len(silent) == steps:
            break
    corrections = y.reshape(count, y.shape[1] // max(m, 1), m, start.shape[2])
    return Informed(response.to_v[:, None] @ corrections, extra)


def _least_correction(S: Array, free: Array, silent: Mask, enough: Array) -> tuple[Array, Array]:
    """The y of least `‖y‖²` with `free + S y = 0` in the silent rows, and that cost, by the dual.

    Any multiplier gives a lower bound, so neither round-off nor an early stop can overstate it.
    """
    M = S @ S.mT
    scale = silent / np.einsum("cii->ci", M)[..., None]
    affordable = _WORK / (M[0].size * max(free.shape[2], 1))
    multiplier = maximise(
        lambda x: (M @ x) * silent,
        lambda x: x * scale,
        free,
        lambda x, y: np.einsum("cij,cij->cj", x, y)[:, None],
        _CAUTION * enough[:, None],
        int(np.clip(affordable, _LEAST_ITERATIONS, _MOST_ITERATIONS)),
    )
    y = -S.mT @ multiplier
    cost = 2 * np.einsum("cij,cij->cj", multiplier, free) - np.einsum("cij,cij->cj", y, y)
    return y, np.fmax(cost, 0)
