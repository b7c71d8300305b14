"""The path for plants that are sparse but not local, against the dense one."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

import twostep
from tests import families
from twostep import Locality, limits
from twostep.adi import riccati
from twostep.analysis.cost import dense_cost
from twostep.optimum.sparse_lqr import SparseLqr, sparse_lqr
from twostep.synthesis.steps import weight_search


def in_other_units(plant):
    T = 10.0 ** np.random.default_rng(0).uniform(-4, 4, plant.n)
    to, back = sp.diags_array(T, format="csr"), sp.diags_array(1 / T, format="csr")
    W = to @ plant.covariance @ to
    return replace(plant, A=to @ plant.A @ back, B=to @ plant.B, Q=back @ plant.Q @ back, W=W)


def crossed(grid):
    """A cross weight, and a noise of low rank that couples the states."""
    F = sp.eye_array(grid.n, grid.n - 1) - sp.eye_array(grid.n, grid.n - 1, k=-1)
    return replace(grid, N=0.3 * grid.B, W=sp.csr_array(F @ F.T))


PLANTS = {
    "grid": lambda: twostep.power_grid("case57"),
    "crossed": lambda: crossed(twostep.power_grid("case30")),
    "badly scaled": lambda: in_other_units(twostep.power_grid("case30")),
    "unstable": lambda: twostep.chain(70, rho=1.1, jitter=0.3),
    "rooms": lambda: twostep.thermal(5, 5, density=0.3),
    "hub": lambda: twostep.graph(
        edges=[(k, 0 if k < 40 else k - 30) for k in range(1, 70)], density=0.2
    ),
    "integrators": lambda: twostep.canal(12),
    "from outside": lambda: twostep.vehicle_string(35),
    "slow spot": lambda: families.odd_chain(70, 31, "slow"),
    "unstable spot": lambda: families.odd_chain(70, 31, "unstable"),
}


@pytest.mark.parametrize("name", PLANTS)
def test_the_law_is_that_of_the_dense_riccati_solution(name):
    plant = PLANTS[name]()
    found, truth = sparse_lqr(plant), twostep.lqr(plant)
    units, cost = np.sqrt(np.diag(truth.P) + 1e-5 * truth.P.max()), truth.cost(plant)
    Omega = plant.R + plant.B.T @ truth.P @ plant.B
    assert found.Omega == pytest.approx(Omega, abs=1e-6 * Omega.max())
    assert abs(np.linalg.cholesky(Omega).T @ (found.K - truth.K) / units).max() < 1e-6
    assert -1e-8 * cost <= cost - found.cost <= found.error + 1e-8 * cost < 1e-5 * cost
    assert found.impulse_costs == pytest.approx(np.diag(truth.P), rel=0.02)


@pytest.fixture
def as_if_slow(monkeypatch):
    """No window or certificate will do, and nothing dense may stand in."""

    def patch():
        sizes = {
            "DENSE_STATES": 0,
            "DENSE_LOOP": 0,
            "LAST_RESORT": 0,
            "SMALL_PLANT": 0,
            "SMALL_LOOP": 16,
        }
        for name, size in (sizes | {"_SPARSE_CUBES": (0, 0)}).items():
            monkeypatch.setattr(limits, name, size)
        monkeypatch.setattr("twostep.analysis.certificate._TRIED_POWERS", (0,))

    for name in ("measurement_bound", "signalling_bound"):  # which only a small plant affords
        monkeypatch.setattr(f"twostep.optimum.lower_bound.{name}", lambda *_: 0.0)
    return patch


@pytest.mark.parametrize("name", ["grid", "crossed", "badly scaled", "unstable", "rooms", "hub"])
def test_the_design_and_its_analysis_are_those_of_the_dense_path(as_if_slow, name):
    plant, locality = PLANTS[name](), Locality(2, 1, int(name == "unstable"))
    dense = twostep.evaluate(plant, twostep.two_step_informed(plant, locality, delta_weight=1e-3))
    as_if_slow()
    controller = twostep.two_step_informed(plant, locality, delta_weight=1e-3)
    found, cost = twostep.evaluate(plant, controller), dense_cost(controller.close(plant))
    assert isinstance(controller.design.riccati, SparseLqr)
    assert cost == pytest.approx(dense.lqr_cost, rel=1e-4)
    assert abs(found.lqr_cost - cost) <= found.lqr_cost_error <= 1e-5 * cost
    for bound in found.lqr_lower_bound, twostep.lower_bound(plant, locality).cost:
        assert -1e-8 <= 1 - bound / dense.lqr_lower_bound < 2e-5
    radius = twostep.spectral_radius(plant, controller)
    assert found.spectral_radius == pytest.approx(radius, rel=1e-6)
    assert radius <= found.spectral_radius_bound < 1
    assert found.input_rms == pytest.approx(dense.input_rms, rel=1e-2)
    assert {"lqr_cost", "spectral_radius"} <= set(found.estimated)
    assert "lqr_lower_bound" not in found.estimated


@pytest.mark.parametrize("sign", [1, -1])
def test_a_barely_unstable_loop_is_told_from_a_barely_stable_one(as_if_slow, sign):
    as_if_slow()
    for rho, status in (1 - 1e-5, "solved"), (1 + 1e-5, "unstable"):
        plant = twostep.chain(50, rho=sign * rho, coupling=sign * 0.4)
        idle = twostep.Controller([np.eye(50)], [np.zeros((plant.m, 50))])
        assert twostep.evaluate(plant, idle).status == status


def test_the_search_for_a_weight_and_the_automatic_method_take_it_too(as_if_slow):
    plant, locality = PLANTS["grid"](), Locality(2, 1)
    dense = twostep.evaluate(plant, twostep.two_step_informed(plant, locality)).lqr_cost
    as_if_slow()
    controller = twostep.two_step_auto(plant, locality, gap=0.1)
    assert isinstance(controller.design.riccati, SparseLqr)
    assert controller.design.objective == pytest.approx(dense, rel=1e-3)


def test_the_search_for_a_weight_prefers_a_loop_whose_stability_is_decided(monkeypatch):
    plant, locality = twostep.chain(), Locality(2, 1)
    usual = twostep.two_step_informed(plant, locality).design.metrics["delta_weight"]
    for verdicts, weight in ([None, True], 10 * usual), ([None, None], usual):
        answers = (SimpleNamespace(quick_verdict=each) for each in verdicts)
        monkeypatch.setattr(weight_search, "Stability", lambda *_, left=answers: next(left))
        found = twostep.two_step_informed(plant, locality).design.metrics["delta_weight"]
        assert found == pytest.approx(weight)


def test_a_law_that_fails_its_check_gives_way_to_the_dense_one(as_if_slow, monkeypatch):
    plant, step = twostep.power_grid("case14"), riccati._step
    truth = twostep.lower_bound(plant, Locality(2, 1)).cost

    def slightly_wrong(*arguments):
        Y, Z, K, Omega = step(*arguments)
        return Y, Z, K * (1 + 1e-6), Omega

    as_if_slow()
    monkeypatch.setattr(riccati, "_step", slightly_wrong)
    assert sparse_lqr(plant) is None
    assert twostep.lower_bound(plant, Locality(2, 1)).cost == pytest.approx(truth, rel=1e-9)


def test_a_plant_that_cannot_be_stabilised_has_no_start():
    assert sparse_lqr(twostep.make_plant(np.diag([0.5, 1.01]), [1, 0])) is None


def test_a_law_for_another_plant_is_not_trusted(as_if_slow):
    plant, other = twostep.power_grid("case14"), twostep.power_grid("case14", damping=2)
    optimum = twostep.lqr(other).cost(other)
    as_if_slow()
    found = twostep.evaluate(
        other, twostep.two_step_informed(plant, Locality(2, 1), delta_weight=0.1)
    )
    assert found.lqr_cost / found.lqr_cost_ratio == pytest.approx(optimum)
