"""The one descent, on any smooth objective that is infinite where the loop is unstable.

A small problem takes Levenberg-Marquardt steps, and a larger one preconditioned L-BFGS steps. Both
are the same in any units, since both measure a step by the curvature of the objective.

References:
    Nocedal and Wright, "Numerical Optimization", second edition, 2006, Sections 7.2 and 10.3.
"""

import math
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
import scipy.linalg

from twostep import budget
from twostep.checks import Array
from twostep.descent.parametrisation import Parametrisation, Preconditioner
from twostep.monitor import progress

# The cost must still fall by the tolerance over the later half of the iterations, within these.
_LEAST_PATIENCE, _MOST_PATIENCE = 3, 10
_CATCHING_UP = 10  # the spans of that length in which a descent must be on course to beat its rival
_TRIES = 25  # shorter and shorter steps, before a method gives up
_FIRST_DAMPING, _LEAST_DAMPING = 1e-5, 1e-12  # as shares of the diagonal
_MEMORY = 30  # steps from which L-BFGS learns the curvature
_SUFFICIENT = 1e-4  # the share of the predicted gain that a step must bring
_ROUND_OFF = 1e-14  # the share of the objective below which a gain cannot be seen


class Point(NamedTuple):
    """Some parameters, the objective there with its gradient, and the LQR cost."""

    parameters: Array
    objective: float
    gradient: Array
    cost: float


class Objective(ABC):
    """What a loop costs, as a function of the parameters of its controller.

    Attributes:
        parametrisation: what the parameters mean.
        has_curvature: whether `curvature` is affordable. Otherwise `preconditioner` serves.
        renewal: the steps after which a preconditioner is out of date; None for never.
    """

    parametrisation: Parametrisation
    has_curvature: bool
    renewal: int | None = None

    @abstractmethod
    def __call__(self, parameters: Array) -> Point:
        """The value and the gradient."""

    @abstractmethod
    def curvature(self, parameters: Array) -> Array:
        """A positive semidefinite stand-in for the Hessian."""

    @abstractmethod
    def preconditioner(self, parameters: Array) -> Preconditioner:
        """Roughly its inverse."""


@dataclass(frozen=True)
class Stop:
    """When a descent ends.

    Attributes:
        iterations, tolerance: as for `refine`.
        cost: a cost that is low enough.
        deadline: a time of `time.monotonic`.
        rival: a cost to beat. A descent that would take too long to is given up.
    """

    iterations: int = 2000
    tolerance: float = 1e-6
    cost: float = 0.0
    deadline: float = math.inf
    rival: float = math.inf

    @property
    def late(self) -> bool:
        """Whether the deadline has passed."""
        return time.monotonic() >= self.deadline

    def reached(self, path: list[Point]) -> bool:
        """Whether to end a descent that has come this way."""
        patience = int(np.clip(len(path) // 2, _LEAST_PATIENCE, _MOST_PATIENCE))
        behind = (path[-1].cost - self.rival) / _CATCHING_UP if self.rival < math.inf else 0
        level = max(path[-1].objective * (1 + self.tolerance), path[-1].objective + behind)
        settled = len(path) > patience and path[-1 - patience].objective <= level
        return settled or len(path) > self.iterations or path[-1].cost <= self.cost or self.late


def descend(objective: Objective, start: Array, stop: Stop, task: str | None = None) -> list[Point]:
    """The iterates from the start on, whose objectives fall strictly. The last has its gradient.

    Args:
        task: the name under which progress is reported, if it is to be.
    """
    path = [objective(start)]
    if start.size and math.isfinite(path[0].cost) and not stop.reached(path):
        method = _levenberg_marquardt if objective.has_curvature else _renewed_l_bfgs
        with suppress(budget.OutOfTime), budget.until(stop.deadline):
            for point in method(objective, path[0]):
                path[-1:] = path[-1]._replace(gradient=start[:0]), point
                if task:
                    progress(task, len(path) - 1, stop.iterations)
                if stop.reached(path):
                    break
    return path


def _levenberg_marquardt(at: Objective, here: Point) -> Iterator[Point]:
    """Gauss-Newton steps, damped more where they gain less than they predict."""
    damping = _FIRST_DAMPING
    while True:
        H = at.curvature(here.parameters)
        scale = np.sqrt(np.where(np.diag(H) > 0, np.diag(H), 1))
        H, gradient = H / np.outer(scale, scale), here.gradient / scale
        for _ in range(_TRIES):
            try:
                factor = scipy.linalg.cho_factor(H + damping * np.eye(len(H)), check_finite=False)
            except np.linalg.LinAlgError:
                damping *= 10
                continue
            step = -scipy.linalg.cho_solve(factor, gradient, check_finite=False)
            predicted = -(gradient + H @ step / 2) @ step
            if not predicted > _ROUND_OFF * here.objective:
                return
            there = at(here.parameters + step / scale)
            if there.objective < here.objective:
                break
            damping *= 4
        else:
            return
        kept = (here.objective - there.objective) / predicted
        damping = max(damping * (0.2 if kept > 0.75 else 1 if kept > 0.25 else 2), _LEAST_DAMPING)
        yield (here := there)


def _renewed_l_bfgs(at: Objective, here: Point) -> Iterator[Point]:
    """L-BFGS, started anew whenever its preconditioner is out of date."""
    while True:
        start = here
        for here in islice(_l_bfgs(at, at.preconditioner(start.parameters), start), at.renewal):
            yield here
        if here is start or at.renewal is None:
            return


def _l_bfgs(at: Objective, precondition: Preconditioner, here: Point) -> Iterator[Point]:
    """Quasi-Newton steps that start from a rough inverse of the curvature.

    SciPy's version takes no preconditioner, and its line search gives up at an infinite cost.
    """
    memory: deque[tuple[Array, Array]] = deque(maxlen=_MEMORY)
    while True:
        direction = -_inverse_curvature(here.gradient, memory, precondition)
        slope, length = float(here.gradient @ direction), 1.0
        for _ in range(_TRIES):
            if not -slope * length > _ROUND_OFF * here.objective:
                return
            there = at(here.parameters + length * direction)
            rise = there.objective - here.objective
            if rise <= _SUFFICIENT * slope * length:
                break
            # The least of the parabola through both points, within reason.
            length *= min(max(-slope * length / (2 * (rise - slope * length)), 0.1), 0.5)
        else:
            return
        step, change = there.parameters - here.parameters, there.gradient - here.gradient
        if step @ change > 0:
            memory.append((step, change))
        yield (here := there)


def _inverse_curvature(
    gradient: Array, memory: deque[tuple[Array, Array]], precondition: Preconditioner
) -> Array:
    """The two-loop recursion of L-BFGS."""
    shares = []
    for step, change in reversed(memory):
        shares.append(step @ gradient / (step @ change))
        gradient = gradient - shares[-1] * change
    result = precondition(gradient)
    if memory:
        step, change = memory[-1]
        result = result * (step @ change / (change @ precondition(change)))
    for (step, change), share in zip(memory, reversed(shares), strict=True):
        result = result + (share - change @ result / (step @ change)) * step
    return result
