"""`twostep rerun`. That it takes what a release stored is tested in tests/release."""

import math
import os
import re
import shutil
from functools import partial

import pytest

import twostep
from twostep.harness.config.plan import make_plan
from twostep.harness.config.saved import SavedComposer
from twostep.harness.records.comparison import code_verdict, plant_verdict


@pytest.mark.slow
def test_a_moved_project_runs_again_from_anywhere_and_says_what_changed(lab, monkeypatch):
    project = lab.root / "project"
    shutil.copytree(lab.user, project / "conf")
    lab.results.rename(project / "results")
    (project / "plant.json").write_text('{"A": 0.5, "B": 1}')
    monkeypatch.chdir(project)
    job = ["method=toy", "plant=file", "plant.path=plant.json", "constraint.hops=inf"]
    assert lab.cli("run", "-cd", "conf", *job, "plots=false").status == 0
    monkeypatch.chdir(lab.root)
    lab.results = (project := project.rename(lab.root / "moved")) / "results"
    (folder,) = lab.results.glob("sweeps/*/1-toy")

    same = lab.cli("rerun", str(folder))
    assert same.status == 0
    assert "plant.json is the same.\nThe code is the same.\n" in same.out
    assert re.search(r"lqr_cost_ratio +(\S+) +\1\n", same.out)
    assert "Settings" not in same.out

    # By its run, of whose files only MLflow's copies are left.
    run_id = lab.runs()[1][0].info.run_id
    shutil.rmtree(folder)
    monkeypatch.chdir(project)
    (project / "plant.json").write_text('{"A": 0.75, "B": 1}')
    with (project / "conf" / "toys.py").open("a") as source:
        source.write("# edited\n")
    changed = lab.cli("rerun", run_id, "method.gain=0.25").out
    assert "Settings: method.gain: 0.5 -> 0.25.\n" in changed
    assert "The plant in plant.json has CHANGED.\nThe code has CHANGED: toys.\n" in changed
    # With u = -kx, the cost is (1 + k²) / (1 - (a - k)²).
    costs = re.search(r"lqr_cost +(\S+) +(\S+)", changed).groups()
    assert list(map(float, costs)) == pytest.approx([1.25, 1.0625 / 0.75], rel=1e-6)

    assert "is a sweep; name one of its child" in lab.cli("rerun", lab.runs()[0][0].info.run_id).err
    assert "no run 000" in lab.cli("rerun", "0" * 32).err


def test_overrides_change_only_what_they_name():
    (old,) = make_plan(["plant=file", "plant.path=a.mat", "method.horizon=7", "stress=late"]).jobs
    config = {**old.config, "note": "${as is}", "constraint": {"_target_": "x", "hops": math.inf}}
    del config["plant"]["ignore"]  # as before that key was there

    def again(*overrides):
        composing = partial(SavedComposer, config, old.choices, [])
        return make_plan(overrides, composing=composing).jobs[0]

    assert again().config == config
    job = again("solver=scs", "plant.ignore=[R]")
    assert (job.choices["solver"], job.config["solver"]["name"]) == ("scs", "scs")
    assert job.config["plant"] == config["plant"] | {"ignore": ["R"]}
    assert job.config["method"]["horizon"] == 7
    job = again("problem=mesh", "method=lqr_truncated", "stress=none")
    assert "stress" not in job.config
    assert (job.name, job.config["constraint"]["hops"]) == ("lqr_truncated mesh", 2)


@pytest.mark.parametrize(("saved", "verdict"), [(50, "seems the same"), (150, "may have CHANGED")])
def test_a_record_without_hashes_is_compared_by_date_and_version(
    tmp_path, make_record, saved, verdict
):
    (path := tmp_path / "plant.mat").touch()
    os.utime(path, (saved, saved))
    old = make_record(started=100, environment={"versions": {"scipy": "1.15"}})
    now = {"config": {"plant": {"path": str(path)}}, "digests": {"plant": "abc"}}
    new = make_record(**now, environment={"versions": {"scipy": "1.17"}})
    assert verdict in plant_verdict(old, new, same_settings=True)
    assert code_verdict(old, new) == "The code has CHANGED: twostep, scipy 1.15 -> 1.17."


@pytest.mark.slow
def test_a_table_of_links_is_swept_recorded_and_run_again(lab):
    (table := lab.root / "links.csv").write_text("from,to,latency\n1,2,1\n2,3,3\n3,4,1\n")
    job = ["plant.n=4", "method=two_step_informed", "plots=false", f"results_dir={lab.results}"]
    network = ["constraint=links", f"constraint.path={table}", "constraint.directed=false"]
    assert lab.cli("run", "-m", *job, *network, "constraint.within=1,null").status == 0
    plant = twostep.chain(4)
    for record, within in zip(lab.records(), (1, None), strict=True):
        design = twostep.two_step_informed(plant, twostep.load_links(table, within, directed=False))
        assert record.metrics["lqr_cost"] == pytest.approx(twostep.evaluate(plant, design).lqr_cost)
    table.write_text("from,to,latency\n1,2,1\n")
    again = lab.cli("rerun", str(min(lab.results.glob("sweeps/*/1-*"))))
    assert "The file in constraint.path has CHANGED." in again.out
