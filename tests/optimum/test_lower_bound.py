import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import twostep
from tests import reference
from tests.reference import DELAYED, FREE, PAPER, localities, random_controller, random_plant, seeds
from twostep.optimum.awareness import Awareness


@pytest.mark.parametrize(("locality", "ratio"), [(PAPER, 1.013721), (DELAYED, 1.132004), (FREE, 1)])
def test_reference_values(locality, ratio):
    assert twostep.lower_bound(twostep.chain(), locality).ratio == pytest.approx(ratio, abs=1e-6)


def generic_pattern(plant, locality, steps):
    """Where Phi_u is nonzero for a controller with every allowed entry drawn at random."""
    controller = random_controller(plant, locality, steps + 1, seed=1, size=1)
    return twostep.impulse_response(plant, controller, steps).u != 0


@given(seeds, localities)
def test_boolean_products_give_the_pattern_of_a_generic_controller(seed, locality):
    plant = random_plant(seed)
    awareness = Awareness(plant, locality, np.arange(plant.n))
    awareness.extend(6)
    assert (np.array(awareness.inputs) == generic_pattern(plant, locality, 6)).all()


@given(seeds, localities)
def test_the_recursion_agrees_with_one_least_squares_problem_a_column(seed, locality):
    plant, steps = random_plant(seed, radius=1.05), 12
    A, B, Q, R = reference.matrices(plant)
    P, heard, total = reference.riccati(plant), generic_pattern(plant, locality, steps), 0.0
    for j in range(plant.n):
        # Signals as linear maps of [1; the inputs that may move].
        moves = np.eye(1 + steps * plant.m)[:, np.append(True, heard[:, :, j])]
        x, H = np.eye(plant.n)[:, [j]] @ moves[:1], 0
        for u in np.split(moves[1:], steps):
            H, x = H + x.T @ Q @ x + u.T @ R @ u, A @ x + B @ u
        total += 1 / np.linalg.inv(H + x.T @ P @ x)[0, 0]
    assert twostep.lower_bound(plant, locality).ratio == pytest.approx(
        total / np.trace(P), rel=1e-7
    )


@given(seeds, localities, st.integers(1, 4))
def test_no_random_or_refined_controller_beats_the_bound(seed, locality, order):
    plant = random_plant(seed, radius=0.7)
    drawn = random_controller(plant, locality, order, seed, size=0.02)
    for controller in drawn, twostep.refine(plant, drawn, locality, max_iterations=60):
        assert twostep.evaluate(plant, controller, locality).optimality_gap >= -1e-10


@settings(max_examples=8)
@given(seeds, localities)
def test_no_method_beats_the_bound(seed, locality):
    plant = random_plant(seed, radius=0.8, actuated=1)
    controllers = [
        twostep.virtually_local(plant, locality, horizon=5, delta_weight=10),
        twostep.two_step_low_order(plant, locality, horizon=6),
        twostep.two_step_refined(plant, locality, max_iterations=60),
        twostep.static_refined(plant, locality),
    ]
    found = [twostep.evaluate(plant, controller) for controller in controllers]
    assert min(each.optimality_gap for each in found if each.status == "solved") >= -1e-10


def test_a_large_plant_that_is_not_local_has_no_bound():
    plant = twostep.make_plant(twostep.chain(5000).A, np.ones(5000))
    assert twostep.lower_bound(plant, PAPER).metrics() == {}


def test_an_input_that_never_hears_is_as_good_as_absent():
    plant = twostep.make_plant(np.diag([0.5, 0.0]), [1, 0], state_node=[1, 2], input_node=[2])
    optimum = np.trace(reference.riccati(plant))
    bound = twostep.lower_bound(plant, twostep.Locality(hops=3)).ratio
    assert bound * optimum == pytest.approx(1 / (1 - 0.25) + 1)
