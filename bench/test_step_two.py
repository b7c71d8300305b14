"""The paper's `two_step` at its order of 20: the structured solver against Clarabel.

Each solver does both steps. Targets are ratios of wall times from this run, on one BLAS thread.
"""

from functools import partial
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

import twostep
from bench.test_speed import PAPER, race

TARGET = 20
# Twenty subsystems of two states and one input, linked at random. Two hops reach 90% of the states.
RANDOM_NETWORK = Path(__file__).with_name("random_network.npz")


@pytest.fixture(autouse=True)
def warm_and_on_one_thread():
    twostep.two_step_low_order(twostep.chain(), PAPER, solver="clarabel")  # imports cvxpy
    with threadpool_limits(1):
        yield


@pytest.mark.parametrize(
    "plant", [twostep.chain(100, jitter=0.2), twostep.mesh(5, 5, jitter=0.2)], ids=["chain", "mesh"]
)
def test_structured_against_clarabel(benchmark, plant):
    solvers = (
        partial(twostep.two_step, plant, PAPER, solver=s) for s in ("structured", "clarabel")
    )
    direct, general = race(benchmark, *solvers, TARGET, rounds=5)
    benchmark.extra_info.update(iterations=direct.design.metrics["solver_iterations"])
    assert direct.design.solver == "structured"
    assert direct.design.objective == pytest.approx(general.design.objective, rel=1e-6)


def test_clarabel_runs_out_of_time_on_the_random_network(benchmark):
    """Clarabel gets the target's multiple of our time, so this takes ten minutes.

    The duality gap stands in for the objective, which Clarabel does not give if it is stopped.
    """
    solve = partial(twostep.two_step, twostep.load_plant(RANDOM_NETWORK), PAPER)
    design = benchmark.pedantic(solve, kwargs={"solver": "structured"}, rounds=1).design
    limit = TARGET * benchmark.stats["min"]
    benchmark.extra_info.update(
        rival_limit_s=limit, target=TARGET, iterations=design.metrics["solver_iterations"]
    )
    assert design.metrics["duality_gap"] <= 1e-6 * design.objective
    with pytest.raises(twostep.SolverFailed, match="MaxTime"):
        solve(solver=twostep.Solver("clarabel", {"time_limit": limit}))
