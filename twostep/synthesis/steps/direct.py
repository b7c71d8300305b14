"""Methods that take no general solver."""

from twostep.errors import Skipped
from twostep.solvers.choice import SolverLike, as_solver


def require_direct(solver: SolverLike, method: str) -> None:
    """Skip a method that solves its own problems when the user has asked for a cvxpy solver."""
    if not as_solver(solver).prefers_structured:
        raise Skipped(f"{method} solves its columns directly; use solver=auto")
