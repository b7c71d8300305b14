import shutil
from pathlib import Path

import pytest

from twostep.harness.commands import perf
from twostep.harness.regression.timing import Timing, read_ratios, write_ratios

CONFTEST = Path(__file__).parents[3] / "bench" / "conftest.py"
TOY = """
def test_toy(benchmark):
    benchmark.pedantic(sum, ([1, 2],))
    benchmark.extra_info.update(speedup=31.25, target="[b]30")
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The command, with times that are made up, since a test must not depend on the clock."""
    write_ratios({"a": 10, "b": 10, "old": 1}, tmp_path / "results" / "perf_baseline.json")

    def run(*arguments, status=0):
        timings = {"a": Timing(9.0, 10.0, {}), "b": Timing(0.1, 20.0, {}), "c": Timing(1, 5.0, {})}
        monkeypatch.setattr(perf, "_run", lambda *_: (status, timings))
        return perf.main(arguments, tmp_path / "bench"), *capsys.readouterr()

    return run


def test_ratios_are_compared_and_gate_only_when_asked(run):
    status, out, err = run()
    assert status == 0
    assert [line.split()[3:] for line in out.splitlines()[2:]] == [
        ["10", "10", "1.00x"],
        ["20", "10", "2.00x", "slower"],
        ["5", "-", "-", "new"],
    ]
    assert "old is in the baseline, but did not run" in err
    assert run("--fail-above", "2.1")[0] == 0
    status, _, err = run("--fail-above", "1.9")
    assert status == 1
    assert "b takes more than 1.9 times" in err


def test_a_benchmark_that_fails_fails_the_command(run):
    assert run(status=1)[0] == 1


def test_a_partial_update_keeps_the_rest(run, tmp_path):
    path = tmp_path / "results" / "perf_baseline.json"
    run("--update", "-k", "a")
    assert read_ratios(path) == {"a": 10, "b": 20, "c": 5, "old": 1}
    run("--update")
    assert read_ratios(path) == {"a": 10, "b": 20, "c": 5}


def test_bad_input(run, tmp_path):
    assert run("--fail-above", "nan")[0] == 2
    assert run("--fail-above", "2", "--baseline", str(tmp_path / "none.json"))[0] == 2
    write_ratios({"a": 0}, tmp_path / "zero.json")
    assert "a must be positive" in run("--baseline", str(tmp_path / "zero.json"))[2]


def test_a_real_suite_is_calibrated_and_shows_its_own_figures(tmp_path, capsys, monkeypatch):
    monkeypatch.delenv("PYTEST_XDIST_WORKER", raising=False)  # it turns benchmarks off
    (suite := tmp_path / "bench").mkdir()
    shutil.copy(CONFTEST, suite)
    (suite / "test_toy.py").write_text(TOY)
    assert perf.main(["--update"], suite) == 0
    assert "speedup = 31.25, target = [b]30\n" in capsys.readouterr().out
    assert list(read_ratios(tmp_path / "results/perf_baseline.json")) == ["test_toy.py::test_toy"]
