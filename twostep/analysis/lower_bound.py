"""A cost that no stabilising controller on the support can beat, whatever its order.

An input cannot react to a disturbance before it could have heard of it. For one disturbance, that
is a time-varying LQR problem in which the set of inputs grows. `docs/lower-bound.md` has the proof.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from twostep.analysis.local_lqr import patch_riccati
from twostep.analysis.riccati import DENSE_STATES, Lqr, lqr
from twostep.errors import Skipped
from twostep.model.checks import Array, Indices, Mask, Sparse
from twostep.model.patches import Patchwork
from twostep.model.plant import Plant
from twostep.model.support import Locality, link_patterns
from twostep.monitor import progress
from twostep.plants.statespace import as_plant

_MOST_STEPS = 512
_WORK = 4e10  # sum over all columns and steps of (states in play)³: a few seconds
_PATCH_STATES = 300  # beyond dense size, patches are widened up to this
_PATCHES = 64  # and at most this many are sampled


@dataclass(frozen=True)
class LowerBound:
    """The bound over the cost of unconstrained LQR, or None if that cost is zero or out of reach.

    Attributes:
        exact: false beyond dense size, where the bound is estimated from a sample of patches.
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
        optimal: `lqr(plant)`, if it is at hand. With it, the bound is exact at any size.
    """
    plant = as_plant(plant)
    if locality.unconstrained:
        return LowerBound(1.0)
    if optimal or plant.n <= DENSE_STATES:
        P = (optimal or lqr(plant)).P
        bound, optimum = _bound(plant, P, locality, np.arange(plant.n), _WORK, 1e-8), np.trace(P)
        return LowerBound(float(bound / optimum) if optimum > 0 else None)

    try:
        return _sampled(plant, locality)
    except Skipped:  # the plant is not local
        return LowerBound(None, exact=False)


def _sampled(plant: Plant, locality: Locality) -> LowerBound:
    patchwork, halo = Patchwork(plant), 3
    patches = patchwork.patches(halo)
    while halo < 24 and (wider := patchwork.patches(halo := 2 * halo)).largest <= _PATCH_STATES:
        patches = wider
    patches.require_tractable()
    sample = patches.sample(int(np.clip(_WORK / 100 / patches.largest**3, 1, _PATCHES)))
    bound = optimum = 0.0
    for done, (local, core) in enumerate(sample.plants(plant), 1):
        P = patch_riccati(*(M.toarray()[None] for M in (local.A, local.B, local.Q, local.R)))[0]
        bound += _bound(local, P, locality, core, _WORK / 4 / len(sample), 1e-6)
        optimum += P[core, core].sum()
        progress("lower bound", done, len(sample))
    return LowerBound(float(bound / optimum) if optimum > 0 else None, exact=False)


class Awareness:
    """Which inputs may have heard of a disturbance, and which states may have moved, by step k.

    The loop is run in Boolean arithmetic with every allowed entry set, for a controller of any
    order. `inputs[k - 1]` and `states[k - 1]` are the patterns of `Phi_u(k)` and `Phi_x(k)` in the
    given columns.
    """

    def __init__(self, plant: Plant, locality: Locality, columns: Indices) -> None:
        self._network, self._locality = plant.network, locality
        self._A, self._B = plant.A.astype(bool), plant.B.astype(bool)
        self._taps: dict[int, tuple[Sparse, Sparse]] = {}  # the patterns of Rc(k) and Mc(k)
        self._estimates: list[Mask] = []  # the pattern of delta, which is that of (I + Delta)^-1
        self.states: list[Mask] = [np.arange(plant.n)[:, None] == columns]
        self.inputs: list[Mask] = []

    def extend(self, steps: int) -> None:
        """Work out the patterns up to step `steps`."""
        for k in range(len(self.inputs) + 1, steps + 1):
            # Patterns only grow with time, so a tap like the one before it adds nothing.
            if k <= 2 or self._locality.reach(k) > self._locality.reach(k - 1):
                self._taps[k] = link_patterns(self._network, self._locality.reach(k))
            relayed = (Rc @ self._estimates[k - i] for i, (Rc, _) in self._taps.items() if i > 1)
            self._estimates.append(reduce(or_, relayed, self.states[-1]))
            heard = (Mc @ self._estimates[k - i] for i, (_, Mc) in self._taps.items())
            self.inputs.append(reduce(or_, heard))
            self.states.append(self._A @ self.states[-1] | self._B @ self.inputs[-1])

    def column(self, c: int, steps: int) -> tuple[list[Indices], list[Indices]]:
        """For the c-th of the columns, the states up to step `steps + 1` and the inputs before."""
        self.extend(steps)
        return (
            [pattern[:, c].nonzero()[0] for pattern in self.states[: steps + 1]],
            [pattern[:, c].nonzero()[0] for pattern in self.inputs[:steps]],
        )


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
