"""A job under a stress: how the keys reach the design and the score, and what is reported."""

import pytest

import twostep
from twostep import Stress
from twostep.harness.config.plan import make_plan
from twostep.harness.jobs.execute import execute
from twostep.harness.report.contents import tables
from twostep.harness.report.runs import make_runs

SMALL = ("plant.n=4", "plant.density=0.5")


@pytest.fixture
def run(bare_lab):
    def run(*overrides):
        (job,) = make_plan([*SMALL, *overrides], bare_lab.user).jobs
        return execute(job, bare_lab.root, lambda *_: None)

    return run


def test_a_method_designs_for_the_stress_that_it_is_scored_on(run, tmp_path):
    keys = (
        "stress=lost",
        "stress.missing=hold",
        "stress.links=[[1,2,0.5]]",
        "+stress@stress.also=late",
    )
    outcome, (plant, _) = run(
        "method=robust_refined", "method.order=2", "method.tolerance=1e-3", *keys
    )
    saved, metrics = twostep.load_controller(tmp_path / "controller.npz"), outcome.metrics
    stresses = [Stress("lost", 0.05, links={(1, 2): 0.5}), Stress("late", 0.05)]
    ratio = twostep.under_stress(plant, saved, stresses).cost_ratio
    assert saved.design.missing == "hold"
    assert (metrics["objective"], metrics["stressed_cost_ratio"]) == pytest.approx((ratio, ratio))
    assert metrics["stability_margin"] == twostep.stability_margin(plant, saved)
    assert metrics["critical_loss"] == twostep.critical_loss(plant, saved)


def test_listed_plants_are_files_or_changes_to_the_jobs_own(run, tmp_path):
    plants = [twostep.chain(4, density=0.5, rho=rho) for rho in (0.9, 1.05)]
    twostep.save_problem(plants[1], twostep.Locality(1), tmp_path / "heavy.mat")
    listed = f"stress.plants=[{{rho:0.9}},'{tmp_path}/heavy.mat']"
    outcome, loop = run("method=two_step_informed", "stress=plants", listed)
    found = twostep.under_stress(*loop, Stress("plants", plants=plants))
    assert outcome.metrics["stressed_worst_cost_ratio"] == pytest.approx(found.worst_cost_ratio)
    assert outcome.reason == f"the worst trial is {found.worst}"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (["stress=plants", "stress.plants=[3]"], "stress.plants must hold files, or changes"),
        (["stress=plants", "stress.plants=[{mass:2}]"], "unexpected keyword argument 'mass'"),
        (["stress=parameters", "stress.parameters=[mass]"], "choose stress.parameters from n,"),
        (["stress=lost", "+stress.also=late"], "as in +stress@stress.also=late"),
    ],
)
def test_a_slip_in_the_stress_is_named(run, keys, message):
    outcome, _ = run("method=two_step_informed", *keys)
    assert (outcome.status, outcome.bad_input) == ("failed", True)
    assert message in outcome.reason


def test_a_design_keeps_its_result_when_the_stress_runs_out_of_time(run):
    outcome, _ = run("method=two_step_informed", "stress=lost", "timeout_s=1e-9")
    assert (outcome.status, outcome.reason) == (
        "solved",
        "the time ran out under the stress; raise timeout_s",
    )


def test_the_leaderboard_counts_a_loop_that_diverges_and_no_other_stress():
    costs = {"frail": [1.1, None, None], "firm": [1.2, 1.4, 1.9], "other": [1, 1, 1]}
    rows = [
        (
            {
                "problem": f"p{k}",
                "stress.kind": "lost",
                "stress.level": "0.2" if name == "other" else "0.1",
            },
            {"lqr_cost_ratio": 1, "optimality_gap": 0, "stability_margin": 0.1 * k}
            | {"stressed_stable_share": float(cost is not None)}
            | ({"stressed_cost_ratio": cost} if cost else {}),
            {"method": name, "status": "solved"},
        )
        for name, each in costs.items()
        for k, cost in enumerate(each)
    ]
    board = tables(make_runs(rows))[0]
    cells = {column.title: [cell.text for cell in column.cells] for column in board.columns}
    assert cells["cost at 10% loss"] == ["diverges", "1.4000", "–"]
    assert (cells["stable there"], cells["lowest there"]) == (["1/3", "3/3", "–"], ["1", "2", "–"])
    assert cells["margin"] == ["10.00%"] * 3
