"""The unconstrained LQR solution, which every cost is measured against."""

from dataclasses import dataclass

import numpy as np

from twostep import limits
from twostep.checks import Array
from twostep.errors import InputError, SolverFailed
from twostep.linalg.riccati import (
    SOLVED,
    Regulator,
    Solution,
    relative_residual,
    solve,
    unstabilisable_mode,
)
from twostep.model.arguments import checked
from twostep.model.plant import Plant
from twostep.optimum.modes import hidden_states, mode_text, states_text


@dataclass(frozen=True, eq=False)
class Lqr:
    """The optimal law `u = K x` (note the sign), whose cost from the state x is `x' P x`."""

    P: Array  # (n, n)
    K: Array  # (m, n)

    def cost(self, plant: Plant) -> float:
        """The optimal cost under the plant's disturbance, `tr(P W)`."""
        return float(plant.covariance.multiply(self.P).sum())


def regulator(plant: Plant) -> Regulator:
    """The plant's matrices, made dense."""
    return Regulator(
        *(M.toarray() for M in (plant.A, plant.B, plant.Q, plant.R, plant.cross_weight))
    )


@checked
def lqr(plant: Plant) -> Lqr:
    """Solve `P = Q + A'PA - (A'PB + N) (R + B'PB)^-1 (B'PA + N')` for its stabilising solution.

    Where Q misses a mode on the unit circle, no stabilising law attains the best cost. P is then
    the infimum, and K is the stabilising gain for `Q + 1e-12 I`, which comes close to it.

    Args:
        plant: of at most 1,000 states.

    Returns:
        The `Lqr`: P, and the gain K of `u = K x`.

    Raises:
        InputError: the plant cannot be stabilised.

    References:
        Anderson and Moore, "Optimal Control: Linear Quadratic Methods", 1990.

    Example:
        >>> optimal = twostep.lqr(twostep.make_plant(A=1.0, B=1.0))
        >>> optimal.P.round(4), optimal.K.round(4)
        (array([[1.618]]), array([[-0.618]]))
    """
    limits.require_dense(plant, "the Riccati solution")
    return dense_lqr(plant)


def dense_lqr(plant: Plant) -> Lqr:
    """`lqr` without its limit on the size."""
    solution = dense_solution(plant)
    return Lqr(solution.least, regulator(plant).gain(solution.stabilising)[0])


def known_lqr(plant: Plant, P: object) -> Lqr | None:
    """The law of a solution that a design found, if that does solve this plant's equation."""
    if (
        not isinstance(P, np.ndarray)
        or len(P) != plant.n
        or relative_residual(problem := regulator(plant), P) > SOLVED
    ):
        return None
    return Lqr(P, problem.gain(P)[0])


def dense_solution(plant: Plant) -> Solution:
    """The plant's Riccati solution, without a limit on its size."""
    problem = regulator(plant)
    if (solution := solve(problem)) is not None:
        return solution
    if (mode := unstabilisable_mode(problem.A, problem.B)) is None:
        raise SolverFailed(
            "the Riccati equation is too ill-conditioned to solve"
            + (plant.time_hint or "; give every slow state a weight in Q")
        )
    raise InputError(
        f"the plant cannot be stabilised: no input reaches the mode of A at {mode_text(mode)}, of "
        + states_text(plant, hidden_states(problem.A, problem.B, mode))
        + plant.time_hint
    )
