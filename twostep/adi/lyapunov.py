"""The energies of a slow system's impulse responses, and a proof that it is stable.

Random columns go first. They choose the shifts, and show how many are needed. Then an impulse on
every state follows, in batches. Let r be the product of the steps' factors. If `‖r(A)‖ < 1`, every
mode has `|r(λ)| < 1`, and so `|λ| < 1`.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from twostep import budget, limits
from twostep.adi.shifts import COLUMNS, Shifts
from twostep.adi.solves import Shifted, Unsolved, parts
from twostep.checks import Array, Indices, Sparse
from twostep.local import can_compile, compiled
from twostep.parallel import run_batches

BATCH = 32  # columns, as many as the kernels take at a time
MOST_STEPS = 250
DECAYED, _DIVERGED = 1e-7, 1e12  # the size of the random columns, as a share of their first
_PROOF = 0.3  # the norm of r(A) that is aimed for. A lower one gives a tighter bound on the radius
_CAUTION = 4  # a mean of `BATCH` random squares is below a quarter of its expectation once in 10⁵


class Grows(Unsolved):
    """The random columns have grown, and now lie along the unstable modes."""

    def __init__(self, columns: Array) -> None:
        self.columns = columns


class Energies(NamedTuple):
    """What `Responses.energies` found.

    Attributes:
        impulse_costs: of a unit impulse on each state of the last block.
        cost, tail: that of the noise as far as it was summed, and an estimate of the rest.
        variances: of each further output under the noise.
        radius_bound: on the spectral radius; 1 or more if stability was not proved.
    """

    impulse_costs: Array
    cost: float
    tail: float
    variances: Array
    radius_bound: float

    @property
    def error(self) -> float:
        """Of `cost`, with or without its tail."""
        return _CAUTION * self.tail


class Responses:
    """Of `z[t+1] = A z[t]` to impulses on its last block, with the cost `sum(‖C z‖²)`.

    Args:
        further: more outputs, whose variances are wanted.
        decayed: the share of their first size to which the random columns are followed.

    Attributes:
        shifts: after which the random columns have decayed.

    Raises:
        Unsolved: they have not.
    """

    def __init__(
        self, shifted: Shifted, C: Sparse, further: Sparse | None = None, decayed: float = DECAYED
    ) -> None:
        self._shifted, self._C, self._costed = shifted, C, C.shape[0]
        self._outputs = C if further is None else sp.vstack([C, further], "csr")
        self._parts = parts(self._outputs)
        z = self._on_last_block(np.random.default_rng(0).standard_normal((shifted.width, BATCH)))
        choice, first, self.shifts, costs = Shifts(), np.linalg.norm(z), list[float](), []
        while (size := np.linalg.norm(z) / first) > decayed:
            if size > _DIVERGED:
                raise Grows(z)
            if len(self.shifts) == MOST_STEPS:
                raise Unsolved
            budget.check()
            self.shifts.append(choice.next(shifted.A.__matmul__, z[:, :COLUMNS]))
            costs.append(self._step(self.shifts[-1], z, np.zeros(BATCH))[0].sum())
        self._random_costs = np.array(costs)

    def costs(self, columns: Array) -> Array:
        """Those of a few impulses, with all the shifts."""
        return np.asarray(self._costs_by_step(columns).sum(axis=0))

    def _costs_by_step(self, columns: Array) -> Array:
        z = np.zeros((self._shifted.size, BATCH))
        z[-len(columns) :, : columns.shape[1]] = columns
        found = [self._step(shift, z, np.zeros(BATCH))[0] for shift in self.shifts]
        return np.array(found)[:, : columns.shape[1]]

    def _steps_for(self, noise: Sparse, tolerance: float) -> int:
        """After which this share is left of the cost of the noise, and of that of all impulses."""
        mixed = noise @ np.random.default_rng(1).standard_normal((noise.shape[1], BATCH))
        both = self._random_costs, self._costs_by_step(mixed).sum(axis=1)
        return max(int(np.sum(np.cumsum(each[::-1]) > tolerance * each.sum())) for each in both)

    def times(self, columns: Sparse) -> Array:
        """`P @ columns`, where `z' P z` is the cost of the impulse z."""
        found, weight = np.empty(columns.shape), sp.csr_array(self._C.T @ self._C)
        for batch in _batches(columns.shape[1]):
            z = np.ascontiguousarray(columns[:, batch].toarray())
            path = [(a, self._shifted.solve(a, z, advance=True)) for a in self.shifts]
            z[:] = 0
            for a, y in reversed(path):
                z = self._shifted.solve(a, (1 - a**2) * (weight @ y + z / a), True) - z / a
            found[:, batch] = z
            budget.check()
        return found

    def energies(self, noise: Sparse, tolerance: float, task: str, workers: int = 1) -> Energies:
        """Follow every impulse until about this share of its cost is left.

        Raises:
            Unsolved: that would take too long.
        """
        width, steps = self._shifted.width, self._steps_for(noise, tolerance)
        is_diagonal = np.bincount(noise.indices).max(initial=0) <= 1
        columns = width + (0 if is_diagonal else noise.shape[1])
        if columns * steps * float(self._shifted.entries + self._outputs.nnz) > limits.ADI_WORK:
            raise Unsolved
        variances = (noise * noise).sum(axis=1) * is_diagonal
        impulses = sp.eye_array(width, format="csc")
        if not is_diagonal:
            impulses = sp.hstack([impulses, noise], "csc")
            variances = np.append(variances, np.ones(noise.shape[1]))

        def cut(batch: Indices) -> tuple[Array, Array, int, int]:
            return impulses[:, batch].toarray(), variances[batch], steps, int(batch[0])

        costs, outputs, proofs = [], np.zeros(self._outputs.shape[0]), []
        rest = np.zeros((self._shifted.size, BATCH))
        for group in _batches(columns, 16 * BATCH * workers):  # so that few rests are held
            batches = [group[each] for each in _batches(len(group))]
            for each in run_batches(self._batch, cut, batches, task, workers):
                costs.append(each[0])
                outputs, rest = outputs + each[1], rest + each[2]
                proofs.append(each[3])
        every = np.concatenate(costs)
        tail = float(self.costs(rest).sum())
        bound = self._radius_bound(proofs)
        return Energies(
            every[:width], float(every @ variances), tail, outputs[self._costed :], bound
        )

    def _batch(
        self, impulses: Array, variances: Array, steps: int, first: int
    ) -> tuple[Array, Array, Array, tuple[int, float]]:
        """Their costs, the outputs' variances, random mixes of what is left, and its size."""
        count, weights = impulses.shape[1], np.zeros(BATCH)
        z, weights[:count] = np.zeros((self._shifted.size, BATCH)), variances
        z[-len(impulses) :, :count] = impulses
        costs, outputs = np.zeros(BATCH), np.zeros(self._outputs.shape[0])
        size, taken = math.inf, 0
        proved = max(min(count, self._shifted.width - first), 0)  # the unit impulses among them
        for taken, shift in enumerate(self.shifts, 1):
            of_columns, of_rows = self._step(shift, z, weights)
            costs, outputs = costs + of_columns, outputs + of_rows
            if (
                taken >= steps
                and (size := (self._reach @ abs(z[:, :proved])).max(initial=0)) <= _PROOF
            ):
                break
        mixing = np.random.default_rng(first).standard_normal((BATCH, BATCH)) / math.sqrt(BATCH)
        return costs[:count], outputs, z @ (np.sqrt(weights)[:, None] * mixing), (taken, size)

    @cached_property
    def _reach(self) -> Array:
        """The most that each entry of a left eigenvector can be, if its last block's is 1.

        That holds for a mode outside the circle. It is why the last block's impulses suffice.
        """
        width = self._shifted.width
        sums = abs(self._shifted.A[-width:]).sum(axis=0).reshape(-1, width)
        return np.append(np.cumsum(sums[:-1], axis=0), np.ones(width))

    def _radius_bound(self, proofs: list[tuple[int, float]]) -> float:
        """A mode's eigenvector is largest in some batch, which so bounds its own `|r(λ)|`."""
        order, sizes = self._shifted.size // self._shifted.width, dict[int, float]()
        for taken, size in proofs:
            sizes[taken] = max(sizes.get(taken, 0), size)
        if not all(size < 1 for size in sizes.values()):
            return math.inf
        shifts = abs(np.array(self.shifts))

        def is_possible(radius: float) -> bool:
            factors = np.cumprod((radius - shifts) / (1 - radius * shifts))
            return any(
                radius <= shifts[:taken].max() or factors[taken - 1] * radius ** (order - 1) <= size
                for taken, size in sizes.items()
            )

        possible, impossible = 0.0, 1.0
        for _ in range(60):
            middle = (possible + impossible) / 2
            possible, impossible = (
                (middle, impossible) if is_possible(middle) else (possible, middle)
            )
        return impossible

    def _step(self, shift: float, z: Array, weights: Array) -> tuple[Array, Array]:
        """Advance z. Gives what that adds to each column's cost, and to each output's variance."""
        y = self._shifted.solve(shift, z, advance=True)
        if can_compile():
            of_columns, of_rows = np.zeros((1, BATCH)), np.zeros(self._outputs.shape[0])
            compiled().output_squares(
                self._parts, self._costed, y, weights[None], of_columns, of_rows
            )
        else:
            squares = (self._outputs @ y) ** 2
            of_columns, of_rows = squares[: self._costed].sum(axis=0), squares @ weights
        return (1 - shift**2) * of_columns.ravel(), (1 - shift**2) * of_rows

    def _on_last_block(self, columns: Array) -> Array:
        return np.pad(columns, [(self._shifted.size - len(columns), 0), (0, 0)])


def _batches(count: int, size: int = BATCH) -> Iterator[Indices]:
    return (np.arange(first, min(first + size, count)) for first in range(0, count, size))
