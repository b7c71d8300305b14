"""Cutting local problems out of sparse matrices, many at a time.

A set of windows is a Boolean CSR matrix with sorted indices: row c lists the states, or the
inputs, of window c. Position p of that row is the window's local index p.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from twostep.model.checks import Array, Indices, Mask, Sparse, narrow
from twostep.model.plant import Plant


def as_windows(pattern: Sparse) -> Sparse:
    """Any sparse pattern in the form that the functions here expect."""
    windows = sp.csr_array(pattern, dtype=bool)
    windows.sum_duplicates()
    return narrow(windows)


def with_values(windows: Sparse, values: NDArray[Any]) -> Sparse:
    """The matrix that has one of `values` at each stored member."""
    return sp.csr_array((values, windows.indices, windows.indptr), windows.shape)


def sizes(windows: Sparse) -> Indices:
    """How many members each window has."""
    return np.diff(windows.indptr)


def members(windows: Sparse) -> list[Indices]:
    """The members of each window."""
    return np.split(windows.indices, windows.indptr[1:-1])


def owners(windows: Sparse) -> Indices:
    """The window of each stored member."""
    return np.repeat(np.arange(windows.shape[0]), sizes(windows))


def local_indices(windows: Sparse) -> Indices:
    """The local index of each stored member."""
    return np.arange(windows.nnz) - np.repeat(windows.indptr[:-1], sizes(windows))


def locate(windows: Sparse, window: Indices, member: Indices) -> tuple[Indices, Mask]:
    """Where each (window, member) pair is stored in `windows.indices`, and whether it is at all."""
    width = np.int64(windows.shape[1])
    keys = np.append(owners(windows) * width + windows.indices, np.iinfo(np.int64).max)
    wanted = window * width + member
    position = np.searchsorted(keys, wanted)
    return position, keys[position] == wanted


def neighbours(windows: Sparse, pattern: Sparse) -> Sparse:
    """`windows @ pattern`, in a time that does not grow with the width of `pattern`."""
    picked = pattern[windows.indices]
    starts = picked.indptr[windows.indptr]
    shape = (windows.shape[0], pattern.shape[1])
    return as_windows(sp.csr_array((np.ones(picked.nnz, bool), picked.indices, starts), shape))


def restrict(matrix: Sparse, rows: Sparse, columns: Sparse) -> Sparse:
    """The block-diagonal matrix whose block c is `matrix[rows[c], columns[c]]`."""
    picked = matrix[rows.indices]
    row = owners(picked)
    column, inside = locate(columns, owners(rows)[row], picked.indices)
    starts = np.append(0, np.cumsum(np.bincount(row[inside], minlength=rows.nnz)))
    return sp.csr_array((picked.data[inside], column[inside], starts), (rows.nnz, columns.nnz))


def restrict_dense(matrix: Sparse, rows: Sparse, columns: Sparse, pad: float = 0.0) -> Array:
    """The same blocks as one (count, most rows, most columns) array, padded with `pad` times I."""
    blocks = restrict(matrix, rows, columns)
    dense = np.zeros((rows.shape[0], sizes(rows).max(), sizes(columns).max()))
    row = owners(blocks)
    dense[owners(rows)[row], local_indices(rows)[row], local_indices(columns)[blocks.indices]] = (
        blocks.data
    )
    if pad:
        window, spare = np.nonzero(np.arange(dense.shape[1]) >= sizes(rows)[:, None])
        dense[window, spare, spare] = pad
    return dense


def local_matrices(
    plant: Plant, states: Sparse, inputs: Sparse
) -> tuple[Array, Array, Array, Array]:
    """A, B, Q and R on each pair of windows. Padding adds states and inputs that do nothing."""
    return (
        restrict_dense(plant.A, states, states),
        restrict_dense(plant.B, states, inputs),
        restrict_dense(plant.Q, states, states),
        restrict_dense(plant.R, inputs, inputs, pad=1),
    )


def mask(windows: Sparse, subsets: Sparse) -> Mask:
    """(count, most members) Boolean: which local indices of each window are in its subset."""
    result = np.zeros((windows.shape[0], sizes(windows).max()), dtype=bool)
    window = owners(subsets)
    position, inside = locate(windows, window, subsets.indices)
    result[window[inside], local_indices(windows)[position[inside]]] = True
    return result


def batches(size: Indices, entries: float) -> Iterator[Indices]:
    """Group windows of like size so that each group's padded squares hold about `entries`."""
    order = np.argsort(-size, kind="stable")
    descending = -size[order]
    start = 0
    while start < len(order):
        largest = max(int(size[order[start]]), 1)
        alike = int(np.searchsorted(descending, -(0.75 * largest - 4), side="right"))
        stop = max(min(alike, start + int(entries // largest**2)), start + 1)
        yield np.sort(order[start:stop])
        start = stop
