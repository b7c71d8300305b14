"""The guarantee, against a long literal sum and a search for a plant that breaks it."""

import math
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import twostep
from tests.networks import awkward_plant, random_taps
from twostep import InputError, Locality, Stress, critical_loss, stability_margin
from twostep.linalg import absolute_sums


def literal_margin(plant, controller, steps):
    taps = twostep.impulse_response(plant, controller, steps)
    gain = abs(plant.A) @ abs(taps.x).sum(axis=0) + abs(plant.B) @ abs(taps.u).sum(axis=0)
    return 1 / abs(np.linalg.eigvals(gain)).max()


def worst_radius(plant, controller, share, names="AB"):
    """Go from corner to corner of the box, by one sign at a time, while the radius grows."""
    counts = [getattr(plant, name).nnz for name in names]

    def radius(signs):
        changed = {name: getattr(plant, name).copy() for name in names}
        for matrix, own in zip(changed.values(), np.split(signs, np.cumsum(counts)), strict=False):
            matrix.data *= 1 + share * own
        return twostep.spectral_radius(replace(plant, **changed), controller)

    signs = np.append(np.ones(counts[0]), -np.ones(sum(counts[1:])))
    worst = radius(signs)
    for entry in range(len(signs)):
        signs[entry] *= -1
        if (tried := radius(signs)) < worst:
            signs[entry] *= -1
        worst = max(worst, tried)
    return worst


@pytest.mark.parametrize(("rho", "proved", "breaks"), [(1, 0.168, 0.191), (1.1, 0.100, 0.133)])
def test_no_plant_inside_the_box_is_unstable_and_one_just_outside_is(rho, proved, breaks):
    plant = twostep.chain(rho=rho)
    controller = twostep.two_step_auto(plant, Locality(2, 1))
    margin = stability_margin(plant, controller)
    assert margin == pytest.approx(proved, abs=5e-4)
    assert margin == twostep.evaluate(plant, controller).stability_margin
    assert 0 <= 1 - margin / literal_margin(plant, controller, 300) < 2e-6
    assert (
        worst_radius(plant, controller, margin) < 1 < worst_radius(plant, controller, breaks + 1e-3)
    )


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.booleans())
def test_nor_is_one_on_a_random_network_with_wrong_sensors_too(seed, outputs):
    rng = np.random.default_rng(seed)
    plant = awkward_plant(rng, outputs)
    controller = twostep.Controller(**random_taps(rng, plant, Locality(2, 1), 2, size=0.05))
    margin = stability_margin(plant, controller, **({"dC": abs(plant.C)} if outputs else {}))
    assert (margin > 0) == (twostep.spectral_radius(plant, controller) < 1)
    assert not margin or worst_radius(plant, controller, 0.9999 * margin, "ABC"[: 2 + outputs]) < 1


def test_for_one_state_the_margin_is_the_exact_one():
    plant, halving = twostep.make_plant(1.0, 1.0), twostep.Controller([1], [-0.5])
    assert stability_margin(plant, halving) == pytest.approx(1 / 3)  # 1 + e - (1 - e) / 2 = 1
    assert stability_margin(plant, halving, dA=0.1, dB=0) == pytest.approx(5)
    assert stability_margin(plant, halving, dA=0, dB=0) == math.inf
    assert stability_margin(plant, twostep.Controller([1], [0.5])) == 0
    plants = [twostep.make_plant(1.2, 1.0), twostep.make_plant(0.9, 0.8)]
    assert stability_margin(plant, halving, plants=plants) == pytest.approx(0.5 / (0.2 + 0.1))


def test_the_units_of_the_states_do_not_matter():
    plant = twostep.chain(5, density=0.6)
    K, T = twostep.lqr(plant).K, 10.0 ** np.array([-6, 0, 5, 2, -3])
    scaled = twostep.make_plant(T[:, None] * plant.A.toarray() / T, T[:, None] * plant.B.toarray())
    margins = [
        stability_margin(each, twostep.Controller([np.eye(5)], [gain]))
        for each, gain in ((plant, K), (scaled, K / T))
    ]
    assert margins[1] == pytest.approx(margins[0], rel=2e-6)


def test_a_mode_that_no_sum_could_wait_for_is_bounded_in_its_own_basis():
    basis = np.array([[1, 2, 0], [-1, 1, 1], [0.5, 0, 1]])
    A = basis @ np.diag([1 - 1e-7, 0.5, -0.9]) @ np.linalg.inv(basis)
    slow = 1e7 * abs(np.outer(basis[:, 0], np.linalg.inv(basis)[0]))
    margin = stability_margin(
        twostep.make_plant(A, np.eye(3)), twostep.Controller([np.eye(3)], [0 * A])
    )
    assert margin == pytest.approx(1 / abs(np.linalg.eigvals(abs(A) @ slow)).max(), rel=1e-4)


@pytest.mark.parametrize("make", [twostep.thermal, twostep.power_grid, twostep.mass_spring])
def test_a_sum_that_is_cut_short_errs_on_the_safe_side(monkeypatch, make):
    plant = make()
    controller = twostep.lqr_truncated(plant)
    truth = literal_margin(plant, controller, 4000)
    assert stability_margin(plant, controller) == pytest.approx(truth, rel=2e-6)
    monkeypatch.setattr(absolute_sums, "_MOST_STEPS", 16)
    assert 0.1 * truth < stability_margin(plant, controller) < truth


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"dA": -1}, "no entry may be negative"),
        ({"dB": np.ones((2, 2))}, "dB must be 1 x 1"),
        ({"dC": 1}, "dC is for output feedback"),
        ({"dA": 1, "plants": [twostep.make_plant(1, 1)]}, "leave one out"),
        ({"plants": [twostep.chain()]}, "plant 1 has 10 states"),
    ],
)
def test_a_wrong_box_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        stability_margin(twostep.make_plant(1, 1), twostep.Controller([1], [-0.5]), **keys)


def test_a_large_loop_has_a_remark_and_no_margin():
    plant = twostep.chain(2001, rho=0.5, coupling=0.1)
    idle = twostep.Controller([sp.eye_array(plant.n)], [sp.csr_array((plant.m, plant.n))])
    with pytest.raises(twostep.Skipped, match="at most 2,000 states, not 2,001"):
        stability_margin(plant, idle)


def test_the_critical_loss_of_one_state_is_the_known_one():
    plant = twostep.make_plant(2, 1, state_node=[1], input_node=[2])
    for gain in -2, -1.5:  # the mean square grows by `p a² + (1 - p) (a + gain)²`
        truth = (1 - (2 + gain) ** 2) / (4 - (2 + gain) ** 2)
        assert 0 <= 1 - critical_loss(plant, twostep.Controller([1], [gain])) / truth < 1e-4
    assert critical_loss(plant, twostep.Controller([1], [-0.5])) == 0
    assert critical_loss(replace(plant, A=plant.A / 4), twostep.Controller([1], [-0.5])) == 1


@pytest.mark.parametrize("missing", ["zero", "hold"])
def test_a_simulation_dies_out_below_the_critical_loss_and_not_above(missing):
    plant = twostep.make_plant(1.5, 1, state_node=[1], input_node=[2])
    controller = twostep.Controller([1], [-1.2])
    edge = critical_loss(plant, controller, missing)
    stresses = (
        Stress("lost", edge * k, trials=4, exact=False, missing=missing) for k in (0.8, 1.2)
    )
    assert [twostep.under_stress(plant, controller, each).stable_share for each in stresses] == [
        1,
        0,
    ]
