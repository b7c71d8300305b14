"""Every method on awkward plants, and on bad arguments."""

import subprocess
import sys
from functools import partial

import numpy as np
import pytest

import twostep
from tests import reference
from tests.reference import PAPER

CHAIN = twostep.chain(4, density=1)
PLANTS = {
    "scalar": twostep.make_plant(1.5, 2),
    "zero": twostep.make_plant(np.zeros((2, 2)), np.eye(2)),
    "nilpotent": twostep.make_plant(np.eye(3, k=1), [0, 0, 1]),
    "singular": twostep.make_plant(np.full((3, 3), 0.4), np.eye(3)),
    "semidefinite": twostep.make_plant(CHAIN.A, CHAIN.B, Q=np.ones((4, 4))),
    "many inputs": twostep.make_plant(CHAIN.A, np.hstack([np.eye(4), 2 * np.eye(4)])),
    "idle input": twostep.make_plant(CHAIN.A, np.eye(4, 5)),
    "no control": twostep.make_plant(np.eye(2, k=1), [0, 0]),
    "disconnected": twostep.make_plant(np.diag([1.1, 0.5, -1]), np.eye(3)),
    "two states a node": twostep.make_plant(CHAIN.A, CHAIN.B, state_node=[1, 1, 2, 2]),
}
METHODS = {
    "centralized": partial(twostep.centralized, horizon=6),
    "centralized by cvxpy": partial(twostep.centralized, horizon=6, solver="clarabel"),
    "constrained_cl": partial(twostep.constrained_cl, horizon=6),
    "virtually_local": partial(twostep.virtually_local, horizon=6),
    "two_step": partial(twostep.two_step, horizon=6),
    "order 1": partial(twostep.two_step, horizon=6, order=1),
    "soft": partial(twostep.two_step_low_order, horizon=6, delay_weight=0.01),
    "nested": partial(twostep.two_step_nested, horizon=6, order=3, tolerance=0.3),
    "tuned": partial(twostep.two_step_tuned, horizon=6, order=2, attempts=2),
    "local": twostep.two_step_local,
    "local, order 1": partial(twostep.two_step_local, order=1, l1_weight=0.01),
    "refined": twostep.two_step_refined,
    "informed": twostep.two_step_informed,
    "auto": twostep.two_step_auto,
    "static": twostep.static_refined,
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", PLANTS)
def test_the_reported_cost_is_the_simulated_one(name, method):
    plant = PLANTS[name]
    controller = METHODS[method](plant, PAPER)
    found = twostep.evaluate(plant, controller)
    assert found.status == "solved"
    assert found.lqr_cost == pytest.approx(reference.simulated_cost(plant, controller, 150))
    assert found.optimality_gap >= -1e-9


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        (twostep.centralized, {"horizon": -3}, "horizon must be a whole number"),
        (twostep.centralized, {"horizon": 10**9}, "horizon must be at most"),
        (twostep.two_step_local, {"order": 10**9}, "order must be at most"),
        (twostep.centralized, {"horizon": 1}, "at least 2 with zero_last_tap"),
        (twostep.centralized, {"zero_last_tap": "no"}, "zero_last_tap must be true or false"),
        (twostep.centralized, {"solver": "gurobi"}, "solver must be one of"),
        (twostep.virtually_local, {"delta_weight": -1}, "delta_weight"),
        (twostep.virtually_local, {"terms": [3]}, "must be a function"),
        (twostep.two_step, {"order": 0}, "order"),
        (twostep.two_step, {"order": 2.5}, "order"),
        (twostep.two_step, {"delta_weight": float("nan")}, "delta_weight"),
        (twostep.two_step, {"error_norm": "l2"}, "error_norm must be one of"),
        (twostep.two_step, {"gamma": -0.5}, "gamma"),
        (twostep.two_step, {"delta_wieght": 1}, "delta_wieght"),
        (twostep.two_step_tuned, {"gama": 1}, "gama"),
        (twostep.two_step_tuned, {"l1_weight": 0}, "l1_weight"),
        (twostep.two_step_nested, {"delta_norm": "frobenius"}, "delta_norm"),
        (twostep.two_step_local, {"halo": -1}, "halo"),
        (twostep.two_step_local, {"workers": 0}, "workers"),
        (twostep.two_step_informed, {"delta_weight": -1}, "delta_weight"),
        (twostep.two_step_informed, {"scheduler": 3}, "scheduler must be an address"),
        (twostep.two_step_auto, {"gap": "small"}, "gap must be"),
        (twostep.two_step_auto, {"time_budget_s": -1}, "time_budget_s must be"),
        (twostep.two_step_refined, {"max_iterations": -1}, "max_iterations"),
    ],
)
def test_a_bad_argument_is_named(method, options, message):
    with pytest.raises(twostep.InputError, match=message):
        method(CHAIN, PAPER, **options)


def test_direct_methods_load_no_heavy_library():
    script = """
import sys, twostep
plant = twostep.chain()
for method in twostep.centralized, twostep.two_step_refined:
    twostep.evaluate(plant, method(plant, twostep.Locality(2, 1)))
print(*{"cvxpy", "hydra", "mlflow", "pandas", "matplotlib", "numba"} & set(sys.modules), end="none")
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "none"
