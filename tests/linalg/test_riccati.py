import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag

import twostep
from tests import reference
from tests.hard_plants import NINTH_ORDER, companion
from twostep.linalg import riccati
from twostep.linalg.riccati import Regulator, solve_riccati, solve_stack
from twostep.optimum.lower_bound import window_bound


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
    np.testing.assert_allclose(twostep.lqr(plant).P, np.diag([0, 1]), atol=1e-10)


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
    with pytest.raises(twostep.InputError, match=f"cannot be stabilised.* at {mode}, of state"):
        twostep.lqr(twostep.make_plant(A, B))


def test_a_window_without_inputs_is_discounted_and_leaves_the_others_alone():
    A, B, ones = np.full((2, 1, 1), 2.0), np.array([[[1.0]], [[0.0]]]), np.ones((2, 1, 1))
    expected = [2 + np.sqrt(5), 1 / (1 - 1.05**-2)]
    np.testing.assert_allclose(
        solve_stack(Regulator(A, B, ones, ones, 0 * B)).least.ravel(), expected
    )


@pytest.mark.parametrize("plant", [twostep.chain(300, jitter=0.2), twostep.mesh(3, 130)], ids=repr)
def test_windows_give_the_optimum_within_their_error(plant):
    exact = np.trace(twostep.lqr(plant).P)
    found = window_bound(plant, reference.FREE.timing(plant.network)).optimum
    assert 0 < exact - found.value <= found.error <= 1e-4 * exact


def following(dt, speed_weight, effort):
    """Two cars, whose cost is the gap less two seconds of the second one's speed."""
    Q = [[1, 0, -2], [0, speed_weight, 0], [-2, 0, 4]]
    A, B = [[1, dt, -dt], [0, 1, 0], [0, 0, 1]], [[dt**2 / 2, -(dt**2) / 2], [dt, 0], [0, dt]]
    return twostep.make_plant(A, B, Q, [effort, 1], state_node=[1, 1, 1])


@pytest.mark.parametrize(
    ("plant", "optimum"),
    [
        (following(0.1, 1e-10, 1e5), 34.119145),  # its radius is 1 - 3e-9
        (following(0.5, 1e-8, 1e4), 9.396347),
        (
            twostep.make_plant([[1, 0.1], [0, 1]], [0.005, 0.1], [0, 1], state_node=[1, 1]),
            10.512492,
        ),
    ],
    ids=["slow optimum", "following", "velocity only"],
)
def test_optima_at_the_edge_of_stability(plant, optimum):
    assert np.trace(twostep.lqr(plant).P) == pytest.approx(optimum, abs=1e-6)
    for method in twostep.lqr_truncated, twostep.two_step_refined, twostep.two_step_auto:
        found = twostep.evaluate(plant, method(plant, reference.PAPER))
        assert found.status == "solved"
        assert 0 <= found.optimality_gap <= 3e-6


@given(reference.seeds, st.integers(1, 2))
def test_integrators_that_q_misses_cost_nothing_in_any_coordinates(seed, count):
    """Beside a plant stand integrators with an input of their own."""
    plant = reference.random_plant(seed, radius=1.1)
    A, B, Q, R = reference.matrices(plant)
    chain, last = np.eye(count) + np.eye(count, k=1), np.eye(count)[:, -1:]
    order = np.random.default_rng(seed).permutation(plant.n + count)
    A, Q = (block_diag(*parts)[np.ix_(order, order)] for parts in ((A, chain), (Q, 0 * chain)))
    joined = twostep.make_plant(A, block_diag(B, last)[order], Q, block_diag(R, 1))
    assert np.trace(twostep.lqr(joined).P) == pytest.approx(reference.optimum(plant), rel=1e-8)


@given(reference.seeds)
def test_the_optimum_is_the_same_in_any_units(seed):
    plant = reference.random_plant(seed, radius=1.2)
    A, B, Q, R = reference.matrices(plant)
    unit = 10 ** np.random.default_rng(seed).uniform(-3, 3, (plant.n, 1))
    scaled = twostep.make_plant(A * unit.T / unit, B / unit, Q * unit * unit.T, R)
    np.testing.assert_allclose(
        twostep.lqr(scaled).P / unit / unit.T, reference.riccati(plant), rtol=1e-6, atol=1e-7
    )


N, M, SLOW = 256, 8, 6


