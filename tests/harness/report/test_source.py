"""Sweeps are read from their folders, and from MLflow where only it has them."""

import shutil
import subprocess
import sys

import pytest

from twostep import InputError
from twostep.harness.config.settings import Settings
from twostep.harness.records.record import write_history, write_record
from twostep.harness.records.sweep_folder import Manifest, write_manifest
from twostep.harness.report.source import COMMIT, Source


@pytest.fixture
def save(lab, make_record):
    """Writes a sweep with a job for each cost, after the jobs that it `reused`."""

    def save(number, name, *costs, reused=(), experiment="twostep"):
        folder, jobs = lab.results / "sweeps" / f"s{number}", list(reused)
        for cost in costs:
            (job := folder / str(cost)).mkdir(parents=True)
            jobs.append(f"{folder.name}/{cost}")
            record = make_record(job=jobs[-1], config={"key": cost}, metrics={"lqr_cost": cost})
            write_history([{"lqr_cost": 9, "steps": 1}, {"lqr_cost": 8, "steps": 2}], job)
            write_record(record, job)
        facts = {"environment": {"git_commit": str(number) * 40}, "tracking_experiment": experiment}
        write_manifest(Manifest(name=name, command="", started=number, jobs=jobs, **facts), folder)
        return folder

    return save


def costs(lab, wanted=None, warn=pytest.fail, **settings):
    source = Source(Settings(lab.results, **settings), warn)
    return source.read(source.find(wanted)).runs.metric("lqr_cost").tolist()


@pytest.mark.slow
def test_a_report_is_the_same_from_both_from_the_folders_and_from_the_store(lab):
    def files():
        return {path.name: path.read_bytes() for path in (lab.results / "reports/a").iterdir()}

    lab.sweep("plant.n=3", "method.gain=0.5")
    lab.sweep("plant.n=3", "method.gain=5,0.5", "resume=true", "sweep_name=a")
    script = "import sys; from twostep.harness.cli import main\n"
    script += "sys.exit(main(['report']) or 'mlflow' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    whole = files()
    assert {"taps.png", "runs.csv"} <= whole.keys()
    for name in "mlflow.db", "sweeps":
        shutil.rmtree(lab.results / "reports")
        (lab.results / name).rename(name)
        done = lab.cli("report")
        assert (done.status, done.err) == (0, "")
        assert files() == whole
        assert not (lab.results / name).exists()
        (lab.root / name).rename(lab.results / name)


def test_the_latest_sweep_and_its_history_are_found_wherever_they_are(lab, save):
    only_stored = [save(1, "a", 1), save(3, "a", 3)]
    save(2, "a", 2)
    assert lab.cli("upload").status == 0
    run_id = lab.runs()[0][1].info.run_id
    for folder in only_stored:
        shutil.rmtree(folder)
    assert [costs(lab, wanted) for wanted in (None, "a", "s1", run_id)] == [[3], [3], [1], [2]]
    save(4, "a", 4)
    source = Source(Settings(lab.results), pytest.fail)
    runs = source.read_commits(source.find(None), ["method"])
    assert list(runs.labels[COMMIT]) == [digit * 7 for digit in "1234"]
    assert list(runs.metric("lqr_cost")) == [1, 2, 3, 4]


@pytest.mark.parametrize("loss", ["damaged", "reused and deleted"])
def test_mlflow_fills_in_for_a_lost_record_and_without_it_the_loss_is_named(lab, save, loss):
    first = save(1, "a", 1)
    save(2, "b", 2, reused=["s1/1"])
    assert lab.cli("upload").status == 0
    if loss == "damaged":
        (first / "1" / "result.json").write_text("{")
    else:
        shutil.rmtree(first)
    assert costs(lab) == [1, 2]
    (lab.results / "mlflow.db").unlink()
    warnings = []
    assert costs(lab, warn=warnings.append) == [2]
    assert ["s1/1/result.json" in each for each in warnings] == [True]


def test_a_store_that_fails_costs_no_report(lab, save):
    save(1, "a", 1)
    (lab.results / "mlflow.db").write_text("not a database " * 100)
    assert costs(lab) == [1]
    warnings, down = [], f"http://127.0.0.1:{lab.free_port()}"
    assert costs(lab, "s1", tracking_uri=down) == [1]
    assert costs(lab, warn=warnings.append, tracking_uri=down) == [1]
    assert ["only what the folders hold" in each for each in warnings] == [True]


def test_a_sweep_that_is_passed_over_is_named(lab, save):
    save(1, "a", 1)
    save(2, "b", 2, experiment="other")
    warnings = []
    assert costs(lab, warn=warnings.append) == [1]
    assert costs(lab, "s2") == costs(lab, tracking_experiment="other") == [2]
    with pytest.raises(InputError, match="s2 was run with tracking_experiment=other"):
        costs(lab, "b")
    (save(3, "c", 3) / "sweep.json").write_text("{")
    assert costs(lab, warn=warnings.append) == [1]
    assert warnings[0] == "the later sweep s2 was run with tracking_experiment=other"
    assert warnings[1].startswith("the later sweep s3 cannot be read")


def test_the_ui_says_how_to_upload_what_the_store_lacks(lab, save):
    lab.store()
    save(1, "a", 1)
    assert "s1 is not in MLflow" in lab.cli("ui", "sweep=a").err
    (lab.results / "mlflow.db").unlink()
    done = lab.cli("ui")
    assert (done.status, done.err.endswith("twostep upload` builds it\n")) == (2, True)
