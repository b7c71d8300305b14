import numpy as np
import pytest

import twostep
from tests.reference import PAPER, dense

PLANT = twostep.chain()


def test_a_run_is_the_impulse_response_convolved_with_the_disturbance():
    controller = twostep.two_step_local(PLANT, PAPER)
    rng = np.random.default_rng(0)
    x0, w = rng.normal(size=10), rng.normal(size=(6, 10))
    controller.step(x0)  # a run starts at rest all the same
    run = twostep.simulate(PLANT, controller, w, x0)
    taps = twostep.impulse_response(PLANT, controller, 7)
    newest_first = np.vstack([x0, w])[::-1]
    np.testing.assert_allclose(run.x[6], np.einsum("kij,kj->i", taps.x, newest_first))
    np.testing.assert_allclose(run.u[6], np.einsum("kij,kj->i", taps.u, newest_first))


def test_an_exact_design_has_its_taps_as_its_impulse_response():
    controller = twostep.centralized(PLANT)
    response = twostep.impulse_response(PLANT, controller, 25, state=4)
    np.testing.assert_allclose(response.x[:20], dense(controller.Rc)[:, :, 4], atol=1e-12)
    np.testing.assert_allclose(response.u[20:], 0, atol=1e-12)


def test_bad_signals_are_named():
    controller = twostep.lqr_truncated(PLANT)
    with pytest.raises(twostep.InputError, match="w must be steps x 10, got 10 x 5"):
        twostep.simulate(PLANT, controller, np.zeros((10, 5)))
    with pytest.raises(twostep.InputError, match="x0 must have shape"):
        twostep.simulate(PLANT, controller, np.zeros((5, 10)), x0=1)
    with pytest.raises(twostep.InputError, match="state must be below 10"):
        twostep.impulse_response(PLANT, controller, 5, state=10)
