"""Taps with Rc = I, in their small realisation, against simulation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import twostep
from tests import reference
from tests.reference import DELAYED, localities, random_controller, seeds
from twostep.analysis.cost import dense_cost
from twostep.descent.fir_gains import FirGains
from twostep.descent.h2 import H2
from twostep.model.fir_loop import smallest_loop


@settings(max_examples=15)
@given(seeds, localities, st.integers(1, 4))
def test_cost_and_gradient_match_the_simulated_cost(seed, locality, order):
    plant = reference.general_plant(seed, radius=0.6)
    family = FirGains(plant, twostep.make_support(plant.network, locality, order))
    parameters = family.parameters(random_controller(plant, locality, order, seed, size=0.03))
    start = family.controller(parameters)
    at = H2(family, start, dense=True)(parameters)
    step = 1e-6 * np.random.default_rng(seed).normal(size=len(parameters))
    up, here, down = (
        reference.simulated_cost(plant, family.controller(parameters + k * step), 100)
        for k in (1, 0, -1)
    )
    assert (at.cost, dense_cost(smallest_loop(plant, start))) == pytest.approx(
        (here, here), rel=1e-8
    )
    assert at.gradient @ step == pytest.approx((up - down) / 2, rel=1e-5, abs=1e-11)


def test_the_descent_is_the_same_in_any_units_and_under_one_noise():
    chain, found = twostep.chain(8, density=0.5, rho=0.9), []
    for units in np.ones(8), 10.0 ** np.linspace(-5, 5, 8):
        T, push = np.diag(units), units * np.arange(1, 9)
        plant = twostep.make_plant(
            T @ chain.A @ np.diag(1 / units), T @ chain.B, units**-2, W=np.outer(push, push)
        )
        start = twostep.Controller([np.eye(8), np.zeros((8, 8))], [np.zeros((4, 8))] * 2)
        controller = twostep.refine(plant, start, DELAYED, fir=True, max_iterations=10)
        assert controller.Rc[1].nnz == 0
        found.append(controller.design.objective)
    assert found[1] == pytest.approx(found[0], rel=1e-5)
    assert found[0] < 0.9 * controller.design.metrics["start_lqr_cost"]


def test_a_start_with_taps_of_rc_is_refused():
    plant = twostep.chain()
    with pytest.raises(twostep.InputError, match="fir needs"):
        twostep.refine(plant, twostep.two_step_local(plant, DELAYED), fir=True)
