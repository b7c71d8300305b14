"""A convex problem in the taps, from its terms to a controller. cvxpy is loaded on first use."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from twostep.errors import InputError, Skipped
from twostep.model.controller import Controller, Design
from twostep.model.plant import Plant
from twostep.model.support import Support
from twostep.monitor import phase, untimed
from twostep.solvers.choice import SolverLike, as_solver

if TYPE_CHECKING:
    from twostep.solvers.expressions import Unknowns

Term: TypeAlias = Callable[["Unknowns"], Any]  # returns a scalar cvxpy expression
Constraint: TypeAlias = Callable[["Unknowns"], Any]  # returns a cvxpy constraint

MOST_VARIABLES = 2_000_000


def solve_taps(
    plant: Plant,
    support: Support,
    terms: Sequence[Term],
    constraints: Sequence[Constraint] = (),
    *,
    solver: SolverLike = "auto",
    infeasible: str = "no taps on the support meet the constraints",
    tidy: Callable[["Unknowns"], None] | None = None,
) -> Controller:
    """Minimise the sum of `terms` over the taps on `support`.

    Args:
        plant: the plant.
        support: the free entries, from `make_support`.
        terms, constraints: functions of the `Unknowns` that return cvxpy objects.
        infeasible: the message for `Infeasible`.
        tidy: called after the solve, to zero what the solver left at round-off.
        solver: a `Solver`, or its name.

    Returns:
        The controller, with the solver's name and the objective at its taps in `design`.
    """
    solver = as_solver(solver)
    name = solver.convex_name
    require_modest(sum(pattern.nnz for pattern in support.R + support.M))
    if not all(callable(term) for term in terms):
        raise InputError("each of terms must be a function of the unknown taps")
    with untimed():
        from twostep.solvers.convex import minimise
        from twostep.solvers.expressions import Unknowns
    with phase("modelling"):
        unknowns = Unknowns(plant, support)
        objective = sum((term(unknowns) for term in terms), 0 * unknowns.variable[0])
        conditions = [constraint(unknowns) for constraint in constraints]
    minimise(objective, conditions, solver, infeasible)
    with phase("modelling"):
        if tidy:
            tidy(unknowns)
        return Controller(*unknowns.solution(), Design(name, float(objective.value)))


def require_modest(variables: int) -> None:
    """Skip a problem that is too large to hand to a general solver."""
    if variables > MOST_VARIABLES:
        raise Skipped(
            f"at least {variables:,} variables are too many for a general solver (the limit is "
            f"{MOST_VARIABLES:,}); use method=two_step_local"
        )
