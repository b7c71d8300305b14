"""Stability, cost and gradient take any sparse state-space system, not only state feedback's."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

import twostep
from tests.reference import PAPER
from twostep.analysis.certificate import brief_certificate
from twostep.analysis.cost import dense_cost
from twostep.analysis.local_cost import fitting_windows, local_cost
from twostep.analysis.stability import Stability
from twostep.descent.gradient import DenseLoop, dense_gradient, local_gradient
from twostep.local.responses import LocalResponses
from twostep.model.loop import Loop


def textbook_loop(plant, controller):
    """The loop on the states of the plant and of the exported controller."""
    Ak, Bk, Ck, Dk = twostep.realise(controller)
    A = sp.block_array([[plant.A + plant.B @ Dk, plant.B @ Ck], [Bk, Ak]], format="csr")
    to_x = sp.eye_array(plant.n, A.shape[0], format="csr")
    return Loop(plant, (-A,), (to_x,), (sp.hstack([Dk, Ck], "csr"),), sp.csr_array(to_x.T))


@pytest.mark.parametrize("n", [10, 300])
def test_both_forms_of_a_loop_score_alike(n):
    plant = twostep.chain(n, jitter=0.2)
    controller = twostep.two_step_local(plant, PAPER)
    cheap, general = controller.close(plant), textbook_loop(plant, controller)
    assert Stability(general).radius == pytest.approx(Stability(cheap).radius, rel=1e-8)
    assert brief_certificate(general).certified
    assert dense_cost(general) == pytest.approx(dense_cost(cheap), rel=1e-10)
    estimate = local_cost(general)
    assert abs(estimate.value - dense_cost(cheap)) <= estimate.error


def test_the_gradient_in_a_general_loop_matches_finite_differences():
    plant = twostep.chain()
    loop = textbook_loop(plant, twostep.two_step_local(plant, PAPER))
    A, B, C = (M.toarray() for M in (loop.A, loop.B, loop.C))
    rng = np.random.default_rng(0)
    dA, dC = (1e-6 * rng.normal(size=M.shape) * (M != 0) for M in (A, C))
    up, down = (
        np.trace(
            (C + k * dC)
            @ scipy.linalg.solve_discrete_lyapunov(A + k * dA, B @ B.T)
            @ (C + k * dC).T
        )
        for k in (1, -1)
    )
    for found in (
        dense_gradient(DenseLoop(-A, C, B, np.zeros(len(A))), plant.stage_weight),
        local_gradient(loop, loop, fitting_windows(LocalResponses(loop))),
    ):
        change = (found.in_outputs * dC).sum() - (found.in_Delta * dA).sum()
        assert change == pytest.approx((up - down) / 2, rel=1e-5)


def test_evaluate_forms_delta_once(monkeypatch):
    plant, closed, close = twostep.chain(), [], twostep.Controller.close
    controller = twostep.two_step_local(plant, PAPER)
    monkeypatch.setattr(twostep.Controller, "close", lambda *both: closed.append(1) or close(*both))
    assert twostep.evaluate(plant, controller, margin=False).status == "solved"
    assert len(closed) == 1
