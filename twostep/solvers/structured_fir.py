"""The exact FIR designs, `minimise H2² subject to Delta = 0`, by direct linear algebra."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
import scipy.sparse as sp

from twostep.errors import Infeasible, SolverFailed
from twostep.local import sets
from twostep.local.plants import PlantWindows
from twostep.model.checks import Array, Indices, Sparse
from twostep.model.plant import Plant
from twostep.model.support import Support
from twostep.model.taps import Taps, joint_pattern
from twostep.monitor import phase, progress
from twostep.solvers.containment import Responses, contain

Result = TypeVar("Result")

_RESIDUAL = 1e-8  # the error in a column's dynamics that still counts as zero


def unconstrained_fir(plant: Plant, horizon: int) -> tuple[Taps, Taps]:
    """Phi_x and Phi_u with every entry free: one recursion serves all columns."""
    n, m = plant.n, plant.m
    A, B, Q, R = (M.toarray()[None] for M in (plant.A, plant.B, plant.Q, plant.R))
    states, inputs = [np.ones((1, n), bool)] * horizon, [np.ones((1, m), bool)] * horizon
    with phase("solver"):
        result = contain(A, B, Q, R, states, inputs, np.eye(n)[None])
    _require_contained(plant, result.forbidden[0], result.residual[0], horizon, "")
    return tuple(map(_sparse, result.x[:, 0])), tuple(map(_sparse, result.u[:, 0]))


def localised_fir(plant: Plant, support: Support) -> tuple[Taps, Taps]:
    """Phi_x and Phi_u on the support: each column is solved on its own neighbourhood."""
    with phase("modelling"):
        # Row j of each pattern here is column j of a tap.
        R, M = (_shared(lambda P: sets.as_sets(P.T), taps) for taps in (support.R, support.M))
        held, inputs = _union(R), _union(M)
        # The window also holds the states just outside the support, which must stay at zero.
        states = _union([held, held @ plant.A.astype(bool).T, inputs @ plant.B.astype(bool).T])
        x, u = np.zeros((support.order, states.nnz)), np.zeros((support.order, inputs.nnz))
    forbidden, residual, done = np.zeros(plant.n), np.zeros(plant.n), 0
    for batch in sets.batches(sets.sizes(states) + sets.sizes(inputs)):
        result = _solve_batch(plant, batch, states[batch], inputs[batch], R, M)
        forbidden[batch], residual[batch] = result.forbidden[:, 0], result.residual[:, 0]
        for values, local, members in ((x, result.x, states), (u, result.u, inputs)):
            window, index = np.nonzero(np.arange(local.shape[2]) < sets.sizes(members)[batch, None])
            values[:, members.indptr[batch[window]] + index] = local[:, window, index, 0]
        done += len(batch)
        progress("columns", done, plant.n)
    _require_contained(plant, forbidden, residual, support.order, " on the support")
    return _from_columns(x, states), _from_columns(u, inputs)


def _solve_batch(
    plant: Plant, batch: Indices, states: Sparse, inputs: Sparse, R: list[Sparse], M: list[Sparse]
) -> Responses:
    with phase("modelling"):
        local = PlantWindows(R[0][batch], states, inputs).matrices(plant)
        free_states = _shared(lambda P: sets.mask(states, P[batch]), R)
        free_inputs = _shared(lambda P: sets.mask(inputs, P[batch]), M)
    with phase("solver"):
        return contain(
            *local[:4], free_states, free_inputs, free_states[0][..., None].astype(float)
        )


def _shared(function: Callable[[Sparse], Result], patterns: Sequence[Sparse]) -> list[Result]:
    """`function` of each pattern. Taps that share a pattern object share the result."""
    results = {key: function(P) for key, P in {id(P): P for P in patterns}.items()}
    return [results[id(P)] for P in patterns]


def _union(patterns: list[Sparse]) -> Sparse:
    return sets.as_sets(joint_pattern(tuple({id(P): P for P in patterns}.values())))


def _from_columns(values: Array, members: Sparse) -> Taps:
    """One tap per row of `values`, which is laid out like `members`."""
    rows = sets.with_values(members, np.arange(members.nnz)).T.tocsr()
    taps = []
    for tap in values[:, rows.data]:
        kept = np.flatnonzero(tap)
        parts = tap[kept], rows.indices[kept], np.searchsorted(kept, rows.indptr)
        taps.append(sp.csr_array(parts, rows.shape))
    return tuple(taps)


def _sparse(tap: Array) -> Sparse:
    """Quicker than SciPy's conversion, which searches for the nonzeros."""
    rows, columns = tap.shape
    indices = np.tile(np.arange(columns, dtype=np.int32), rows)
    return sp.csr_array((tap.ravel(), indices, np.arange(rows + 1, dtype=np.int32) * columns))


def _require_contained(
    plant: Plant, forbidden: Array, residual: Array, horizon: int, where: str
) -> None:
    failed = ~(residual <= _RESIDUAL)
    stuck = failed & (forbidden > 1e-6)
    if stuck.any():
        nodes = plant.network.labels[np.unique(plant.network.state_node[stuck])]
        named = ", ".join(map(str, nodes[:10]))
        more = f" and {len(nodes) - 10:,} more" if len(nodes) > 10 else ""
        raise Infeasible(
            f"a disturbance at node{'s' * (len(nodes) > 1)} {named}{more} cannot be contained"
            f"{where} in {horizon} step{'s' * (horizon > 1)}"
        )
    if failed.any():
        raise SolverFailed(
            f"reaching zero in {horizon} steps is too ill-conditioned: the residual is "
            f"{residual.max():.1e}; try a longer horizon"
        )
