"""The LQR cost of a loop, which is a squared H2 norm: the one way in, and its dense route."""

import math

import numpy as np

from twostep import limits
from twostep.analysis.local_cost import Cost, local_cost
from twostep.analysis.stability import Stability
from twostep.checks import Sparse
from twostep.linalg.balancing import balanced_system
from twostep.linalg.lyapunov import Diverges, output_covariance, squared_h2
from twostep.model.loop import Loop
from twostep.model.plant import Plant
from twostep.model.taps import Taps
from twostep.model.weights import is_diagonal, root


def loop_cost(stability: Stability) -> Cost:
    """The cost of a loop that has been shown to be stable, by the route that showed it."""
    loop = stability.loop
    if stability.slow and (cost := stability.slow.cost):
        return cost
    return _dense_estimate(loop) if stability.dense else local_cost(loop, stability.workers)


def stable_cost(loop: Loop, workers: int = 1) -> float:
    """The most that `loop_cost` can be: infinite, unless the loop is shown to be stable."""
    stability = Stability(loop, workers)
    if not stability.first_verdict:
        return math.inf
    cost = loop_cost(stability)
    return cost.value + cost.error


def dense_cost(loop: Loop) -> float:
    """`tr(weight C S C')` with `S = A S A' + B B'`, for a loop that is known to be stable."""
    return _dense_estimate(loop).value


def _dense_estimate(loop: Loop) -> Cost:
    A, B, to_u = loop.A.toarray(), loop.B.toarray(), loop.C[loop.plant.n :].toarray()
    C = (root(loop.plant.stage_weight).T @ loop.C).toarray()
    if loop.size > limits.DENSE_LOOP:
        variances = output_covariance(*balanced_system(A, B, np.vstack([C, to_u]))).diagonal()
        return Cost(float(variances[: len(C)].sum()), 0, variances[len(C) :])
    try:
        return Cost(*squared_h2(A, B, C, to_u))
    except Diverges:  # within round-off of the unit circle
        return Cost(math.inf)


def taps_cost(plant: Plant, R: Taps, M: Taps) -> float:
    """H2², the LQR cost of the taps themselves. It is the true cost only where Delta = 0."""
    if plant.W is not None:
        R, M = (tuple(tap @ plant.noise for tap in taps) for taps in (R, M))
    cost = _energy(plant.Q, R) + _energy(plant.R, M)
    if plant.N is not None:
        cost += 2 * sum(float((x * (plant.N @ u)).sum()) for x, u in zip(R, M, strict=True))
    return cost


def _energy(weight: Sparse, taps: Taps) -> float:
    diagonal = weight.diagonal()
    if is_diagonal(weight):
        return float(sum(np.repeat(diagonal, np.diff(tap.indptr)) @ tap.data**2 for tap in taps))
    return float(sum((tap * (weight @ tap)).sum() for tap in taps))
