"""`twostep score`, against a small report that stands for the published one."""

import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import twostep
from twostep.harness.commands import score
from twostep.harness.config.plan import make_plan
from twostep.harness.jobs.execute import execute
from twostep.harness.records.comparison import file_verdicts
from twostep.harness.report.runs import Sweep, recorded_runs
from twostep.harness.report.runs_file import runs_csv

EXPERIMENT = """\
# @package _global_
plant:
  n: 5
hydra:
  sweeper:
    params:
      problem: chain_paper, chain_paper_delayed, chain_full
      method: lqr_truncated
"""
SMALL = ("experiment=small", "against=runs.csv", "--config-dir", ".")


@pytest.fixture
def small(lab, make_record):
    """A lab with the experiment `small`, its runs in runs.csv, and an empty folder `mine`."""
    for folder in "experiment", "mine", "scratch":
        Path(folder).mkdir()
    Path("experiment/small.yaml").write_text(EXPERIMENT)
    records = []
    for job in make_plan(["experiment=small"], lab.root).jobs:
        outcome, _ = execute(job, Path("scratch"), lambda *_: None)
        fields = {"choices": job.choices, "config": job.config, "metrics": outcome.metrics}
        records.append(make_record(job.method, outcome.status, **fields))
    sweep = Sweep("small", "", "2026-01-02", "abc1234", {}, 3, recorded_runs(records))
    Path("runs.csv").write_text(runs_csv(sweep), encoding="utf-8")
    return lab


def row(board, method):
    return re.search(rf"^ *(\d+|ref\.) +{re.escape(method)} +(\d+/\d+)", board, re.M).groups()


@pytest.mark.slow
def test_a_folder_of_taps_is_ranked_and_a_changed_file_is_scored_again(small, monkeypatch):
    monkeypatch.setattr("twostep.harness.report.build.render_plots", lambda plots: [])  # for speed
    plant = twostep.chain(5)
    gains = {
        name: twostep.static_refined(plant, twostep.Locality(2, 1, delay)).Mc[0].toarray()
        for name, delay in (("chain_paper", 0), ("chain_paper_delayed", 1))
    }
    scipy.io.savemat("mine/chain_paper.mat", {"K": gains["chain_paper"], "solve_time_s": 7.0})
    np.savez("mine/chain_paper_delayed.npz", K=gains["chain_paper_delayed"])
    done = small.cli("score", "taps=mine", "tracking_uri=nonsense://", *SMALL)
    assert (done.status, "\nReport: " in done.out) == (0, True)  # though the store failed
    assert re.search(r"1 problem without a file in mine .* not solved: chain_full", done.err)
    assert [row(done.out, name) for name in ("lqr_truncated", "mine (new)")] == [
        ("1", "3/3"),
        ("2", "2/3"),
    ]
    assert [
        (each.method, each.status, each.metrics.get("solve_time_s")) for each in small.records()
    ] == [
        ("mine", "solved", 7),
        ("mine", "solved", None),
        ("mine", "skipped", None),
    ]
    page = Path(re.search(r"^Report: (.*)", done.out, re.M)[1])
    assert "mine (new)" in page.read_text(encoding="utf-8")

    # The gain for no delay is off the delayed support, and the third file is for another plant.
    monkeypatch.setattr(score.report, "main", lambda keys: 0)
    np.savez("mine/chain_paper_delayed.npz", K=gains["chain_paper"])
    np.savez("mine/chain_full.npz", K=gains["chain_paper"])
    done = small.cli("score", "taps=mine", "resume=true", *SMALL)
    assert done.status == 2
    assert "1 job already done, 2 to run" in done.err
    assert "mine/chain_full.npz: K must be 5 x 5" in done.err
    assert "off the support, and so not ranked: Mc(1) has" in done.out
    assert row(done.out, "mine (new)") == ("ref.", "2/3")
    old, new = (each for each in small.records() if "delayed" in each.name)
    assert file_verdicts(old, new) == ["The file in method.path has CHANGED."]  # as rerun says


def test_only_the_new_method_runs_on_the_problems_that_are_named(small, monkeypatch):
    monkeypatch.setattr(score.report, "main", lambda keys: 0)
    done = small.cli("score", "method=static_refined", "name=descent", "problem=chain_full", *SMALL)
    assert done.status == 0
    assert [record.name for record in small.records()] == ["descent chain_full"]
    assert row(done.out, "descent (new)") == ("1", "1/1")
    assert row(done.out, "lqr_truncated") == ("2", "1/1")


def test_bad_input_is_refused_before_anything_runs(small):
    Path("twice").mkdir()
    for suffix in ".mat", ".npz":
        Path("twice/chain_full").with_suffix(suffix).touch()
    for keys, cause in [
        ("", "give method=NAME or taps=FOLDER"),
        ("method=two_step taps=mine", "not both"),
        ("taps=absent", "no such folder"),
        ("taps=mine problem=chain_full", "no file for any problem, such as chain_full.mat"),
        ("taps=twice problem=chain_full", "keep one"),
        ("method=two_step,centralized name=x problem=chain_full", "is for one method"),
        ("method=two_step against=absent", "no published report or folder 'absent'"),
    ]:
        done = small.cli("score", *SMALL, *keys.split())
        assert (done.status, done.out, len(done.err.splitlines())) == (2, "", 1)
        assert cause in done.err
    assert not small.records()
