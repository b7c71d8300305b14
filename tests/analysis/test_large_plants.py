"""The analysis of large plants, held to the dense one on a few hundred states."""

import numpy as np
import pytest
import scipy.linalg

import twostep
from tests.reference import DELAYED, PAPER, riccati
from twostep import limits
from twostep.analysis.local_cost import local_cost
from twostep.linalg.lyapunov import output_covariance


def as_if_large(monkeypatch, last_resort=0):
    for name, size in {"LAST_RESORT": last_resort, "DENSE_LOOP": 0, "DENSE_STATES": 0}.items():
        monkeypatch.setattr(limits, name, size)
    monkeypatch.setattr(limits, "ADI_STATES", 0)


@pytest.mark.parametrize(
    ("plant", "locality"),
    [
        (twostep.chain(300, jitter=0.2), PAPER),
        (twostep.chain(300, density=1, jitter=0.2), DELAYED),
        (twostep.mesh(3, 100, jitter=0.2), PAPER),
    ],
    ids=["chain", "delayed", "mesh"],
)
def test_estimates_are_within_their_error_and_marked(plant, locality, monkeypatch):
    controller = twostep.two_step_local(plant, locality)
    exact = twostep.evaluate(plant, controller)
    as_if_large(monkeypatch)
    found = twostep.evaluate(plant, controller, workers=2)
    assert abs(found.lqr_cost - exact.lqr_cost) <= found.lqr_cost_error <= 1e-5 * exact.lqr_cost
    assert abs(found.lqr_cost_ratio - exact.lqr_cost_ratio) <= found.lqr_cost_ratio_error <= 1e-4
    assert found.lqr_lower_bound_ratio == pytest.approx(exact.lqr_lower_bound_ratio, abs=1e-5)
    assert found.spectral_radius is None
    assert exact.spectral_radius <= found.spectral_radius_bound < 1
    assert set(found.estimated) == {
        "lqr_cost",
        "lqr_cost_ratio",
        "lqr_lower_bound_ratio",
        "optimality_gap",
        "max_input_rms",
    }


@pytest.mark.parametrize(
    ("rho", "status", "reason"), [(1.2, "unstable", "modulus 1.2"), (1.0, "failed", "unknown")]
)
def test_without_a_certificate_there_is_no_cost(rho, status, reason, monkeypatch):
    plant = twostep.chain(40, rho=rho)
    idle = twostep.Controller([np.eye(40)], [np.zeros((plant.m, 40))])
    as_if_large(monkeypatch)
    found = twostep.evaluate(plant, idle)
    assert (found.status, found.lqr_cost) == (status, None)
    assert reason in found.reason


def test_a_loop_too_slow_for_the_certificate_is_scored_exactly(monkeypatch):
    monkeypatch.setattr("twostep.analysis.differences._LQR_WORK", 0)  # they take 100,000 steps
    plant = twostep.make_plant([[0.9999, 1], [0, 0.999]], [0, 1], R=1e13)
    controller = twostep.two_step_local(plant, PAPER, delta_weight=1e-6)
    exact = twostep.evaluate(plant, controller)
    as_if_large(monkeypatch, last_resort=4)
    found = twostep.evaluate(plant, controller)
    assert twostep.certify(plant, controller).verdict == "undecided"
    assert controller.design.metrics["delta_weight"] == 1e-6
    assert found.lqr_cost_ratio == pytest.approx(exact.lqr_cost_ratio, rel=1e-8)
    assert (found.spectral_radius, found.estimated) == (exact.spectral_radius, ())


@pytest.mark.parametrize("size", [1, 65, 200])
def test_the_blocked_lyapunov_solve_agrees_with_scipy(size):
    rng = np.random.default_rng(size)
    A, E, C = rng.normal(size=(size, size)), rng.normal(size=(size, 3)), rng.normal(size=(4, size))
    A *= 0.99 / np.abs(np.linalg.eigvals(A)).max()
    expected = C @ scipy.linalg.solve_discrete_lyapunov(A, E @ E.T) @ C.T
    np.testing.assert_allclose(output_covariance(A, E, C), expected, rtol=1e-8)


def test_a_response_that_grows_costs_infinity_even_where_q_misses_it():
    plant = twostep.make_plant(np.diag([0.5, 1.5]), np.eye(2), Q=[1, 0])
    idle = twostep.Controller([np.eye(2)], [np.zeros((2, 2))])
    assert local_cost(idle.close(plant)).value == np.inf


def test_a_riccati_solution_for_another_plant_is_not_trusted():
    controller, other = twostep.two_step_informed(twostep.chain(), PAPER), twostep.chain(rho=0.9)
    found = twostep.evaluate(other, controller)
    assert found.lqr_cost / found.lqr_cost_ratio == pytest.approx(np.trace(riccati(other)))
