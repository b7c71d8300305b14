"""Two-step synthesis with nothing global in it: its time and memory grow in step with the plant."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from twostep import checks
from twostep.checks import Array, Indices, Sparse
from twostep.errors import Skipped
from twostep.linalg.riccati import Regulator, solve_stack
from twostep.local.plants import LocalPlants, PlantWindows
from twostep.model import tap_maps
from twostep.model.arguments import checked
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.monitor import phase
from twostep.network.constraint import Constraint
from twostep.network.locality import UNCONSTRAINED
from twostep.network.support import make_support
from twostep.optimum.fixed_modes import require_no_fixed_mode
from twostep.parallel import run_batches, side_by_side, working_on
from twostep.solvers.choice import SolverLike, require_direct
from twostep.solvers.local_columns import (
    Columns,
    assemble,
    columns_of,
    error_filter,
    residual_filter,
    solve_columns,
)
from twostep.synthesis.steps.escalation import first_certified, weight_grid
from twostep.synthesis.steps.output_design import output_controllers

_RIDGE_A_WEIGHT = 0.01  # for output feedback, where the default weight then costs next to nothing


@checked
def two_step_local(
    plant: Plant,
    locality: Constraint = UNCONSTRAINED,
    *,
    order: int = 2,
    delta_weight: float = 0.1,
    ridge: float = 0.0,
    l1_weight: float = 0.0,
    halo: int = 4,
    tile: int = 16,
    escalate: bool = True,
    attempts: int = 6,
    workers: int = 1,
    scheduler: str | None = None,
    solver: SolverLike = "auto",
) -> Controller:
    """Minimise `‖E‖² + delta_weight ‖Delta‖² + ridge ‖v‖² + l1_weight ‖v‖₁`, column by column.

    v holds the free entries of the taps. The desired closed loop is that of LQR, over an infinite
    horizon, on a window around each tile of nodes. ‖E‖ is weighted as the cost is, and
    ‖Delta‖ by the diagonal of Q, so neither the units of the inputs nor those of the cost matter.

    For a plant with outputs, the desired loop is that of LQG, and step two is that of
    `two_step_informed` with a noise of `delta_weight / 100 + ridge`. It has no `l1_weight`.

    Args:
        plant, locality: the plant, and what the controller may communicate.
        order: the number of taps.
        delta_weight: more of it buys stability with cost.
        ridge, l1_weight: these make the entries small, and the second makes some of them zero.
        halo: hops around a tile that its Riccati equation sees; at least one more than the
            controller spans. Slow, strongly coupled plants need more.
        tile: nodes in a tile.
        escalate, attempts: multiply `delta_weight` by 4 until the stability certificate passes, in
            at most `attempts` tries.
        workers: threads for the batches of windows. The result does not depend on it.
        scheduler: the address of a Dask scheduler, whose cluster then does the batches.
        solver: only `auto` and `structured` apply.

    Returns:
        The `Controller`, with the weight that it settled on in `design.metrics`.

    References:
        Li and Ho, arXiv:2006.05040: both steps in the H2 norm, and the escalation of Section V.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1)
        >>> controller = twostep.two_step_local(plant, locality)
        >>> round(twostep.evaluate(plant, controller).lqr_cost_ratio, 4)
        1.021
    """
    require_direct(solver, "two_step_local")
    weights = weight_grid(delta_weight, 4, attempts)
    penalties = checks.number("ridge", ridge), checks.number("l1_weight", l1_weight)
    timing, order = locality.timing(plant.network), checks.order(order)
    hops = max(checks.whole("halo", halo), timing.radius(order - 1) + 1)
    tile = checks.whole("tile", tile, 1)
    checks.flag("escalate", escalate)
    require_no_fixed_mode(plant, locality)

    if plant.output_feedback:
        if l1_weight:
            raise Skipped("l1_weight is for state feedback only; set `l1_weight=0`")
        weights = weights if escalate else weights[:1]
        ridges = [_RIDGE_A_WEIGHT * weight + ridge for weight in weights]
        with working_on(workers, scheduler) as jobs:
            design = output_controllers(
                plant, locality, order, ridges, int(halo), jobs, informed=False, tile_nodes=tile
            )
            attempted = ((weight, design(i)) for i, weight in enumerate(weights))
            return first_certified(plant, attempted, jobs) if escalate else design(0)

    with phase("modelling"):
        parts: list[Callable[[], Any]] = [
            lambda: tap_maps.column_patterns(make_support(plant.network, locality, order)),
            lambda: LocalPlants(plant, timing, tile).windows(hops),
        ]
        patterns, windows = side_by_side(parts, checks.whole("workers", workers, 1))
        windows.require_tractable()

    def tries(jobs: int) -> Iterator[tuple[float, Controller]]:
        # The Riccati equations are most of the work, so one more pass serves all later weights.
        for some in filter(None, (weights[:1], weights[1:])):
            controllers = _solve(plant, windows, patterns, some, penalties, jobs)
            yield from zip(some, controllers, strict=True)

    with working_on(workers, scheduler) as jobs:
        controller = first_certified(plant, tries(jobs), jobs) if escalate else next(tries(jobs))[1]
    return controller.with_design(locality=locality, desires_lqr=True)


def _solve(
    plant: Plant,
    windows: PlantWindows,
    patterns: Sparse,
    weights: list[float],
    penalties: tuple[float, float],
    workers: int,
) -> Iterator[Controller]:
    def cut(batch: Indices) -> tuple[Any, ...]:
        some = windows[batch]
        return some.matrices(plant), columns_of(plant, some, patterns, 0), weights, *penalties

    batches = windows.batches()
    with phase("solver"):
        results = run_batches(_solve_batch, cut, batches, "columns", workers)
    solved = windows.tiles[np.concatenate(batches)].indices
    return map(assemble(plant, patterns, solved, results), range(len(weights)))


def _solve_batch(problem: Regulator, columns: Columns, *weights: Any) -> tuple[Array, Array]:
    problem = problem.aligned()
    with phase("step_one"):
        P = solve_stack(problem).stabilising
        K, Omega = problem.gain(P)
    with phase("step_two"):
        nothing = np.zeros((len(K), 0, *K.shape[1:]))
        error = error_filter(
            problem.dynamics, K, np.asarray(np.linalg.cholesky(Omega).mT, float), nothing
        )
        # Q gives Delta the units of the cost. A state that has no cost has what it leads to.
        own, to_go = np.einsum("cii->ci", problem.Q), np.einsum("cii->ci", P)
        residual = residual_filter(problem.dynamics, np.where(own > 0, own, to_go))
        return solve_columns(columns, error, residual, *weights)
