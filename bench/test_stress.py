"""The gradient of the cost under loss against that cost alone, as a ratio from this run."""

from functools import partial

import pytest

import twostep
from bench.measure import INTERLEAVED, goal, race


@pytest.mark.usefixtures("one_thread")
@pytest.mark.parametrize(("case", "missing"), [("case39", "hold"), ("case118", "zero")])
def test_gradient_under_loss(benchmark, case, missing):
    # No public name gives the gradient alone, and no release has it.
    mean_square = pytest.importorskip("twostep.descent.mean_square")
    from twostep.analysis.stress.faults import Faults
    from twostep.synthesis.steps.refinement import parametrise

    plant, locality = twostep.power_grid(case), twostep.Locality(hops=2, speed=1, delay=1)
    controller = twostep.two_step_informed(plant, locality, order=2)
    stress = twostep.Stress("lost", 0.1, missing=missing)
    family = parametrise(plant, locality, controller, lambda: None)
    faults = Faults(plant.network, locality, {"lost": stress}, missing)
    gradient = partial(mean_square.MeanSquare(family, plant, faults), family.parameters(controller))
    cost = partial(twostep.under_stress, plant, controller, stress, optimum=1)
    speedup, point, found = race(benchmark, gradient, cost, rounds=2)
    goal(benchmark, "time_ratio", 1 / speedup, INTERLEAVED, at_most=3)
    assert (point.cost, 0) == (pytest.approx(found.cost, rel=1e-9), found.cost_error)
