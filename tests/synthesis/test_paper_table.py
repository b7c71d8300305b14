import pytest

import twostep
from tests import reference
from tests.reference import NORMS, PAPER

PLANT = twostep.chain()


@pytest.mark.parametrize(
    ("method", "cost", "radius", "l1_norm", "objective", "iterations"),
    [
        (twostep.virtually_local, 1.29443, 0.8472, 9.6968, None, None),
        (twostep.two_step, 1.03349, 0.8790, 1.4779, 2.487800, 34),
        (twostep.two_step_low_order, 1.03334, 0.8506, 1.4288, 2.491347, 6),
    ],
)
def test_constrained_rows(method, cost, radius, l1_norm, objective, iterations):
    controller = method(PLANT, PAPER)
    found = twostep.evaluate(PLANT, controller)
    assert found.lqr_cost_ratio == pytest.approx(cost, abs=2e-4)
    assert found.spectral_radius == pytest.approx(radius, abs=0.005)
    assert found.l1_norm == pytest.approx(l1_norm, abs=0.02)
    assert found.lqr_cost == pytest.approx(reference.simulated_cost(PLANT, controller), rel=1e-10)
    assert reference.on_support(PLANT, controller, PAPER)
    if objective:
        E, Delta, taps = reference.three_terms(PLANT, controller.design.desired, controller)
        literal = NORMS["frobenius"](E) + NORMS["l1_induced"](Delta) + NORMS["l1_induced"](taps)
        assert found.objective == pytest.approx(objective, abs=1e-5)
        assert found.objective == pytest.approx(literal, rel=1e-12)
        assert found.certificate_iterations == pytest.approx(iterations, abs=2)


@pytest.mark.parametrize(
    ("last", "cost", "l1_norm"), [(True, 1.00146, 9.6884), (False, 1.00093, 9.5878)]
)
def test_centralized_row(last, cost, l1_norm):
    controller = twostep.centralized(PLANT, PAPER, zero_last_tap=last)
    found = twostep.evaluate(PLANT, controller)
    assert found.lqr_cost_ratio == pytest.approx(cost, abs=1e-5)
    assert found.l1_norm == pytest.approx(l1_norm, abs=1e-4)
    assert found.objective == pytest.approx(found.lqr_cost)
    assert found.delta_norm < 1e-12
    assert (controller.order, controller.Rc[-1].nnz == 0) == (20, last)


def test_the_constrained_closed_loop_needs_full_actuation():
    with pytest.raises(twostep.Infeasible):
        twostep.constrained_cl(PLANT, PAPER)
    full = twostep.chain(density=1)
    found = twostep.evaluate(full, twostep.constrained_cl(full, PAPER))
    assert (found.status, found.on_support) == ("solved", True)


@pytest.mark.parametrize(("n", "objective"), [(20, 2.619848), (40, 2.820933)])
def test_longer_chains(n, objective):
    controller = twostep.two_step(twostep.chain(n), PAPER)
    assert controller.design.objective == pytest.approx(objective, abs=1e-5)
