import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import twostep
from tests.reference import PAPER, companion, random_controller, random_plant, seeds


def power_norms(plant, controller, count):
    A_z, power, norms = companion(plant, controller), np.eye(plant.n * controller.order), []
    for _ in range(count):
        power = A_z @ power
        norms.append(np.linalg.norm(power, 1))
    return np.array(norms)


def idle(plant):
    return twostep.Controller([np.eye(plant.n)], [np.zeros((plant.m, plant.n))])


@given(seeds, st.integers(1, 3), st.sampled_from([0.5, 0.9, 1.2]))
def test_the_check_stops_where_dense_powers_say(seed, order, radius):
    plant = random_plant(seed, radius)
    controller = random_controller(plant, PAPER, order, seed)
    norms = power_norms(plant, controller, 40)
    stops = np.flatnonzero((norms < 1) | (norms > 50))
    k = stops[0] + 1 if stops.size else 40
    verdict = (
        "certified" if norms[k - 1] < 1 else "transient_too_large" if stops.size else "undecided"
    )
    found = twostep.certify(plant, controller, max_iterations=40, max_transient=50)
    assert (found.verdict, found.iterations) == (verdict, k)
    assert found.transient == pytest.approx(norms[:k].max())
    assert found.radius_bound >= twostep.spectral_radius(plant, controller) - 1e-9


def test_a_stable_loop_can_fail_the_check_in_either_way():
    plant = twostep.make_plant([[0.9, 100], [0, 0.9]], [0, 1])
    assert twostep.certify(plant, idle(plant), max_transient=200).verdict == "transient_too_large"
    assert twostep.certify(plant, idle(plant), max_iterations=20).verdict == "undecided"
    assert twostep.certify(plant, idle(plant)).certified


def test_round_off_does_not_certify_a_marginal_loop():
    plant = twostep.chain(jitter=0.3)
    assert twostep.certify(plant, idle(plant)).verdict == "undecided"
    assert not twostep.small_gain(plant, idle(plant))


def test_small_gain_is_sufficient_but_not_necessary():
    plant = twostep.chain()
    assert twostep.small_gain(plant, twostep.virtually_local(plant, PAPER))
    stable = twostep.two_step_local(plant, PAPER)
    assert twostep.certify(plant, stable).certified
    assert not twostep.small_gain(plant, stable)


@pytest.mark.parametrize("plant", [twostep.chain(400, jitter=0.2), twostep.mesh(4, 100)], ids=repr)
def test_windows_bound_the_dense_powers_tightly(plant):
    controller = twostep.two_step_local(plant, PAPER, escalate=False)
    norms = power_norms(plant, controller, 16)
    found = twostep.certify(plant, controller, first_round=16, workers=2)
    best = (norms ** (1 / np.arange(1, 17))).min()
    assert found.iterations == np.argmax(norms < 1) + 1
    assert best - 1e-12 <= found.radius_bound <= best + 0.01


def test_what_leaves_a_window_is_not_forgotten():
    """A ring that passes everything on and gains 1%: each window soon looks empty."""
    n = 600
    plant = twostep.make_plant(1.01 * np.roll(np.eye(n), 1, axis=0), np.eye(n, 1))
    found = twostep.certify(plant, idle(plant), max_iterations=64)
    assert found.verdict == "undecided"
    assert found.radius_bound >= 1.01 - 1e-12
