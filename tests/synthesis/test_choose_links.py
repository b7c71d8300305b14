"""Which links to buy."""

import math
from itertools import combinations, permutations

import numpy as np
import pytest

import twostep
from twostep.descent.h2 import H2
from twostep.synthesis.steps.refinement import parametrise


def cost_with(plant, links, order):
    """By the usual method, which shares no search with `choose_links`."""
    steps = np.where(np.eye(plant.network.size), 0, math.inf)
    for sender, receiver, latency, *_ in links:
        steps[receiver - 1, sender - 1] = min(latency, steps[receiver - 1, sender - 1])
    design = twostep.two_step_refined(plant, twostep.Latency(steps), order=order)
    return design.design.objective


def test_the_reference_chain():
    plant = twostep.chain(rho=1.1)
    choice = twostep.choose_links(plant, 3, latency=0)
    found = twostep.evaluate(plant, choice.controller, choice.constraint, hinf=False)
    assert (choice.links, choice.controller.order) == ([(2, 3), (7, 6), (9, 10)], 1)
    assert (found.lqr_cost_ratio, found.on_support) == (pytest.approx(1.165664, abs=1e-6), True)
    assert choice.path[-1] == pytest.approx(found.lqr_cost)
    assert choice.base_cost / found.lqr_cost == pytest.approx(3.712031 / 1.165664, rel=1e-6)
    assert choice.path == sorted(choice.path, reverse=True)
    assert str(choice).splitlines()[2].split() == ["2", "3", "0", "1", "33.7777"]


@pytest.mark.parametrize(("feedback", "latency"), [("state", 0), ("state", 1), ("output", 1)])
def test_it_finds_the_best_of_all_sets(feedback, latency):
    plant = twostep.graph("directed", 4, density=1, jitter=0.6, growth=0.1, feedback=feedback)
    offer = [(*pair, latency) for pair in permutations(range(1, 5), 2)][: 12 - 5 * latency]
    choice = twostep.choose_links(plant, 2, candidates=offer)
    costs = {
        pair: cost_with(plant, pair, choice.controller.order) for pair in combinations(offer, 2)
    }
    assert set(choice.links) == {link[:2] for link in min(costs, key=costs.get)}
    assert choice.path[-1] == pytest.approx(min(costs.values()), rel=1e-4)


@pytest.mark.parametrize("budget", [2, 3])
def test_with_prices_and_a_choice_of_speeds(tmp_path, budget):
    plant = twostep.chain(4, density=0.5)
    offer = [(2, 1, 0, 3), (2, 1, 1, 1), (3, 4, 0, 2), (3, 4, 1, 1), (2, 4, 1, 1)]
    rows = [f"{price},{sender},{receiver},{latency}" for sender, receiver, latency, price in offer]
    (path := tmp_path / "offer.csv").write_text("\n".join(["price,from,to,latency", *rows]))
    choice = twostep.choose_links(plant, budget, candidates=path)
    sets = [each for size in (1, 2, 3) for each in combinations(offer, size)]
    least = min(cost_with(plant, each, 2) for each in sets if sum(k[3] for k in each) <= budget)
    assert sum(choice.prices) <= budget
    assert choice.path[-1] == pytest.approx(least, rel=1e-5)


@pytest.mark.slow
def test_a_base_that_cannot_stabilise_gets_the_links_that_do():
    """Each of two unstable states is moved only from another node."""
    A = np.diag([1.2, 0.5, 1.2, 0.5]) + np.diag([1.0, 0, 1], 1)
    plant = twostep.make_plant(A, np.eye(4)[:, 1::2])
    choice = twostep.choose_links(plant, 2)
    assert sorted(choice.links) == [(1, 2), (3, 4)]
    assert (choice.base_cost, choice.path[0]) == (math.inf, math.inf)
    assert twostep.evaluate(plant, choice.controller).lqr_cost == pytest.approx(choice.path[1])
    short = twostep.evaluate(plant, twostep.choose_links(plant, 1).controller)
    assert short.status == "unstable"


def test_nothing_is_bought_that_the_base_has_or_that_saves_nothing():
    plant = twostep.chain(4, density=1)
    assert twostep.choose_links(plant, 3, twostep.Locality()).links == []
    assert twostep.choose_links(twostep.make_plant(np.eye(3), np.eye(3)), 3).links == []
    choice = twostep.choose_links(plant, 2, twostep.Locality(hops=1), latency=0)
    assert [abs(sender - receiver) for sender, receiver in choice.links] == [2, 2]


def test_a_row_has_the_gauss_newton_curvature_of_each_entry():
    """Exactly so at the LQR gain, where the plant returns no cost to a later step."""
    plant = twostep.chain(3, density=1)
    start = twostep.lqr_truncated(plant)
    family = parametrise(plant, twostep.Locality(), start, lambda: None)
    here = family.parameters(start)
    index, covariance, costs = family.rows(here)
    entries = index.tocoo()
    found = 2 * costs[entries.row] * np.diag(covariance(np.arange(3)))[entries.col]
    assert found == pytest.approx(
        np.diag(H2(family, start).curvature(here))[entries.data], rel=1e-3
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": -1}, "budget must be"),
        ({"candidates": [(1, 7)]}, "names the node 7"),
        ({"candidates": [(1, 2, 1, 0)]}, "the price of candidate 1"),
        ({"order": 1}, "set `order=2` or `latency=0`"),
        ({"base": twostep.Support([np.eye(3)], [np.eye(3)])}, "cannot be a mask"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(twostep.InputError, match=message):
        twostep.choose_links(twostep.chain(3, density=1), **{"budget": 1} | options)
