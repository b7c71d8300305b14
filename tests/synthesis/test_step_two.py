import cvxpy as cp
import numpy as np
import pytest

import twostep
from tests import reference
from tests.reference import FREE, NORMS, PAPER, dense

PLANT = twostep.chain()
DESIRED = twostep.design_closed_loop(PLANT)


@pytest.mark.parametrize("norm", twostep.NORMS)
def test_each_norm_is_the_one_it_names_and_is_minimised(norm):
    def value(controller):
        terms = map(NORMS[norm], reference.three_terms(PLANT, DESIRED, controller))
        return np.dot([1, 0.5, 0.2], list(terms))

    norms = dict.fromkeys(["error_norm", "delta_norm", "size_norm"], norm)
    best = twostep.implement(PLANT, DESIRED, PAPER, 2, delta_weight=0.5, l1_weight=0.2, **norms)
    assert best.design.objective == pytest.approx(value(best), rel=1e-10)
    assert value(best) < value(twostep.implement(PLANT, DESIRED, PAPER, 2)) - 1e-4


def test_a_literal_model_with_every_entry_a_variable_agrees():
    plant, order = reference.random_plant(5), 3
    desired = twostep.lqr_closed_loop(plant, 5)
    A, B, _, _ = reference.matrices(plant)
    support = twostep.make_support(plant.network, reference.DELAYED, order)
    R, M = (
        [cp.multiply(P, cp.Variable(P.shape)) for P in dense(part)]
        for part in (support.R, support.M)
    )
    R[0] = np.eye(plant.n)
    Delta = [after - A @ R_k - B @ M_k for after, R_k, M_k in zip([*R[1:], 0], R, M, strict=True)]
    taps = [cp.vstack(pair) for pair in zip(R, M, strict=True)]
    E = taps + [0] * 5
    for k, Phi in enumerate(np.concatenate([dense(desired.Phi_x), dense(desired.Phi_u)], axis=1)):
        for lag, factor in enumerate([np.eye(plant.n), *Delta]):
            E[k + lag] = E[k + lag] - Phi @ factor
    peaks = [cp.max(cp.sum(cp.abs(cp.hstack(G)), axis=1)) for G in (Delta, taps)]
    best = cp.Problem(cp.Minimize(cp.norm(cp.hstack(E), "fro") + sum(peaks))).solve("CLARABEL")
    found = twostep.implement(plant, desired, reference.DELAYED, order)
    assert found.design.objective == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("solver", ["auto", "clarabel"])
def test_without_regularisers_it_is_unstable_and_escalation_repairs_it(solver):
    bare = {"delta_weight": 0, "l1_weight": 0, "solver": solver}
    found = twostep.evaluate(PLANT, twostep.two_step(PLANT, PAPER, **bare))
    assert (found.status, found.lqr_cost) == ("unstable", None)
    repaired = twostep.two_step(PLANT, PAPER, escalate=True, **bare)
    attempts = [
        (a["attempt_delta_weight"], a["attempt_certified"]) for a in repaired.design.history
    ]
    assert attempts == [(0, 0), (0.01, 1)]
    assert twostep.evaluate(PLANT, repaired).lqr_cost_ratio < 1.02


def test_escalation_that_runs_out_says_so():
    plant = twostep.chain(rho=1.5)
    controller = twostep.two_step(plant, twostep.Locality(0), order=1, escalate=True, attempts=3)
    found = twostep.evaluate(plant, controller)
    assert (found.status, found.extra["attempts"]) == ("unstable", 3)
    assert "no weight on Delta up to 100" in found.reason


def test_the_hard_bound_holds_or_is_infeasible():
    controller = twostep.implement(PLANT, DESIRED, PAPER, 2, delta_weight=0, gamma=0.8)
    assert twostep.evaluate(PLANT, controller).delta_norm == pytest.approx(0.8, abs=1e-6)
    with pytest.raises(twostep.Infeasible, match=r"‖Delta‖ <= 0\.1"):
        twostep.implement(PLANT, DESIRED, PAPER, 2, gamma=0.1)


