"""The search of `choose_links`: forward selection of links, and then swaps."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from twostep import limits
from twostep.analysis.stability import Stability
from twostep.checks import Array, Indices
from twostep.descent.descent import Stop, descend
from twostep.descent.h2 import H2
from twostep.descent.parametrisation import Parametrisation
from twostep.model.controller import Controller
from twostep.model.fir_loop import smallest_loop
from twostep.model.plant import Plant
from twostep.monitor import progress
from twostep.network.latency import Latency
from twostep.optimum.lqr import dense_lqr
from twostep.synthesis.steps.decay_limit import discounted, discounted_plant
from twostep.synthesis.steps.link_scores import Candidates, link_scores
from twostep.synthesis.steps.refinement import (
    DISCOUNTED_RADIUS,
    REGULARISATION,
    parametrise,
    towards_stable,
)

_REFITS, _MOST_REFITS = 4, 24  # at each purchase
_SMALL_REFITS = 8  # the least on a small plant, where a refit takes next to no time
_PASSES = 3  # in which each link may be swapped
_GAIN = 1e-6  # the share of the cost below which a link is not worth having
_RADIUS_DIGITS = 3  # to which two unstable loops are compared
_ROUND_OFF = 1e-9  # of the budget
_REFIT = Stop(200, 1e-6)


class Fit(NamedTuple):
    """Some candidates, and the best controller that was found on them.

    Attributes:
        cost, radius: infinity and the spectral radius if it is unstable, and else its cost and 0.
    """

    bought: tuple[int, ...]
    controller: Controller
    cost: float
    radius: float = 0.0

    @property
    def rank(self) -> tuple[float, float]:
        """The lower, the better."""
        return self.cost, round(self.radius, _RADIUS_DIGITS)

    def beats(self, other: "Fit") -> bool:
        """Whether it is better by more than a descent's tolerance."""
        return (self.cost * (1 + _GAIN), self.rank[1]) < other.rank


