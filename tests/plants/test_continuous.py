"""Sample times, from files and from StateSpace objects."""

import control
import numpy as np
import pytest
import scipy.integrate
import scipy.linalg
import scipy.signal
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import twostep

# A triple integrator, whose hold is a polynomial in dt.
A, B = np.eye(3, k=1), np.array([[0.0], [0], [1]])
HELD_A, HELD_B = [[1, 0.5, 0.125], [0, 1, 0.5], [0, 0, 1]], [[0.125 / 6], [0.125], [0.5]]
C, D = np.eye(3), np.zeros((3, 1))


def test_the_hold_keeps_the_continuous_network(save):
    plant = twostep.load_plant(save("dense.npz", A=A, B=B), dt=0.5)
    assert_allclose(plant.A.toarray(), HELD_A, rtol=1e-14)
    assert_allclose(plant.B.toarray(), HELD_B, rtol=1e-14)
    assert_array_equal(plant.network.graph.toarray(), A + A.T)
    assert_array_equal(plant.network.input_nodes.toarray(), [[0, 0, 1]])
    assert plant.dt == 0.5


@given(st.integers(0, 999), st.floats(0.01, 2), st.sampled_from(["zoh", "euler"]))
def test_against_python_control(seed, dt, method):
    rng = np.random.default_rng(seed)
    system = control.ss(rng.normal(size=(3, 3)), rng.normal(size=(3, 2)), C, 0)
    plant = twostep.from_statespace(system, dt=dt, discretization=method)
    sampled = system.sample(dt, method)
    assert_allclose(plant.A.toarray(), sampled.A, atol=1e-12)
    assert_allclose(plant.B.toarray(), sampled.B, atol=1e-12)


@given(st.integers(0, 999), st.floats(0.01, 2), st.integers(1, 3))
def test_an_intensity_is_sampled_as_quadrature_has_it(seed, dt, rank):
    rng = np.random.default_rng(seed)
    A, F = rng.normal(size=(3, 3)), rng.normal(size=(3, rank))

    def integrand(s):
        response = scipy.linalg.expm(A * s) @ F
        return response @ response.T

    expected = scipy.integrate.quad_vec(integrand, 0, dt, epsrel=1e-12)[0]
    continuous = twostep.make_plant(A, B, W=F @ F.T)
    held, stepped = (twostep.discretize(continuous, dt, rule) for rule in ("zoh", "euler"))
    assert_allclose(held.W.toarray(), expected, atol=1e-11 * expected.max(), rtol=0)
    assert_allclose(stepped.W.toarray(), dt * F @ F.T, rtol=1e-14)


@pytest.mark.parametrize("fastest", [1e2, 1e4, 1e7])
def test_the_intensity_of_a_stiff_plant(fastest):
    rates, modes = np.array([-fastest, -1, 0.5]), np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    to_modes, sums = np.linalg.inv(modes), rates[:, None] + rates
    expected = modes @ (to_modes @ to_modes.T * np.expm1(sums) / sums) @ modes.T
    plant = twostep.discretize(twostep.make_plant(modes * rates @ to_modes, B, W=1), dt=1)
    assert_allclose(plant.W.toarray(), expected, rtol=1e-14 * fastest)


@pytest.mark.parametrize("rule", ["zoh", "euler"])
def test_sampling_keeps_the_weights_and_an_identity_that_was_not_given(rule):
    plant = twostep.discretize(twostep.make_plant(A, B, N=[0.5, 0, 0]), 0.5, rule)
    assert plant.W is None
    assert_array_equal(plant.N.toarray(), [[0.5], [0], [0]])


def test_a_statespace_takes_the_general_plant():
    system = control.ss(2 * A, 2 * B, C, D)
    plant = twostep.from_statespace(system, N=[0.5, 0, 0], W=[0, 0, 1], E=2 * C, dt=0.5)
    assert_allclose(plant.A.toarray(), HELD_A, rtol=1e-14)
    assert_allclose(plant.W.diagonal(), [0.5**5 / 20, 0.5**3 / 3, 0.5], rtol=1e-14)
    assert_array_equal(plant.N.toarray(), [[0.5], [0], [0]])


