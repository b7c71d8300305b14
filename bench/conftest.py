"""Times a fixed workload around each benchmark, so that times can be compared as ratios to it.

A benchmark calls `benchmark.pedantic` once, and runs a rival only in its `setup` or after it. It
asserts what is right or wrong, and gives what depends on the machine to `measure.goal`.
"""

import os
import resource
import statistics
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from threadpoolctl import threadpool_limits

import twostep
from bench.measure import TIME_ONLY, extract

ROUNDS = 5
LEAST_SECONDS = 4  # one call of a short benchmark varies by 15%, with its page faults
FIRST_RELEASE, SECOND_RELEASE = "af6c64b", "cce0f48"


def workload():
    """The project's mix: small LAPACK calls, a large one, sparse products and plain Python.

    It uses nothing of twostep's. Changing it voids every baseline of times.
    """
    random = np.random.default_rng(0)
    np.linalg.solve(random.normal(size=(600, 24, 24)), random.normal(size=(600, 24, 4)))
    np.linalg.eigvals(random.normal(size=(140, 140)))
    band = sp.diags_array(random.normal(size=(5, 30_000)), offsets=range(5), shape=(30_000,) * 2)
    band.tocsr() @ band.tocsr()
    sum(len(str(number)) for number in range(80_000))


def seconds():
    times = []
    with threadpool_limits(1):
        for _ in range(ROUNDS):
            start = time.perf_counter()
            workload()
            times.append(time.perf_counter() - start)
    return times


def processor_time():
    """Of this process, and of the children that it has waited for."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def time_and_end(target, args=(), kwargs=None, **_):
    """Stands for `benchmark.pedantic` under `against.py`."""
    times = []
    while sum(times) < LEAST_SECONDS:
        start = processor_time()
        target(*args, **(kwargs or {}))
        times.append(processor_time() - start)
    Path(os.environ[TIME_ONLY]).write_text(str(statistics.median(times)))
    pytest.skip("only the time is wanted")


@pytest.fixture
def benchmark(benchmark):
    """With a calibration before and after it, since a machine's speed drifts during a run."""
    if TIME_ONLY in os.environ:
        benchmark.pedantic = time_and_end
        yield benchmark
        return
    before = seconds()
    yield benchmark
    benchmark.extra_info["calibration_s"] = statistics.median(before + seconds())


@pytest.fixture
def one_thread():
    with threadpool_limits(1):
        yield


@pytest.fixture
def clarabel():
    """Imports cvxpy, and with it libraries that `one_thread` must find loaded."""
    twostep.two_step_low_order(twostep.chain(), twostep.Locality(2, 1), solver="clarabel")


def source_of(commit, folder):
    if TIME_ONLY not in os.environ and not extract(commit, folder):
        pytest.skip(f"the history does not hold {commit}")
    return folder


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """A folder with the source of the first release, as a rival."""
    return source_of(FIRST_RELEASE, tmp_path_factory.mktemp("released"))


@pytest.fixture(scope="session")
def second_release(tmp_path_factory):
    """Likewise."""
    return source_of(SECOND_RELEASE, tmp_path_factory.mktemp("released"))
