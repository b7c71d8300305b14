"""Standard SLS for output feedback: the best four FIR maps that the plant can have."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from twostep.errors import Skipped, SolverFailed
from twostep.model.checks import Sparse
from twostep.model.controller import Controller, Design
from twostep.model.plant import Plant
from twostep.model.support import Locality, Support, make_support
from twostep.monitor import phase, untimed
from twostep.solvers.choice import Solver
from twostep.solvers.fir_proof import require_containable
from twostep.solvers.four_maps import four_maps
from twostep.solvers.four_maps_free import free_maps
from twostep.solvers.program import require_modest


def output_fir(
    plant: Plant, locality: Locality, steps: int, order: int, solver: Solver, weight: float
) -> Controller:
    """Minimise `weight` times H2² over maps of `steps` taps, as a controller of `order` taps."""
    free = None
    if locality.unconstrained and solver.prefers_structured:
        with phase("solver"):
            free = free_maps(plant, steps)
    Phi = _convex(plant, locality, steps, solver) if free is None else list(map(sp.csr_array, free))
    noise = sp.vstack(plant.noise_sources, "csr")
    cost = sum(
        float((each * (plant.stage_weight @ each)).sum()) for each in (tap @ noise for tap in Phi)
    )
    name = solver.convex_name if free is None else "structured"
    return _implemented(plant.n, Phi, order, Design(name, weight * cost, locality, exact=True))


def _implemented(n: int, Phi: Sequence[Sparse], order: int, design: Design) -> Controller:
    """The controller `u = (Phi_uy - Phi_ux Phi_xx^-1 Phi_xy) y`, from the taps 0, 1, ... of Phi."""
    Phi = [*Phi, *[sp.csr_array(Phi[0].shape)] * (order + 1 - len(Phi))]
    return Controller(
        [sp.eye_array(n), *(tap[:n, :n] for tap in Phi[2:])],
        [tap[n:, :n] for tap in Phi[1:]],
        design,
        Lc=[-tap[:n, n:] for tap in Phi[:-1]],
        Dc=[tap[n:, n:] for tap in Phi[:-1]],
    )


def _convex(plant: Plant, locality: Locality, steps: int, solver: Solver) -> list[Sparse]:
    with phase("modelling"):
        support = make_support(plant.network, locality, steps + 1)
    try:
        if solver.name == "structured":
            raise Skipped(
                "solver=structured takes the four maps only where they have no support and are "
                "well conditioned; use solver=auto"
            )
        with untimed():
            import cvxpy as cp

            from twostep.solvers.convex import minimise
        with phase("modelling"):
            require_modest(sum(tap.nnz for taps in vars(support).values() for tap in taps[1:]))
            program = four_maps(plant, support)
            v = cp.Variable(len(program.tap))
        cost = program.cost / (abs(program.cost).max() if program.cost.nnz else 1)
        constraints = [program.equations @ v == program.demands]
        minimise(cp.sum_squares(cost @ v) if cost.nnz else 0 * v[0], constraints, solver, True)
    except SolverFailed:
        _require_both_halves(plant, None if locality.unconstrained else support, steps)
        raise
    return program.maps(np.asarray(v.value))


def _require_both_halves(plant: Plant, support: Support | None, steps: int) -> None:
    """Raise `Infeasible` if exact arithmetic rules out the left column of Phi, or its upper row.

    One is a closed loop of state feedback, and the other is one for the transposed plant.
    """
    column = row = None
    if support is not None and support.L is not None:
        column = Support(support.R[:steps], support.M[:steps])
        row = Support(
            *(tuple(sp.csr_array(tap.T) for tap in taps) for taps in (column.R, support.L[1:]))
        )
    states = np.arange(plant.n)
    require_containable(plant, column, steps, states)
    network = replace(plant.network, input_nodes=plant.network.output_nodes)
    A, B = sp.csr_array(plant.A.T), sp.csr_array(plant.output_matrix.T)
    transposed = Plant(A, B, plant.Q, sp.eye_array(plant.p, format="csr"), network)
    require_containable(transposed, row, steps, states, ("the state", "told from the outputs"))
