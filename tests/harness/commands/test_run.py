"""A sweep that goes well: what it prints, what it leaves on disk, and what MLflow gets."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import twostep

ROOT = Path(__file__).parents[3]


def test_the_papers_table_from_an_empty_folder(bare_lab):
    command = [sys.executable, ROOT / "bench" / "run.py", "-m", "experiment=paper_table"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    rows = [line.split() for line in done.stdout.splitlines()[2:7]]
    assert [row[:2] for row in rows] == [
        ["centralized", "solved"],
        ["constrained_cl", "infeasible"],
        ["virtually_local", "solved"],
        ["two_step", "solved"],
        ["two_step_low_order", "solved"],
    ]
    costs = [float(row[2]) for row in rows if row[1] == "solved"]
    assert costs == pytest.approx([1.00146, 1.29443, 1.03349, 1.03334], abs=2e-4)
    assert done.stdout.splitlines()[-1].endswith("twostep ui")
    assert [line[:5] for line in done.stderr.strip().split("\n")] == [f"[{k}/5]" for k in "12345"]
    assert sorted(path.name for path in bare_lab.root.iterdir()) == ["results", "signals"]

    (parent,), children = bare_lab.runs()
    assert (parent.info.run_name, parent.info.status) == ("paper_table", "FINISHED")
    assert "two_step_low_order" in parent.data.tags["mlflow.note.content"]
    assert [run.data.tags["status"] for run in children] == [row[1] for row in rows]
    assert {run.info.status for run in children} == {"FINISHED"}
    assert {run.data.tags["mlflow.parentRunId"] for run in children} == {parent.info.run_id}
    for run, figure in ((parent, "figure.png"), (children[3], "response.png")):
        listed = bare_lab.store().client.list_artifacts(run.info.run_id)
        assert figure in {each.path for each in listed}
    two_step = children[3].data
    parts = ["solve", "step_one", "step_two", "modelling", "solver"]
    assert all(two_step.metrics[f"{part}_time_s"] > 0 for part in parts)
    assert two_step.tags["solver"] == "structured"


def test_a_run_holds_all_of_its_record(lab):
    (lab.root / "random.py").write_text("raise ImportError('hides the standard library')\n")
    name = "50% [b]'mine'"
    sweep = lab.sweep(
        f"sweep_name={name}",
        "constraint.hops=inf",
        "method.act=noisy",
        "method.scales=[{_target_:toys.Scale,factor:1}]",
    )
    folder = sweep.folder / "1-toy"
    stored = json.loads((folder / "result.json").read_text(), parse_constant=pytest.fail)
    assert (stored["format"], stored["status"], stored["reason"]) == (1, "solved", None)
    assert (stored["method"], stored["solver"], stored["estimated"]) == ("toy", "by hand", [])
    assert stored["config"]["constraint"]["hops"] == "inf"
    assert (stored["environment"]["threads"], stored["environment"]["workers"]) == (1, 1)
    assert yaml.safe_load((folder / "config.yaml").read_text()) == sweep.records[0].config
    assert sorted((folder / "job.log").read_text().splitlines()) == [
        "from Python",
        "from native code",
    ]

    (parent,), (run,) = lab.runs()
    client = lab.store().client
    assert (parent.info.run_name, run.info.run_name) == (name, "toy chain")
    assert run.data.metrics == stored["metrics"] | {"descent": 1}
    history = client.get_metric_history(run.info.run_id, "descent")
    assert sorted((each.step, each.value) for each in history) == [(0, 3), (1, 2), (2, 1)]
    assert {
        "method": "toy",
        "plant": "chain",
        "plant.n": "10",
        "method.order": "null",
        "method.scales.0.factor": "1",
    }.items() <= run.data.params.items()
    assert {"status": "solved", "threads": "1", "workers": "1"}.items() <= run.data.tags.items()
    assert run.data.tags["version.numpy"] == stored["environment"]["versions"]["numpy"]
    assert run.data.tags.get("mlflow.source.git.commit") == stored["environment"]["git_commit"]
    copies = Path(client.download_artifacts(run.info.run_id, "", str(lab.signals)))
    assert json.loads((copies / "result.json").read_text()) == stored
    assert twostep.load_controller(copies / "controller.npz").order == 1


@pytest.mark.slow
def test_a_module_in_the_working_directory_is_found_and_may_start_workers(lab):
    (lab.root / "mine.py").write_text("from toys import toy\n")
    (record,) = lab.sweep("method._target_=mine.toy", "method.act=pool").records
    assert (record.status, record.reason) == ("solved", None)


@pytest.mark.parametrize("name", ["my results", "50%20 #1?", "résultats 结果"])
def test_an_odd_results_dir_that_then_moves(lab, name):
    lab.results = lab.results.rename(lab.root / name)
    assert lab.sweep().tracked
    lab.results = lab.results.rename(lab.root / f"{name} 2")
    _, (run,) = lab.runs()
    listed = lab.store().client.list_artifacts(run.info.run_id)
    assert {"result.json", "controller.npz"} <= {each.path for each in listed}
    assert sorted(path.name for path in lab.root.iterdir()) == sorted([f"{name} 2", "signals"])


def test_a_closed_pipe_does_not_end_a_sweep(lab):
    process = lab.start("plant.seed=1,2", stderr=subprocess.STDOUT)
    process.stdout.close()
    assert process.wait() == 0
    assert len(lab.runs()[1]) == 2


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"]])
def test_help_lists_the_groups_and_loads_nothing_heavy(bare_lab, arguments):
    script = (
        "import sys; from twostep.harness.cli import main; main(sys.argv[1:]);"
        "sys.exit(' '.join({'mlflow', 'cvxpy', 'pandas'} & set(sys.modules)) or 0)"
    )
    command = [sys.executable, "-c", script, *arguments, "--config-dir", bare_lab.user]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    for word in ("local_delay", "virtually_local", "toy", "joblib", "-m experiment=paper_table"):
        assert word in done.stdout


def test_cfg_prints_each_job_and_runs_none(bare_lab):
    done = bare_lab.cli("run", "-m", "plant.n=4,5", "--cfg", "job")
    assert [job["plant"]["n"] for job in yaml.safe_load_all(done.out)] == [4, 5]
    assert not bare_lab.results.exists()
