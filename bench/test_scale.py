"""Large plants and the informed methods: against each other, and against the releases.

Each job runs in a process of its own on one BLAS thread, so its peak memory is its own. Times are
processor times, except where workers are compared.
"""

import json
import os
import subprocess
import sys
from functools import partial

import pytest

import twostep
from bench.measure import INTERLEAVED, MEMORY, ROOT, SEQUENTIAL, goal, race

JOB = """
import json, re, resource, sys, time, numpy, twostep
method, locality = getattr(twostep, "two_step_{method}"), twostep.Locality(2, 1, {delay})
twostep.two_step_local(twostep.chain(3000), locality)  # loads the libraries

def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start

plant, found = twostep.{plant}, {{}}
runs = (timed(method, plant, locality) for _ in range({rounds}))
controller, found["solve_s"] = min(runs, key=lambda run: run[1])
if {score}:
    lower_bound = twostep.lower_bound
    def bound(*arguments, **options):
        result, found["bound_s"] = timed(lambda: lower_bound(*arguments, **options))
        return result
    for name, module in list(sys.modules.items()):  # wherever `evaluate` looks it up
        if name.startswith("twostep.") and vars(module).get("lower_bound") is lower_bound:
            module.lower_bound = bound
    result, found["score_s"] = timed(twostep.evaluate, plant, controller)
    found |= result.metrics() | {{"status": result.status}}
if sys.platform == "linux":  # where ru_maxrss starts at the size of the parent
    found["peak_gib"] = int(re.search("VmHWM:(.*)kB", open("/proc/self/status").read())[1]) / 2**20
else:
    found["peak_gib"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**30
print(json.dumps(found))
"""


def job(method, plant, delay=0, *, score=True, rounds=1, source=ROOT, timeout=None):
    script = JOB.format(method=method, plant=plant, delay=delay, score=score, rounds=rounds)
    variables = os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", script]
    return json.loads(subprocess.check_output(command, cwd=source, env=variables, timeout=timeout))


def measured(benchmark, *arguments, **options):
    found = benchmark.pedantic(job, arguments, options, rounds=1)
    shown = ("solve_s", "score_s", "bound_s", "peak_gib", "lqr_cost_ratio", "optimality_gap")
    benchmark.extra_info.update({name: found[name] for name in shown if name in found})
    return found


def long_chain(n):
    return f"chain({n}, jitter=0.2)"


def assert_certified_within(found, gap):
    assert (found["status"], found["spectral_radius_bound"] < 1) == ("solved", True)
    assert (found["lqr_cost"] + found["lqr_cost_error"]) / found["lqr_lower_bound"] - 1 <= gap


@pytest.mark.parametrize("delay", [0, 1])
def test_informed_at_a_million_states(benchmark, delay):
    found = measured(benchmark, "informed", long_chain(1_000_000), delay)
    small = job("informed", long_chain(10_000), delay, score=False, rounds=3)
    goal(benchmark, "growth", found["solve_s"] / (100 * small["solve_s"]), SEQUENTIAL, at_most=1.3)
    goal(benchmark, "peak_gib", benchmark.extra_info.pop("peak_gib"), MEMORY, at_most=4)
    assert_certified_within(found, 1e-3)


def test_informed_on_the_large_mesh(benchmark):
    assert_certified_within(measured(benchmark, "informed", "mesh(100, 100, jitter=0.2)", 1), 1e-3)


@pytest.mark.parametrize("delay", [0, 1])
def test_informed_against_local_and_the_bound(benchmark, delay):
    found = measured(benchmark, "informed", long_chain(100_000), delay, rounds=2)
    local = job("local", long_chain(100_000), delay, score=False, rounds=2)
    design = found["solve_s"]
    goal(benchmark, "against_local", design / local["solve_s"], SEQUENTIAL, at_most=4)
    goal(benchmark, "bound_against_design", found["bound_s"] / design, SEQUENTIAL, at_most=1)


