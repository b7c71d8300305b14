"""The cost under a stress as an objective: against the score, and against finite differences."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import twostep
from tests.networks import awkward_plant, random_taps
from twostep import Locality, Stress
from twostep.analysis.stress.faults import Faults
from twostep.analysis.stress.kinds import by_kind
from twostep.descent import mean_square
from twostep.descent.mean_square import MeanSquare
from twostep.descent.parametrisation import Regularisation
from twostep.descent.scenarios import OverScenarios
from twostep.synthesis.steps.refinement import parametrise

STRESSES = [Stress("lost", 0.2, links=[(1, 2, 0.5), (2, 1, 1)]), Stress("late", 0.3)]


def problem(seed, outputs, missing="zero", delay=0, fir=False, feedthrough=False):
    rng, locality = np.random.default_rng(seed), Locality(2, 1, delay)
    plant = awkward_plant(rng, outputs)
    D = plant.output_matrix @ plant.B if feedthrough else None
    plant = twostep.Plant(
        **{k: getattr(plant, k) for k in ("B", "Q", "R", "network", "C")}, A=plant.A / 2, D=D
    )
    start = twostep.Controller(**random_taps(rng, plant, locality, 3, size=0.05))
    family = parametrise(plant, locality, start, lambda: None, fir)
    faults = Faults(plant.network, locality, by_kind(STRESSES), missing)
    return MeanSquare(family, plant, faults), family.parameters(start), rng


def assert_gradient(objective, at, rng):
    step = 1e-5 * rng.standard_normal(len(at))
    slope = (objective(at + step).objective - objective(at - step).objective) / 2
    assert objective(at).gradient @ step == pytest.approx(slope, rel=1e-4, abs=1e-11)


@settings(max_examples=15)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["state", "fir", "output", "feedthrough"]),
    st.sampled_from(["zero", "hold"]),
)
def test_the_value_is_the_score_and_the_gradient_its_slope(seed, kind, missing):
    outputs, has_D = kind in ("output", "feedthrough"), kind == "feedthrough"
    cost, at, rng = problem(seed, outputs, missing, int(has_D), kind == "fir", has_D)
    controller = cost.parametrisation.controller(at).with_design(missing=missing)
    score = twostep.under_stress(
        cost.plant, controller, STRESSES, locality=cost.wired.faults.locality
    )
    assert cost(at).cost == pytest.approx(score.cost, rel=1e-9)
    cost.regularisation, cost.discount = Regularisation(np.full(5, 0.3), np.full(5, 0.2)), 0.9
    assert_gradient(cost, at, rng)


@pytest.mark.parametrize("power", [1, 30])
def test_so_it_is_over_several_scenarios(power):
    cost, at, rng = problem(1, False)
    family, faults = cost.parametrisation, cost.wired.faults
    other = MeanSquare(
        family,
        twostep.Plant(-cost.plant.A, *[getattr(cost.plant, k) for k in ("B", "Q", "R", "network")]),
        faults,
    )
    objective = OverScenarios([cost, other], [2.0, 2.1], cost, 2.0)
    objective.power, ratios = power, [cost(at).cost / 2, other(at).cost / 2.1]
    assert objective(at).cost == pytest.approx((np.mean if power == 1 else max)(ratios))
    assert_gradient(objective, at, rng)


@pytest.mark.parametrize("outputs", [False, True])
def test_at_an_optimum_the_curvature_is_near_the_hessian(monkeypatch, outputs):
    monkeypatch.setattr(mean_square, "_TOLERANCE", 1e-11)
    plant = twostep.chain(4, density=0.5, feedback="output" if outputs else "state")
    locality, lossy = Locality(1, 1), Stress("lost", 0.2)
    best = twostep.robust_refined(plant, locality, lossy, order=2, tolerance=1e-7)
    family = parametrise(plant, locality, best, lambda: None)
    cost = MeanSquare(family, plant, Faults(plant.network, locality, by_kind(lossy), "zero"))
    at = family.parameters(best)
    H = cost.curvature(at)
    steepest = np.linalg.eigh(H)[1][:, -1]
    change = (cost(at + 1e-5 * steepest).gradient - cost(at - 1e-5 * steepest).gradient) / 2e-5
    assert steepest @ H @ steepest == pytest.approx(steepest @ change, rel=0.3)
