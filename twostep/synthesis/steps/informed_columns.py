"""The informed closed loop and step two on it, window by window."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import scipy.sparse as sp

from twostep.checks import Array, Indices, Sparse
from twostep.linalg.riccati import Solution
from twostep.local import sets
from twostep.local.relaxed import RelaxedBatch, RelaxedPlants, RelaxedWindows
from twostep.local.tiling import Tiling
from twostep.model import tap_maps
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.monitor import phase
from twostep.network.constraint import Constraint
from twostep.network.support import make_support
from twostep.optimum.information import disturbance_delays
from twostep.optimum.informed import InputResponse, SparseInputResponse, informed
from twostep.optimum.sparse_lqr import SparseLqr
from twostep.optimum.windows import Solved, WindowSolver
from twostep.parallel import run_batches
from twostep.solvers.local_columns import (
    Columns,
    assemble,
    columns_of,
    error_filter,
    inverse_forms,
    latest,
    residual_filter,
    solve_columns,
)

Result = TypeVar("Result")

_TOLERANCE = 1e-6  # the share of the cost that is not worth a better Youla parameter
_WINDOW_ERROR = 2e-3  # of the LQR optimum, by a cautious estimate. The controller loses far less
_TILE_NODES = 32  # whose columns are fitted together, where a sparse plant is taken whole
_SPARES = 4  # the sparse law also serves the bound, whose windows are wider than these
_MARGIN = 2  # hops of halo beyond the controller's radius: one for Delta, and one for V around it


def informed_controllers(
    plant: Plant,
    locality: Constraint,
    order: int,
    delta_weights: Sequence[float],
    halo: int,
    workers: int,
    riccati: Array | SparseLqr | None = None,
) -> Callable[[int | Indices], Controller]:
    """For the i-th weight, the taps that minimise `‖E‖² + weight ‖Delta‖²` on the informed loop.

    Args:
        riccati: the plant's Riccati solution, if it is at hand.
    """
    step_two = partial(solve_columns, delta_weights=delta_weights)
    patterns, columns, solved = _on_columns(
        plant, locality, order, step_two, halo, workers, riccati
    )
    whole = solved.whole
    riccati = whole.least if whole and whole.least is whole.stabilising else solved.sparse
    design = assemble(plant, patterns, columns, [each for _, each in solved.results])
    return lambda i: design(i).with_design(locality=locality, riccati=riccati)


def inverse_curvature(
    plant: Plant,
    locality: Constraint,
    order: int,
    delta_weight: float,
    riccati: Array | SparseLqr | None,
) -> Sparse:
    """Roughly the inverse of the true cost's curvature in the free entries, column by column.

    Near the optimum, the true cost less the bound is `‖E (I + Delta)^-1 W^½‖²`. Without the last
    two factors, which couple the columns, that is step two's own objective. The weight on Delta
    bounds a step along which E does not change.
    """
    inverses = partial(inverse_forms, delta_weight=delta_weight)
    patterns, columns, solved = _on_columns(plant, locality, order, inverses, 0, 1, riccati)
    counts = sets.sizes(patterns).astype(np.int64) - 1
    starts = (np.cumsum(counts[columns] ** 2) - counts[columns] ** 2)[latest(columns, plant.n)]
    owner = np.repeat(np.arange(plant.n), counts)  # the column of each free entry
    indptr = np.append(0, np.cumsum(counts[owner]))
    block, offset = np.repeat(np.arange(plant.n), counts**2), np.arange(indptr[-1])
    offset -= (np.cumsum(counts**2) - counts**2)[block]
    variances = plant.covariance.diagonal()
    variances = np.where(variances > 0, variances, variances.max() or 1)
    values = np.concatenate([each for _, each in solved.results])[starts[block] + offset]
    indices = (np.cumsum(counts) - counts)[block] + offset % counts[block]
    return sp.csr_array((values / (2 * variances[block]), indices, indptr), (len(owner),) * 2)


def _on_columns(
    plant: Plant,
    locality: Constraint,
    order: int,
    step_two: Callable[..., Result],
    halo: int,
    workers: int,
    riccati: Array | SparseLqr | None,
) -> tuple[Sparse, Indices, Solved[Result]]:
    """The columns' patterns, the order in which they were solved, and what `step_two` gave."""
    with phase("modelling"):
        patterns = tap_maps.column_patterns(make_support(plant.network, locality, order))

    def arguments(windows: RelaxedWindows) -> tuple[Any, ...]:
        return columns_of(plant, windows, patterns, plant.n), step_two

    timing = locality.timing(plant.network)
    of_sparse = partial(
        _solve_sparse, locality=locality, patterns=patterns, step_two=step_two, workers=workers
    )
    solver = WindowSolver(
        plant, timing, _solve_batch, "columns", workers, arguments, of_sparse, _SPARES
    )
    with phase("solver"):
        if riccati is None:
            solved = solver.widened(max(halo, timing.radius(order - 1) + _MARGIN), _WINDOW_ERROR)
        elif isinstance(riccati, SparseLqr):
            solved = solver.sparse(riccati)
        else:
            solved = solver.whole(Solution(riccati, riccati))
    return patterns, np.concatenate([each.tiles.indices for each, _ in solved.results]), solved


