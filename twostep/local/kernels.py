"""The inner loops of work on a large plant, compiled by Numba. `local.compiled` imports them.

Each takes one window at a time through all its steps, so that its data stays in the fastest cache,
and none holds the GIL. Each has a NumPy form for small problems, and the tests hold the two equal.
A matrix is passed as its CSR parts, with each column counted within its own window.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numba
import numpy as np

from twostep.checks import Array, Indices
from twostep.local.lanes import LANES, Lanes, load, same, store, total

DECAYED, DECAYING, GROWING = 0, 1, 2
_HUGE = 1e100  # stands for a sum that has overflowed

Parts: TypeAlias = tuple[Indices, Indices, Array]
_PARTS = "Tuple((int64[::1], int64[::1], float64[::1]))"


def _compiled(*types: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
        options: dict[str, Any] = {
            "nogil": True,
            "error_model": "numpy",
            "fastmath": {"contract", "reassoc"},
        }
        try:
            return numba.njit(f"void({', '.join(types)})", cache=True, **options)(function)
        except RuntimeError:  # there is no folder to write a cache to
            return numba.njit(f"void({', '.join(types)})", **options)(function)

    return compiled


@numba.njit(inline="always")
def _row_times(matrix: Parts, row: int, z: Array) -> Lanes:
    """`matrix[row] @ z`."""
    indptr, column, data = matrix
    result = same(0.0)
    for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
        result += same(data[entry]) * load(z, column[entry])
    return result


@numba.njit(inline="always")
def _advance(last_row: Parts, first: int, width: int, z: Array) -> None:
    """`z = A z`, where z has one spare block at its end."""
    size = len(z) - width
    for i in range(width):
        store(z, size + i, _row_times(last_row, first + i, z))
    for i in range(size):
        store(z, i, load(z, i + width))


@_compiled(
    _PARTS, _PARTS, _PARTS, "int64[::1]", "int64[::1]", "int64[::1]", "float64", "float64", "int64",
    "float64[:, :, ::1]", "float64[:, ::1]", "float64[::1]", "float64[::1]", "int64[::1]",
)  # fmt: skip
def response_costs(
    last_row: Parts,
    C: Parts,
    weight: Parts,
    starts: Indices,
    row_starts: Indices,
    input_starts: Indices,
    decayed: float,
    diverged: float,
    most_steps: int,
    state: Array,
    costs: Array,
    moved: Array,
    of_rows: Array,
    ends: Indices,
) -> None:
    """Advance each response until its energy is the share `decayed` of its first, or `diverged`.

    Args:
        starts, row_starts, input_starts: where each window's states begin, its rows of C, and of
            those its inputs.
        state: (order, states, columns), z. It is advanced in place.
        costs, moved, of_rows, ends: receive (windows, columns) costs, the summed size of each
            state, the summed square of each row that is an input, and how each window ended.
    """
    order, _, columns = state.shape
    for window in range(len(starts) - 1):
        first, width = starts[window], starts[window + 1] - starts[window]
        first_row = row_starts[window]
        y = np.empty((row_starts[window + 1] - first_row, LANES))
        squares, first_input = np.zeros_like(y), input_starts[window] - first_row
        for offset in range(0, columns, LANES):
            lanes = min(LANES, columns - offset)
            z, cost = np.zeros(((order + 1) * width, LANES)), np.zeros((1, LANES))
            for i in range(order * width):
                for lane in range(lanes):
                    z[i, lane] = state[i // width, first + i % width, offset + lane]
            energies, at_first = np.zeros((order, LANES)), np.zeros(LANES)  # of each block of z
            end = DECAYING
            for step in range(most_steps):
                newest = same(0.0)
                for i in range(width):
                    delta = load(z, (order - 1) * width + i)
                    newest += delta * delta
                    moved[first + i] += np.sqrt(total(delta * delta))
                store(energies, step % order, newest)
                end = DECAYED
                for lane in range(LANES):
                    energy = 0.0
                    for block in range(order):
                        energy += energies[block, lane]
                    at_first[lane] = at_first[lane] if step else energy
                    if energy > diverged * at_first[lane]:
                        end = GROWING
                    elif energy > decayed * at_first[lane]:
                        end = max(end, DECAYING)
                if end != DECAYING:
                    break
                for i in range(len(y)):
                    store(y, i, _row_times(C, first_row + i, z))
                so_far = load(cost, 0)
                for i in range(len(y)):
                    so_far += load(y, i) * _row_times(weight, first_row + i, y)
                store(cost, 0, so_far)
                for i in range(first_input, len(y)):
                    store(squares, i, load(squares, i) + load(y, i) * load(y, i))
                _advance(last_row, first, width, z)
            ends[window] = max(ends[window], end)
            for lane in range(lanes):
                costs[window, offset + lane] = cost[0, lane]
            for i in range(order * width):
                for lane in range(lanes):
                    state[i // width, first + i % width, offset + lane] = z[i, lane]
        for i in range(first_input, len(y)):
            of_rows[first_row + i] = total(load(squares, i))


@_compiled(_PARTS, _PARTS, "int64[::1]", "float64[:, ::1]", "int64", "float64[:, ::1]")
def column_sums(
    last_row: Parts, outflow: Parts, starts: Indices, start: Array, order: int, result: Array
) -> None:
    """For each power of A, the largest column sum on any window, and the most that a column lost.

    Args:
        outflow: a row for each window, which weighs the sizes of z.
        start: (states, columns), the unit impulses, which are put into each block of z in turn.
        result: (2, steps), raised in place. A sum that overflows counts as huge.
    """
    indptr, column, data = outflow
    for window in range(len(starts) - 1):
        first, width = starts[window], starts[window + 1] - starts[window]
        for chunk in range(order * ((start.shape[1] + LANES - 1) // LANES)):
            block, offset = chunk % order, chunk // order * LANES
            z, sums = np.zeros(((order + 1) * width, LANES)), np.zeros((order, LANES))
            for i in range(width):
                for lane in range(min(LANES, start.shape[1] - offset)):
                    z[block * width + i, lane] = start[first + i, offset + lane]
                    sums[block, lane] += start[first + i, offset + lane]
            lost = np.empty((1, LANES))
            for step in range(result.shape[1]):
                leaving = newest = same(0.0)
                for entry in range(indptr[window], indptr[window + 1]):
                    leaving += same(data[entry]) * abs(load(z, column[entry]))
                store(lost, 0, leaving)
                _advance(last_row, first, width, z)
                for i in range((order - 1) * width, order * width):
                    newest += abs(load(z, i))
                store(sums, step % order, newest)  # it replaces the oldest
                for lane in range(LANES):
                    size = 0.0
                    for each in range(order):
                        size += sums[each, lane]
                    result[0, step] = max(result[0, step], size if size < _HUGE else _HUGE)
                    result[1, step] = max(result[1, step], lost[0, lane] if size < _HUGE else 0.0)


@_compiled(*["int32[::1]"] * 9)
def restrict(
    indptr: Indices,
    column: Indices,
    row_starts: Indices,
    rows: Indices,
    column_starts: Indices,
    columns: Indices,
    new_indptr: Indices,
    new_column: Indices,
    source: Indices,
) -> None:
    """The pattern of `sets.restrict`, and the place in the matrix's data of each of its entries."""
    count = 0
    for window in range(len(row_starts) - 1):
        first, stop = column_starts[window], column_starts[window + 1]
        for row in range(row_starts[window], row_starts[window + 1]):
            for entry in range(indptr[rows[row]], indptr[rows[row] + 1] if stop > first else 0):
                # Members often follow each other, and then the first guess is right.
                wanted = column[entry]
                place = first + min(max(wanted - columns[first], 0), stop - first - 1)
                if columns[place] > wanted:
                    place = first + np.searchsorted(columns[first:place], wanted)
                if columns[place] == wanted:
                    new_column[count], source[count] = place, entry
                    count += 1
            new_indptr[row + 1] = count


