"""On plants with one odd spot, the truth lies within every stated error."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import twostep
from tests import families, reference
from tests.reference import DELAYED, PAPER, seeds
from twostep import limits


@pytest.fixture(autouse=True, scope="module")
def from_disturbances_alone():
    """The bound from measurements is slow at this size, and windows do not have it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("twostep.optimum.lower_bound.measurement_bound", lambda *_: 0.0)
        yield


def as_if_large(plant, controller):
    with pytest.MonkeyPatch.context() as patch:
        for name, size in {
            "DENSE_STATES": 0,
            "SMALL_PLANT": 0,
            "SMALL_LOOP": 32,
            "ADI_STATES": 0,
        }.items():
            patch.setattr(limits, name, size)
        patch.setattr(limits, "_WHOLE_SHARE", np.inf)
        return twostep.evaluate(plant, controller.with_design(riccati=None))


def check_estimates(plant, locality):
    controller = twostep.two_step_informed(plant, locality, delta_weight=0.01)
    exact, found = twostep.evaluate(plant, controller), as_if_large(plant, controller)
    assert abs(found.lqr_cost - exact.lqr_cost) <= found.lqr_cost_error <= 2e-5 * exact.lqr_cost
    assert abs(found.lqr_cost_ratio - exact.lqr_cost_ratio) <= found.lqr_cost_ratio_error <= 2e-4
    assert found.lqr_lower_bound <= exact.lqr_lower_bound * (1 + 1e-9)
    assert "lqr_lower_bound" not in found.estimated
    return found.lqr_lower_bound / exact.lqr_lower_bound


@settings(max_examples=2)
@pytest.mark.parametrize(
    "oddity",
    [pytest.param(each, marks=[pytest.mark.slow] * ("slow" in each)) for each in families.ODDITIES],
)
@given(st.integers(10, 40), st.sampled_from([PAPER, DELAYED]))
def test_a_chain_with_one_odd_state(oddity, pair, locality):
    assert check_estimates(families.odd_chain(100, 2 * pair + 1, oddity), locality) > 1 - 2e-4


@pytest.mark.parametrize("family", [families.ring, families.directed, families.tree])
@pytest.mark.slow
def test_other_graphs(family):
    assert check_estimates(family(0, 66), DELAYED) > 0.99


@settings(max_examples=4)
@given(seeds, st.booleans())
def test_a_cost_and_a_disturbance_that_couple_neighbours(seed, singular):
    """The cost sees differences of states, and weighs each input against the state before it."""
    chain, rng = (
        twostep.chain(70, density=0.5, rho=0.95, jitter=0.5, seed=seed),
        np.random.default_rng(seed),
    )
    differences = sp.eye_array(70) - sp.eye_array(70, k=1) * rng.uniform(0.5, 1)
    outputs = sp.block_array(
        [[differences, None], [0.5 * chain.B.T @ sp.eye_array(70, k=-1), sp.eye_array(35)]]
    )
    weight = (outputs.T @ outputs).toarray()
    F = (sp.eye_array(70) + 0.5 * sp.eye_array(70, k=1)).toarray()[:, :: 1 + singular]
    weights = weight[:70, :70], weight[70:, 70:]
    plant = twostep.make_plant(chain.A, chain.B, *weights, N=weight[:70, 70:], W=F @ F.T)
    assert check_estimates(plant, DELAYED) > 0.9


def test_one_slow_state_among_a_thousand():
    plant = families.odd_chain(1100, 101, "slow")
    found = twostep.evaluate(plant, twostep.two_step_local(plant, PAPER))
    assert found.lqr_cost == pytest.approx(1599.380, abs=1e-3)
    assert found.lqr_cost_ratio == pytest.approx(1.00123, abs=1e-5)


@pytest.mark.parametrize("spot", [3, 77, 130])
def test_the_bound_sees_a_hot_spot_wherever_it_sits(spot):
    mesh = twostep.mesh(3, 60)
    plant = twostep.make_plant(mesh.A + sp.diags_array(1.1 * (np.arange(180) == spot)), mesh.B)
    assert check_estimates(plant, PAPER) > 1 - 1e-4


def test_a_cost_below_its_bound_is_not_a_result(monkeypatch):
    plant = twostep.chain()
    controller = twostep.two_step_refined(plant, PAPER)
    cost = reference.lyapunov_cost(plant, controller)
    monkeypatch.setattr("twostep.analysis.cost.squared_h2", lambda *_: (0.999 * cost, 0.0, None))
    found = twostep.evaluate(plant, controller)
    assert (found.status, found.lqr_cost, found.optimality_gap) == ("failed", None, None)
    assert "below its proved lower bound" in found.reason


def test_an_unstable_spot_that_the_cost_does_not_see():
    """Weightless states at the edge of its window could stabilise it for nothing."""
    chain = families.odd_chain(100, 49, "unstable")
    Q = abs(np.arange(100) - 49) > 20
    check_estimates(twostep.make_plant(chain.A, np.eye(100)[:, ::4], Q), twostep.Locality(4, 4))


def test_tiles_that_no_disturbance_strikes():
    chain = twostep.chain(100)
    check_estimates(twostep.make_plant(chain.A, chain.B, W=np.arange(100) == 50), PAPER)