class LinkSearch:
    """Controllers of one order, on a base network and some of the candidates.

    Args:
        ages: (N, N), the latencies of the base network.
        start: a controller on that, of the order that all are to have.

    Attributes:
        base: the fit without any candidate.
        fir: whether Rc stays I, as it does for state feedback unless the problem is small.
    """

    def __init__(self, plant: Plant, ages: Array, offer: Candidates, start: Controller) -> None:
        self._plant, self._ages, self._offer = plant, ages, offer
        self._optimal, self._all = dense_lqr(plant), np.arange(len(offer.price))
        self._refits = _SMALL_REFITS if plant.n <= limits.SMALL_PLANT else _REFITS
        self._widest = self.constraint(self._all)
        is_small = (
            start.order > 1 and parametrise(plant, self._widest, start, lambda: None).is_small
        )
        self.fir = not (plant.output_feedback or is_small)
        self.base = self.fit((), start)

    def constraint(self, bought: Collection[int]) -> Latency:
        """The base network with these candidates."""
        return Latency(self._ages_with(bought))

    def best(self, budget: float) -> Fit:
        """The best set within the budget that selection and swaps find."""
        found = self._filled(self.base, budget, self._all)
        if np.ptp(self._offer.price) > 0:  # a dear link may be worth more than all the bargains
            dear = self._filled(self.base, budget, self._all, by_price=False)
            found = dear if dear.beats(found) else found
        for _ in range(_PASSES):
            before = found
            for done, link in enumerate(before.bought, 1):
                if link in found.bought:
                    rest = self.fit(tuple(k for k in found.bought if k != link), found.controller)
                    swapped = self._filled(rest, budget, self._all[self._all != link])
                    found = swapped if swapped.beats(found) else found
                progress("swaps", done, len(before.bought))
            if found is before:
                break
        return found

    def in_order(self, found: Fit) -> list[Fit]:
        """The fit after each purchase, if the link that saves most for its price comes first."""
        path, chosen = [self.base], np.array(found.bought, dtype=int)
        for _ in chosen:
            path.append(self._next(path[-1], np.setdiff1d(chosen, path[-1].bought), by_price=True))
        if found.rank < path[-1].rank:
            path[-1] = found._replace(bought=path[-1].bought)
        return path[1:]

    def fit(self, bought: tuple[int, ...], start: Controller) -> Fit:
        """Descend from the start, cut to the support of these candidates."""
        plant, constraint = self._plant, self.constraint(bought)
        family = self._family(constraint, start)
        start = family.controller(family.parameters(start))
        start, is_stable, _ = towards_stable(plant, constraint, start, _REFIT, self.fir)
        if not is_stable:
            return Fit(bought, start, math.inf, Stability(smallest_loop(plant, start)).radius)
        cost = H2(family, start, dense=True)
        cost.regularise(REGULARISATION, np.diag(self._optimal.P))
        end = descend(cost, family.parameters(start), _REFIT)[-1]
        return Fit(bought, family.controller(end.parameters), end.cost)

    def _filled(self, here: Fit, budget: float, among: Indices, by_price: bool = True) -> Fit:
        """Buy one link after another, while any is affordable and of use."""
        price = self._offer.price
        while True:
            left = budget * (1 + _ROUND_OFF) - price[list(here.bought)].sum()
            ages = self._ages_with(here.bought)[self._offer.receiver, self._offer.sender]
            among = among[((price <= left) & (self._offer.latency < ages))[among]]
            if not among.size:
                return here
            there = self._next(here, among, by_price)
            if here.cost < math.inf and not there.beats(here):
                return here
            here = there

    def _next(self, here: Fit, among: Indices, by_price: bool) -> Fit:
        """Refit these candidates in the order of their promise, and keep the best.

        The promises to one receiver err alike, so the first few receivers each get a try. It ends
        at a candidate that would lose even if it kept its promise as well as any has so far.
        """
        price = self._offer.price if by_price else np.ones(len(self._all))
        promise, kept = self._scores(here) / price, 0.0
        trials: list[Fit] = []
        savings: list[float] = []
        ranked = among[np.argsort(-promise[among], kind="stable")]
        leaders = np.sort(np.unique(self._offer.receiver[ranked], return_index=True)[1])
        sure = ranked[
            np.union1d(leaders[: self._refits], np.arange(len(ranked))[: self._refits // 2])
        ]
        for link in dict.fromkeys([*sure.tolist(), *ranked[:_MOST_REFITS].tolist()]):
            if link not in sure and not kept * promise[link] > max(savings, default=0):
                break
            trials.append(self.fit((*here.bought, link), here.controller))
            if here.cost < math.inf:
                savings.append((here.cost - trials[-1].cost) / price[link])
                kept = max(kept, savings[-1] / promise[link] if promise[link] > 0 else 0)
        return trials[np.argmax(savings)] if savings else min(trials, key=lambda each: each.rank)

    def _scores(self, here: Fit) -> Array:
        """An unstable loop is scored on a discounted plant, where its worst modes cost the most."""
        plant, controller = self._plant, here.controller
        if math.isinf(here.cost):
            discount = DISCOUNTED_RADIUS / max(here.radius, 1)
            plant, controller = discounted_plant(plant, discount), discounted(controller, discount)
        widest = parametrise(plant, self._widest, controller, lambda: None, self.fir)
        parameters = widest.parameters(controller)
        gradient = H2(widest, controller, dense=True)(parameters).gradient
        return link_scores(widest, parameters, gradient, self._ages_with(here.bought), self._offer)

    def _family(self, constraint: Latency, start: Controller) -> Parametrisation:
        return parametrise(self._plant, constraint, start, lambda: self._optimal.P, self.fir)

    def _ages_with(self, bought: Collection[int]) -> Array:
        ages, links = self._ages.copy(), np.fromiter(bought, int)
        ends = self._offer.receiver[links], self._offer.sender[links]
        np.minimum.at(ages, ends, self._offer.latency[links])
        return ages
