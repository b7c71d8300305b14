"""The cost of loops on which squaring loses every digit, against 80 decimal digits."""

from decimal import Decimal, localcontext

import numpy as np
import pytest

import twostep
from tests.hard_plants import NINTH_ORDER, body, companion, integrators, masses
from twostep.analysis.cost import _dense_estimate, dense_cost
from twostep.analysis.local_cost import local_cost
from twostep.analysis.slow_loops import SlowLoop


def in_decimals(loop):
    parts = loop.A, loop.B, loop.C, loop.plant.stage_weight
    A, B, C, weight = (np.vectorize(Decimal)(M.toarray()) for M in parts)
    with localcontext(prec=80):
        X = B @ B.T
        while abs(A).max() > 1e-30:
            X, A = X + A @ X @ A.T, A @ A
        return float(np.trace(weight @ C @ X @ C.T))


PLANTS = {
    "a pole next to the circle": body(0, 0.005),
    "huge gains": integrators(5, 0.02),
    "both": masses(3, 0.02, noises=1),
    "bad units": companion(*NINTH_ORDER, 0.002),
}


@pytest.mark.parametrize("name", PLANTS)
def test_the_cost_keeps_its_digits(name):
    loop = twostep.lqg(PLANTS[name]).controller(PLANTS[name]).close(PLANTS[name])
    assert dense_cost(loop) == pytest.approx(in_decimals(loop), rel=1e-8)


def literal_rms(plant, controller, steps):
    taps = twostep.impulse_response(plant, controller, steps).u @ plant.noise.toarray()
    return np.sqrt((taps**2).sum(axis=(0, 2)))


@pytest.mark.parametrize(
    "route", ["dense", "windows", "compiled", "slow windows", "schur", "slow shifts"]
)
def test_every_route_gives_the_rms_of_each_input(monkeypatch, route):
    plant = twostep.power_grid("case30") if "slow" in route else twostep.chain(150, jitter=0.3)
    controller = twostep.two_step_informed(plant, twostep.Locality(2, 1), delta_weight=0.1)
    loop, truth = (
        controller.close(plant),
        literal_rms(plant, controller, 1500 if "slow" in route else 150),
    )
    if route == "compiled":
        monkeypatch.setattr("twostep.limits.SMALL_LOOP", 0)
    monkeypatch.setattr("twostep.limits.DENSE_LOOP", 0 if route == "schur" else 2000)
    if route == "slow shifts":
        found = SlowLoop(loop).cost
    else:
        found = (_dense_estimate if route in ("dense", "schur") else local_cost)(loop)
    assert np.sqrt(found.input_variances) == pytest.approx(truth, rel=1e-4 if found.error else 1e-7)
