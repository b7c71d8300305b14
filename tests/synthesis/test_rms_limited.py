"""Limits on the inputs' RMS: against reference values, a semidefinite program, and closed forms."""

import cvxpy as cp
import numpy as np
import pytest

import twostep
from twostep import Infeasible, InputError, Locality, evaluate, rms_limited
from twostep.harness.config.plan import make_plan
from twostep.harness.jobs.execute import execute

LOCALITY = Locality(2, 1, 1)


def test_the_chain_has_its_reference_values():
    plant = twostep.chain()
    controller = rms_limited(plant, LOCALITY, 0.6)
    found = evaluate(plant, controller)
    assert controller.design.multipliers == pytest.approx((2.1704, 0.2983, 0.6337), abs=5e-4)
    assert found.extra["limited_lower_bound_ratio"] == pytest.approx(1.144379, abs=1e-6)
    assert (controller.order, found.lqr_cost_ratio) == (3, pytest.approx(1.144380, abs=2e-6))
    assert 0.6 - 1e-5 < min(found.input_rms) <= found.max_input_rms <= 0.6


@pytest.mark.parametrize("seed", range(3))
def test_without_a_network_it_is_the_optimum_of_a_semidefinite_program(seed):
    rng = np.random.default_rng(seed)
    A, B = rng.normal(size=(4, 4)), rng.normal(size=(4, 3))
    plant = twostep.make_plant(0.95 * A / abs(np.linalg.eigvals(A)).max(), B, R=np.eye(3) + 0.3)
    limits = np.multiply(evaluate(plant, twostep.lqr_truncated(plant)).input_rms, [0.4, 0.8, 5])
    X, step = cp.Variable((7, 7), PSD=True), np.hstack([plant.A.toarray(), B])  # of [x; u]
    holds = [X[:4, :4] == step @ X @ step.T + np.eye(4), cp.diag(X)[4:] <= limits**2]
    least = cp.Problem(cp.Minimize(cp.trace(plant.stage_weight @ X)), holds).solve(cp.CLARABEL)
    controller = rms_limited(plant, Locality(), limits)
    found = evaluate(plant, controller)
    assert found.lqr_cost == pytest.approx(least, rel=1e-5)
    assert found.lqr_cost / (1 + found.extra["limited_gap"]) <= least * (1 + 1e-7)
    assert (found.input_rms <= limits).all()


@pytest.mark.parametrize(
    ("plant", "limits"),
    [
        (twostep.chain(5, density=0.4, feedback="output"), 0.3),
        (twostep.canal(2), [1.5, None]),
        (twostep.thermal(1, 2), 10),
        (twostep.batch_reactor(feedback="state"), [np.inf, 1.0]),
    ],
    ids=["outputs", "integrators", "badly scaled", "unstable, from outside"],
)
def test_other_plants_keep_to_their_limits_and_are_near_their_bound(plant, limits):
    found = evaluate(plant, rms_limited(plant, Locality(1, 1, 1), limits, gap=2e-3))
    shares = found.input_rms / np.nan_to_num(np.array(limits, dtype=float), nan=np.inf)
    assert 0.999 < shares.max() <= 1
    assert found.extra["limited_gap"] < 2e-3


def test_limits_are_refused_exactly_below_the_least_effort_that_stabilises():
    plant = twostep.make_plant(2.0, 1.0)  # which is a variance of A² - 1
    assert evaluate(plant, rms_limited(plant, Locality(), 1.01 * 3**0.5)).status == "solved"
    with pytest.raises(
        Infeasible, match=r"cannot be met: .* by 25\.00% or more; raise `input_rms`"
    ):
        rms_limited(plant, Locality(), 0.8 * 3**0.5)


def test_a_delay_in_the_network_raises_that_effort():
    plant = twostep.make_plant(2.0, 1.0, state_node=[1], input_node=[2])
    assert rms_limited(plant, Locality(1, 1, 0), 2.5).design.metrics["limited_gap"] < 1e-5
    with pytest.raises(Infeasible, match=r"by 38\.56%"):  # the variance is now A² (A² - 1)
        rms_limited(plant, Locality(1, 1, 1), 2.5)


@pytest.mark.parametrize("wrong", [0, [1, 1], np.nan, "small", [], None])
def test_wrong_limits_are_named(wrong):
    with pytest.raises(InputError, match=r"^input_rms must"):
        rms_limited(twostep.chain(), LOCALITY, wrong)


def test_a_job_records_the_gap_and_each_inputs_rms(tmp_path):
    (job,) = make_plan(["method=rms_limited", "method.input_rms=[0.3,null,5]"]).jobs
    outcome, loop = execute(job, tmp_path, lambda *_: None)
    saved = np.loadtxt(tmp_path / "input_rms.csv", delimiter=",", skiprows=1)
    assert tuple(saved[:, 1]) == evaluate(*loop).input_rms
    assert (saved[0, 1], outcome.metrics["max_input_rms"]) == pytest.approx(
        (0.3, saved[:, 1].max()), 1e-5
    )
    assert outcome.metrics["limited_gap"] < 1e-4
