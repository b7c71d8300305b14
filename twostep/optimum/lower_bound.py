"""A cost that no stabilising controller on the support can beat, whatever its order.

An input cannot react to a disturbance before it could have heard of it. For one disturbance, that
is a time-varying LQR problem in which the set of inputs grows. `docs/lower-bound.md` has the proof.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from twostep.errors import Skipped
from twostep.local import limits
from twostep.local.plants import LocalPlants
from twostep.model.checks import Array, Indices
from twostep.model.plant import Plant
from twostep.model.statespace import as_plant
from twostep.model.support import Locality
from twostep.monitor import progress
from twostep.optimum.awareness import Awareness
from twostep.optimum.local_lqr import window_riccati
from twostep.optimum.lqr import Lqr, lqr

_MOST_STEPS = 512
_WORK = 4e10  # sum over all columns and steps of (states in play)³: a few seconds
_WINDOW_STATES = 300  # beyond dense size, windows are widened up to this
_SAMPLE = 64  # and at most this many are sampled


@dataclass(frozen=True)
class LowerBound:
    """The bound over the cost of unconstrained LQR, or None if that cost is zero or out of reach.

    Attributes:
        exact: false beyond dense size, where the bound is estimated from a sample of windows.
    """

    ratio: float | None
    exact: bool = True

    def metrics(self) -> dict[str, float]:
        """The bound under its name in a record."""
        return {} if self.ratio is None else {"lqr_lower_bound_ratio": self.ratio}

    @property
    def estimated(self) -> tuple[str, ...]:
        """The names of `metrics` that are estimates."""
        return () if self.exact else tuple(self.metrics())


def lower_bound(plant: Plant, locality: Locality, optimal: Lqr | None = None) -> LowerBound:
    """The least `lqr_cost_ratio` that any stabilising controller obeying `locality` could have.

    Args:
        plant, locality: the plant, and what the controller may communicate.
        optimal: `lqr(plant)`, if it is at hand. With it, the bound is exact at any size.

    Returns:
        The `LowerBound`.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1)
        >>> round(twostep.lower_bound(plant, locality).ratio, 6)
        1.013721
    """
    plant = as_plant(plant)
    if locality.unconstrained:
        return LowerBound(1.0)
    if optimal or plant.n <= limits.DENSE_STATES:
        P = (optimal or lqr(plant)).P
        bound, optimum = _bound(plant, P, locality, np.arange(plant.n), _WORK, 1e-8), np.trace(P)
        return LowerBound(float(bound / optimum) if optimum > 0 else None)

    try:
        return _sampled(plant, locality)
    except Skipped:  # the plant is not local
        return LowerBound(None, exact=False)


def _sampled(plant: Plant, locality: Locality) -> LowerBound:
    tiled, halo = LocalPlants(plant), 3
    windows = tiled.windows(halo)
    while halo < 24 and (wider := tiled.windows(halo := 2 * halo)).largest <= _WINDOW_STATES:
        windows = wider
    windows.require_tractable()
    sample = windows.sample(int(np.clip(_WORK / 100 / windows.largest**3, 1, _SAMPLE)))
    bound = optimum = 0.0
    for done, (local, tile) in enumerate(sample.plants(plant), 1):
        P = window_riccati(*(M.toarray()[None] for M in (local.A, local.B, local.Q, local.R)))[0]
        bound += _bound(local, P, locality, tile, _WORK / 4 / len(sample), 1e-6)
        optimum += P[tile, tile].sum()
        progress("lower bound", done, len(sample))
    return LowerBound(float(bound / optimum) if optimum > 0 else None, exact=False)


def _bound(
    plant: Plant, P: Array, locality: Locality, columns: Indices, work: float, tolerance: float
) -> float:
    """The sum over `columns` of the least cost of that disturbance."""
    awareness = Awareness(plant, locality, columns)
    A, B, Q, R = (M.toarray() for M in (plant.A, plant.B, plant.Q, plant.R))
    absurd, total = 1e12 * np.abs(P).max(), 0.0
    for c, j in enumerate(columns):
        # More steps only tighten the bound, so they grow while that pays and can be afforded.
        best, done, steps = float(P[j, j]), 0, 4 + int(locality.delay)
        while done < _MOST_STEPS:
            states, inputs = awareness.column(c, min(steps, _MOST_STEPS))
            effort = np.cumsum([float(len(x)) ** 3 for x in states[:-1]])
            steps = max(int(np.searchsorted(effort, work / len(columns))), 1)
            if steps <= done:
                break
            value = _least_cost(A, B, Q, R, P, states[: steps + 1], inputs[:steps])
            if not value < absurd:  # a growing mode that no input hears of in time
                break
            settled = done and value - best <= tolerance * value
            best, done, steps = max(best, value), steps, steps + max(steps // 2, 3)
            if settled or len(inputs[done - 1]) == plant.m:
                break
        total += best
    return total


def _least_cost(
    A: Array,
    B: Array,
    Q: Array,
    R: Array,
    P: Array,
    states: Sequence[Indices],
    inputs: Sequence[Indices],
) -> float:
    """The Riccati recursion, backwards from P, on the states and inputs in play at each step."""
    after = states[-1]
    P = P[after[:, None], after]
    with np.errstate(all="ignore"):
        for x, u in zip(states[-2::-1], inputs[::-1], strict=True):
            A_k, B_k = A[after[:, None], x], B[after[:, None], u]
            PA = P @ A_k
            pull = B_k.T @ PA
            try:
                saving = pull.T @ np.linalg.solve(R[u[:, None], u] + B_k.T @ P @ B_k, pull)
            except np.linalg.LinAlgError:
                return np.inf
            P, after = Q[x[:, None], x] + A_k.T @ PA - saving, x
            P = (P + P.T) / 2
    return float(P[0, 0])
