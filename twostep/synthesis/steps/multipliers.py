"""Lagrange multipliers for limits on the RMS of each input.

With multipliers `l >= 0` on R's diagonal, a design minimises `cost + l' (variances - limits²)`.
They are right when each input is at its limit, or below it with a multiplier of 0. Broyden's method
solves that on logarithms, in which an input's variance falls nearly in a line with its weight.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from twostep.analysis.cost import loop_cost
from twostep.analysis.local_cost import Cost
from twostep.analysis.stability import Stability
from twostep.checks import Array, Mask
from twostep.errors import Infeasible, SolverFailed
from twostep.model.controller import Controller
from twostep.model.fir_loop import smallest_loop
from twostep.model.plant import Plant
from twostep.monitor import progress
from twostep.network.constraint import Constraint
from twostep.optimum.lower_bound import lower_bound

_ITERATIONS, _PATIENCE = 60, 20  # after so many, the room that is left below the limits grows
_ROOM = 1e-6  # as a share of each variance
_LONGEST_STEP = 2.0  # in the logarithm of a weight
_SUSPECT, _HOPELESS = 1e2, 1e12  # factors on a weight, from which on the limits may not be met
_FAR_ABOVE = 1e4  # in the proof of that, an input without a limit may be this many times as large


class Multipliers:
    """The search, with the cheapest controller so far that keeps to the limits.

    Attributes:
        best, cost, of_best: that controller or None, its cost, and its multipliers.
    """

    def __init__(self, plant: Plant, locality: Constraint, limits: Array) -> None:
        self._plant, self._locality, self._limits = plant, locality, limits
        self._logarithms = np.zeros(plant.m)  # of each input's weight over its own
        self._jacobian = -np.eye(plant.m)
        self.best: Controller | None = None
        self.cost, self.of_best = math.inf, self.values

    @property
    def values(self) -> Array:
        """The multipliers as they stand."""
        return np.asarray(self._plant.R.diagonal() * np.expm1(self._logarithms))

    def weighted(self, multipliers: Array) -> Plant:
        """The plant with these on R."""
        return replace(self._plant, R=sp.csr_array(self._plant.R + sp.diags_array(multipliers)))

    def bound(self, multipliers: Array) -> float:
        """No controller on the network that keeps to the limits costs less."""
        least = lower_bound(self.weighted(multipliers), self._locality).cost or 0.0
        return least - float(multipliers[multipliers > 0] @ self._limits[multipliers > 0] ** 2)

    def solve(self, design: Callable[[Plant], Controller], is_candidate: bool) -> None:
        """Move the multipliers until this design for the weighted plant meets the limits.

        Raises:
            Infeasible: no controller on the network can.
        """
        before = None
        for iteration in range(_ITERATIONS):
            controller = design(self.weighted(self.values))
            cost = self._cost(controller)
            if cost.input_variances is None:
                return
            with np.errstate(divide="ignore"):  # an input that is far below its limit stays so
                excess = np.maximum(
                    np.log(np.maximum(cost.input_variances, 0) / self._limits**2), -_LONGEST_STEP
                )
            if is_candidate and (excess <= 0).all() and cost.value < self.cost:
                self.best, self.cost, self.of_best = controller, cost.value, self.values
            room = _ROOM * 1.5 ** max(iteration - _PATIENCE, 0)
            binds = (self._logarithms > 0) | (excess > 0)
            if (abs(excess[binds] + room) <= room).all():
                return
            if self._logarithms.max() > math.log(_SUSPECT) and self.best is None:
                self._require_feasible()
            if self._logarithms.max() > math.log(_HOPELESS):
                return
            if before:
                step, change = self._logarithms - before[0], excess - before[1]
                self._jacobian += np.outer(change - self._jacobian @ step, step) / (
                    step @ step or 1
                )
            before = self._logarithms, excess
            self._logarithms = np.maximum(self._logarithms + self._step(excess + room, binds), 0)
            progress("multipliers", iteration + 1, _ITERATIONS)

    def _cost(self, controller: Controller) -> Cost:
        stability = Stability(smallest_loop(self._plant, controller))
        return loop_cost(stability) if stability.verdict else Cost(math.inf)

    def _step(self, excess: Array, binds: Mask) -> Array:
        step, jacobian = np.zeros(len(excess)), self._jacobian[np.ix_(binds, binds)]
        with suppress(np.linalg.LinAlgError):
            step[binds] = -np.linalg.solve(jacobian, excess[binds])
        if not step @ excess > 0:  # a heavier weight must lower the variance
            self._jacobian, step = -np.eye(len(step)), excess * binds
        return np.asarray(step / max(abs(step).max() / _LONGEST_STEP, 1))

    def _require_feasible(self) -> None:
        """The least weighted effort that stabilises the plant may exceed what the limits allow."""
        plant, own, is_limited = self._plant, self._plant.R.diagonal(), np.isfinite(self._limits)
        squares = np.where(is_limited, self._limits, 0) ** 2
        weights = (own + self.values) / ((own + self.values) @ squares)
        # An input without a limit gets one that is far above the others, and next to no weight.
        squares = np.where(is_limited, squares, _FAR_ABOVE**2 * (own @ squares) / own)
        weights = np.where(is_limited, weights, 1 / (_FAR_ABOVE * squares))
        effort = replace(plant, Q=0 * plant.Q, R=sp.diags_array(weights, format="csr"), N=None)
        with suppress(SolverFailed):
            least = max(lower_bound(effort, self._locality).cost or 0, 0)
            if (excess := math.sqrt(least / (weights @ squares)) - 1) > _ROOM:
                unless = f", or drives a free input {_FAR_ABOVE:,.0f} times as hard"
                raise Infeasible(
                    "the limits cannot be met: merely to stabilise the plant, any controller on "
                    f"this network exceeds one of them by {excess:.2%} or more"
                    f"{'' if is_limited.all() else unless}; raise `input_rms`"
                )
