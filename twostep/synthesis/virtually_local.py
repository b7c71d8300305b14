"""Virtual localisation (Matni, Wang and Anderson): `Delta = 0` becomes a penalty."""

import math
from collections.abc import Sequence

from twostep.model import checks
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.statespace import as_plant
from twostep.model.support import UNCONSTRAINED, Locality, make_support
from twostep.monitor import phase
from twostep.solvers import tap_maps
from twostep.solvers.choice import NORMS, SolverLike, as_solver
from twostep.solvers.linear import least_squares
from twostep.solvers.program import Term, require_modest, solve_taps


def virtually_local(
    plant: Plant,
    locality: Locality = UNCONSTRAINED,
    *,
    horizon: int = 20,
    order: int | None = None,
    delta_weight: float = 1000.0,
    delta_norm: str = "l1_induced",
    terms: Sequence[Term] = (),
    solver: SolverLike = "auto",
) -> Controller:
    """Minimise `H2² + delta_weight ‖Delta‖` on the support. The result may be unstable.

    Args:
        plant, locality: the plant, and what the controller may communicate.
        horizon, order: the number of taps is `order`, or `horizon` without one.
        delta_norm: the norm of Delta; with `frobenius_squared` the problem is quadratic.
        terms: further terms, each a function from the `Unknowns` to a cvxpy expression.
        delta_weight: more of it buys stability with cost.
        solver: a `Solver`, or its name.

    Returns:
        The `Controller`.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1)
        >>> controller = twostep.virtually_local(plant, locality)
        >>> round(twostep.evaluate(plant, controller).lqr_cost_ratio, 4)
        1.2944
    """
    plant = as_plant(plant)
    horizon = checks.tap_count("horizon", horizon)
    order = horizon if order is None else checks.tap_count("order", order)
    weight = checks.number("delta_weight", delta_weight)
    quadratic = checks.choice("delta_norm", delta_norm, NORMS) == "frobenius_squared" and not terms
    require_modest(plant.n * order)
    with phase("step_one"):
        support = make_support(plant.network, locality, order)
        if quadratic and as_solver(solver).prefers_structured:
            cost = tap_maps.each_tap(tap_maps.weight_root(plant), order)
            penalty = math.sqrt(weight) * tap_maps.delta_map(plant, order)
            controller = least_squares(plant, support, [cost, penalty])
        else:
            objective: Term = lambda z: z.h2_squared() + weight * z.Delta.norm(delta_norm)  # noqa: E731
            controller = solve_taps(plant, support, [objective, *terms], solver=solver)
    return controller.with_design(locality=locality)
