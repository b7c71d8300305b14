"""Two-step synthesis whose desired closed loop is one that the network could deliver."""

from collections.abc import Sequence

from twostep import checks
from twostep.checks import Array
from twostep.model.arguments import checked
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.monitor import phase
from twostep.network.constraint import Constraint
from twostep.network.locality import UNCONSTRAINED
from twostep.optimum.fixed_modes import require_no_fixed_mode
from twostep.optimum.sparse_lqr import SparseLqr
from twostep.parallel import working_on
from twostep.solvers.choice import SolverLike, require_direct
from twostep.synthesis.steps.informed_columns import informed_controllers
from twostep.synthesis.steps.output_design import output_controllers
from twostep.synthesis.steps.weight_search import WEIGHTS, best_weight


@checked
def two_step_informed(
    plant: Plant,
    locality: Constraint = UNCONSTRAINED,
    *,
    order: int | None = None,
    delta_weight: float | None = None,
    halo: int = 4,
    workers: int = 1,
    scheduler: str | None = None,
    solver: SolverLike = "auto",
) -> Controller:
    """Minimise `‖E‖² + delta_weight ‖Delta‖²`, column by column, on the informed closed loop.

    That is the best closed loop in which no input moves before it could have heard, and its cost is
    the lower bound. ‖E‖ is weighted as the cost is, and ‖Delta‖ by the diagonal of the Riccati
    solution, so units do not matter. A large plant is solved on windows, in linear time.

    For a plant with outputs, each row of the controller is fitted to that loop by least squares,
    and `delta_weight` is a noise on all that the row reads, as a share of its variance.

    Args:
        plant, locality: the plant, and what the controller may communicate.
        order: the number of taps. By default 2, or the first at which a message can arrive.
        delta_weight: by default, the power of ten that gives the stable controller of least cost.
        halo: the least hops around a tile that its window holds. Windows widen as they need to.
        workers: threads for the batches of windows. The result does not depend on it.
        scheduler: the address of a Dask scheduler, whose cluster then does the batches.
        solver: only `auto` and `structured` apply.

    Returns:
        The `Controller`, with its weight in `design.metrics`. On a very unstable plant no weight
        may give a stable one; `two_step_auto` goes on from there.

    References:
        Step two is that of Li and Ho, arXiv:2006.05040, in the H2 norm. Step one is the model
            matching problem of Lamperski and Doyle, IEEE Transactions on Automatic Control, 2015.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1, delay=1)
        >>> controller = twostep.two_step_informed(plant, locality)
        >>> round(twostep.evaluate(plant, controller).optimality_gap, 4)
        0.0004
    """
    require_direct(solver, "two_step_informed")
    useful = locality.timing(plant.network).useful_order
    order = useful if order is None else checks.order(order)
    weights = WEIGHTS if delta_weight is None else [checks.number("delta_weight", delta_weight)]
    require_no_fixed_mode(plant, locality)
    with working_on(workers, scheduler) as jobs:
        return informed_design(plant, locality, order, weights, checks.whole("halo", halo), jobs)


def informed_design(
    plant: Plant,
    locality: Constraint,
    order: int,
    weights: Sequence[float] = WEIGHTS,
    halo: int = 4,
    workers: int = 1,
    riccati: Array | SparseLqr | None = None,
) -> Controller:
    """`two_step_informed`, for arguments that are known to be right."""
    if plant.output_feedback:
        design = output_controllers(plant, locality, order, weights, halo, workers)
    else:
        design = informed_controllers(plant, locality, order, weights, halo, workers, riccati)
    with phase("step_two"):
        return design(0) if len(weights) == 1 else best_weight(plant, design, weights, workers)
