"""The methods that design output feedback, and those that skip it."""

import numpy as np
import pytest

import twostep
from tests import families
from tests.output_plants import (
    CHAINS,
    cost_by_python_control,
    random_controller,
    random_plant,
    sensed,
)
from twostep import Locality, evaluate, limits
from twostep.descent.h2 import H2
from twostep.descent.output_feedback import OutputFeedback
from twostep.harness.config.plan import make_plan
from twostep.harness.jobs.execute import execute

DELAYED = Locality(2, 1, 1)
TAKE_OUTPUTS = {"robust_refined", "hinf_refined", "centralized", "constrained_cl", "lqr_truncated"}
TAKE_OUTPUTS |= {f"two_step_{name}" for name in ("auto", "informed", "local", "refined", "robust")}


def gap(plant, controller):
    found = evaluate(plant, controller, hinf=False)
    assert (found.status, found.on_support) == ("solved", True)
    return found.optimality_gap


@pytest.mark.parametrize(("plant", "locality"), [row[:2] for row in CHAINS])
def test_the_chains_come_close_to_their_bounds(plant, locality):
    assert gap(plant, twostep.two_step_informed(plant, locality, order=3)) < 0.006
    assert gap(plant, twostep.two_step_auto(plant, locality)) < 0.001


@pytest.mark.parametrize(
    ("problem", "norm"), [("three_players", 34.930407), ("lower_triangular", 6.726828)]
)
def test_the_known_optima_are_reached(tmp_path, problem, norm):
    (job,) = make_plan([f"problem={problem}", "method=two_step_auto", "method.gap=1e-5"]).jobs
    metrics = execute(job, tmp_path, lambda *_: None)[0].metrics
    assert metrics["lqr_lower_bound"] ** 0.5 == pytest.approx(norm, abs=1e-6)
    assert metrics["lqr_cost"] ** 0.5 == pytest.approx(norm, abs=1e-4)


@pytest.mark.parametrize(
    "family", [families.ring, families.directed, families.shuffled, families.thermal]
)
def test_plants_that_nothing_was_tuned_on(family):
    plant = family(1, 6)
    plant = sensed(plant, np.eye(plant.n)[::2], V=0.1)
    controller = twostep.two_step_auto(plant, DELAYED)
    assert gap(plant, controller) < 0.001
    assert controller.design.objective == pytest.approx(cost_by_python_control(plant, controller))


def test_a_grid_with_sensors_at_its_generators():
    plant = twostep.power_grid("case39", feedback="output")
    assert 0 < gap(plant, twostep.two_step_informed(plant, Locality(2, 1))) < 0.01


def test_without_a_constraint_the_designs_are_lqg():
    plant = random_plant(0, radius=1.1)
    for method, share in (
        (twostep.lqr_truncated, 1e-12),
        (twostep.two_step_auto, 1e-12),
        (twostep.two_step_informed, 1e-6),
        (twostep.two_step_local, 1e-2),
    ):
        assert gap(plant, method(plant)) < share


def test_cut_lqg_keeps_the_entries_on_the_support():
    plant = CHAINS[3][0]
    cut, whole = twostep.lqr_truncated(plant, DELAYED), twostep.lqg(plant).controller(plant)
    near = abs(np.subtract.outer(range(10), range(0, 10, 2))) <= 1
    assert (cut.Lc[1].toarray() == whole.Lc[1].toarray() * near).all()
    assert gap(plant, cut) > gap(plant, twostep.two_step_local(plant, DELAYED))


def test_the_units_of_the_sensors_do_not_matter():
    chain, units = twostep.chain(6, density=0.5), np.array([1e-4, 1, 1e4])
    plain, scaled = (
        sensed(chain, np.eye(6)[::2] * each[:, None], V=each**2) for each in (units**0, units)
    )
    gaps = [gap(each, twostep.two_step_informed(each, DELAYED)) for each in (plain, scaled)]
    assert gaps[1] == pytest.approx(gaps[0], rel=1e-4)