def test_a_bound_just_out_of_reach_is_infeasible_and_not_a_solver_failure():
    """The least ‖Delta‖ here is 0.977, and Clarabel's first try ends in a numerical error."""
    with pytest.raises(twostep.Infeasible):
        twostep.two_step(twostep.chain(rho=1.5), PAPER, delta_weight=0, gamma=0.9)


def test_the_nested_search_beats_a_grid_of_gammas():
    def bound(controller, gamma):
        return NORMS["frobenius"](reference.error(PLANT, DESIRED, controller)) / (1 - gamma)

    nested = twostep.two_step_nested(PLANT, PAPER, order=3)
    gamma = nested.design.metrics["gamma"]
    assert nested.design.objective == pytest.approx(bound(nested, gamma), rel=1e-8)
    assert twostep.evaluate(PLANT, nested).delta_norm <= gamma + 1e-6 < 1
    for other in gamma + np.array([-0.01, 0.01, 0.1, 0.2]):
        rival = twostep.implement(
            PLANT, DESIRED, PAPER, 3, delta_weight=0, l1_weight=0, gamma=other
        )
        assert nested.design.objective <= bound(rival, other)


def test_the_nested_problem_is_infeasible_without_a_gamma_below_one():
    with pytest.raises(twostep.Infeasible, match=r"no gamma below 1.* is 1\.2"):
        twostep.two_step_nested(twostep.chain(rho=1.2), PAPER, order=1)


def test_the_nested_problem_finds_an_exact_implementation_where_there_is_one():
    plant = twostep.chain(4, density=0.5)
    found = twostep.evaluate(plant, twostep.two_step_nested(plant, FREE, horizon=8))
    assert max(found.cl_diff_x, found.cl_diff_u) < 1e-6


def test_soft_costs_are_the_papers_sums():
    controller = twostep.implement(PLANT, DESIRED, FREE, 3, delay_weight=0.02, locality_weight=0.01)
    E, Delta, taps = reference.three_terms(PLANT, DESIRED, controller)
    d, k = np.abs(np.subtract.outer(range(10), range(10))), np.arange(1, 4)[:, None, None]
    sizes = np.abs(dense(controller.Rc)) + np.abs(PLANT.B.toarray() @ dense(controller.Mc))
    soft = np.sum((0.02 * np.exp(d - k) + 0.01 * np.exp(d)) * sizes)
    rest = NORMS["frobenius"](E) + NORMS["l1_induced"](Delta) + NORMS["l1_induced"](taps)
    assert controller.design.objective == pytest.approx(rest + soft, rel=1e-10)


@pytest.mark.parametrize("price", ["delay_weight", "locality_weight"])
def test_higher_prices_leave_fewer_and_shorter_links(price):
    cheap, dear = (
        twostep.evaluate(PLANT, twostep.implement(PLANT, DESIRED, FREE, 2, **{price: weight}))
        for weight in (0.001, 0.2)
    )
    assert 0 < dear.links < cheap.links < 90
    assert dear.hops_needed < cheap.hops_needed
    assert dear.speed_needed < cheap.speed_needed


def test_soft_costs_do_not_overflow_where_nodes_are_far_or_unreachable():
    """Two states that are 800 hops apart, through nodes that own only an idle input."""
    nodes = np.arange(801)
    line = np.eye(801, k=1) + np.eye(801, k=-1)
    A = [[0.9, 0.3], [0.3, 0.9]]
    far = twostep.make_plant(
        A, np.eye(2, 801), state_node=[0, 800], input_node=[0, 800, *nodes[1:-1]], graph=line
    )
    for plant in far, twostep.make_plant(A, np.eye(2), graph=np.zeros((2, 2))):
        desired = twostep.lqr_closed_loop(plant, 2)
        with np.errstate(all="raise"):
            controller = twostep.implement(plant, desired, FREE, 1, locality_weight=1e-3)
        assert twostep.communication_needs(plant, controller).links == 0
