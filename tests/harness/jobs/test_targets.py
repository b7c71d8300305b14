"""The config group `stress`: in a job, and in the report."""

import pytest

import twostep
from twostep.harness.config.plan import make_plan
from twostep.harness.jobs.execute import execute
from twostep.harness.jobs.targets import build_stresses
from twostep.harness.report import contents
from twostep.harness.report.contents import tables
from twostep.harness.report.runs import make_runs

KINDS = ["lost", "late", "quantised", "mismatch", "parameters", "outage"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)  # so that sys.path is restored

    def run(*overrides):
        (job,) = make_plan(["method=two_step_robust", *overrides]).jobs
        return execute(job, tmp_path, lambda *_: None)[0]

    return run


def test_none_adds_no_key_and_the_others_have_the_library_s_defaults():
    plain, *stressed = make_plan([f"stress=none,{','.join(KINDS)}"]).jobs
    assert "stress" not in plain.config
    for kind, job in zip(KINDS, stressed, strict=True):
        assert build_stresses(job) == [twostep.Stress(kind, job.config["stress"]["level"])]


def test_a_stress_adds_its_metrics_and_changes_no_other(run, tmp_path):
    plain, stressed = run(), run("stress=quantised", "stress.trials=3", "stress.seed=4")
    controller = twostep.load_controller(tmp_path / "controller.npz")
    stress = twostep.Stress("quantised", 0.5, trials=3, seed=4)
    own = twostep.under_stress(twostep.chain(), controller, stress).metrics()
    first, second = (
        {name: value for name, value in each.metrics.items() if not name.endswith("_time_s")}
        for each in (plain, stressed)
    )
    assert second == pytest.approx(first | own, rel=1e-9)
    assert {"stressed_cost_ratio_error", "stressed_stable_share"} <= own.keys() - first.keys()
    assert "stressed_cost_ratio" in stressed.estimated
    assert plain.fingerprint != stressed.fingerprint


def test_a_design_that_diverges_under_stress_is_solved_and_has_no_stressed_cost(run):
    outcome = run(
        "problem=chain_unstable", "method=two_step_refined", "stress=lost", "stress.level=0.3"
    )
    assert (outcome.status, outcome.metrics["stressed_stable_share"]) == ("solved", 0)
    assert "stressed_cost_ratio" not in outcome.metrics
    assert "diverges" in outcome.reason


@pytest.mark.parametrize("wrong", [["stress=lost", "stress.level=2"], ["+stress.level=0.1"]])
def test_a_wrong_stress_is_refused_before_the_synthesis(run, wrong):
    outcome = run(*wrong)
    assert outcome.bad_input
    assert "stress" in outcome.reason
    assert not outcome.metrics


def test_the_report_shows_each_stress_and_then_each_design_once():
    def row(method, kind, level, **stressed):
        params = {"stress": kind, "stress.kind": kind, "stress.level": level}
        metrics = {
            "lqr_cost_ratio": 1.1,
            "l1_norm": 2,
            "spectral_radius": 0.5,
            "stressed_stable_share": 1,
        }
        metrics |= {f"stressed_{name}": value for name, value in stressed.items()}
        return params, metrics, {"method": method, "status": "solved"}

    runs = make_runs(
        [
            row("a", "lost", "0.1", cost_ratio=1.25, cost_ratio_error=0),
            row("a", "lost", "0.2", stable_share=0),
            row("b", "mismatch", "0.1", cost_ratio=1.5, cost_ratio_error=0.01),
            row("b", "mismatch", "0.2", stable_share=0.75),
        ]
    )
    stress, designs = tables(runs)
    assert [[cell.text for cell in cells] for cells in stress.rows] == [
        ["lost", "a", "1.1000", "1.2500", "0% stable"],
        ["mismatch", "b", "1.1000", "~1.5000 ± 0.0100", "75% stable"],
    ]
    assert (len(stress.data), len(designs.rows)) == (4, 2)
    panels = next(contents.plots(runs)).figure.axes
    for axes, cost in zip(panels, (0.25, 0.5), strict=True):
        assert [0.1, cost] in [point for line in axes.lines for point in line.get_xydata().tolist()]
        assert [text.get_text() for text in axes.texts] == ["U"]
    withheld = make_runs([row("a", "mismatch", "0.1", cost_ratio=1.5), row("a", "mismatch", "0.2")])
    told = ["has no point" in next(contents.plots(each)).caption for each in (runs, withheld)]
    assert told == [False, True]
