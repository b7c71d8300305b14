"""Covering a graph with compact tiles, and widening each to a window."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee

from twostep.model import windows
from twostep.model.checks import Sparse


def tile(graph: Sparse, size: int) -> Sparse:
    """Split the vertices of an undirected graph into tiles of `size` that lie close together.

    The graph is halved again and again along a breadth-first order of each part.

    Returns:
        (tiles, vertices) windows. Only the last may be smaller.
    """
    count = graph.shape[0]
    order = np.arange(count)
    part = np.zeros(count, dtype=np.int32)
    row, column = windows.owners(graph), graph.indices
    span = size
    while span < count:
        span *= 2
    # In a narrow band, as of a chain, runs of consecutive vertices are already compact.
    position = order
    while span > size and np.abs(position[row] - position[column]).max(initial=0) > size // 4:
        inside = part[row] == part[column]
        row, column = row[inside], column[inside]
        starts = np.append(0, np.cumsum(np.bincount(row, minlength=count)))
        parts = sp.csr_array((np.ones(len(row), bool), column, starts), graph.shape)
        order = reverse_cuthill_mckee(parts, symmetric_mode=True)
        order = order[np.argsort(part[order], kind="stable")]
        position = np.empty(count, dtype=np.int64)
        position[order] = np.arange(count)
        span //= 2
        part = position // span
    starts = np.append(np.arange(0, count, size), count)
    return windows.as_windows(
        sp.csr_array((np.ones(count, bool), order, starts), (len(starts) - 1, count))
    )


def widen(tiles: Sparse, graph: Sparse, hops: float) -> Sparse:
    """Each tile with every vertex that is at most `hops` from it."""
    reached, frontier, step = tiles, tiles, 0
    while step < hops and frontier.nnz:
        frontier = (frontier @ graph).sorted_indices() > reached
        reached, step = reached + frontier, step + 1
    return windows.as_windows(reached)
