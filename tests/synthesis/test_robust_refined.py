"""Design for a stress: against reference values, and against its rivals."""

import numpy as np
import pytest

import twostep
from twostep import Locality, Stress, robust_refined, under_stress

LOCALITY, LOSSY = Locality(2, 1), Stress("lost", 0.2)
QUICK = {"order": 2, "tolerance": 1e-4}


@pytest.mark.parametrize(
    ("rho", "loss", "order", "reference"),
    [
        (1, 0.3, 2, 1.054242),
        (1, 0.3, 3, 1.053163),
        (1.1, 0.1, 2, 1.057323),
        (1.1, 0.1, 3, 1.055940),
        (1.1, 0.3, 2, 1.104102),
        (1.1, 0.3, 3, 1.101041),
    ],
)
def test_it_reaches_the_reference_under_loss(rho, loss, order, reference):
    plant, stress = twostep.chain(rho=rho), Stress("lost", loss)
    controller = robust_refined(plant, LOCALITY, stress, order=order)
    ratio = under_stress(plant, controller, stress).cost_ratio
    assert ratio == pytest.approx(reference, rel=5e-4)
    assert (controller.order, controller.design.objective) == (order, pytest.approx(ratio))


@pytest.mark.slow
def test_on_the_canal_it_beats_having_no_network_where_the_nominal_design_does_not():
    plant, stress = twostep.canal(), Stress("lost", 0.1)
    controller = robust_refined(plant, Locality(1, 1, 1), stress, order=2, tolerance=1e-4)
    assert controller.design.metrics["nominal_design_cost_ratio"] == pytest.approx(1.606505)
    assert under_stress(plant, controller, stress).cost_ratio == pytest.approx(1.3255, rel=5e-4)


def test_over_plants_of_which_the_nominal_design_unsettles_one():
    plants = [twostep.chain(rho=rho) for rho in (0.9, 1.1, 1.25)]
    listed = Stress("plants", plants=plants)
    assert under_stress(plants[1], twostep.two_step_auto(plants[1], LOCALITY), listed).cost is None
    controller = robust_refined(plants[1], LOCALITY, plants=plants, order=2)
    ratios = [twostep.evaluate(each, controller).lqr_cost_ratio for each in plants]
    assert np.mean(ratios) == pytest.approx(1.189742, rel=5e-4)


def test_the_worst_of_two_plants_against_a_search_over_the_gain():
    plants = [twostep.make_plant(a, 1.0) for a in (0.5, 1.8)]
    gains = np.linspace(-1.45, -0.85, 60001)
    ratios = [
        (1 + gains**2) / (1 - (each.A[0, 0] + gains) ** 2) / twostep.lqr(each).P[0, 0]
        for each in plants
    ]
    for worst, least in (
        (False, np.mean(ratios, axis=0).min()),
        (True, np.max(ratios, axis=0).min()),
    ):
        controller = robust_refined(plants[0], plants=plants, order=1, worst=worst)
        assert controller.design.objective == pytest.approx(least, rel=1e-4)


@pytest.mark.slow
def test_it_finds_a_stable_start_where_every_rival_diverges():
    plant = twostep.make_plant(2, 1, R=100, state_node=[1], input_node=[2])
    stress, gains = Stress("lost", 0.24), np.linspace(-2.2, -1.8, 40001)
    controller = robust_refined(plant, stress=stress, order=1)
    costs = (1 + 76 * gains**2) / (1 - 0.24 * 4 - 0.76 * (2 + gains) ** 2)
    assert controller.design.metrics["nominal_design_cost_ratio"] == np.inf
    assert under_stress(plant, controller, stress).cost == pytest.approx(costs.min(), rel=1e-5)
    hopeless = robust_refined(plant, stress=Stress("lost", 0.3), order=1)  # beyond 1 / A²
    assert hopeless.design.note.startswith("no controller was found that is stable under")


def masked(plant):
    support = twostep.make_support(plant.network, LOCALITY, 2)
    return twostep.Support(support.R, [np.tril(tap.toarray(), 2) for tap in support.M])