@pytest.mark.parametrize(
    ("stated", "options", "sampled", "dt"),
    [
        ({}, {}, False, None),
        ({"Ts": 0.1}, {}, False, 0.1),
        ({"Ts": -1}, {}, False, None),
        ({"dt": True}, {}, False, None),
        ({"Ts": 0}, {"dt": 0.5}, True, 0.5),
        ({"continuous": True, "dt": 0.5}, {}, True, 0.5),
        ({"Ts": 0.5}, {"continuous": True}, True, 0.5),
        ({"Ts": 0.1}, {"continuous": True, "dt": 0.5}, True, 0.5),
        ({}, {"continuous": False, "dt": 0.5}, False, 0.5),
    ],
)
def test_time_base(save, stated, options, sampled, dt):
    plant = twostep.load_plant(save("dense.json", A=A, B=B, **stated), **options)
    assert_allclose(plant.A.toarray(), HELD_A if sampled else A, rtol=1e-14)
    assert plant.dt == dt


def test_a_true_sample_time_is_unknown_and_not_one(save, any_format):
    assert twostep.load_plant(save(any_format, A=A, B=B, dt=True)).dt is None
    assert twostep.load_plant(save(any_format, A=A, B=B, dt=1)).dt == 1


def test_a_continuous_plant_needs_a_sample_time(save, any_format, refusal):
    assert "needs a sample time" in refusal(save(any_format, A=A, B=B, Ts=0))


@pytest.mark.parametrize(
    ("stated", "options", "cause"),
    [
        ({"continuous": True}, {}, "needs a sample time"),
        ({"dt": 0}, {}, "needs a sample time"),
        ({"Ts": 0.5}, {"dt": 0.5}, "already discrete-time"),
        ({"continuous": False}, {"dt": 0.5}, "not continuous"),
        ({"continuous": 2}, {}, "continuous must be true or false"),
        ({"Ts": -2}, {}, "Ts must be a finite number of at least 0"),
        ({"Ts": [1, 2]}, {}, "Ts must be a single number"),
        ({"A": 1e3 * np.eye(3)}, {"dt": 10}, "overflows"),
    ],
)
def test_refusals(save, refusal, stated, options, cause):
    assert cause in refusal(save("dense.json", **{"A": A, "B": B} | stated), **options)


@pytest.mark.parametrize("option", [{"dt": 0}, {"discretization": "foh"}, {"continuous": "yes"}])
def test_options_are_checked(option):
    with pytest.raises(twostep.InputError, match=f"^{next(iter(option))} must be"):
        twostep.load_plant("absent.mat", **option)


def test_only_a_plant_is_sampled():
    with pytest.raises(twostep.InputError, match="continuous must be a Plant, got ndarray"):
        twostep.discretize(np.eye(2), 0.1)


def test_a_large_plant_is_sent_to_euler():
    large = twostep.chain(10_000)
    with pytest.raises(twostep.InputError, match="discretization=euler"):
        twostep.discretize(large, 0.1)
    assert twostep.discretize(large, 0.1, "euler").A.nnz == large.A.nnz


@pytest.mark.parametrize(
    ("system", "dt"),
    [
        (control.ss(A, B, C, D, 0.1), 0.1),
        (control.ss(A, B, C, D, True), None),
        (control.ss(A, B, C, D, None), None),
        (scipy.signal.StateSpace(A, B, C, D, dt=0.1), 0.1),
    ],
)
def test_a_discrete_statespace_is_a_plant(system, dt):
    plant = twostep.as_plant(system)
    assert_array_equal(plant.A.toarray(), A)
    assert plant.dt == dt
    assert twostep.as_plant(plant) is plant


@pytest.mark.parametrize("make", [control.ss, scipy.signal.StateSpace])
def test_a_continuous_statespace_needs_a_sample_time(make):
    with pytest.raises(twostep.InputError, match="continuous-time"):
        twostep.as_plant(make(A, B, C, D))
    plant = twostep.from_statespace(make(A, B, C, D), R=2, dt=0.5, state_node=[1, 1, 2])
    assert_allclose(plant.B.toarray(), HELD_B, rtol=1e-14)
    assert (plant.R.toarray(), plant.network.size) == (2, 2)


def test_other_systems_are_refused():
    with pytest.raises(twostep.InputError, match="got TransferFunction"):
        twostep.as_plant(control.tf(1, [1, 1], True))
    with pytest.raises(twostep.InputError, match="already discrete-time"):
        twostep.from_statespace(control.ss(A, B, C, D, 0.1), dt=0.2)