@_compiled(
    _PARTS, _PARTS, "float64[:, ::1]", "int64[::1]", "int64[::1]", "float64",
    "float64[:, ::1]", "float64[:, ::1]",
)  # fmt: skip
def shifted_solve(
    lower: Parts,
    upper: Parts,
    pivots: Array,
    enters: Indices,
    leaves: Indices,
    shift: float,
    z: Array,
    y: Array,
) -> None:
    """`y = M^-1 z` from the triangles of M. Unless the shift a is 0, z gets `((1 - a²) y - z) / a`.

    Args:
        pivots: (2, size), the inverses of the two diagonals.
        enters, leaves: for each row of the triangles, its row of z and its row of y.
    """
    size, columns = z.shape
    work = np.zeros((size, LANES))
    for offset in range(0, columns, LANES):
        lanes = min(LANES, columns - offset)
        for i in range(size):
            row = z[enters[i], offset : offset + lanes]
            for lane in range(lanes):
                work[i, lane] = row[lane]
            rest = load(work, i) + same(-1.0) * _row_times(lower, i, work)
            store(work, i, same(pivots[0, i]) * rest)
        for i in range(size - 1, -1, -1):
            rest = load(work, i) + same(-1.0) * _row_times(upper, i, work)
            store(work, i, same(pivots[1, i]) * rest)
            row = y[leaves[i], offset : offset + lanes]
            for lane in range(lanes):
                row[lane] = work[i, lane]
    if shift:
        of_y, of_z, flat_y, flat_z = (1 - shift**2) / shift, 1 / shift, y.ravel(), z.ravel()
        for i in range(len(flat_z)):
            flat_z[i] = of_y * flat_y[i] - of_z * flat_z[i]


@_compiled(_PARTS, "int64", *["float64[:, ::1]"] * 3, "float64[::1]")
def output_squares(
    C: Parts, costed: int, y: Array, weights: Array, of_columns: Array, of_rows: Array
) -> None:
    """The squares of `C y`: summed over the first `costed` rows, and weighted along the others."""
    sums = same(0.0)
    for i in range(len(of_rows)):
        output = _row_times(C, i, y)
        if i < costed:
            sums += output * output
        else:
            of_rows[i] = total(load(weights, 0) * output * output)
    store(of_columns, 0, sums)


@_compiled(_PARTS, "int64", "int64[::1]")
def count_fill(links: Parts, most: int, count: Indices) -> None:
    """Add the entries of a Cholesky factor to `count[0]`, up to about the `most`."""
    indptr, column, _ = links
    parent, seen = np.full(len(indptr) - 1, -1), np.full(len(indptr) - 1, -1)
    for row in range(len(parent)):
        for entry in range(indptr[row], indptr[row + 1] if count[0] <= most else 0):
            node = column[entry]
            while node < row and seen[node] != row:
                seen[node], count[0] = row, count[0] + 1
                parent[node] = row if parent[node] < 0 else parent[node]
                node = parent[node]
