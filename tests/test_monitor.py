import itertools

import pytest

from twostep import monitor


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """A clock that moves only when the test says so."""
    now = [0.0]
    monkeypatch.setattr(monitor, "time", type("time", (), {"perf_counter": lambda: now[0]}))
    return now


def test_phases_nest_and_leave_out_untimed_work(clock):
    with monitor.watch() as seen, monitor.phase("step_two"):
        clock[0] += 1
        with monitor.phase("step_two"), monitor.phase("solver"):
            clock[0] += 2
            with monitor.untimed():
                clock[0] += 100
    assert (seen.elapsed, seen.seconds) == (3, {"step_two": 3, "solver": 2})


def test_times_survive_an_error(clock):
    def fail():
        with monitor.phase("solver"):
            clock[0] += 5
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError), monitor.watch() as seen:
        fail()
    assert (seen.elapsed, seen.seconds) == (5, {"solver": 5})


def test_progress_reaches_only_the_current_watcher():
    heard = []
    with monitor.watch(lambda *report: heard.append(report)):
        monitor.progress("columns", 1, 2)
    monitor.progress("columns", 2, 2)
    assert list(itertools.chain(*heard)) == ["columns", 1, 2]
