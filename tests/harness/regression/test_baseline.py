import json

import pytest

from twostep.errors import InputError
from twostep.harness.commands.check import BASELINE
from twostep.harness.config.plan import make_plan
from twostep.harness.records.record import FAULTS
from twostep.harness.regression.baseline import Baseline, Case, read_baseline, write_baseline

CASES = {"é": Case("solved", {"l1_norm": 1.5}, search=True), "b": Case("infeasible")}
SAMPLE = Baseline("mine", CASES, {"lqr_cost": 0.01})


@pytest.fixture
def path(tmp_path):
    write_baseline(SAMPLE, tmp_path / "new" / "b.json")
    return tmp_path / "new" / "b.json"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_reads_back_however_an_editor_saved_it(path, encoding):
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert read_baseline(path) == SAMPLE


def test_format_1_stays_as_it_is(path):
    solved = {"status": "solved", "search": True, "metrics": {"l1_norm": 1.5}}
    assert json.loads(path.read_bytes()) == {
        "format": 1,
        "experiment": "mine",
        "tolerances": {"lqr_cost": 0.01},
        "cases": {"b": {"status": "infeasible"}, "é": solved},
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "needs a newer twostep"),
        ('"format": 1', '"format": true', "not a baseline"),
        ("1.5", "NaN", "l1_norm must be a finite number"),
        ("1.5", "1" + "0" * 400, "l1_norm must be a finite number"),
        ("1.5", '"1,5"', "l1_norm must be a finite number"),
        ("1.5", "1,5", "is not JSON"),
        ("0.01", "-1", "lqr_cost must not be negative"),
        ('"metrics"', '"metric"', "unknown key 'metric'"),
        ('"l1_norm"', '"l1"', "'l1' has no tolerance"),
        ('"infeasible"', '"fine"', "no status 'fine'"),
        ('"status": "infeasible"', "", "case 'b' lacks 'status'"),
        ("true", '"no"', "search must be true or false"),
        ('"mine"', "[]", "experiment must be a name"),
        ('"mine"', '""', "experiment must be a name"),
        ('"é"', '"b"', "'b' is given twice"),
        (' "cases"', '<<<<<<< HEAD\n "cases"', "merge conflict"),
    ],
)
def test_a_wrong_edit_is_named(path, old, new, message):
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=f"b.json: .*{message}"):
        read_baseline(path)


@pytest.mark.parametrize(
    "contents",
    [b"", b"[]", b"[" * 10**5, b'"\xe9"', b'{"format": 1, "experiment": "e", "cases": {}}'],
    ids=["empty", "list", "deep", "latin-1", "no cases"],
)
def test_what_is_no_baseline_is_refused(path, contents):
    path.write_bytes(contents)
    with pytest.raises(InputError, match=r"b\.json: "):
        read_baseline(path)


@pytest.mark.slow
def test_the_committed_baseline_covers_its_experiment_and_holds_the_reference_values():
    baseline = read_baseline(BASELINE)
    jobs = make_plan([f"experiment={baseline.experiment}"]).jobs
    assert set(baseline.cases) == {job.name for job in jobs}
    assert not [name for name, case in baseline.cases.items() if case.status in FAULTS]
    for method, cost in {"virtually_local": 1.29443, "two_step": 1.03349}.items():
        metrics = baseline.cases[f"{method} chain_paper"].metrics
        assert metrics["lqr_cost_ratio"] == pytest.approx(cost, abs=1e-5)
    assert "spectral_radius" not in baseline.cases["centralized chain_paper"].metrics