def informed_law(plant: Plant, locality: Constraint) -> tuple[Array, Array]:
    """K and the taps of V in `u = K x + V(z) w`, for a plant that is taken whole."""

    def law(batch: RelaxedBatch, solution: Solution) -> tuple[Array, Array]:
        response, V = _informed_response(batch, solution.stabilising)
        return response.K[0], V[0]

    solver = WindowSolver(plant, locality.timing(plant.network), law, "informed loop")
    return solver.whole().results[0][1]


def _informed_response(batch: RelaxedBatch, P: Array) -> tuple[InputResponse, Array]:
    """The LQR law, and the Youla parameter V for an impulse at each state."""
    response = InputResponse(batch.problem, P)
    found = informed(
        response,
        np.eye(P.shape[1])[None],
        np.einsum("cii->ci", P),
        disturbance_delays(batch.paths),
        batch.paths.timing.delay,
        _TOLERANCE,
        lengthen=not batch.paths.edge.nnz,
    )
    return response, found.V


def _solve_batch(
    batch: RelaxedBatch,
    solution: Solution,
    columns: Columns,
    step_two: Callable[..., Result],
) -> Result:
    problem, P = batch.problem, solution.stabilising
    with phase("step_one"):
        response, V = _informed_response(batch, P)
    with phase("step_two"):
        error = error_filter(problem.dynamics, response.K, response.root, V)
        return step_two(columns, error, residual_filter(problem.dynamics, np.einsum("cii->ci", P)))


def _solve_sparse(
    law: SparseLqr,
    local: RelaxedPlants,
    locality: Constraint,
    patterns: Sparse,
    step_two: Callable[..., Result],
    workers: int,
) -> list[tuple[RelaxedWindows, Result]]:
    """The same for a whole sparse plant. A tile gets only its own part of the filters."""
    plant, paths, costs = law.plant, local.whole_paths(), law.impulse_costs
    with phase("step_one"):
        response, impulses = SparseInputResponse(law), sp.eye_array(plant.n, format="csr")
        delays, delay = disturbance_delays(paths), paths.timing.delay
        found = informed(response, impulses, costs[None], delays, delay, _TOLERANCE)
        law.extras.append((locality, found.extra[0]))
    with phase("step_two"):
        error = error_filter(local.dynamics, response.K, response.root, found.V)
        del response, found
        whole, dynamics = local.whole(), sp.csc_array(local.dynamics)
        tiles = sets.as_sets(Tiling(local.links, _TILE_NODES).tiles @ local.owned)
        tiles = [replace(whole, tiles=tiles[[k]]) for k in np.flatnonzero(sets.sizes(tiles))]

        def cut(tile: RelaxedWindows) -> tuple[Columns, Array, Array]:
            columns = columns_of(plant, tile, patterns, plant.n)
            used, places = np.unique(columns.local, return_inverse=True)
            states, moved = used[used < plant.n], dynamics[:, used].tocsr()
            rows = np.append(states, np.setdiff1d(np.flatnonzero(sets.sizes(moved)), states))
            residual = residual_filter(moved[rows].toarray()[None], costs[rows][None])
            residual[:, 0, len(states) :] = 0  # those rows are moved, but are no entries of Rc
            return replace(columns, local=places), error[..., used], residual

        return list(zip(tiles, run_batches(step_two, cut, tiles, "columns", workers), strict=True))
