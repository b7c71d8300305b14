"""From a command line to jobs. Nothing runs here."""

import math
from pathlib import Path

import hydra
import pytest
from omegaconf import OmegaConf

from twostep import InputError
from twostep.harness.config.composer import Composer
from twostep.harness.config.launcher import make_launcher
from twostep.harness.config.overrides import parse
from twostep.harness.config.plan import make_plan
from twostep.harness.config.settings import CONF, parse_settings
from twostep.harness.config.sources import Sources

USER = Path(__file__).parents[1] / "user"


def plan(*arguments):
    return make_plan(arguments, USER)


def test_a_job_is_what_hydra_composes():
    cases = [
        [],
        ["method=two_step_low_order", "method.horizon=5", "+method.extra={a:[1,2]}"],
        ["plant=file", "plant.path=a.mat", "~plant.discretization", "++solver.options.tol=1e-3"],
        ["experiment=problems", "problem=free_mesh", "constraint=delay", "method=toy"],
        ["experiment=order_sweep", "method.order=${method.horizon}"],
        [],  # nothing of the earlier jobs may stay behind
    ]
    composer = Composer(Sources(USER))
    ours = [composer.job(list(map(parse, case)))[0] for case in cases]
    with hydra.initialize_config_dir(str(CONF), version_base="1.3"):
        for case, config in zip(cases, ours, strict=True):
            theirs = hydra.compose("config", [*case, f"hydra.searchpath=['{USER}']"])
            assert OmegaConf.to_yaml(config, resolve=True) == OmegaConf.to_yaml(
                theirs, resolve=True
            )


def test_sweeps_multiply_in_hydras_order():
    jobs = plan("method=centralized,two_step", "plant.n=range(4,6)", "plant.seed=3").jobs
    assert [job.name for job in jobs] == [
        "centralized chain n=4",
        "centralized chain n=5",
        "two_step chain n=4",
        "two_step chain n=5",
    ]
    assert jobs[1].swept == {"method": "centralized", "plant.n": "5"}


@pytest.mark.parametrize("spelling", ["experiment", "+experiment"])
def test_the_command_line_combines_with_an_experiment(spelling):
    whole = plan(f"{spelling}=paper_table", "plant.density=1")
    assert whole.name == "paper_table"
    assert [job.config["plant"]["density"] for job in whole.jobs] == [1] * 5


def test_the_command_line_replaces_an_experiments_sweep():
    jobs = plan("experiment=paper_table", "method=toy", "plant=file", "plant.path=a/b.mat").jobs
    assert [job.name for job in jobs] == ["toy file"]


def test_problems_cross_with_methods():
    jobs = plan("experiment=problems").jobs
    names = ["toy short", "centralized short", "toy free_mesh", "centralized free_mesh"]
    assert [job.name for job in jobs] == names
    assert jobs[0].config["plant"]["n"] == 4
    assert {job.config["method"]["horizon"] for job in jobs} == {7}
    assert jobs[3].choices == {
        "experiment": "problems",
        "problem": "free_mesh",
        "plant": "mesh",
        "constraint": "none",
        "method": "centralized",
        "solver": "auto",
        "stress": "none",
    }


def test_each_of_several_experiments_brings_its_own_sweep():
    assert len(plan("experiment=problems,paper_table").jobs) == 4 + 5


def test_the_four_common_keys_fit_every_method():
    keys = {"horizon": 9, "order": 3, "zero_last_tap": False, "delta_weight": 2}
    jobs = plan("method=glob(*)", *(f"method.{k}={v}" for k, v in keys.items())).jobs
    assert len(jobs) > 5
    assert all(keys.items() <= job.config["method"].items() for job in jobs)


@pytest.mark.parametrize("name", ["a b", "50% #1", "résumé 结果", "2024", "a,b", "x[1]", "it's"])
def test_results_dir_needs_no_quotes(name):
    expected = Path(name).resolve()
    assert plan(f"results_dir={name}").settings.results_dir == expected
    assert parse_settings([f"results_dir={name}"])[0].results_dir == expected


def test_other_paths_need_no_quotes_either_and_may_have_them():
    jobs = plan("plant=file", "plant.path=é #1.mat,ü.mat", "results_dir='a b'").jobs
    assert [job.config["plant"]["path"] for job in jobs] == ["é #1.mat", "ü.mat"]
    assert jobs[0].config["results_dir"] == "a b"


def test_interpolations_see_the_jobs_choices_and_one_time():
    arguments = ["+note=${hydra:runtime.choices.method}", "results_dir=${now:%f}"]
    jobs = plan("method=toy,centralized", "constraint.hops=inf", *arguments).jobs
    assert [job.config["note"] for job in jobs] == ["toy", "centralized"]
    assert jobs[0].config["results_dir"] == jobs[1].config["results_dir"]
    assert jobs[0].config["constraint"]["hops"] == math.inf


def test_the_key_beats_the_environment_and_its_password_is_not_kept(monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "http://127.0.0.1:1")
    assert plan().settings.tracking_uri == "http://127.0.0.1:1"
    chosen = plan("tracking_uri=http://me:secret@127.0.0.1:2")
    assert chosen.settings.tracking_uri == "http://me:secret@127.0.0.1:2"
    assert chosen.jobs[0].config["tracking_uri"] == "http://me:***@127.0.0.1:2"


@pytest.mark.parametrize(
    ("arguments", "workers"),
    [
        ([], 1),
        (["hydra/launcher=joblib", "hydra.launcher.n_jobs=3"], 3),
        (["hydra/launcher=joblib", "hydra.launcher.n_jobs=-999"], 1),
        (["hydra/launcher=submitit_slurm", "hydra.launcher.array_parallelism=7"], 7),
        (["hydra/launcher=submitit_local", "hydra.sweeper.max_batch_size=3"], 3),
    ],
)
def test_workers(arguments, workers):
    assert make_launcher(plan(*arguments).hydra, Path("r")).workers == workers


def test_submitit_refuses_a_path_that_it_would_rewrite():
    with pytest.raises(InputError, match="reads % in a path"):
        make_launcher(plan("hydra/launcher=submitit_slurm").hydra, Path("50%j"))


def test_a_glob_takes_any_file_name(tmp_path):
    (tmp_path / "method").mkdir()
    (tmp_path / "method/=1+1.yaml").write_text("_target_: twostep.lqr_truncated\n")
    assert [job.method for job in make_plan(["method=glob(*1+1)"], tmp_path).jobs] == ["=1+1"]
