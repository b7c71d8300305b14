"""Solving a cvxpy problem with a named solver, and saying truthfully how it ended."""

import warnings
from collections.abc import Sequence
from typing import Any

import cvxpy as cp

from twostep.errors import Infeasible, InputError, SolverFailed
from twostep.monitor import phase
from twostep.solvers.choice import DEFAULT_OPTIONS, Solver
from twostep.solvers.mosek_licence import require_mosek


def minimise(
    objective: cp.Expression,
    constraints: Sequence[cp.Constraint],
    solver: Solver,
    infeasible: str = "the constraints cannot be met",
) -> None:
    """Leave a minimiser in the problem's variables.

    Raises:
        Infeasible: with the message `infeasible`, and only on the solver's full certificate.
        SolverFailed: the solver stopped for any other reason short of a solution.
    """
    name = solver.convex_name
    options = solver_arguments(solver)
    if name == "mosek":
        require_mosek()
    with phase("modelling"):
        problem = cp.Problem(cp.Minimize(objective), list(constraints))
        if not problem.is_dcp():
            raise InputError("the objective is not convex by cvxpy's rules; check its extra terms")
        # Naming the solver matters: left to itself, cvxpy picks an installed MOSEK.
        data, chain, inverse = problem.get_problem_data(name.upper(), solver_opts=dict(options))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # cvxpy's advice on inaccuracy; the status says it all
        try:
            with phase("solver"):
                verbose = bool(options.pop("verbose", False))
                raw = chain.solve_via_data(problem, data, verbose=verbose, solver_opts=options)
        except (TypeError, ValueError, AttributeError, OverflowError) as error:
            if not solver.options:
                raise
            raise InputError(f"solver.options: {str(error).splitlines()[0]}") from None
        with phase("modelling"):
            solution = chain.invert(raw, inverse)
    if solution.status == cp.INFEASIBLE:
        raise Infeasible(infeasible)
    reported = _reported_status(raw) or solution.status
    # Clarabel's "almost solved" meets the reduced tolerances, which are set tight in its options.
    if solution.status != cp.OPTIMAL and reported != "AlmostSolved":
        raise SolverFailed(f"{name} gave up with the status '{reported}'")
    problem.unpack(solution)


def solver_arguments(solver: Solver) -> dict[str, Any]:
    """The options in the form that cvxpy passes on."""
    options = {**DEFAULT_OPTIONS[solver.convex_name], **solver.options}
    if solver.convex_name != "mosek":
        return options
    return {"verbose": options.pop("verbose", False), "mosek_params": options}


def _reported_status(raw: Any) -> str | None:
    if isinstance(raw, dict):
        return raw.get("info", {}).get("status")
    return str(raw.status)
