"""Times a fixed workload around each benchmark, so that times can be compared as ratios to it."""

import statistics
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from threadpoolctl import threadpool_limits

from twostep.harness.regression.timing import CALIBRATION

ROUNDS = 5
RELEASE = "af6c64b"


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


@pytest.fixture(autouse=True)
def calibration(request):
    """Before and after each benchmark, since a machine's speed drifts during a run."""
    if "benchmark" not in request.fixturenames:
        yield
        return
    info, before = request.getfixturevalue("benchmark").extra_info, seconds()
    yield
    info[CALIBRATION] = statistics.median(before + seconds())


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """A folder with the source of release 0.1.0, to race against. It comes from git's history."""
    folder = tmp_path_factory.mktemp("released")
    command = ["git", "-C", Path(__file__).parents[1], "archive", RELEASE]
    archive = subprocess.run(command, capture_output=True, check=False)
    if archive.returncode:
        pytest.skip(f"the history does not hold {RELEASE}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder
