"""Sparse solves with `I - a A`, for many columns at once."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import SuperLU, spilu, splu

from twostep import limits
from twostep.checks import Array, Indices, Sparse
from twostep.local import can_compile, compiled

_PIVOT = 0.01  # a diagonal entry is the pivot unless it is below this share of its column
_RESIDUAL = 1e-11  # that a solve may leave, as a share of the terms


class Unsolved(ArithmeticError):
    """The iteration does not suit this system: it is too dense, or does not converge."""


class _Triangles(NamedTuple):
    """An LU factorisation in the form of `kernels.shifted_solve`."""

    lower: tuple[Indices, Indices, Array]
    upper: tuple[Indices, Indices, Array]
    pivots: Array
    enters: Indices
    leaves: Indices


class Shifted:
    """The factors of `I - a A` for each shift that is used.

    Args:
        width: for a companion matrix, the size of its last block. Only that block fills in.

    Raises:
        Unsolved: the factors would be too large.
    """

    def __init__(self, A: Sparse, width: int | None = None) -> None:
        self.A, self.size, self.width = A, A.shape[0], width or A.shape[0]
        self._factors: dict[float, SuperLU] = {}
        self._triangles: dict[tuple[float, bool], _Triangles] = {}
        older, entries = self.size - self.width, A[self.size - self.width :].tocoo()
        where = entries.row, entries.col % self.width
        links = sp.csc_array((np.ones(entries.nnz), where), (self.width,) * 2)
        links = sp.csc_array(links + links.T)
        # An incomplete factorisation that drops everything gives SuperLU's ordering for nothing.
        dominant = sp.csc_array(links + sp.diags_array(2 * links.sum(axis=0) + 1))
        order = np.argsort(spilu(dominant, 1, 1, permc_spec="MMD_AT_PLUS_A").perm_c)
        self._order = np.append(np.arange(older), older + order)
        self.entries = A.nnz + 2 * _fill(sp.csr_array(links[order][:, order]))
        if self.entries > limits.FACTOR_ENTRIES:
            raise Unsolved

    def solve(
        self, shift: float, z: Array, transposed: bool = False, advance: bool = False
    ) -> Array:
        """`y = (I - a A)^-1 z` for the shift a. With `advance`, z becomes `(A - a) y` in place."""
        y = np.empty_like(z)
        if can_compile():
            compiled().shifted_solve(*self._form(shift, transposed), shift * advance, z, y)
            return y
        y[self._order] = self._factor(shift).solve(z[self._order], "T" if transposed else "N")
        if advance:
            z[:] = ((1 - shift**2) * y - z) / shift
        return y

    @cached_property
    def _ordered(self) -> Sparse:
        return sp.csr_array(self.A[self._order][:, self._order])

    def _factor(self, shift: float) -> SuperLU:
        if shift not in self._factors:
            M = sp.csc_array(sp.eye_array(self.size) - shift * self._ordered)
            try:
                lu = splu(M, "NATURAL", _PIVOT, options={"SymmetricMode": True})
            except RuntimeError:  # A has the mode 1 / a
                raise Unsolved from None
            y = lu.solve(z := np.random.default_rng(0).standard_normal(self.size))
            if not abs(M @ y - z).max() <= _RESIDUAL * (abs(M) @ abs(y)).max():
                raise Unsolved
            if can_compile():  # which keeps a form of its own
                return lu
            self._factors[shift] = lu
        return self._factors[shift]

    def _form(self, shift: float, transposed: bool) -> _Triangles:
        if (shift, transposed) not in self._triangles:
            lu = self._factor(shift)
            L, U, ends = lu.L, lu.U, [self._order[np.argsort(p)] for p in (lu.perm_r, lu.perm_c)]
            pivots = np.array([np.ones(self.size), 1 / U.diagonal()])
            if transposed:
                L, U, pivots, ends = U.T, L.T, pivots[::-1].copy(), ends[::-1]
            strict = sp.tril(L, -1, "csr"), sp.triu(U, 1, "csr")
            enters, leaves = (each.astype(np.int64) for each in ends)
            form = _Triangles(parts(strict[0]), parts(strict[1]), pivots, enters, leaves)
            self._triangles[shift, transposed] = form
        return self._triangles[shift, transposed]


def parts(matrix: Sparse) -> tuple[Indices, Indices, Array]:
    """A matrix as a kernel takes it."""
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), np.array(matrix.data)


def _fill(links: Sparse) -> int:
    """The entries below the diagonal of the Cholesky factor of a symmetric pattern.

    Each row's are on the paths from its own entries up the elimination tree. Counting ends early
    where they are too many.
    """
    if not can_compile():
        return int(
            splu(sp.csc_array(links + sp.diags_array(2 * links.sum(axis=0) + 1)), "NATURAL").L.nnz
        )
    count = np.zeros(1, dtype=np.int64)
    compiled().count_fill(parts(links), int(limits.FACTOR_ENTRIES), count)
    return int(count[0])