def test_the_gradient_is_that_of_the_cost():
    plant = random_plant(4, radius=0.6)
    start = random_controller(plant, DELAYED, 3, 4, 0.05)
    cost = H2(OutputFeedback(plant, twostep.make_support(plant.network, DELAYED, 3)), start)
    entries = cost.parametrisation.parameters(start)
    step = 1e-6 * np.random.default_rng(0).standard_normal(len(entries))
    ahead, behind = (
        cost_by_python_control(plant, cost.parametrisation.controller(entries + s))
        for s in (step, -step)
    )
    assert cost(entries).gradient @ step == pytest.approx((ahead - behind) / 2, rel=1e-5)


def test_gauss_newton_has_the_curvature_at_the_optimum():
    plant = random_plant(5, radius=0.6)
    best = twostep.lqr_truncated(plant)
    cost = H2(OutputFeedback(plant, twostep.make_support(plant.network, Locality(), 2)), best)
    entries = cost.parametrisation.parameters(best)
    step = 1e-5 * np.random.default_rng(0).standard_normal(len(entries))
    rise = cost(entries + step).cost - cost(entries).cost
    assert step @ cost.curvature(entries) @ step / 2 == pytest.approx(rise, rel=1e-2)


def test_both_descents_close_the_gap(monkeypatch):
    plant, locality, *_ = CHAINS[3]
    assert gap(plant, twostep.two_step_refined(plant, locality)) < 1e-4
    monkeypatch.setattr(limits, "GAUSS_NEWTON_PARAMETERS", 0)
    assert gap(plant, twostep.two_step_refined(plant, locality, max_iterations=300)) < 2e-4


def test_a_long_chain_on_windows_is_as_good_as_a_short_one(monkeypatch):
    short, long = (twostep.chain(n, feedback="output", sensor_density=0.5) for n in (60, 200))
    wanted = evaluate(short, twostep.two_step_informed(short, DELAYED, delta_weight=1e-3))
    controller = twostep.two_step_informed(long, DELAYED, delta_weight=1e-3, workers=2)
    support = twostep.make_support(long.network, DELAYED, 2)
    costs = [H2(OutputFeedback(long, support), controller, dense) for dense in (True, False)]
    exact, local = (cost(cost.parametrisation.parameters(controller)) for cost in costs)
    assert not costs[1].dense
    assert np.abs(local.gradient - exact.gradient).max() < 0.02 * np.abs(exact.gradient).max()

    monkeypatch.setattr(limits, "DENSE_STATES", 100)
    found = evaluate(long, controller)
    assert found.certificate_iterations
    assert found.lqr_cost == pytest.approx(exact.cost, abs=found.lqr_cost_error)
    assert found.optimality_gap == pytest.approx(wanted.optimality_gap, abs=1e-3)
    assert {"lqr_cost", "lqr_lower_bound", "optimality_gap"} <= set(found.estimated)
    assert twostep.refine(long, controller, max_iterations=2).design.objective < local.cost * 0.999


def test_every_other_method_is_skipped_with_the_one_to_use(tmp_path):
    small = ["plant.n=3", "plant.density=1", "plant.feedback=output", "method.horizon=4"]
    jobs = make_plan(["method=glob(*)", "constraint=none", *small], multirun=True).jobs
    assert {job.method for job in jobs} > TAKE_OUTPUTS
    for job in jobs:
        outcome = execute(job, tmp_path, lambda *_: None)[0]
        assert outcome.status == ("solved" if job.method in TAKE_OUTPUTS else "skipped")
        assert outcome.status == "solved" or "; use method=two_step_" in outcome.reason


def test_options_of_state_feedback_alone_are_skipped():
    plant = CHAINS[0][0]
    with pytest.raises(twostep.Skipped, match=r"only `objective\.h2` and `objective\.hinf`"):
        twostep.centralized(plant, objective=twostep.Objective(l1=1))
    with pytest.raises(twostep.Skipped, match="l1_weight is for state feedback"):
        twostep.two_step_local(plant, l1_weight=1)


def test_windows_without_a_sensor_leave_a_stable_plant_stable():
    plant = twostep.chain(300, rho=0.9, feedback="output", sensor_density=0.01)
    controller = twostep.two_step_informed(plant, DELAYED, delta_weight=1e-3)
    assert twostep.certify(plant, controller).certified
