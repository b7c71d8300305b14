"""Two-step synthesis with nothing global in it: its time and memory grow in step with the plant."""

from collections.abc import Iterator
from contextlib import nullcontext

import numpy as np

from twostep.errors import InputError, Skipped
from twostep.local import sets
from twostep.local.plants import LocalPlants, PlantWindows
from twostep.model import checks
from twostep.model.checks import Sparse
from twostep.model.controller import Controller, Design
from twostep.model.plant import Plant
from twostep.model.statespace import as_plant
from twostep.model.support import UNCONSTRAINED, Locality, make_support
from twostep.monitor import phase
from twostep.parallel import dask_cluster, run_batches
from twostep.solvers import tap_maps
from twostep.solvers.choice import SolverLike, as_solver
from twostep.solvers.local_columns import column_batch, solve_batch
from twostep.synthesis.steps.escalation import first_certified, weight_ladder


def two_step_local(
    plant: Plant,
    locality: Locality = UNCONSTRAINED,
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
    horizon, on a window around each tile of nodes. ‖E‖ is weighted by Q and R.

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

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1)
        >>> controller = twostep.two_step_local(plant, locality)
        >>> round(twostep.evaluate(plant, controller).lqr_cost_ratio, 4)
        1.021
    """
    plant = as_plant(plant)
    if not as_solver(solver).prefers_structured:
        raise Skipped("two_step_local solves its columns directly; use solver=auto")
    weights = weight_ladder(delta_weight, 4, attempts)
    penalties = checks.number("ridge", ridge), checks.number("l1_weight", l1_weight)
    hops = max(checks.whole("halo", halo), max(locality.reaches(order)) + 1)
    tile, workers = checks.whole("tile", tile, 1), checks.whole("workers", workers, 1)
    checks.flag("escalate", escalate)
    if scheduler is not None and not isinstance(scheduler, str):
        raise InputError(f"scheduler must be an address such as tcp://host:8786, got {scheduler!r}")

    with phase("modelling"):
        patterns = tap_maps.column_patterns(make_support(plant.network, locality, order))
        windows = LocalPlants(plant, tile).windows(hops)
        windows.require_tractable()
    jobs = workers if scheduler is None else -1

    def tries() -> Iterator[tuple[float, Controller]]:
        # The Riccati equations are most of the work, so one more pass serves all later weights.
        for some in filter(None, (weights[:1], weights[1:])):
            controllers = _solve(plant, windows, patterns, some, penalties, jobs)
            yield from zip(some, controllers, strict=True)

    with nullcontext() if scheduler is None else dask_cluster(scheduler):
        controller = first_certified(plant, tries(), jobs) if escalate else next(tries())[1]
    return controller.with_design(locality=locality, desires_lqr=True)


def _solve(
    plant: Plant,
    windows: PlantWindows,
    patterns: Sparse,
    weights: list[float],
    penalties: tuple[float, float],
    workers: int,
) -> Iterator[Controller]:
    batches = windows.batches()
    with phase("solver"):
        results = run_batches(
            solve_batch,
            lambda batch: (column_batch(plant, windows[batch], patterns), weights, *penalties),
            batches,
            "columns",
            workers,
        )
    columns = windows.tiles[np.concatenate(batches)].indices  # in the order they were solved
    solved, back = patterns[columns], np.argsort(columns)
    for i in range(len(weights)):
        values = sets.with_values(solved, np.concatenate([entries[i] for entries, _ in results]))
        objective = sum(float(objectives[i]) for _, objectives in results)
        taps = tap_maps.to_taps(plant, patterns, values[back].data)
        yield Controller(*taps, Design("structured", objective))
