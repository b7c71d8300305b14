"""`hydra/sweeper=optuna`."""

import pytest
import yaml

from twostep import InputError
from twostep.harness.config.plan import make_plan
from twostep.harness.jobs.schedule import Schedule

pytest.importorskip("optuna")
OPTUNA = "hydra/sweeper=optuna"


def play(arguments, outcome):
    """Run a search in this process, with the record that `outcome` gives each job's config."""
    plan = make_plan([OPTUNA, *arguments])
    schedule = Schedule(plan, workers=1)
    for numbers in schedule.rounds(pytest.fail):
        schedule.known |= {number: outcome(schedule.jobs[number].config) for number in numbers}
    return plan.search, schedule


def test_a_trial_without_a_cost_steers_the_search_as_a_very_bad_one_does(make_record):
    """The metric is rho itself, so it is lowest of all where the loop is unstable."""

    def search_with(status, metrics):
        def outcome(config):
            if (rho := config["plant"]["rho"]) > 0.7:
                return make_record(metrics={"links": rho, "lqr_cost": 1.0})
            return make_record(status=status, metrics={"links": rho} | metrics)

        keys = ["metric=links", "n_trials=15", "sampler.n_startup_trials=5"]
        arguments = ["plant.rho=interval(0,1)", *(f"hydra.sweeper.{key}" for key in keys)]
        search, schedule = play(arguments, outcome)
        return [job.name for job in schedule.jobs], search.best(schedule.records()).metrics["links"]

    trials, best = search_with("unstable", {})
    assert best > 0.7
    assert (trials, best) == search_with("solved", {"lqr_cost": 1.0, "links": 1e9})
    assert trials != search_with("solved", {"lqr_cost": 1.0})[0]


def test_each_kind_of_sweep_gives_its_own_values(make_record):
    sweeps = ["plant.n=int(interval(4,6))", "plant.seed=range(0,9,4)", "solver=scs,auto"]
    sweeps += ["plant.rho=interval(0.99999,1)", "plant.jitter=tag(log,interval(1e-9,1))"]
    settings = ["hydra.sweeper.metric=links", "hydra/sweeper/sampler=random"]
    search, schedule = play([*sweeps, *settings], lambda _: make_record(status="infeasible"))
    seen = {
        key: {job.config["plant"][key] for job in schedule.jobs}
        for key in ("n", "seed", "rho", "jitter")
    }
    assert (seen["n"], seen["seed"], len(seen["rho"])) == ({4, 5, 6}, {0, 4, 8}, 20)
    assert min(seen["rho"]) >= 0.99999
    assert min(seen["jitter"]) < 1e-6
    assert {job.choices["solver"] for job in schedule.jobs} == {"scs", "auto"}
    assert search.verdict(schedule.records()).startswith("No trial has both a cost and links")


def test_a_misspelt_metric_stops_the_search(make_record):
    solved = make_record(metrics={"lqr_cost": 1, "links": 2})
    with pytest.raises(InputError, match="no metric 'link'; did you mean links"):
        play(["plant.n=4,5", "hydra.sweeper.metric=link"], lambda _: solved)


@pytest.mark.slow
def test_trials_are_children_of_one_run_and_a_search_resumes(lab):
    # A gain of 5 is the largest, and unstable.
    keys = ["metric=gain", "direction=maximize", "n_jobs=2"]
    search = [OPTUNA, "method.gain=0.3,5,0.5", *(f"hydra.sweeper.{key}" for key in keys)]
    first = lab.sweep(*search, "hydra.sweeper.n_trials=2")
    done = lab.run(*search, "hydra.sweeper.n_trials=6", "resume=true")
    assert done.status == 0
    assert "unstable" in done.out
    assert "Best of 6 trials: gain = 0.5, with method.gain=0.5\n" in done.out
    (best,) = set(lab.results.glob("sweeps/*/optim*.yaml")) - set(first.folder.iterdir())
    assert yaml.safe_load(best.read_text())["best_params"] == {"method.gain": 0.5}

    parents, children = lab.runs()
    assert [parent.info.status for parent in parents] == ["FINISHED"] * 2
    assert len(lab.store().jobs(parents[0])) == 2
    assert len(children) == len(lab.records()) < 8
    gains = [{run.data.params["method.gain"] for run in lab.store().jobs(p)} for p in parents]
    assert gains[0] <= gains[1]
