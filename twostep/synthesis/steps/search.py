"""The search of `two_step_auto`: descents from several starts and at several orders."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from twostep import budget, limits
from twostep.analysis.cost import stable_cost
from twostep.analysis.stability import Stability
from twostep.checks import Array, Sparse
from twostep.descent.descent import Stop
from twostep.local import sets
from twostep.model.controller import Controller
from twostep.model.fir_loop import is_fir, smallest_loop
from twostep.model.plant import Plant
from twostep.monitor import phase
from twostep.network.constraint import Constraint, Timing
from twostep.optimum.information import allows_signalling
from twostep.optimum.lower_bound import lower_bound
from twostep.optimum.lqr import dense_lqr, known_lqr
from twostep.optimum.sparse_lqr import known_sparse_lqr
from twostep.synthesis.steps.decay_limit import (
    MISSED,
    USUAL_RADIUS,
    DecayLimit,
    start_within,
    usual_limit,
)
from twostep.synthesis.steps.refinement import parametrise, refined

_MORE_TAPS = 12  # the most that are added to the first order
_PAYS = 0.03  # the share of the open gap that a further tap must close
_MISSES = 2  # taps in a row that may fail to pay
_UNSTABLE_MISSES = 4  # or fail to give any stable controller
_AT_THE_BOUND = 1e-9  # the gap within which the cut gain is the optimum
# The share of the gap at which a descent on a small plant with outputs ends. It closes in slowly,
# so it would otherwise end just inside the gap, although its steps take next to no time.
_OUTPUT_AIM = 0.1
_RESTARTS = 3  # from the best controller, with each entry changed at random by one of these shares:
_SHAKES = 0.5 ** np.arange(1, 9)
_SCORINGS = 2  # a descent leaves the time for so many, to check and score its result

Designer = Callable[[Plant, int, Array | None], Controller]  # given an order, and any P at hand


class Search:
    """The candidates so far, and the best of them.

    Attributes:
        best, cost: that controller, and its cost; infinite if it is unstable.
        advice: what to try next in that case.
    """

    def __init__(
        self,
        plant: Plant,
        locality: Constraint,
        design: Designer,
        gap: float,
        deadline: float,
        limit: DecayLimit | None,
        workers: int,
    ) -> None:
        self._plant, self._locality, self._designer = plant, locality, design
        self._workers, self._starts_agree = workers, False
        self._timing, self._gap, self._limit = locality.timing(plant.network), gap, limit
        self._deadline, self._scoring_time = deadline, 0.0
        self.riccati: Array | None = None
        self._first = self.best = self._design(self._timing.useful_order)
        self.cost, self.riccati = math.inf, self.best.design.riccati
        self._rank = math.inf, math.inf  # the cost with and without the charge for a slow mode
        self.advice = "raise `time_budget_s`"
        self.history: list[dict[str, float]] = []
        self._bound, self._is_large = 0.0, plant.n > limits.DENSE_STATES
        with phase("step_one"):
            self._optimal = known_lqr(plant, self.riccati)
            if self._optimal is None and not self._is_large:
                self._optimal = dense_lqr(plant)

    def run(self, truncated: Callable[..., Controller]) -> str:
        """Search, and say why it ended. `truncated` cuts the centralized optimum to the support."""

        def cut(plant: Plant) -> Controller:
            return truncated(plant, self._locality, self._optimal if plant is self._plant else None)

        self._newest = self._first, self._offer(self._first)  # informed design, and its cost
        with suppress(budget.OutOfTime):
            with budget.until(self._deadline), phase("step_one"):
                optimal = self._optimal or known_sparse_lqr(self._plant, self.riccati)
                found = lower_bound(self._plant, self._locality, optimal, workers=self._workers)
            self._bound = found.cost or 0.0
            if self._is_large:
                self._add_taps(self._deadline)
            else:
                gain = start_within(self._plant, self._limit, cut)
                if self._offer(gain) <= self._bound * (1 + _AT_THE_BOUND):
                    self.best = gain
                    return "gap reached by the centralized optimum, cut to the support"
                self._from_both_starts(gain)
            if not self._done():
                return self._why_open()
        if self._rank[0] <= self._target:
            return f"gap reached at order {self.best.order}"
        return self._open("the time budget ran out")

    def _from_both_starts(self, gain: Controller) -> None:
        """The informed design leads to all taps, and a static gain to those with `Rc = I`."""
        is_small = parametrise(self._plant, self._locality, self._first, lambda: None).is_small
        halfway, unfinished = (time.monotonic() + self._deadline) / 2, False
        if not is_fir(gain):  # as that of output feedback is not
            self._add_taps(self._deadline)
        else:
            gain = self._refined(gain, Stop(deadline=self._deadline))
            if (cost := self._offer(gain)) < self._newest[1] and not is_small:
                self._add_fir_taps(gain, cost)
                self._add_taps(self._deadline, give_up=True)
            else:
                self._add_taps(halfway)
                unfinished = time.monotonic() + _SCORINGS * self._scoring_time >= halfway
                self._add_fir_taps(gain, cost)
        if math.isfinite(self.cost) and not self._done():
            self._offer(self._refined(self.best, self._stop(self._deadline)))
        if unfinished:
            self._add_taps(self._deadline)
        self._restart(_RESTARTS if is_small else 1)

    def _restart(self, count: int) -> None:
        """Descend from random changes to the best controller."""
        random, before = np.random.default_rng(0), self.cost
        for _ in range(count):
            if math.isfinite(self.cost) and not self._done():
                stop = replace(self._stop(self._deadline), rival=self.cost)
                self._offer(self._refined(self._shaken(random), stop))
        self._starts_agree = before - self.cost < _PAYS * (self.cost - self._bound)

    def _add_taps(self, deadline: float, give_up: bool = False) -> None:
        """Refine the informed design of one order after another, while that pays.

        Args:
            give_up: end a descent that is too slow to catch up with the best so far.
        """
        before, misses = math.inf, 0
        with suppress(budget.OutOfTime):
            while not self._done():
                design, cost = self._newest
                order, stop = design.order, self._stop(deadline)
                # The cost has local minima, so both the new design and the best are refined.
                lower = self.best.order < order and math.isfinite(self.cost)
                starts = [design, self.best.padded(order)] if lower else [design]
                for start in starts if cost < math.inf else starts[::-1]:
                    if not self._done():
                        rival = self.cost if give_up else math.inf
                        self._offer(self._refined(start, replace(stop, rival=rival)))
                paid = before - self.cost >= _PAYS * (self.cost - self._bound)
                misses = 0 if paid and not (give_up and self.best.order > order) else misses + 1
                enough = _MISSES if self.cost < math.inf else _UNSTABLE_MISSES
                if misses >= enough or order == self._first.order + _MORE_TAPS or self._done():
                    return
                with budget.until(stop.deadline):
                    design, before = self._design(order + 1), self.cost
                    self._newest = design, self._offer(design)

    def _add_fir_taps(self, gain: Controller, cost: float) -> None:
        """Add one tap of Mc after another to a static gain, while that pays."""
        misses = 0
        last = min(self._first.order + _MORE_TAPS, limits.DENSE_LOOP // self._plant.n)
        for order in range(self._first.order, last + 1):
            if self._done() or misses >= _MISSES or gain.design.objective is None:
                return
            gain = self._refined(gain.padded(order), self._stop(self._deadline, 0), fir=True)
            before, cost = cost, self._offer(gain)
            needed = max(_PAYS * (cost - self._bound), (cost - self.cost) / _MISSES)
            paid = cost < math.inf and before - cost >= needed
            misses = 0 if paid else misses + 1

    def _shaken(self, random: np.random.Generator) -> Controller:
        """The best controller with its entries changed at random, by as much as it stays stable."""

        def shake(size: float, tap: Sparse) -> Sparse:
            factors = 1 if tap is self.best.Rc[0] else random.normal(1, size, tap.nnz)
            return sets.with_values(tap, tap.data * factors)

        for size in _SHAKES:
            start = self.best.with_taps(partial(map, partial(shake, size)))
            if Stability(smallest_loop(self._plant, start)).quick_verdict:
                break
        return start

    @property
    def _target(self) -> float:
        return self._bound * (1 + self._gap)

    def _stop(self, deadline: float, aim: float | None = None) -> Stop:
        """For a descent that may end at the share `aim` of the gap."""
        if aim is None:
            is_cheap = self._plant.output_feedback and self._plant.n <= limits.SMALL_PLANT
            aim = _OUTPUT_AIM if is_cheap else 1
        # Gentler than `refine`, where the last digits are far below the gap that was asked for.
        tolerance = min(self._gap / 100, Stop.tolerance * 10)
        return Stop(
            tolerance=tolerance, cost=self._bound * (1 + aim * self._gap), deadline=deadline
        )

    def _done(self) -> bool:
        late = time.monotonic() + _SCORINGS * self._scoring_time >= self._deadline
        return late or self._rank[0] <= self._target

    def _design(self, order: int) -> Controller:
        def design(plant: Plant) -> Controller:
            return self._designer(plant, order, self.riccati if plant is self._plant else None)

        return start_within(self._plant, self._limit, design)

    def _refined(self, start: Controller, stop: Stop, fir: bool = False) -> Controller:
        stop = replace(stop, deadline=stop.deadline - _SCORINGS * self._scoring_time)
        start = start.with_design(riccati=self.riccati)
        with phase("step_two"), phase("solver"):
            return refined(self._plant, start, self._locality, stop, self._limit, fir)

    def _offer(self, controller: Controller) -> float:
        """The controller's cost, with any charge for a slow mode. It is kept if it is the best."""
        began = time.monotonic()
        with phase("step_two"):
            loop = smallest_loop(self._plant, controller)
            cost = charged = stable_cost(loop, self._workers)
            limit = self._limit
            if limit is None and self._optimal and limits.fits_dense(self._plant, loop.size):
                is_slow = math.isfinite(cost) and not DecayLimit(USUAL_RADIUS).holds(loop)
                limit = usual_limit(self._plant, self._optimal) if is_slow else None
            if limit and 0 < cost < math.inf and not limit.holds(loop):
                charged *= limit.charge
        self._scoring_time = time.monotonic() - began
        if (charged, cost) < self._rank:
            self.best, self.cost, self._rank = controller, cost, (charged, cost)
        known = {"attempt_lqr_cost": cost} if cost < math.inf else {}
        self.history.append({"attempt_order": controller.order} | known)
        return charged

    def _open(self, why: str) -> str:
        if math.isinf(self.cost):
            return f"{why}, and no stable controller was found"
        missed = f"; {MISSED}" if math.isinf(self._rank[0]) else ""
        cheapest = min(row.get("attempt_lqr_cost", math.inf) for row in self.history)
        if not self._limit and cheapest < self.cost:
            missed = "; a cheaper one has a slower mode, which `min_decay_rate=0` allows"
        return f"{why}; this is the best so far, at order {self.best.order}{missed}"

    def _why_open(self) -> str:
        """The reason of a search that had all its time, and what may keep its gap open."""
        tried = max(row["attempt_order"] for row in self.history)
        why = self._open(f"no gain from more taps, up to {tried}")
        if math.isinf(self.cost):
            self.advice = _better_network(self._timing)
        elif self._limit and self._limit.radius < 1:
            return why if math.isinf(self._rank[0]) else f"{why}; the bound ignores the decay rate"
        elif self._starts_agree and allows_signalling(self._plant, self._timing):
            return (
                f"{why}; other starts ended no lower, and the plant carries signals faster than "
                "the messages do, so the bound may be loose"
            )
        return why


def _better_network(timing: Timing) -> str:
    """What could give a stable controller where none was found, though no mode is fixed."""
    if not timing.counts_hops:
        return "give the constraint more links, or faster ones"
    reached = timing.pairs(math.inf) if timing.radius(math.inf) < math.inf else None
    remedies = {
        "raise `hops`": reached is not None and (timing.graph @ reached > reached).nnz,
        "lower `delay`": timing.delay > 0,
    }
    found = [remedy for remedy, may_help in remedies.items() if may_help]
    return " or ".join(found) or "give the plant more inputs, or its `graph` more links"