def slow_plant(slowest):
    """A, B, Q, R, with a few slow modes that the inputs move only weakly."""
    random = np.random.default_rng(0)
    modes = np.append(slowest - 1e-4 * np.arange(SLOW), random.uniform(-0.8, 0.8, N - SLOW))
    basis = np.linalg.qr(random.normal(size=(N, N)))[0] + random.normal(size=(N, N)) / N
    B = random.normal(size=(N, M))
    B[:SLOW] *= 0.02
    return basis * modes @ np.linalg.inv(basis), basis @ B, np.eye(N), np.eye(M)


@pytest.fixture
def finished(monkeypatch):
    """Whether each try to finish on the slow modes did so."""
    outcomes, attempt = [], riccati._on_slow_modes

    def watched(*arguments):
        outcomes.append((solution := attempt(*arguments)) is not None)
        return solution

    monkeypatch.setattr(riccati, "_on_slow_modes", watched)
    return outcomes


def doubled(*matrices):
    return riccati.solve_riccati(*(each[None] for each in matrices))[0][0]


@pytest.mark.slow
def test_finishing_on_the_slow_modes_agrees_with_scipy(finished):
    expected = scipy.linalg.solve_discrete_are(*slow_plant(1.0002))
    error = doubled(*slow_plant(1.0002)) - expected
    assert finished[-1]
    assert np.linalg.norm(error) <= 1e-8 * np.linalg.norm(expected)


@pytest.mark.slow
def test_finishing_on_the_slow_modes_loses_nothing_in_bad_units(finished, monkeypatch):
    A, B, Q, R = slow_plant(1.0002)
    unit = 2.0 ** np.random.default_rng(1).integers(-12, 12, N)
    scaled = A * unit / unit[:, None], B / unit[:, None], Q * np.outer(unit, unit), R
    found = doubled(*scaled) / np.outer(unit, unit)
    assert finished[-1]
    monkeypatch.setattr(riccati, "_LARGE", N + 1)
    expected = doubled(*scaled) / np.outer(unit, unit)
    assert np.linalg.norm(found - expected) <= 1e-9 * np.linalg.norm(expected)


@pytest.mark.parametrize("mode", [1.0, 1.0001])
def test_round_off_does_not_bring_a_slow_mode_within_reach(mode, finished):
    A, B, Q, R = slow_plant(1.0)
    A[0], A[0, 0], B[0] = 0, mode, 0
    doubled(A, B, Q, R)
    assert set(finished) == {False}


@pytest.mark.parametrize(
    ("form", "optimum"),  # from doubling in 1,500 bits
    [
        ({}, 1.0425245652195e14),
        ({"outputs": False}, 1.0425229748646e14),
        ({"observer": True}, 6.5716454900718e13),
        ({"observer": True, "outputs": False}, 1.2745625182873e13),
    ],
    ids=["LQG", "LQR", "observer form, LQG", "observer form, LQR"],
)
def test_a_companion_form(form, optimum):
    plant = companion(*NINTH_ORDER, 0.01, **form)
    found = twostep.evaluate(plant, twostep.two_step_auto(plant))
    assert found.status == "solved"
    assert (found.lqr_cost, found.lqr_lower_bound) == pytest.approx([optimum] * 2, rel=1e-9)


def test_a_mode_that_bad_units_hide_is_not_called_unreachable():
    plant = companion([0, *-np.geomspace(1, 100, 10)], [], 1, 0.01, outputs=False)
    assert riccati.unstabilisable_mode(*reference.matrices(plant)[:2]) is None


@pytest.mark.parametrize("mode", [1.0001, 1.02, -1])
def test_round_off_does_not_bring_a_mode_of_a_window_within_reach(mode):
    random = np.random.default_rng(0)
    A, B = 0.3 * random.normal(size=(40, 6, 6)), random.normal(size=(40, 6, 2))
    A[:, 0], B[:, 0] = mode * np.eye(6)[0], 0
    turn = np.linalg.qr(random.normal(size=A.shape))[0]
    A, B, Q, R = turn @ A @ turn.mT, turn @ B, np.eye(6) + 0 * A, np.eye(2) + 0 * B[:, :2]
    assert solve_riccati(A, B, Q, R, 1e-9)[1].any()  # plain doubling is taken in
    assert np.abs(solve_stack(Regulator(A, B, Q, R, 0 * B)).least).max() < 1e4
