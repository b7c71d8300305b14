"""A two-step controller, then descent on its true cost."""

from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.support import UNCONSTRAINED, Locality
from twostep.monitor import phase
from twostep.solvers.choice import SolverLike
from twostep.synthesis.descent import refine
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
    """
    start = two_step_local(
        plant, locality, order=order, delta_weight=delta_weight, halo=halo, solver=solver
    )
    with phase("step_two"), phase("solver"):
        return refine(plant, start, max_iterations=max_iterations, tolerance=tolerance)
