"""Every shipped config, and the examples outside the package, through Hydra."""

from pathlib import Path

import numpy as np
import pytest

import twostep
from twostep.harness.config.plan import make_plan
from twostep.harness.jobs.execute import execute

ROOT = Path(__file__).parents[1]
METHODS = sorted(path.stem for path in (ROOT / "conf/method").glob("*.yaml"))
METHODS.remove("from_file")  # it designs nothing
METHODS.remove("choose_links")  # it changes the constraint
METHODS.remove("rms_limited")  # it needs its limits
SMALL = ["plant.n=4", "plant.density=1", "method.horizon=5"]
NOTES = {
    "two_step_auto": "gap reached: the support allows the LQR gain itself",
    "robust_refined": "there is no stress to design for, so this minimises the nominal cost",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)  # so that sys.path is restored

    def run(*overrides, config_dir=None):
        (job,) = make_plan(overrides, config_dir).jobs
        return execute(job, tmp_path, lambda *_: None)[0]

    return run


@pytest.mark.parametrize("method", METHODS)
def test_every_method_solves_an_easy_problem(run, method):
    outcome = run(f"method={method}", "constraint=none", *SMALL)
    assert (outcome.status, outcome.reason) == ("solved", NOTES.get(method))
    assert 1 - 1e-9 <= outcome.metrics["lqr_cost_ratio"] < 1.5


@pytest.mark.parametrize("method", sorted(set(METHODS) & set(twostep.__all__) - {"lqr_truncated"}))
def test_a_config_has_the_defaults_of_the_function_of_its_name(method):
    (job,) = make_plan([f"method={method}"]).jobs
    config, defaults = job.config["method"], getattr(twostep, method).__kwdefaults__
    plain = {key for key, value in config.items() if not isinstance(value, dict | list)}
    assert {key: config[key] for key in plain & defaults.keys()} == {
        key: defaults[key] for key in plain & defaults.keys()
    }


def test_the_suite_has_every_method_on_at_least_twelve_problems():
    row = make_plan(["experiment=suite", "method=centralized"]).jobs
    assert len({job.choices["problem"] for job in row}) >= 12
    column = make_plan(["experiment=suite", "problem=chain_paper"]).jobs
    assert sorted(job.method for job in column) == METHODS


def test_step_one_can_be_set_from_the_command_line(run, tmp_path):
    np.savez(tmp_path / "K.npz", K=twostep.lqr(twostep.chain()).K)
    low = "method=two_step_low_order"
    given = run(low, "method.step_one.source=gain", f"method.step_one.path={tmp_path}/K.npz")
    riccati, plain = run("method=two_step_riccati"), run(low)
    assert given.metrics["objective"] == pytest.approx(riccati.metrics["objective"])
    for key in "locality.hops=6", "objective.l1=1":
        changed = run(low, f"method.step_one.{key}")
        assert abs(changed.metrics["objective"] - plain.metrics["objective"]) > 1e-3


def test_an_infeasible_run_still_has_the_bound(run):
    outcome = run("method=constrained_cl")
    assert outcome.status == "infeasible"
    assert outcome.metrics["lqr_lower_bound_ratio"] == pytest.approx(1.013721, abs=1e-6)


def test_a_method_from_outside_the_package(run, tmp_path):
    outcome = run("method=proportional", "method.gain=0.4", config_dir=ROOT / "examples")
    controller = twostep.load_controller(tmp_path / "controller.npz")
    assert (outcome.status, outcome.metrics["links"]) == ("solved", 0)
    assert (controller.Mc[0] != -0.4 * twostep.chain().B.T).nnz == 0


def test_a_term_from_outside_the_package(run, tmp_path):
    peaks, objectives = [], []
    for method in "two_step_low_order", "two_step_gentle":
        objectives.append(
            run(f"method={method}", config_dir=ROOT / "examples").metrics["objective"]
        )
        peaks.append(
            max(abs(M).max() for M in twostep.load_controller(tmp_path / "controller.npz").Mc)
        )
    assert peaks[1] < 0.9 * peaks[0]
    assert objectives[0] + 2 * peaks[1] < objectives[1] < objectives[0] + 2 * peaks[0]
