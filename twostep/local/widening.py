"""Widening each window until its truncation error is small enough.

Whatever leaves a window is an impulse on a state outside, and a unit impulse on state i costs some
J(i). Impulses of sizes s(i) together cost at most `(sum of s(i) sqrt(J(i)))²`. Weighing by J keeps
that estimate true in any units, and beside a state that is slow or heavily weighted.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
import scipy.sparse as sp

from twostep.checks import Array, Indices, Sparse
from twostep.local import sets
from twostep.local.tiling import Windows

Cut = TypeVar("Cut", bound=Windows)


@dataclass(frozen=True)
class Estimate:
    """A value, and an estimate of its absolute error: 0 where it is exact."""

    value: float
    error: float = 0.0


class Widening(ABC, Generic[Cut]):
    """A sum over tiles, each of which is solved on a window of its own.

    Attributes:
        values: each tile's share, as far as it is known.
        rounds: how often windows have been solved, not counting a sample.
    """

    def __init__(self, tiles: int) -> None:
        self.values, self.rounds = np.zeros(tiles), 0

    @abstractmethod
    def cut(self, halo: float, which: Indices) -> Cut:
        """The windows of these tiles."""

    @abstractmethod
    def solve(self, windows: Cut, which: Indices, is_sample: bool) -> None:
        """Replace what is known of these tiles."""

    @abstractmethod
    def errors(self) -> Array:
        """The truncation error of each tile's share."""

    @abstractmethod
    def rather_whole(self, windows: Cut, halo: float, is_sample: bool) -> bool:
        """Whether the whole problem, which has no such error, would be little more work."""

    @abstractmethod
    def worth_solving(self, windows: Cut, halo: float, is_sample: bool) -> bool:
        """Whether the windows are within the limits of size and work, and can add anything."""

    def wider(self, halo: float) -> float:
        """The halo to try next. Errors fall geometrically with it, and work rises as a power."""
        return halo + max(halo // 3, 1)

    def usual_halo(self, halo: float, tolerance: float) -> float:
        """The halo that most windows need, by a sample; infinite for the whole problem."""
        sample = sets.sample(len(self.values))
        windows = self.cut(halo, sample)
        worthwhile = self.worth_solving(windows, halo, is_sample=True)
        while worthwhile:
            if self.rather_whole(windows, halo, is_sample=True):
                return math.inf
            self.solve(windows, sample, is_sample=True)
            if np.median(self.errors()[sample]) <= tolerance * np.median(self.values[sample]):
                break
            before, windows = windows.members.nnz, self.cut(wider := self.wider(halo), sample)
            has_grown = windows.members.nnz > before
            if worthwhile := has_grown and self.worth_solving(windows, wider, is_sample=True):
                halo = wider
        return halo

    def widen(self, halo: float, tolerance: float) -> bool:
        """Solve all windows, then wider ones where the errors are largest.

        Args:
            tolerance: the share of the sum that all errors together may reach.

        Returns:
            False if the problem should be solved whole instead.
        """
        which: Indices = np.arange(len(self.values))
        while which.size and halo < math.inf:
            windows = self.cut(halo, which)
            if self.rather_whole(windows, halo, is_sample=False):
                return False
            if not self.worth_solving(windows, halo, is_sample=False):
                break
            self.solve(windows, which, is_sample=False)
            self.rounds += 1
            which, halo = self.least_accurate(tolerance), self.wider(halo)
        return halo < math.inf

    def least_accurate(self, tolerance: float) -> Indices:
        """The fewest tiles without which the errors add up to half of what is allowed.

        There are none if all together stay within the tolerance.
        """
        errors, allowed = self.errors(), tolerance * self.values[np.isfinite(self.values)].sum()
        if errors.sum() <= allowed:
            return np.arange(0)
        order = np.argsort(errors)
        return np.sort(order[~(np.cumsum(errors[order]) <= allowed / 2)])


def outflow(sizes: Sparse, effect: Sparse, members: Sparse) -> Sparse:
    """(windows, states): the impulses that fall on the states outside each window.

    Args:
        sizes: (windows, variables), how far each variable moves, summed over time.
        effect: (variables, states), the size of the impulse that a unit of a variable gives.
    """
    impulses = sp.csr_array(sizes @ effect)
    return sp.csr_array(impulses - impulses.multiply(members))


def truncation_errors(impulses: Sparse, impulse_costs: Array) -> Array:
    """The most that each window's impulses cost. A cost that is NaN is taken to be the mean one."""
    known = impulse_costs[np.isfinite(impulse_costs)]
    costs = np.where(np.isnan(impulse_costs), known.mean() if known.size else 0, impulse_costs)
    return np.asarray(impulses @ np.sqrt(np.maximum(costs, 0))) ** 2
