"""Which links to buy: the cheapest controller within a budget for its network."""

import math
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from twostep import checks, limits
from twostep.analysis.communication import right_aligned
from twostep.checks import Array, Indices
from twostep.descent.descent import Stop
from twostep.errors import InputError, Skipped
from twostep.model.arguments import checked
from twostep.model.controller import Controller, Design
from twostep.model.plant import Plant
from twostep.monitor import phase
from twostep.network.constraint import Constraint
from twostep.network.graph import Network
from twostep.network.labels import node_indices
from twostep.network.latency import Latency, order_for, whole_steps
from twostep.network.links import rows_of
from twostep.network.locality import Locality
from twostep.network.support import Support
from twostep.plants.networks import read_candidates
from twostep.synthesis.lqr_truncated import truncated
from twostep.synthesis.steps.link_scores import Candidates
from twostep.synthesis.steps.link_search import LinkSearch
from twostep.synthesis.steps.refinement import refined
from twostep.synthesis.two_step_informed import informed_design

_NO_LINKS = Locality(hops=0)


@dataclass(frozen=True, eq=False)
class LinkChoice:
    """The links that `choose_links` bought. It prints as a shopping list.

    Attributes:
        links: pairs of labels, sender first. Each saves the most for its price after those before.
        latencies, prices: those of each link.
        path: the `lqr_cost` after each purchase; infinite while no stable controller is found.
        base_cost: that before any.
        constraint: the base network with these links, as a `Latency`.
        controller: the one for that network, whose cost ends `path`.
    """

    links: list[tuple[Any, Any]]
    latencies: list[int]
    prices: list[float]
    path: list[float]
    base_cost: float
    constraint: Latency
    controller: Controller

    def __repr__(self) -> str:
        rows = [("sender", "receiver", "latency", "price", "cost")]
        rows.append(("", "", "", "", f"{self.base_cost:.6g}"))
        purchases = zip(self.links, self.latencies, self.prices, self.path, strict=True)
        for (sender, receiver), latency, price, cost in purchases:
            rows.append((str(sender), str(receiver), str(latency), f"{price:g}", f"{cost:.6g}"))
        return "\n".join(right_aligned(rows))


@checked
def choose_links(
    plant: Plant,
    budget: float,
    base: Constraint = _NO_LINKS,
    candidates: Any = None,
    latency: float = 1,
    order: int | None = None,
) -> LinkChoice:
    """Choose the one-way links that lower the cost the most, and design the controller for them.

    One gradient scores every candidate. Those that promise the most are refitted, and the best is
    bought. When the budget is spent, each link is swapped for a better one if there is any. A link
    carries its sender's own values, and none is bought that saves nothing.

    Args:
        plant: the plant, which is taken whole.
        budget: what the links may cost in all, which at the default price is their number.
        base: the network that is there already. It need not be able to stabilise the plant.
        candidates: rows `(sender, receiver, latency, price)` by label, of which the last one or two
            cells may be left out; or the path of a table with such headings. By default, every
            pair of nodes.
        latency: in steps, of a candidate that has none. Its price is 1.
        order: that of the controller; by default the least that can use all these links.

    Returns:
        The `LinkChoice`. It is a local optimum, and no set is proved to be the best.

    References:
        This is forward selection with exchanges; see Miller, "Subset Selection in Regression",
            second edition, 2002. Each refit is that of `refine`.

    Example:
        >>> sorted(twostep.choose_links(twostep.chain(rho=1.1), 3, latency=0).links)
        [(2, 3), (7, 6), (9, 10)]
    """
    if isinstance(base, Support):
        raise InputError("links join whole nodes, so the base network cannot be a mask of entries")
    budget, network = checks.number("budget", budget), plant.network
    limits.require_dense(plant, "the choice of links")
    ages = base.timing(network).age(*np.indices(network.graph.shape).reshape(2, -1))
    ages = ages.reshape(network.graph.shape)
    offer = _candidates(network, candidates, checks.number("latency", latency))
    if order is None:
        order = _least_order(plant, ages, offer, base.timing(network).useful_order)
    elif (order := checks.order(order)) <= offer.latency.min(initial=math.inf) < math.inf:
        needed = int(offer.latency.min()) + 1
        raise InputError(f"order {order} can use no candidate; set `order={needed}` or `latency=0`")
    if plant.n * order > limits.DENSE_LOOP:
        raise Skipped(
            f"states times order may be at most {limits.DENSE_LOOP:,} here; lower `order`"
        )
    offer = Candidates._make(each[offer.latency < order] for each in offer)
    if plant.output_feedback:
        start = informed_design(plant, base, order)
    else:
        start = truncated(plant, base).padded(order)
    with phase("step_two"), phase("solver"):
        search = LinkSearch(plant, ages, offer, start)
        fits = search.in_order(search.best(budget)) if len(offer.price) else []
        last = [search.base, *fits][-1]
        bought, constraint = list(last.bought), search.constraint(last.bought)
        controller = refined(plant, last.controller, constraint, Stop(), fir=search.fir)
    costs = [search.base.cost, *(fit.cost for fit in fits)]
    costs[-1] = math.inf if controller.design.objective is None else controller.design.objective
    ends = offer.sender[bought], offer.receiver[bought]
    design = Design(
        "structured",
        objective=controller.design.objective,
        locality=constraint,
        metrics={"links_bought": len(bought), "links_price": float(offer.price[bought].sum())},
        history=_history(costs, *ends),
        note=controller.design.note,
        advice="raise `budget` or `order`",
    )
    return LinkChoice(
        links=list(zip(*(network.labels[end].tolist() for end in ends), strict=True)),
        latencies=offer.latency[bought].astype(int).tolist(),
        prices=offer.price[bought].tolist(),
        path=costs[1:],
        base_cost=costs[0],
        constraint=constraint,
        controller=Controller(design=design, **controller.taps),
    )


def _history(
    costs: list[float], sender: Indices, receiver: Indices
) -> tuple[dict[str, float], ...]:
    """A row before any purchase, and one for each. Nodes count from 0 among the sorted labels."""
    rows = [{"purchase_lqr_cost": cost} if cost < math.inf else {} for cost in costs]
    for row, *ends in zip(rows[1:], sender.tolist(), receiver.tolist(), strict=True):
        row.update(zip(("purchase_sender", "purchase_receiver"), ends, strict=True))
    return tuple(rows)


def _candidates(network: Network, given: Any, latency: float) -> Candidates:
    if given is None:
        pairs = np.nonzero(~np.eye(network.size, dtype=bool))
        ones = np.ones(len(pairs[0]))
        return Candidates(pairs[0], pairs[1], whole_steps(latency * ones), ones)
    if isinstance(given, str | os.PathLike):
        given = read_candidates(given, network, latency)
    rows = [(*row, *(latency, 1)[len(row) - 2 :]) for row in rows_of(given, ("latency", "price"))]
    numbered = list(enumerate(rows, 1))
    steps = [checks.number(f"the latency of candidate {k}", row[2]) for k, row in numbered]
    price = [checks.positive(f"the price of candidate {k}", row[3]) for k, row in numbered]
    sender, receiver = (node_indices(network.labels, [row[end] for row in rows]) for end in (0, 1))
    return Candidates(sender, receiver, whole_steps(np.array(steps)), np.array(price))


def _least_order(plant: Plant, ages: Array, offer: Candidates, of_base: int) -> int:
    """A static gain where all links are instant, since no later tap would hear more."""
    if plant.output_feedback or offer.latency.any() or ages[np.isfinite(ages)].any():
        return max(of_base, order_for(offer.latency))
    return 1
