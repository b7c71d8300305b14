"""Descent on the true cost, by L-BFGS."""

import math

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from twostep.model.checks import Array
from twostep.monitor import progress
from twostep.solvers.true_cost import TrueCost

_PATIENCE = 10  # iterations over which the cost must still fall by the tolerance


def descend(
    cost: TrueCost, entries: Array, max_iterations: int, tolerance: float
) -> list[tuple[float, Array]]:
    """The iterates with their costs, which fall strictly; the first is the start."""
    first = cost(entries)[0]
    path = [(first, entries)]

    def finite(trial: Array) -> tuple[float, Array]:
        """A line search backs off from a high wall, but gives up at an infinite one."""
        value, gradient = cost(trial)
        return (value, gradient) if value < 2 * first else (2 * first, np.zeros_like(trial))

    def settled() -> bool:
        late = len(path) > _PATIENCE and path[-1 - _PATIENCE][0] <= path[-1][0] * (1 + tolerance)
        return late or len(path) > max_iterations

    def record(intermediate_result: OptimizeResult) -> None:
        if intermediate_result.fun < path[-1][0]:
            path.append((float(intermediate_result.fun), intermediate_result.x.copy()))
            progress("descent", len(path) - 1, max_iterations)
        if settled():
            raise StopIteration

    # L-BFGS stops when a line search fails. It is restarted for as long as that gains something.
    before = math.inf
    options = {"maxcor": 30, "ftol": 1e-14, "gtol": 0, "maxls": 40}
    while entries.size and path[-1][0] * (1 + tolerance) < before and not settled():
        before = path[-1][0]
        minimize(finite, path[-1][1], jac=True, method="L-BFGS-B", callback=record, options=options)
    return path
