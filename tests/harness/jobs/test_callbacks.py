"""Hydra's callbacks hear of every job, however it ends."""

from twostep.harness.config.plan import make_plan
from twostep.harness.jobs.callbacks import Callbacks
from twostep.harness.terminal import Terminal

DIARY = "+hydra.callbacks.diary._target_=toys.Diary"


def test_the_hooks_of_a_multirun(lab):
    done = lab.run(DIARY, "method.act=solve,crash")
    assert [line for line in done.err.splitlines() if line[:1] not in "["] == [
        "warning: Diary.on_multirun_start raised ValueError: no ink",
        "job 0 starts: solve",
        "1-toy ends: COMPLETED",
        "job 1 starts: crash",
        "2-toy ends: FAILED",
        "multirun ends",
    ]
    listed = lab.store().client.list_artifacts(lab.runs()[1][1].info.run_id)
    assert "diary.txt" in {each.path for each in listed}


def test_the_hooks_of_a_single_run(bare_lab, make_record, capsys):
    plan = make_plan(bare_lab.toy(DIARY), bare_lab.user, multirun=False)
    plan.maker.job_folder(0, "toy").mkdir(parents=True)
    callbacks = Callbacks(plan, Terminal())
    with callbacks.around_sweep():
        callbacks.job_ended(0, plan.jobs[0], make_record())
    lines = capsys.readouterr().err.splitlines()
    assert (lines[0], lines[-1]) == ("run starts", "run ends: solved")
