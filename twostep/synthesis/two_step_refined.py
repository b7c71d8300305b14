"""A two-step controller, then descent on its true cost."""

from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.support import UNCONSTRAINED, Locality
from twostep.monitor import phase
from twostep.solvers.choice import SolverLike
from twostep.synthesis.steps.refinement import refine
from twostep.synthesis.two_step_local import two_step_local


def two_step_refined(
    plant: Plant,
    locality: Locality = UNCONSTRAINED,
    *,
    order: int = 2,
    delta_weight: float = 0.1,
    halo: int = 4,
    max_iterations: int = 2000,
    tolerance: float = 1e-6,
    solver: SolverLike = "auto",
) -> Controller:
    """`refine` the controller of `two_step_local`, which escalates `delta_weight` as needed.

    To start from any other controller, call `refine` on it.

    Args:
        plant, locality: the plant, and what the controller may communicate.
        order: the number of taps. Raise it where the plant is very unstable or messages are late.
        delta_weight: the start's weight on Delta; more of it buys a stable start with cost.
        halo: hops around a tile that the start's Riccati equation sees.
        max_iterations: the most steps of descent.
        tolerance: stop once ten steps lower the cost by less than this share.
        solver: only `auto` and `structured` apply.

    Returns:
        The `Controller`, with its cost after each step in `design.history`.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1)
        >>> controller = twostep.two_step_refined(plant, locality)
        >>> round(twostep.evaluate(plant, controller).lqr_cost_ratio, 4)
        1.0137
    """
    start = two_step_local(
        plant, locality, order=order, delta_weight=delta_weight, halo=halo, solver=solver
    )
    with phase("step_two"), phase("solver"):
        return refine(plant, start, max_iterations=max_iterations, tolerance=tolerance)