@pytest.mark.parametrize(
    ("feedback", "constraint", "stress"),
    [
        ("output", lambda _: Locality(1, 1, 1), Stress("lost", 0.3, missing="hold")),
        ("state", lambda _: twostep.Links([(1, 2, 0), (2, 3), (4, 3)]), Stress("late", 0.4)),
        ("state", lambda _: twostep.Latency(1 - np.eye(4)), [LOSSY, Stress("late", 0.2)]),
        ("state", masked, LOSSY),
        ("state", lambda _: LOCALITY, Stress("outage")),
        ("state", lambda _: LOCALITY, Stress("lost", 1)),
    ],
    ids=["outputs", "links", "latency", "mask", "outage", "all lost"],
)
def test_it_is_never_worse_than_the_nominal_design_or_no_links(feedback, constraint, stress):
    plant = twostep.chain(4, density=0.5, rho=1.05, feedback=feedback)
    locality = constraint(plant)
    controller = robust_refined(plant, locality, stress, tolerance=1e-3)
    found = twostep.evaluate(plant, controller)
    assert (found.status, found.on_support) == ("solved", True)
    rivals = (twostep.two_step_auto(plant, each) for each in (locality, Locality(0)))
    least = min(
        under_stress(plant, each, stress, locality=locality).cost or np.inf for each in rivals
    )
    assert under_stress(plant, controller, stress).cost <= least * (1 + 1e-12)
    assert controller.design.missing == ("hold" if feedback == "output" else "zero")


def test_a_design_on_drawn_plants_does_better_on_those_that_it_has_not_seen():
    plant, stress = twostep.chain(4, density=0.5, rho=1.1), Stress("parameters", 0.15)
    controller = robust_refined(plant, LOCALITY, stress, draws=6, **QUICK)
    costs = [
        under_stress(plant, each, stress)
        for each in (controller, twostep.two_step_auto(plant, LOCALITY))
    ]
    assert controller.design.objective != pytest.approx(costs[0].cost_ratio, rel=1e-4)
    assert costs[0].cost < costs[1].cost


def test_the_result_does_not_depend_on_units():
    plant, T = twostep.chain(4, density=0.5, rho=1.1), 10.0 ** np.array([-4, 0, 5, 2])
    A, B = T[:, None] * plant.A.toarray() / T, T[:, None] * plant.B.toarray()
    found = [
        robust_refined(each, LOCALITY, LOSSY, order=2).design.objective
        for each in (plant, twostep.make_plant(A, B, T**-2, W=T**2))
    ]
    assert found[1] == pytest.approx(found[0], rel=1e-4)


@pytest.mark.slow
def test_it_keeps_to_a_decay_rate():
    plant = twostep.chain(4, density=0.5)
    free, held = (
        robust_refined(plant, LOCALITY, LOSSY, min_decay_rate=r, **QUICK) for r in (None, 0.9)
    )
    assert (
        twostep.spectral_radius(plant, held) < np.exp(-0.9) < twostep.spectral_radius(plant, free)
    )
    assert held.design.objective < held.design.metrics["nominal_design_cost_ratio"]


def test_without_time_it_returns_the_nominal_design_and_says_so():
    controller = robust_refined(twostep.chain(), LOCALITY, LOSSY, time_budget_s=0)
    assert controller.design.objective == controller.design.metrics["nominal_design_cost_ratio"]
    assert "the time budget ran out" in controller.design.note


def test_what_has_no_exact_cost_is_skipped(monkeypatch):
    with pytest.raises(twostep.Skipped, match="rounding has no exact cost"):
        robust_refined(twostep.chain(), LOCALITY, Stress("quantised", 0.1))
    monkeypatch.setattr("twostep.limits.EXACT_STRESS", 12)
    with pytest.raises(twostep.Skipped, match="takes at most 12 states"):
        robust_refined(twostep.chain(), LOCALITY, LOSSY)
