"""Taps as cvxpy expressions in which only the entries on the support exist."""

from dataclasses import dataclass
from functools import cached_property

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from twostep.local import sets
from twostep.model import checks
from twostep.model.checks import Array, Indices, Mask, Sparse
from twostep.model.plant import Plant
from twostep.model.support import Support
from twostep.model.taps import Taps
from twostep.solvers import tap_maps
from twostep.solvers.choice import NORMS


@dataclass(frozen=True, eq=False)
class TapExpression:
    """The entries of some taps that can be nonzero, column by column.

    Attributes:
        values: a cvxpy vector, one element an entry.
        tap, row, column: where each entry is, all counted from 0.
        shape: (taps, rows, columns).
    """

    values: cp.Expression
    tap: Indices
    row: Indices
    column: Indices
    shape: tuple[int, int, int]

    def mapped(self, L: Sparse | Array, rows: int) -> "TapExpression":
        """`L @ [G(1); G(2); ...]`, cut into taps of `rows` rows."""
        product = sp.csc_array(L)[:, self.tap * self.shape[1] + self.row].tocoo()
        height = np.int64(L.shape[0])
        keys, entry = np.unique(
            self.column[product.col] * height + product.row, return_inverse=True
        )
        if not len(keys):  # cvxpy has no empty vectors, so keep one entry that is zero
            keys = np.zeros(1, dtype=np.int64)
        weights = sp.csr_array((product.data, (entry, product.col)), (len(keys), len(self.row)))
        column, stacked = np.divmod(keys, height)
        shape = (L.shape[0] // rows, rows, self.shape[2])
        return TapExpression(
            cp.Constant(weights) @ self.values, stacked // rows, stacked % rows, column, shape
        )

    def times(self, matrix: Sparse) -> "TapExpression":
        """The taps `matrix @ G(k)`."""
        return self.mapped(tap_maps.each_tap(matrix, self.shape[0]), matrix.shape[0])

    def matrix(self, k: int) -> cp.Expression:
        """Tap k, counted from 1, as a cvxpy matrix."""
        _, rows, columns = self.shape
        entry = np.flatnonzero(self.tap == k - 1)
        where = (self.row[entry] * columns + self.column[entry], entry)
        place = sp.csr_array((np.ones(len(entry)), where), (rows * columns, len(self.row)))
        return cp.reshape(cp.Constant(place) @ self.values, (rows, columns), order="C")

    def norm(self, name: str) -> cp.Expression:
        """One of `NORMS` of the taps."""
        count, rows, columns = self.shape
        match checks.choice("norm", name, NORMS):
            case "l1_induced":
                return cp.max(self._absolute_sums(self.row, rows))
            case "l1_columns":
                return cp.max(self._absolute_sums(self.column, columns))
            case "l1_norm":
                sums = self._absolute_sums(self.tap * columns + self.column, count * columns)
                return cp.sum(cp.max(cp.reshape(sums, (count, columns), order="C"), axis=1))
            case "l1_entries":
                return cp.norm1(self.values)
            case _:
                return _euclidean(self.values, name)

    def weighted_l1(self, weights: Array) -> cp.Expression:
        """The sum of the entries' absolute values, each times its weight."""
        return weights @ cp.abs(self.values)

    def row_norms(self) -> cp.Expression:
        """The sum over rows of the Euclidean norm of that row in all taps: a group penalty."""
        rows = (np.flatnonzero(self.row == row) for row in np.unique(self.row))
        return cp.sum(cp.hstack([cp.norm2(self.values[entries]) for entries in rows]))

    def _absolute_sums(self, group: Indices, groups: int) -> cp.Expression:
        count = len(group)
        adder = sp.csr_array((np.ones(count), (group, np.arange(count))), (groups, count))
        return cp.Constant(adder) @ cp.abs(self.values)


def _euclidean(values: cp.Expression, name: str) -> cp.Expression:
    return cp.norm2(values) if name == "frobenius" else cp.sum_squares(values)


class Unknowns:
    """The taps that a problem solves for. An objective term is a function of this object.

    Attributes:
        plant: the plant.
        taps: `[Rc(k); Mc(k)]`. `Rc`, `Mc` and `Delta` are derived from it.
    """

    def __init__(self, plant: Plant, support: Support) -> None:
        self.plant = plant
        self.patterns = tap_maps.column_patterns(support)
        fixed = sets.local_indices(self.patterns) == 0
        self._free = free = np.flatnonzero(~fixed)
        # A support may leave nothing free, and cvxpy has no empty variables.
        self.variable = cp.Variable(max(len(free), 1))
        place = sp.csr_array(
            (np.ones(len(free)), (free, np.arange(len(free)))), (len(fixed), self.variable.size)
        )
        size = plant.n + plant.m
        self.taps = TapExpression(
            cp.Constant(place) @ self.variable + fixed.astype(float),
            self.patterns.indices // size,
            self.patterns.indices % size,
            sets.owners(self.patterns),
            (support.order, size, plant.n),
        )

    @cached_property
    def Rc(self) -> TapExpression:
        """The state taps, (n, n) each. In step one they are Phi_x."""
        return self.taps.times(sp.eye_array(self.plant.n, self.taps.shape[1]))

    @cached_property
    def Mc(self) -> TapExpression:
        """The input taps, (m, n) each. In step one they are Phi_u."""
        return self.taps.times(sp.eye_array(self.plant.m, self.taps.shape[1], k=self.plant.n))

    @cached_property
    def Delta(self) -> TapExpression:
        """`Delta(k) = Rc(k+1) - A Rc(k) - B Mc(k)`."""
        return self.taps.mapped(tap_maps.delta_map(self.plant, self.taps.shape[0]), self.plant.n)

    def h2_squared(self) -> cp.Expression:
        """The LQR cost of the taps."""
        return self.taps.times(tap_maps.weight_root(self.plant)).norm("frobenius_squared")

    def dense_norm(self, L: Array, name: str) -> cp.Expression:
        """One of `NORMS` of `L @ Z`, for a tall dense map L to taps of n + m rows."""
        if not name.startswith("frobenius"):
            return self.taps.mapped(L, self.taps.shape[1]).norm(name)
        # Each column of Z meets only a few columns of L, and a thin QR of those leaves one row per
        # entry. Handed all the rows, Clarabel fails on a chain of 20. The fixed entry goes last,
        # so that it adds a constant and no fill.
        columns = sets.members(self.patterns)
        factors = (np.linalg.qr(L[:, np.roll(rows, -1)], mode="r") for rows in columns)
        blocks = sp.block_diag([sp.csr_array(np.roll(factor, 1, axis=1)) for factor in factors])
        return _euclidean(cp.Constant(blocks) @ self.taps.values, name)

    def zero(self, entries: Mask) -> None:
        """After a solve, set these entries of `taps` to exactly zero."""
        free = np.array(self.variable.value)
        free[np.flatnonzero(entries[self._free])] = 0
        self.variable.value = free

    def solution(self) -> tuple[Taps, Taps]:
        """Rc and Mc, after a solve."""
        return tap_maps.to_taps(self.plant, self.patterns, np.asarray(self.taps.values.value))
