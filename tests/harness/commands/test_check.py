import json

import pytest

from twostep.harness.commands.check import BASELINE
from twostep.harness.regression.baseline import Baseline, Case, read_baseline, write_baseline

METHODS = "method=two_step_local,lqr_truncated"


@pytest.mark.slow
def test_a_worsened_method_fails_the_committed_baseline(lab):
    """The same config, with the code behind it made to return a controller 5% too weak."""
    shipped = read_baseline(BASELINE)
    names = ["two_step_local chain_paper", "lqr_truncated chain_paper"]
    cases = {name: shipped.cases[name] for name in names}
    write_baseline(Baseline(shipped.experiment, cases), lab.root / "b.json")
    (lab.root / "weak.py").write_text(
        "import twostep\n"
        "def design(plant, locality):\n"
        "    good = twostep.lqr_truncated(plant, locality)\n"
        "    return twostep.Controller(good.Rc, [0.95 * tap for tap in good.Mc], good.design)\n"
    )
    check = ["check", "--baseline", "b.json", "problem=chain_paper", METHODS]

    done = lab.cli(*check)
    assert (done.status, done.out) == (0, "check: 2 passed, 0 failed\n")

    worsened = [*check[:-1], "method=lqr_truncated", "method._target_=weak.design"]
    before = (lab.root / "b.json").read_bytes()
    done = lab.cli(*worsened, "--junit", "out/check.xml", "--markdown", "out/check.md")
    assert done.status == 1
    rows = {tuple(line.split()[:3]): line.split()[3:] for line in done.out.splitlines()}
    old, new, tolerance, verdict = rows["lqr_truncated", "chain_paper", "lqr_cost_ratio"]
    assert float(new) > float(old) + float(tolerance)
    assert verdict == "worse"
    assert rows["two_step_local", "chain_paper", "status"][-1] == "missing"
    assert 'failures="2"' in (lab.root / "out/check.xml").read_text("utf-8")
    assert "2 of 2 cases failed" in (lab.root / "out/check.md").read_text("utf-8")
    assert (lab.root / "b.json").read_bytes() == before


@pytest.mark.slow
def test_users_guard_their_own_sweep(lab):
    path = lab.root / "mine.json"
    check = ["check", "--baseline", str(path), "--config-dir", str(lab.user), "method=toy"]
    assert lab.cli(*check, "experiment=problems", "--update").status == 0
    path.write_text(json.dumps(json.loads(path.read_text()) | {"tolerances": {"gain": 0.0}}))
    before = path.read_bytes()

    done = lab.cli(*check, "method.act=bad_input", "--update")
    assert (done.status, path.read_bytes()) == (2, before)

    done = lab.cli(*check, "method.gain=50", "--update")
    assert done.status == 0
    assert "solved  unstable" in done.out
    updated = read_baseline(path)
    assert (updated.experiment, updated.tolerances) == ("problems", {"gain": 0.0})
    assert {case.status for case in updated.cases.values()} == {"unstable"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--baseline", "none.json"], "--update makes one"),
        (["--baseline", "b.json", "experiment=paper_table", "--update"], "guards experiment=mine"),
        (["--baseline", "b.json", "--junit", "./b.json"], "must be different files"),
        (["--baseline", "b.json", "--markdown", "."], "is a folder"),
        (["--baseline", "notes.txt", "--update"], "notes.txt: line 1 is not JSON"),
        (["--baseline", "new.json", "experiment=nope", "--update"], "no experiment 'nope'"),
    ],
)
def test_bad_input_runs_nothing_and_loses_nothing(bare_lab, arguments, message):
    write_baseline(Baseline("mine", {"a": Case("solved")}), bare_lab.root / "b.json")
    (bare_lab.root / "notes.txt").write_text("mine")
    before = {path: path.read_bytes() for path in bare_lab.root.glob("*.*")}
    done = bare_lab.cli("check", *arguments)
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert message in done.err
    assert {path: path.read_bytes() for path in bare_lab.root.glob("*.*")} == before
    assert not bare_lab.results.exists()


def test_two_jobs_of_one_name_cannot_hide_each_other(lab):
    twice = ["problem=chain_paper", "method=lqr_truncated,lqr_truncated"]
    done = lab.cli("check", "--baseline", "b.json", "--update", *twice)
    assert done.status == 2
    assert "both called 'lqr_truncated chain" in done.err
    assert not (lab.root / "b.json").exists()
