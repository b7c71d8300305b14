"""The larger plants, against the small one in a loop that is written by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import twostep
from twostep import (
    InputError,
    Locality,
    Stress,
    with_coloured_noise,
    with_input_delay,
    with_integrators,
)
from twostep.harness.config.plan import make_plan
from twostep.harness.config.settings import CONF
from twostep.harness.jobs.targets import build_plant

LOCALITY = Locality(2, 1, 1)


def response(plant, z):
    """From u to what is measured, at one frequency."""
    moved = np.linalg.solve(z * np.eye(plant.n) - plant.A.toarray(), plant.B.toarray())
    return plant.output_matrix @ moved + plant.feedthrough.toarray()


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.lists(st.integers(0, 3), min_size=4, max_size=4))
def test_delays_multiply_the_transfer_matrix_by_powers_of_z_and_add_up(seed, steps):
    rng, z = np.random.default_rng(seed), np.exp(0.7j)
    A, B, C, D = (rng.normal(size=shape) for shape in ((3, 3), (3, 2), (2, 3), (2, 2)))
    plant = twostep.make_plant(A / 4, B, C=C, D=D, input_node=[1, 3], output_node=[1, 2])
    late = with_input_delay(with_input_delay(plant, steps[:2]), steps[2:])
    assert response(late, z) == pytest.approx(
        response(plant, z) * z ** -np.add(steps[:2], steps[2:])
    )
    for state, input, age in late.past_inputs:
        of_state = np.linalg.solve(z * np.eye(late.n) - late.A.toarray(), late.B.toarray())[state]
        assert of_state == pytest.approx(z**-age * np.eye(2)[input])
        assert late.network.state_node[state] == 2 * input
    assert (late.Q.sum(), late.covariance.sum(), late.p) == (3, 3, 2)


def test_a_delay_costs_what_prediction_says():
    plant = twostep.make_plant(1.2, 1.0)
    P, late = twostep.lqr(plant).P[0, 0], with_input_delay(plant, 2)
    assert twostep.lqr(late).cost(late) == pytest.approx(1 + 1.2**2 + 1.2**4 * P)


@pytest.mark.parametrize("feedback", ["state", "output"])
def test_integrators_leave_no_error_and_reach_their_set_points(feedback):
    plant = with_integrators(
        with_input_delay(twostep.chain(6, density=0.5, feedback=feedback), 1), [1, 5]
    )
    controller = twostep.two_step_informed(plant, LOCALITY, delta_weight=0.01)
    w = np.zeros((400, plant.n))
    w[:, :6] = np.arange(6)
    nodes = twostep.split(plant, controller)
    for set_points in None, [2, -1]:
        run = twostep.simulate(plant, controller, w, set_points=set_points)
        assert run.x[-1, [1, 5]] == pytest.approx(set_points or [0, 0], abs=1e-8)
    apart = twostep.simulate_nodes(plant, nodes, LOCALITY, w[:20], set_points=set_points)
    assert apart.u == pytest.approx(run.u[:21])


def test_with_outputs_the_sum_is_that_of_the_noisy_measurement():
    S = [[0.1, 0], [0, 0.2]]
    plant = twostep.make_plant(np.eye(2) / 2, np.eye(2), C=[[0, 4], [1, 0]], V=[2, 1], S=S)
    larger = with_integrators(plant, [1], 0.1)
    w, v = twostep.draw_noise(larger, 30)
    controller = twostep.lqg(larger).controller(larger)
    run = twostep.simulate(larger, controller, w, v=v)
    assert np.diff(run.y[:, 2]) == pytest.approx(run.y[:-1, 0] / 4)
    assert twostep.evaluate(larger, controller).lqr_cost_ratio == pytest.approx(1)


def test_coloured_noise_has_the_variance_of_two_lags_in_a_row():
    a, pole, gain = 0.5, 0.9, -2.0
    plant = with_coloured_noise(twostep.make_plant(a, 1), pole=pole, variance=3, gain=gain)
    slow = 3 * gain**2 * (1 + a * pole) / ((1 - a * pole) * (1 - a**2) * (1 - pole**2))
    idle = twostep.Controller([np.eye(2)], [[[0, 0]]])
    assert twostep.evaluate(plant, idle).lqr_cost == pytest.approx(1 / (1 - a**2) + slow)


def test_the_parameters_of_a_larger_plant_can_still_be_drawn():
    plant = with_coloured_noise(with_integrators(twostep.chain(4, density=0.5), [1]))
    assert plant.n == 4 + 1 + 4  # no noise on the sum
    assert (plant.generator(rho=1.0).A != plant.A).nnz == 0
    stress = Stress("parameters", 0.01, trials=2)
    assert twostep.under_stress(plant, twostep.lqr_truncated(plant), stress).stable_share == 1


def test_a_large_plant_is_checked_and_designed_on_windows():
    plant = twostep.chain(600, density=0.5, input_delay=1, integrators=range(1, 600, 2))
    found = twostep.evaluate(plant, twostep.two_step_informed(plant, LOCALITY, delta_weight=0.01))
    assert (found.status, len(found.input_rms)) == ("solved", 300)
    with pytest.raises(InputError, match="no constant inputs can hold"):
        with_integrators(twostep.chain(1200), [4, 4])


@pytest.mark.parametrize("name", [path.stem for path in sorted(CONF.glob("plant/*.yaml"))])
def test_every_plant_of_the_harness_has_the_keys(name, tmp_path):
    np.savez(tmp_path / "p.npz", A=0.5, B=1)
    own = [f"plant={name}", *[f"plant.path={tmp_path}/p.npz"] * (name == "file")]
    keys = "plant.input_delay=1", "plant.coloured_noise=[0]", "plant.coloured_pole=0.7"
    (job,), (plain,) = (
        make_plan([*own, *each]).jobs for each in (keys, ["plant.integrators=null"])
    )
    small, large = build_plant(plain), build_plant(job)
    assert (large.n, large.A[-1, -1]) == (small.n + small.m + 1, 0.7)


CART = twostep.make_plant([[1, 0.1], [0, 1]], [[0, 0], [1, 1]], C=[[1, 0], [0, 1]])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda p: with_integrators(p, range(4)), "3 inputs can hold at most 3 .* integrate fewer"),
        (
            lambda p: with_integrators(with_integrators(p, [2, 5]), [0, 9]),
            "there are 4 integrators",
        ),
        (lambda p: with_integrators(CART, [1]), "the rate of another"),
        (lambda p: with_integrators(p, [10]), "indices from 0 to 9, got 10"),
        (lambda p: with_integrators(p, [0], 0), "weight must be a finite number above 0"),
        (
            lambda p: with_integrators(twostep.canal(feedback="output"), [7]),
            "no output measures state 7",
        ),
        (
            lambda p: with_coloured_noise(p, [0], 1),
            "random walk.* to 0.999, and add `integrators`",
        ),
        (
            lambda p: with_coloured_noise(p, [0, 1], [0.1] * 3),
            "pole must be one finite number, or 2",
        ),
        (lambda p: with_coloured_noise(twostep.canal(), [5]), "a node computes state 5"),
        (lambda p: with_input_delay(p, 1.5), "steps must be a whole number"),
        (lambda p: with_input_delay(p, "late"), "steps must hold numbers only"),
        (
            lambda p: with_input_delay(twostep.make_plant(np.eye(2), [1, 1]), 1),
            "is not at one node",
        ),
        (lambda p: twostep.chain(input_delay=-1), "^input_delay must be a whole number"),
        (
            lambda p: twostep.chain(coloured_noise=[0], coloured_pole=1),
            "^coloured_pole must be below 1",
        ),
    ],
)
def test_what_cannot_be_gets_its_cause_and_a_remedy(make, message):
    with pytest.raises(InputError, match=message):
        make(twostep.chain())