def test_local_at_a_million_states(benchmark):
    """The LQR optimum comes out of the bound's windows, so it is left aside with the bound."""
    found = measured(benchmark, "local", long_chain(1_000_000))
    small = job("local", long_chain(10_000), score=False, rounds=5)
    scoring = (found["score_s"] - found["bound_s"]) / found["solve_s"]
    goal(benchmark, "growth", found["solve_s"] / (100 * small["solve_s"]), SEQUENTIAL, at_most=1.5)
    goal(benchmark, "scoring_against_design", scoring, SEQUENTIAL, at_most=1)
    assert_certified_within(found, 0.01)


@pytest.mark.usefixtures("one_thread")
@pytest.mark.parametrize(
    "method", [twostep.two_step_local, twostep.two_step_informed], ids=["local", "informed"]
)
def test_two_workers_against_one(benchmark, method):
    solve = partial(method, twostep.chain(100_000, jitter=0.2), twostep.Locality(2, 1))
    speedup, *_ = race(benchmark, partial(solve, workers=2), solve, rounds=12)
    goal(benchmark, "speedup", speedup, INTERLEAVED, at_least=1.7)


def test_informed_on_case300(benchmark):
    found = measured(benchmark, "informed", "power_grid('case300')")
    local = job("local", "power_grid('case300')", score=False)
    goal(benchmark, "against_local", found["solve_s"] / local["solve_s"], SEQUENTIAL, at_most=2)
    assert found["optimality_gap"] <= 5e-3


@pytest.mark.parametrize(
    "plant", ["power_grid('case118')", long_chain(2000)], ids=["case118", "chain"]
)
def test_refinement_against_the_release(benchmark, released, plant):
    found, before = measured(benchmark, "refined", plant), job("refined", plant, source=released)
    benchmark.extra_info.update(released_cost=before["lqr_cost"], cost=found["lqr_cost"])
    goal(benchmark, "speedup", before["solve_s"] / found["solve_s"], SEQUENTIAL, at_least=10)
    assert found["lqr_cost"] <= before["lqr_cost"]


def whole_time(found):
    return found["solve_s"] + found["score_s"]


GRID = "power_grid('case1354pegase')"
# The first 100 nodes hang on the hub, and each other one on a random node before it.
PARENT = "0 if k <= 100 else int(numpy.random.default_rng(k).integers(1, k))"
SLOW_PLANTS = {  # each with the speed-up that is aimed for
    "case1354pegase": (GRID, 4),
    "rooms": ("thermal(40, 41, density=0.1)", 3),
    "rooms_all_heated": ("thermal(40, 41)", 3),
    "hub": (f"graph(edges=[(k, {PARENT}) for k in range(1, 5000)], density=0.1)", 3),
}
PATIENCE = {"case1354pegase": 20}  # the rival is stopped at this multiple of our time, or else at 4


@pytest.mark.parametrize("name", SLOW_PLANTS)
def test_a_slow_plant_against_the_release(benchmark, second_release, name):
    plant, aim = SLOW_PLANTS[name]
    found, speedup = measured(benchmark, "informed", plant), PATIENCE.get(name, 4)
    assert_certified_within(found, 3e-3)
    try:
        before = job("informed", plant, source=second_release, timeout=speedup * whole_time(found))
    except subprocess.TimeoutExpired:
        benchmark.extra_info["released"] = "stopped"
    else:
        speedup = whole_time(before) / whole_time(found)
        benchmark.extra_info.update(released=before["status"], released_s=whole_time(before))
        assert found["optimality_gap"] <= before.get("optimality_gap", 1) + 1e-5
    goal(benchmark, "speedup", speedup, SEQUENTIAL, at_least=aim)


@pytest.mark.parametrize("case", ["case2869pegase", "case3120sp"])
def test_a_grid_of_twice_the_size(benchmark, case):
    found, smaller = measured(benchmark, "informed", f"power_grid('{case}')"), job("informed", GRID)
    goal(benchmark, "growth", whole_time(found) / whole_time(smaller), SEQUENTIAL, at_most=10)
    goal(benchmark, "peak_gib", benchmark.extra_info.pop("peak_gib"), MEMORY, at_most=4)
    assert_certified_within(found, 0.03)


def test_the_continental_grid(benchmark):
    """This one takes over half an hour."""
    found = measured(benchmark, "informed", "power_grid('case9241pegase')")
    goal(benchmark, "peak_gib", benchmark.extra_info.pop("peak_gib"), MEMORY, at_most=16)
    assert_certified_within(found, 0.04)
