"""`twostep c`, from a finished job."""

import shutil

import numpy as np
import pytest

import twostep
from twostep.harness.cli import main


def only_job(lab, *overrides):
    assert main(["run", "plots=false", "method=two_step_informed", *overrides]) == 0
    return str(next(lab.root.glob("results/sweeps/*/*/result.json")).parent)


@pytest.mark.slow
def test_it_writes_what_the_library_does(lab, tmp_path, capsys):
    job = only_job(lab, "plant=canal", "plant.n=2", "stress=lost", "stress.missing=hold")
    assert main(["c", job, "prefix=pool", "precision=float", "input_limits=[[-1,2],[-3,inf]]"]) == 0
    assert capsys.readouterr().out.endswith("Wrote 2 nodes. Test them: make -C nodes check\n")
    controller, limits = twostep.load_controller(f"{job}/controller.npz"), [[-1, 2], [-3, np.inf]]
    keys = {"prefix": "pool", "precision": "float", "input_limits": limits}
    for path in twostep.save_c(twostep.canal(2), controller, tmp_path / "python", **keys):
        assert (tmp_path / "nodes" / path.name).read_text() == path.read_text()
    assert "POOL_HOLDS_MISSING 1" in (tmp_path / "nodes/pool_nodes.h").read_text()
    for wrong, cause in {
        "limit=1": "no key 'limit'",
        "input_limits=1,2": "write a list as [1,2]",
        "missing=last": "missing must be one of zero, hold",
    }.items():
        assert main(["c", job, wrong]) == 2
        assert cause in capsys.readouterr().err


def test_a_plant_that_has_changed_is_refused(lab, tmp_path, capsys):
    np.savez(tmp_path / "p.npz", A=0.5, B=1)
    job = only_job(lab, "plant=file", "plant.path=p.npz")
    shutil.rmtree(job)  # so that only MLflow has it
    job = lab.runs()[1][0].info.run_id
    assert main(["c", job]) == 0
    np.savez(tmp_path / "p.npz", A=0.6, B=1)
    assert main(["c", job]) == 2
    assert "the plant has changed since this job ran" in capsys.readouterr().err
