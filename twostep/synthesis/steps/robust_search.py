"""The search of `robust_refined`: its rivals, its starts, and its orders."""

import math
import time
from contextlib import suppress
from dataclasses import replace

from twostep import budget
from twostep.descent.descent import Stop
from twostep.model.controller import Controller
from twostep.model.fir_loop import is_fir
from twostep.monitor import phase
from twostep.synthesis.steps.robust_descent import RobustDescent

_MORE_TAPS = 4  # the most that are added
_PAYS = 5e-4  # the share of the cost that a further tap must save
_SCOUTING = 0.2  # the share of the time left that each start gets, before the best goes on
_SCOUT = 40  # and the steps
_SCORINGS = 2  # a descent leaves the time for so many


class RobustSearch:
    """The candidates so far, and the best of them.

    Attributes:
        best, cost: that controller, and its cost ratio under the stress; infinite if it diverges.
    """

    def __init__(self, descent: RobustDescent, first: Controller, stop: Stop) -> None:
        self._descent, self._stop, self._scoring_time = descent, stop, 0.0
        self.best, self.cost, self._ceiling = first, math.inf, math.inf
        self.history: list[dict[str, float]] = []

    @property
    def time_left(self) -> float:
        """The seconds that a descent may take, and still be scored."""
        return max(self._stop.deadline - time.monotonic() - _SCORINGS * self._scoring_time, 0)

    @property
    def late(self) -> bool:
        """Whether there are none."""
        return not self.time_left

    def rival(self, controller: Controller) -> float:
        """The cost of a design that the result must be no worse than. It is scored in any case."""
        cost = self._offer(controller)
        self._ceiling = min(self._ceiling, cost)
        return cost

    def scout(self, start: Controller, fir: bool = False) -> None:
        """A short descent, to see where this start leads."""
        deadline = time.monotonic() + _SCOUTING * self.time_left
        steps = min(_SCOUT, self._stop.iterations)
        self._descend(start, fir, replace(self._stop, iterations=steps, deadline=deadline))

    def finish(self, order: int, add_taps: bool) -> None:
        """Descend from the best at this order or its own, and then add taps while that pays."""
        order = max(order, self.best.order)
        for each in range(order, order + 1 + _MORE_TAPS * add_taps):
            before = self.cost
            if is_fir(self.best):
                self._descend(self.best.padded(each), True, self._stop)
            self._descend(self.best.padded(each), False, self._stop)
            if self.late or (each > order and not self.cost < before * (1 - _PAYS)):
                return

    def _descend(self, start: Controller, fir: bool, stop: Stop) -> None:
        if self.late or not self._descent.fits(start, fir):
            return
        stop = replace(stop, deadline=min(stop.deadline, time.monotonic() + self.time_left))
        with suppress(budget.OutOfTime):
            with phase("step_two"), phase("solver"):
                found = self._descent.descended(start, fir, stop, self._ceiling)
            self._offer(found)

    def _offer(self, controller: Controller) -> float:
        began = time.monotonic()
        with phase("step_two"):
            cost = self._descent.cost(controller)
        self._scoring_time = time.monotonic() - began
        if cost < self.cost:
            self.best, self.cost = controller, cost
        known = {"attempt_robust_cost_ratio": cost} if cost < math.inf else {}
        self.history.append({"attempt_order": controller.order} | known)
        return cost
