"""What the harness adds to a job, and how that holds up in a long sweep.

Each sweep is the real command, logging to a fresh SQLite store. The targets are held in processor
time, summed over the command and its worker: MLflow works while the next job runs, so the clock
would hide most of the overhead, and would count whatever else the machine is doing.
"""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest
from threadpoolctl import threadpool_limits

import twostep
from twostep.harness.tracking.sqlite import prepare_database

RUN = Path(__file__).with_name("run.py")
LOCALITY = twostep.Locality(hops=2, speed=1)
# A very cheap job, so that the harness has little to hide behind. `alone` does the same work.
SMALL = ["method=centralized", "method.horizon=5", "plant.n=2", "plant.density=1"]


def alone(seed):
    plant = twostep.chain(2, density=1, jitter=0.2, seed=seed)
    twostep.evaluate(plant, twostep.centralized(plant, LOCALITY, horizon=5), LOCALITY).metrics()


def virtually_local(_):
    twostep.virtually_local(twostep.chain(), LOCALITY)


@dataclass(frozen=True)
class Cost:
    processor_s: float
    clock_s: float
    megabytes: float  # the command and its worker together, at their largest


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    empty = tmp_path_factory.mktemp("empty")
    prepare_database(empty)

    def run(jobs, plots=False):
        results = shutil.copytree(empty, tmp_path_factory.mktemp("sweep") / "results")
        overrides = [f"plant.seed=range({jobs})", "plant.jitter=0.2", f"results_dir={results}"]
        overrides.append(f"plots={plots}")
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        environment = {k: v for k, v in os.environ.items() if k != "MLFLOW_TRACKING_URI"}
        before, peak = os.times(), 0
        process = psutil.Popen(
            [sys.executable, RUN, "-m", *SMALL, *overrides], env=environment, **quiet
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children()]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.1)
        _, _, user, system, clock = (
            now - then for now, then in zip(os.times(), before, strict=True)
        )
        assert process.wait() == 0
        assert len(list(results.glob("artifacts/*/artifacts/result.json"))) == jobs
        assert len(list(results.glob("sweeps/*/*/response.png"))) == jobs * plots
        return Cost(user + system, clock, peak / 1e6)

    return run


@pytest.fixture(scope="module")
def first(sweep):
    """What only the first job pays, with that job."""
    return median([sweep(1) for _ in range(3)])


def median(costs):
    return sorted(costs, key=lambda cost: cost.processor_s)[len(costs) // 2]


def processor_seconds(function, runs):
    with threadpool_limits(1):
        function(0)
        start = time.process_time()
        for run in range(runs):
            function(run)
    return (time.process_time() - start) / runs


def report(benchmark, capsys, **figures):
    benchmark.extra_info.update(figures)
    with capsys.disabled():
        print("\n" + ", ".join(f"{name} = {value:.3g}" for name, value in figures.items()))


def test_a_job_adds_less_than_one_virtually_local_solve(benchmark, capsys, sweep, first):
    many = benchmark.pedantic(sweep, (101,))
    work = processor_seconds(alone, 50)
    solve = processor_seconds(virtually_local, 5)
    added = (many.processor_s - first.processor_s) / 100 - work
    report(
        benchmark,
        capsys,
        added_ms=1e3 * added,
        added_on_the_clock_ms=1e3 * ((many.clock_s - first.clock_s) / 100 - work),
        virtually_local_ms=1e3 * solve,
        ratio=added / solve,
        first_job_s=first.clock_s,
    )
    assert added <= solve


def test_so_it_does_with_its_figure(benchmark, capsys, sweep):
    """Against 11 jobs and not one, as the sweep's own figure is drawn only for several."""
    few, many = sweep(11, plots=True), benchmark.pedantic(sweep, (111, True))
    solve = processor_seconds(virtually_local, 5)
    added = (many.processor_s - few.processor_s) / 100 - processor_seconds(alone, 50)
    report(benchmark, capsys, added_with_figure_ms=1e3 * added, ratio=added / solve)
    assert added <= solve


def test_500_jobs_cost_no_more_each_than_50(benchmark, capsys, sweep, first):
    """Without the start-up, which would flatter the longer sweep."""
    few, many = median([sweep(50) for _ in range(3)]), benchmark.pedantic(sweep, (500,))
    each_of_50 = (few.processor_s - first.processor_s) / 49
    each_of_500 = (many.processor_s - first.processor_s) / 499
    report(
        benchmark,
        capsys,
        each_of_50_ms=1e3 * each_of_50,
        each_of_500_ms=1e3 * each_of_500,
        time_ratio=each_of_500 / each_of_50,
        megabytes_for_50=few.megabytes,
        memory_ratio=many.megabytes / few.megabytes,
    )
    assert each_of_500 <= 1.2 * each_of_50
    assert many.megabytes <= 1.1 * few.megabytes
