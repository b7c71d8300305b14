"""Holding every mode of a loop within a radius r, by a barrier on the cost.

The H2 norm of the loop `A / r`, from a noise on every state to all of them, is finite exactly while
the spectral radius is below r. Unlike that radius it is smooth, also where modes meet. Its
logarithm is the barrier.

References:
    Vanbiervliet, Vandereycken, Michiels, Vandewalle and Diehl (2009), "The smoothed spectral
        abscissa for robust stability optimization".
"""

import math
from dataclasses import replace

import numpy as np

from twostep.checks import Array
from twostep.descent.descent import Objective, Point, Stop, descend
from twostep.descent.gradient import DenseLoop, companion, dense_gradient
from twostep.descent.parametrisation import (
    Parametrisation,
    Preconditioner,
    Regularisation,
    damped_inverse,
)
from twostep.linalg.balancing import matrix_scales
from twostep.linalg.eigenvalues import radius

# The barrier's weight, as a share of the cost. It is also about what the barrier adds to the cost.
_WEIGHTS = (1e-3, 1e-4, 1e-5)
_FIRST_PUSH, _HARDEST_PUSH = 1e-2, 1e2  # and while the loop is still too slow
_ROUND = Stop(25, 1e-4)  # of each push
_MOST_ROUNDS = 60
_ROOM = 0.3  # the share of the distance to the slowest mode that the barrier leaves after a push
_STALL = 0.03  # a push that gains less than this share of the way is made harder
_DAMPING = 1e-6  # of the Gauss-Newton matrix, as a share of its diagonal


class DecayBarrier(Objective):
    """The dense cost, plus `weight` times the barrier at `limit`."""

    has_curvature, renewal = False, 20

    def __init__(self, cost: Objective, start: Array, limit: float, weight: float) -> None:
        self._cost, self.parametrisation, self._weight = cost, cost.parametrisation, weight
        Delta = _loop(self.parametrisation, start).Delta
        size, width = Delta.shape
        self._scales = matrix_scales(companion(Delta))[-width:]
        self._discounts = limit ** -(1.0 + np.arange(size)[:, None] // width)

    def __call__(self, parameters: Array) -> Point:
        barrier, gradient = self._barrier(parameters)
        if math.isinf(barrier):
            return Point(parameters, math.inf, gradient, math.inf)
        at = self._cost(parameters)
        objective = at.objective + self._weight * barrier
        return Point(parameters, objective, at.gradient + self._weight * gradient, at.cost)

    def _barrier(self, parameters: Array) -> tuple[float, Array]:
        Delta, outputs, _, _ = _loop(self.parametrisation, parameters)
        loop = DenseLoop(
            self._discounts * Delta, 0 * outputs, np.diag(self._scales), 1 / self._scales
        )
        if (found := dense_gradient(loop, self.parametrisation.plant.stage_weight)) is None:
            return math.inf, np.zeros_like(parameters)
        undiscounted = found._replace(in_Delta=self._discounts * found.in_Delta)
        gradient = self.parametrisation.chain_rule(parameters, undiscounted)
        return math.log(found.penalty), gradient / found.penalty

    def curvature(self, parameters: Array) -> Array:
        """That of the cost, and the barrier's along its gradient, which is where it is steep."""
        _, gradient = self._barrier(parameters)
        return self._cost.curvature(parameters) + self._weight * np.outer(gradient, gradient)

    def preconditioner(self, parameters: Array) -> Preconditioner:
        if self._cost.has_curvature:
            return damped_inverse(self.curvature(parameters), _DAMPING)
        inverse, (_, normal) = self._cost.preconditioner(parameters), self._barrier(parameters)
        along = inverse(normal)  # the rest is the formula of Sherman and Morrison
        share = self._weight / (1 + self._weight * normal @ along)
        return lambda gradient: inverse(gradient) - share * (along @ gradient) * along


def spectral_radius(family: Parametrisation, parameters: Array) -> float:
    """The spectral radius of the dense loop."""
    return radius(companion(_loop(family, parameters).Delta))


def within(cost: Objective, start: Point, limit: float, stop: Stop) -> list[Point]:
    """The path to a point of locally least cost within the limit; empty if none is found."""
    if (here := _pushed(cost, start, limit, stop)) is None:
        return []
    path = [here]
    for share in _WEIGHTS:
        barrier = DecayBarrier(cost, path[-1].parameters, limit, share * path[-1].cost)
        tolerance, left = max(stop.tolerance, share / 10), stop.iterations + 1 - len(path)
        brief = replace(stop, iterations=left, tolerance=tolerance)
        path += descend(barrier, path[-1].parameters, brief, "descent within the decay rate")[1:]
    return path


def _pushed(cost: Objective, here: Point, limit: float, stop: Stop) -> Point | None:
    """The method of centres: the barrier starts outside the slowest mode, and follows it in."""
    now, share = spectral_radius(cost.parametrisation, here.parameters), _FIRST_PUSH
    wall = now + _ROOM * max(now - limit, 0)
    for _ in range(_MOST_ROUNDS):
        if now < limit:
            return here
        if share > _HARDEST_PUSH or stop.late:
            break
        barrier = DecayBarrier(cost, here.parameters, min(wall, 1), share * here.cost)
        there = descend(barrier, here.parameters, replace(_ROUND, deadline=stop.deadline))[-1]
        if math.isinf(there.cost):
            break
        here, before, now = there, now, spectral_radius(cost.parametrisation, there.parameters)
        share *= 1 if before - now > _STALL * (before - limit) else 10
        wall = now + _ROOM * (wall - now)
    return None


def _loop(family: Parametrisation, parameters: Array) -> DenseLoop:
    return family.dense_loop(parameters, Regularisation.none(family.plant))
