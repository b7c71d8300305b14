import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import twostep
from tests import reference
from twostep.linalg.doubling import solve_riccati
from twostep.optimum.local_lqr import lqr_optimum, window_riccati


@given(reference.seeds, st.sampled_from([0.5, 1.0, 1.5]))
def test_doubling_agrees_with_scipy(seed, radius):
    plant = reference.random_plant(seed, radius)
    P, converged = solve_riccati(*(M[None] for M in reference.matrices(plant)))
    assert converged.all()
    np.testing.assert_allclose(P[0], reference.riccati(plant), rtol=1e-7, atol=1e-9)


def test_the_gain_has_the_sign_of_u_equals_k_x():
    found = twostep.lqr(twostep.make_plant(1, 1))
    golden = (1 + np.sqrt(5)) / 2
    assert (found.P.item(), found.K.item()) == pytest.approx((golden, -1 / golden))


def test_a_growing_mode_that_q_misses_is_still_stabilised():
    assert twostep.lqr(twostep.make_plant(2, 1, Q=0)).P.item() == pytest.approx(3)


def test_a_marginal_mode_that_q_misses_costs_next_to_nothing():
    plant = twostep.make_plant(np.diag([1.0, 0.0]), np.eye(2), Q=[0, 1])
    np.testing.assert_allclose(twostep.lqr(plant).P, np.diag([0, 1]), atol=1e-5)


@pytest.mark.parametrize(
    ("A", "B", "mode"),
    [
        (np.diag([1.2, 0.5]), [0, 1], "1.2"),
        (np.eye(2), [1, 1], "1"),
        ([[0, -1, 0], [1, 0, 0], [0, 0, 0.5]], [0, 0, 1], r"-?0\+1j"),
        (2, 0, "2"),
    ],
)
def test_an_unreachable_mode_is_named(A, B, mode):
    with pytest.raises(twostep.InputError, match=f"cannot be stabilised.* at {mode}$"):
        twostep.lqr(twostep.make_plant(A, B))


def test_a_patch_without_inputs_is_discounted_and_leaves_the_others_alone():
    A, B, ones = np.full((2, 1, 1), 2.0), np.array([[[1.0]], [[0.0]]]), np.ones((2, 1, 1))
    expected = [2 + np.sqrt(5), 1 / (1 - 1.05**-2)]
    np.testing.assert_allclose(window_riccati(A, B, ones, ones).ravel(), expected)


@pytest.mark.parametrize("plant", [twostep.chain(300, jitter=0.2), twostep.mesh(3, 130)], ids=repr)
def test_patches_give_the_optimum_within_their_error(plant):
    exact = np.trace(twostep.lqr(plant).P)
    found = lqr_optimum(plant)
    assert 0 < abs(found.value - exact) <= found.error <= 1e-4 * exact
