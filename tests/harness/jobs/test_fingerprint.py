"""`resume=true` runs exactly the jobs that have no finding yet."""

import shutil
import sys

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import twostep
from twostep.harness.config.plan import make_plan
from twostep.harness.jobs import fingerprint as module
from twostep.harness.jobs import targets
from twostep.harness.jobs.fingerprint import fingerprint, plant_digest
from twostep.harness.records.sweep_folder import finished_jobs


@pytest.mark.slow
def test_completed_jobs_are_skipped_and_failed_ones_retried(lab):
    first = lab.sweep("method.act=solve,infeasible,raise")
    done = lab.run("method.act=solve,infeasible,raise,skipped", "resume=true", "timeout_s=600")
    assert "2 jobs already done, 2 to run" in done.err
    rows = [line.split() for line in done.out.splitlines()[2:6]]
    assert [row[2] for row in rows] == ["solved", "infeasible", "failed", "skipped"]
    acts = sorted(record.config["method"]["act"] for record in lab.records())
    assert acts == ["infeasible", "raise", "raise", "skipped", "solve"]

    (_, second), children = lab.runs()
    members = [run.data.tags["twostep.job"] for run in lab.store().jobs(second)]
    assert (len(children), len(members)) == (5, 4)
    assert {record.job for record in first.records[:2]} < set(members)

    nothing_new = lab.sweep("method.act=solve,skipped", "resume=true")
    assert (len(nothing_new.records), finished_jobs(nothing_new.folder)) == (2, [])
    assert nothing_new.records[0].metrics == first.records[0].metrics


@pytest.mark.slow
def test_a_timeout_is_retried(lab):
    assert lab.sweep("method.act=wait", "timeout_s=0.2").records[0].status == "timeout"
    (lab.signals / "go").touch()
    assert lab.sweep("method.act=wait", "resume=true").records[0].status == "solved"


@pytest.mark.slow
def test_a_changed_plant_at_the_same_path_is_a_new_job(lab):
    def jobs_run(text):
        (lab.root / "a.txt").write_text(text)
        return len(
            finished_jobs(lab.sweep("plant=saved", "plant.path=a.txt", "resume=true").folder)
        )

    assert [jobs_run(text) for text in ("0.9", "0.90  # saved again", "0.8", "0.9")] == [1, 0, 1, 0]


@pytest.mark.slow
def test_a_damaged_record_is_run_again_and_named_by_upload(lab):
    path = lab.sweep("tracking_uri=nonsense://").folder / "1-toy" / "result.json"
    path.write_text(path.read_text()[:100])
    assert len(finished_jobs(lab.sweep("resume=true").folder)) == 1
    done = lab.cli("upload")
    assert done.status == 1
    assert f"{path}: not a file of twostep's, or damaged" in done.err


def test_a_result_that_never_reached_mlflow_is_uploaded_once(lab):
    assert not lab.sweep("tracking_uri=nonsense://").tracked
    lab.sweep("resume=true")
    assert "Uploaded 0 jobs" in lab.cli("upload").out
    parents, (child,) = lab.runs()
    assert [lab.store().jobs(parent)[0].info.run_id for parent in parents] == [
        child.info.run_id
    ] * 2


def test_what_makes_a_job_new(bare_lab, monkeypatch):
    user = shutil.copytree(bare_lab.user, bare_lab.root / "user")
    monkeypatch.delitem(sys.modules, "toys", raising=False)

    def identity(*overrides):
        module._source_digest.cache_clear()
        (job,) = make_plan(bare_lab.toy("+method.file=K.txt", *overrides), user).jobs
        job.allow_imports()
        return fingerprint(job, module.digests(job, "the plant"))

    seen = [identity()]
    assert identity("results_dir=x", "timeout_s=5", "sweep_name=y", "plots=true") == seen[0]
    seen += [identity(each) for each in ("method.gain=0.6", "solver=scs", "threads=2")]
    for path in (bare_lab.root / "K.txt", bare_lab.root / "K.txt", user / "toys.py"):
        with path.open("a") as stream:
            stream.write("# changed\n")
        seen.append(identity())
    monkeypatch.setattr(module, "_library_versions", lambda: {"numpy": "99"})
    seen.append(identity())
    assert len(set(seen)) == len(seen)


@pytest.mark.parametrize(
    "change",
    [
        {"Q": 2},
        {"R": 2},
        {"N": 0.1 * np.eye(2)},
        {"W": 2 * np.eye(2)},
        {"graph": np.ones((2, 2))},
        {"state_node": [0, 0]},
        {"input_node": [2, 1]},
    ],
)
def test_every_part_of_a_plant_counts(change):
    usual = plant_digest(twostep.make_plant(np.eye(2), np.eye(2)))
    assert plant_digest(twostep.make_plant(np.eye(2), np.eye(2))) == usual
    assert plant_digest(twostep.make_plant(np.eye(2), np.eye(2), **change)) != usual


def test_a_plant_has_one_digest_on_any_number_of_threads(monkeypatch):
    def with_round_off(**_):  # as from a large matrix exponential or power flow
        threads = max(pool["num_threads"] for pool in threadpool_info())
        return twostep.make_plant([[0.5 + 1e-15 * threads]], [[1.0]])

    (job,) = make_plan([]).jobs
    monkeypatch.setattr(targets, "own_target", lambda _: with_round_off)
    found = set()
    for threads in 1, 2:
        with threadpool_limits(threads):
            found.add(plant_digest(targets.build_plant(job)))
    assert found == {plant_digest(twostep.make_plant([[0.5 + 1e-15]], [[1.0]]))}
