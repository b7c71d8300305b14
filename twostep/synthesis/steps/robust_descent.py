"""Descent on the cost over the scenarios of a stress, from a start that need not be stable."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from twostep import budget, limits
from twostep.analysis.stress.channels import channels
from twostep.analysis.stress.scenarios import Scenario
from twostep.analysis.stress.trials import centralized_optimum, is_exact, trial_costs
from twostep.checks import Array
from twostep.descent.decay import spectral_radius, within
from twostep.descent.descent import Point, Stop, descend
from twostep.descent.mean_square import MeanSquare
from twostep.descent.parametrisation import Parametrisation, Regularisation
from twostep.descent.scenarios import OverScenarios
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.optimum.lqr import dense_lqr
from twostep.synthesis.steps.decay_limit import USUAL_RADIUS, DecayLimit, usual_limit
from twostep.synthesis.steps.refinement import REGULARISATION, parametrise

_POWERS = (10, 100, 1000, 10_000)  # the last is within 0.04% of the worst of 32 costs
_ROUND = Stop(20, 1e-3)  # of each descent on a discounted cost
_ROUNDS, _PATIENCE, _STALL = 60, 6, 0.98  # they end if so many leave this share of the way
_EVERY_MODE = 1e-2  # the regularisation in those rounds, so that the cost sees every mode
_ROOM = 0.3  # what the discount keeps from the edge of stability, as a share of the way left
_BISECTIONS = 30


class RobustDescent:
    """The scenarios of one problem, with the cost of a controller over them and its descent.

    Args:
        worst: take the highest of the cost ratios, and not their mean.
        limit: on the modes of the loop without stress, if the user asked for one.

    Attributes:
        unit: the centralized optimum of the model, or 1 if that is zero.
    """

    def __init__(
        self, plant: Plant, scenarios: Sequence[Scenario], worst: bool, limit: DecayLimit | None
    ) -> None:
        self._plant, self._scenarios, self._worst, self._limit = plant, scenarios, worst, limit
        self._faults = replace(scenarios[0].faults, stresses={}, down=frozenset())
        references = {plant, *(each.reference for each in scenarios)}
        optima = {
            each: np.nan_to_num(centralized_optimum(each).value, nan=1) for each in references
        }
        self.unit, self._units = optima[plant], [optima[each.reference] for each in scenarios]
        self.optimal = dense_lqr(plant)

    def cost(self, controller: Controller) -> float:
        """The mean or the worst ratio; infinite unless the loop without stress is stable too."""
        if self._limit and not self._limit.holds(controller.close(self._plant)):
            return math.inf
        random, ratios = np.random.default_rng(0), []
        nominal = Scenario(self._plant, self._faults, "", self._plant)
        for each, unit in zip([nominal, *self._scenarios], [1, *self._units], strict=True):
            ratios.append(trial_costs(each, controller, random)[0].mean() / unit)
            if not ratios[-1] < math.inf:
                return math.inf
        return float((np.max if self._worst else np.mean)(ratios[1:]))

    def family(self, start: Controller, fir: bool) -> Parametrisation:
        """The controllers of this start's order and kind."""
        return parametrise(self._plant, self._faults.locality, start, lambda: None, fir)

    def fits(self, start: Controller, fir: bool) -> bool:
        """Whether all of those have an exact cost."""
        family = self.family(start, fir)
        full = family.controller(np.ones(len(family.places[0])))
        wired = channels(self._plant, full, self._scenarios[0].faults)
        return is_exact(self._plant, wired) and family.size <= limits.DENSE_LOOP

    def descended(self, start: Controller, fir: bool, stop: Stop, ceiling: float) -> Controller:
        """Where a descent ends; the start, if no stable controller is found.

        Args:
            ceiling: the most that the cost may rise to for the sake of a slow mode.

        Raises:
            OutOfTime: the deadline passed before a stable controller was found.
        """
        family = self.family(start, fir)
        costs = [MeanSquare(family, each.plant, each.faults) for each in self._scenarios]
        nominal = MeanSquare(family, self._plant, self._faults)
        objective = OverScenarios(costs, self._units, nominal, self.unit)
        with budget.until(stop.deadline):
            stable = self._stabilised(objective, family.parameters(start), stop)
        if stable is None:
            return start
        objective.relax(self._regularisation(REGULARISATION))
        for objective.power in _POWERS if self._worst and len(costs) > 1 else [1]:
            end = descend(objective, stable, stop, "robust descent")[-1]
            stable = end.parameters
            if stop.late:
                break
        return family.controller(self._limited(objective, end, stop, ceiling).parameters)

    def _limited(self, objective: OverScenarios, end: Point, stop: Stop, ceiling: float) -> Point:
        """A point within the limit on the decay rate, if that is required or comes cheap."""
        radius, limit = spectral_radius(objective.parametrisation, end.parameters), self._limit
        if limit is None and radius >= USUAL_RADIUS:
            limit = usual_limit(self._plant, self.optimal)
        if limit is None or radius < limit.radius or math.isinf(end.cost):
            return end
        path = within(objective, end, limit.radius, stop)
        if path and (limit.required or path[-1].cost <= min(limit.charge * end.cost, ceiling)):
            return path[-1]
        return end

    def _regularisation(self, share: float) -> Regularisation:
        return Regularisation.of(self._plant, share, np.diag(self.optimal.P))

    def _stabilised(self, objective: OverScenarios, here: Array, stop: Stop) -> Array | None:
        """Discount every mode until all loops are stable, descend, and walk the discount to 1."""
        regularisation, discounts = self._regularisation(_EVERY_MODE), [0.0]

        def is_stable(discount: float) -> bool:
            objective.relax(regularisation, discount)
            return objective(here).objective < math.inf

        while not is_stable(1.0):
            budget.check()
            stalled = len(discounts) > _PATIENCE and (
                1 - discounts[-1] > _STALL * (1 - discounts[-_PATIENCE])
            )
            if stalled or len(discounts) > _ROUNDS:
                return None
            stable, unstable = discounts[-1], 1.0
            for _ in range(_BISECTIONS):
                middle = (stable + unstable) / 2
                stable, unstable = (middle, unstable) if is_stable(middle) else (stable, middle)
                if unstable - stable < _ROOM * min(1 - stable, stable - discounts[-1]):
                    break
            discounts.append(max(stable - _ROOM * (1 - stable), (stable + discounts[-1]) / 2))
            objective.relax(regularisation, discounts[-1])
            brief = replace(_ROUND, deadline=stop.deadline)
            here = descend(objective, here, brief, "search for a stable start")[-1].parameters
        return here
