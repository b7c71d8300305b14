"""Other plants and outages, against loops that are built by hand."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import twostep
from twostep import InputError, Locality, Stress, under_stress
from twostep.analysis.stress.faults import Faults
from twostep.analysis.stress.kinds import by_kind
from twostep.analysis.stress.scenarios import Scenarios

LOCALITY = Locality(2, 1)


@pytest.fixture(scope="module")
def loop():
    plant = twostep.chain(6, density=0.5)
    return plant, twostep.two_step_informed(plant, LOCALITY, delta_weight=0.01)


def cut(controller, first):
    """Without the entries that join the chain's first nodes to the rest."""
    state, of_input = np.arange(6) < first, np.array([1, 3, 5]) < first
    Rc = [tap.multiply(state[:, None] == state) for tap in controller.Rc]
    return twostep.Controller(
        Rc, [tap.multiply(of_input[:, None] == state) for tap in controller.Mc]
    )


def test_an_outage_cuts_every_message_that_passes_the_link(loop):
    plant, controller = loop
    ratios = [twostep.evaluate(plant, cut(controller, k)).lqr_cost_ratio for k in range(1, 6)]
    found, worst = under_stress(*loop, Stress("outage")), np.argmax(ratios) + 1
    assert (found.cost_ratio, found.worst_cost_ratio) == pytest.approx(
        (np.mean(ratios), max(ratios))
    )
    assert (found.worst, found.cost_error) == (f"the link {worst} - {worst + 1}", 0)
    dead = Stress("lost", 0, links={(2, 3): 1, (3, 2): 1}, missing="hold")
    assert under_stress(*loop, dead).cost_ratio == pytest.approx(ratios[1])


def test_several_links_at_once_are_all_tried_or_else_sampled(loop):
    every, some = (under_stress(*loop, Stress("outage", 2, trials=count)) for count in (10, 9))
    assert every.cost_error == 0 < abs(some.cost - every.cost) < 4 * some.cost_error
    assert every.worst.count("the link") == 2


def test_an_outage_that_unsettles_the_loop_is_named():
    plant = twostep.make_plant(
        np.diag([2, 0.5]), np.eye(2), state_node=["a", "c"], input_node=["b", "c"]
    )
    links = twostep.Links([("c", "b", 0), ("a", "b", 0)])
    controller = twostep.Controller([np.eye(2)], [[[-2, 0.1], [0, 0]]])
    found = under_stress(plant, controller, Stress("outage"), locality=links)
    assert (found.stable_share, found.cost, found.worst) == (0.5, None, "the link a - b")
    assert found.reason.endswith("in 1 of 2 trials; the worst is the link a - b")


def test_a_listed_plant_is_measured_against_its_own_optimum(loop):
    plants, lossy = (
        [twostep.chain(6, density=0.5, rho=rho) for rho in (0.9, 1.05)],
        Stress("lost", 0.2),
    )
    ratios = [under_stress(each, loop[1], lossy).cost_ratio for each in plants]
    found = under_stress(*loop, [lossy, Stress("plants", plants=plants)])
    assert (found.cost_ratio, found.worst_cost_ratio) == pytest.approx(
        (np.mean(ratios), max(ratios))
    )
    assert (found.worst, found.cost_ratio_error) == (f"plant {np.argmax(ratios) + 1}", 0)


def test_wrong_parameters_do_no_harm_where_wrong_entries_do():
    plant = twostep.thermal(2, 2)
    controller = twostep.two_step_informed(plant, Locality(1, 1, 1))
    assert under_stress(plant, controller, Stress("mismatch", 0.05, trials=8)).stable_share < 0.5
    found = under_stress(plant, controller, Stress("parameters", 0.1, trials=8))
    assert found.stable_share == 1
    assert "room_capacity" in found.worst


def test_parameters_against_the_integral_over_the_plants():
    def lag(a=0.5, b=1.0):
        return twostep.make_plant(a, b)

    stress = Stress("parameters", 0.2, trials=50, parameters=["a"], generator=partial(lag, a=0.7))
    found = under_stress(lag(0.7), twostep.Controller([1], [0]), stress)
    truth = (np.arctanh(0.84) - np.arctanh(0.56)) / 0.28  # the mean of 1 / (1 - a²)
    assert abs(found.cost - truth) < 3 * found.cost_error < 0.2 * truth


@pytest.mark.parametrize("kind", ["parameters", "mismatch"])
def test_a_design_sees_other_plants_than_its_score_in_mirrored_pairs(loop, kind):
    plant = loop[0]
    faults = Faults(plant.network, LOCALITY, by_kind(Stress(kind, 0.1, trials=4)), "zero")
    scored, designed = (
        [each.plant.A[0, 1] for each in Scenarios(plant, faults, n)] for n in (None, 4)
    )
    assert len({*scored, *designed}) == 8
    assert np.reshape(designed, (2, 2)).mean(axis=1) == pytest.approx([0.4, 0.4])


@pytest.mark.parametrize(
    ("stress", "message"),
    [
        (lambda: Stress("parameters", 0.1, parameters=["mass"]), "no number 'mass'; choose"),
        (lambda: Stress("plants", plants=[twostep.chain()]), "plant 1 has 10 states, 3 inputs"),
        (lambda: Stress("plants"), "must be a list of at least one plant"),
        (lambda: Stress("outage", 0.1), "a number of links, must be a whole number"),
        (lambda: Stress("lost"), "level must be a finite number"),
        (lambda: Stress("lost", 0.1, links=[(1, 9, 0.5)]), "names the node 9"),
        (lambda: Stress("lost", 0.1, links=[(1, 2)]), "the probability of link 1 must be"),
        (lambda: Stress("mismatch", 0.1, links=[]), "is for the stress 'lost' or 'late'"),
        (lambda: [Stress("lost", 0.1), Stress("lost", 0.2)], "two stresses are of the kind"),
        (
            lambda: [Stress("lost", 0, missing="zero"), Stress("late", 0, missing="hold")],
            "one rule",
        ),
        (lambda: [], "none was given"),
        (lambda: "lost", "must be a Stress or a list of them, got str"),
    ],
)
def test_a_slip_is_named(loop, stress, message):
    with pytest.raises(InputError, match=message):
        under_stress(*loop, stress())


def test_a_changed_plant_is_not_drawn_as_if_it_were_the_generators(loop):
    plant, controller = loop
    with pytest.raises(InputError, match="this plant has no generator"):
        under_stress(replace(plant, A=plant.A / 2), controller, Stress("parameters", 0.1))


def test_one_run_takes_only_the_stresses_on_messages(loop):
    with pytest.raises(InputError, match="'outage' has many trials"):
        twostep.simulate(*loop, np.zeros((3, 6)), stress=Stress("outage"))
