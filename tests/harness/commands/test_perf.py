import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from twostep.harness.commands import perf
from twostep.harness.commands.perf import Figure

BENCH = Path(__file__).parents[3] / "bench"
BASELINE = {"f::a": 10, "f::a speedup": 8, "f::b": 10, "f::b growth": 1.0, "f::old": 1}
TOY = """
from bench.measure import goal

def test_sum(benchmark):
    benchmark.pedantic(sum, ([1, 2],))
    benchmark.extra_info.update(rival_s=31.25, target="[b]30")
    goal(benchmark, "speedup", 8, 1.25, at_least=10)

def test_other(benchmark):
    benchmark.pedantic(sum, ([1, 2],))
"""


def ratios(folder):
    return json.loads((folder / "results" / "perf_baseline.json").read_bytes())["ratios"]


def write(path, ratios):
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps({"format": 1, "ratios": ratios}))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The command, with figures that are made up, since a test must not depend on the clock.

    `first` changes them in the first run of pytest, and `second` in the next.
    """
    write(tmp_path / "results" / "perf_baseline.json", BASELINE)

    def run(*arguments, status=0, first=None, second=None):
        changes = [first or {}, (first or {}) if second is None else second]

        def measure(suite, rest, limit):
            figures = {
                "f::a": Figure(10.0, limit, seconds=9.0),
                "f::a speedup": Figure(8.0, 1.25, at_least=10),
                "f::b": Figure(19.0, limit, seconds=0.1),
                "f::b growth": Figure(0.5, 1.5, at_most=2),
                "f::c": Figure(5.0, limit, seconds=1.0),
            }
            changed = changes.pop(0).items()
            return status, figures | {name: replace(figures[name], value=v) for name, v in changed}

        monkeypatch.setattr(perf, "_run", measure)
        return perf.main(arguments, tmp_path / "bench"), *capsys.readouterr()

    return run


def test_an_unmet_goal_is_printed_and_does_not_fail(run):
    status, out, err = run()
    assert status == 0
    assert [" ".join(line.split()) for line in out.splitlines()[2:]] == [
        "f::a 9.00 s 10 10 same",
        "speedup 8 8 same at least 10: unmet",
        "f::b 100 ms 19 10 same",
        "growth 0.5 1 better at most 2: met",
        "f::c 1.00 s 5 - new",
        "",
        "perf: 0 regressions, 1 unmet goal",
    ]
    assert "f::old is in the baseline, but did not run" in err


@pytest.mark.parametrize(
    ("name", "within", "beyond"),
    [("f::a", 19.9, 20.1), ("f::a speedup", 6.5, 6.3), ("f::b growth", 1.49, 1.51)],
)
def test_a_regression_fails_even_if_its_goal_is_met(run, name, within, beyond):
    assert run(first={name: within})[0] == 0
    status, out, err = run(first={name: beyond})
    assert status == 1
    assert f"error: {name} is over" in err
    assert "perf: 1 regression," in out


def test_a_regression_must_show_twice(run):
    assert run(first={"f::a": 50}, second={})[0] == 0
    assert run(first={"f::a": 50}, second={"f::b": 50})[0] == 0
    assert run(first={"f::a": 50}, second={"f::a": 21})[0] == 1


def test_the_tolerance_of_a_time_can_be_set(run):
    status, _, err = run("--fail-above", "1.8")
    assert status == 1
    assert "f::b is over 1.8 times" in err
    assert run("--fail-above", "6", first={"f::a": 50})[0] == 0


def test_a_benchmark_that_fails_fails_the_command(run):
    assert run(status=1)[0] == run("--update", status=1)[0] == 1


def test_a_partial_update_keeps_the_rest(run, tmp_path):
    today = {"f::a": 50, "f::a speedup": 8, "f::b": 19, "f::b growth": 0.5, "f::c": 5}
    assert run("--update", "-k", "a", first={"f::a": 50})[0] == 0
    assert ratios(tmp_path) == today | {"f::old": 1}
    run("--update", first={"f::a": 50, "f::b growth": -0.1})  # which the file could not hold
    assert ratios(tmp_path) == today


def test_bad_input(run, tmp_path):
    assert run("--fail-above", "nan")[0] == 2
    assert run("--fail-above", "2", "--baseline", str(tmp_path / "none.json"))[0] == 2
    write(tmp_path / "zero.json", {"a": 0})
    assert "a must be positive" in run("--baseline", str(tmp_path / "zero.json"))[2]


@pytest.mark.slow
def test_a_real_suite_is_calibrated_and_held_to_its_figures(tmp_path, capfd, monkeypatch):
    monkeypatch.delenv("PYTEST_XDIST_WORKER", raising=False)  # it turns benchmarks off
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")  # the others are slow to load
    monkeypatch.setenv("PYTEST_PLUGINS", "pytest_benchmark.plugin")
    (suite := tmp_path / "bench").mkdir()
    for name in "conftest.py", "measure.py":
        shutil.copy(BENCH / name, suite)
    (suite / "test_toy.py").write_text(TOY)
    write(tmp_path / "results" / "perf_baseline.json", {"test_toy.py::test_sum speedup": 11})
    assert perf.main([], suite) == 1
    out, err = capfd.readouterr()
    assert "1 passed, 1 deselected" in out  # only the one in doubt runs again
    assert "rival_s = 31.25, target = [b]30\n" in out
    assert "speedup 8 11 worse at least 10: unmet" in " ".join(out.split())
    assert "test_toy.py::test_sum speedup is over 1.25 times worse" in err
