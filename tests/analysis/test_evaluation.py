import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import twostep
from tests import reference
from tests.reference import FREE, NORMS, PAPER, dense, random_controller, random_plant, seeds


@given(seeds, st.integers(1, 4))
def test_metrics_match_simulation_and_the_definitions(seed, order):
    plant = random_plant(seed, radius=0.6)
    controller = random_controller(plant, PAPER, order, seed, size=0.03)
    found = twostep.evaluate(plant, controller)
    Rc, Mc = dense(controller.Rc), dense(controller.Mc)
    taps = np.concatenate([Rc, Mc], axis=1)
    cost = reference.simulated_cost(plant, controller, 200)
    radius = np.abs(np.linalg.eigvals(reference.companion(plant, controller))).max()
    assert found.status == "solved"
    assert found.lqr_cost == pytest.approx(cost, rel=1e-10)
    assert found.lqr_cost_ratio == pytest.approx(
        cost / np.trace(reference.riccati(plant)), rel=1e-9
    )
    assert found.spectral_radius == pytest.approx(radius)
    assert found.l1_norm == pytest.approx(NORMS["l1_norm"](taps))
    assert found.l1_induced == pytest.approx(NORMS["l1_induced"](taps))
    assert found.delta_norm == pytest.approx(NORMS["l1_induced"](reference.delta(plant, Rc, Mc)))
    assert found.nonzeros == np.count_nonzero(taps)
    assert found.estimated == ()


@pytest.mark.parametrize("rho", [1.0, 1.2])
def test_a_marginal_or_unstable_loop_has_no_cost(rho):
    plant = twostep.chain(rho=rho)
    found = twostep.evaluate(plant, twostep.Controller([np.eye(10)], [np.zeros((3, 10))]))
    assert found.status == "unstable"
    assert found.spectral_radius == pytest.approx(rho)
    assert not {"lqr_cost", "lqr_cost_ratio", "optimality_gap"} & found.metrics().keys()


def test_an_exact_design_with_a_residual_is_not_solved():
    plant = twostep.chain()
    exact = twostep.centralized(plant)
    sloppy = twostep.Controller(exact.Rc, [1.001 * tap for tap in exact.Mc], exact.design)
    found = twostep.evaluate(plant, sloppy)
    assert (found.status, found.lqr_cost) == ("failed", None)
    assert "should have Delta = 0" in found.reason


def test_a_controller_off_the_support_has_no_gap_and_no_metric_is_infinite():
    plant = twostep.chain()
    metrics = twostep.evaluate(plant, twostep.centralized(plant), reference.DELAYED).metrics()
    assert metrics["on_support"] == 0
    assert not {"optimality_gap", "speed_needed"} & metrics.keys()
    assert np.isfinite(list(metrics.values())).all()


def test_a_plant_that_costs_nothing_has_no_ratio():
    plant = twostep.make_plant(0.5, 1, Q=0)
    found = twostep.evaluate(plant, twostep.lqr_truncated(plant))
    assert (found.status, found.lqr_cost_ratio) == ("solved", None)


def test_a_controller_for_another_plant_is_refused():
    with pytest.raises(
        twostep.InputError, match="for 10 states and 3 inputs, but the plant has 12"
    ):
        twostep.evaluate(twostep.chain(12), twostep.centralized(twostep.chain()))


def test_closed_loop_differences_match_the_impulse_response():
    plant = twostep.chain()
    desired = twostep.design_closed_loop(plant)
    controller = twostep.implement(plant, desired, FREE, order=2)
    found = twostep.evaluate(plant, controller)
    response = twostep.impulse_response(plant, controller, 300)
    for value, got, taps in [
        (found.cl_diff_x, response.x, dense(desired.Phi_x)),
        (found.cl_diff_u, response.u, dense(desired.Phi_u)),
    ]:
        got[:20] -= taps
        assert value == pytest.approx(np.linalg.norm(got) / np.linalg.norm(taps), rel=1e-9)
    assert found.lqr_cost_ratio == pytest.approx(1.0033, abs=1e-4)
    assert found.l1_norm == pytest.approx(1.44, abs=0.01)


def test_the_local_method_is_measured_against_the_lqr_closed_loop():
    plant = twostep.chain()
    controller = twostep.two_step_local(plant, PAPER)
    found, desired = twostep.evaluate(plant, controller), twostep.lqr_closed_loop(plant, 200)
    miss = twostep.impulse_response(plant, controller, 200).u - dense(desired.Phi_u)
    expected = np.linalg.norm(miss) / np.linalg.norm(dense(desired.Phi_u))
    assert found.cl_diff_u == pytest.approx(expected, rel=1e-9)


def test_communication_needs_are_those_of_the_nonzero_entries():
    plant = twostep.chain()  # inputs at nodes 3, 6 and 10
    Rc, Mc = np.array([np.eye(10), np.zeros((10, 10))]), np.zeros((2, 3, 10))
    Mc[0, 0, 3] = Mc[1, 0, 3] = Mc[1, 1, 0] = Rc[1, 0, 1] = 1
    controller = twostep.Controller(Rc, Mc)
    needs = twostep.communication_needs(plant, controller, twostep.Locality(5, 2.5))
    assert (needs.links, needs.hops_needed, needs.speed_needed) == (3, 5, 2.5)
    assert (needs.active_inputs, needs.on_support) == (2, True)
    for tighter in twostep.Locality(4), twostep.Locality(5, 2.4), twostep.Locality(delay=1):
        assert not twostep.communication_needs(plant, controller, tighter).on_support


@given(seeds)
def test_the_cost_has_the_cross_weight_and_the_covariance(seed):
    plant = reference.general_plant(seed, radius=0.6)
    controller = random_controller(plant, FREE, 2, seed, size=0.02)
    found, cost = (
        twostep.evaluate(plant, controller),
        reference.simulated_cost(plant, controller, 200),
    )
    assert found.lqr_cost == pytest.approx(cost, rel=1e-10)
    assert found.lqr_cost_ratio == pytest.approx(cost / reference.optimum(plant), rel=1e-9)
    assert twostep.evaluate(plant, twostep.lqr_truncated(plant)).lqr_cost_ratio == pytest.approx(1)
