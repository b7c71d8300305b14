"""Step two as one small least-squares problem a column, given the LQR solution of its window.

Let the desired closed loop have `u = K x + V(z) w`. The Youla parameter V is zero for LQR, and has
a few taps for the informed loop. The equation error `E = [Rc; Mc] - Phi (I + Delta)` obeys the
plant's dynamics from rest. So completing the square in the LQR cost, with `Omega = R + B'PB`, gives

    ‖E‖² = sum over k of ‖(Mc - K Rc - V (I + Delta))(k)‖²_Omega

Phi itself is never needed. E and Delta are both FIR filters of the taps, so the Hessian of each
square is block Toeplitz, and made of that filter's autocorrelations.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from twostep.checks import Array, Indices, Mask, Sparse
from twostep.errors import SolverFailed
from twostep.linalg.least_squares import minimise_quadratic, times
from twostep.local import sets
from twostep.local.plants import PlantWindows
from twostep.model import tap_maps
from twostep.model.controller import Controller, Design
from twostep.model.plant import Plant

_LEAST_RIDGE = 1e-13  # a share of the diagonal, which fixes entries that change neither E nor Delta


@dataclass(frozen=True, eq=False)
class Columns:
    """The entries of the taps in the columns that a batch of windows answers for.

    Attributes:
        window: the window of each column.
        starts: column c has the entries `starts[c]` to `starts[c + 1]`; the first is fixed at 1.
        tap, local: each entry's tap, from 0, and its index in the window's `[x; u]`.
    """

    window: Indices
    starts: Indices
    tap: Indices
    local: Indices


def columns_of(plant: Plant, windows: PlantWindows, patterns: Sparse, first_input: int) -> Columns:
    """The columns of the windows' tiles, with `patterns` from `column_patterns`.

    Args:
        first_input: the number that the plant's first input has in `windows.inputs`.
    """
    entries = patterns[windows.tiles.indices]
    window = sets.owners(windows.tiles)
    owner = window[sets.owners(entries)]
    tap, row = np.divmod(entries.indices, plant.n + plant.m)
    local = np.empty(len(row), dtype=np.int64)
    for chosen, members, shift, offset in (
        (row < plant.n, windows.members, 0, 0),
        (row >= plant.n, windows.inputs, first_input - plant.n, windows.largest),
    ):
        position, _ = sets.locate(members, owner[chosen], row[chosen] + shift)
        local[chosen] = offset + position - members.indptr[owner[chosen]]
    return Columns(window, entries.indptr, tap, local)


def error_filter(dynamics: Array | Sparse, K: Array, root: Array, V: Array) -> Array:
    """(windows, taps, m, n + m): from `[Rc; Mc]` to E, with `root' root = Omega`.

    Args:
        dynamics: `[A B]`.
    """
    count, steps, m, n = V.shape
    taps = np.zeros((count, steps + 1, m, n + m))
    taps[:, 0, :, :n], taps[:, 0, :, n:] = -K, np.eye(m)
    taps[:, :-1, :, :n] -= V
    taps[:, 1:] += times(V, dynamics if sp.issparse(dynamics) else dynamics[:, None])
    return root[:, None] @ taps


def residual_filter(dynamics: Array, state_weights: Array) -> Array:
    """(windows, 2, n, n + m): from `[Rc; Mc]` to `I + Delta`, with its rows weighted."""
    following = np.broadcast_to(np.eye(*dynamics.shape[1:]), dynamics.shape)
    taps = np.stack([following, -dynamics], axis=1)
    return np.sqrt(np.maximum(state_weights, 0))[:, None, :, None] * taps


def _autocorrelations(taps: Array, lags: int) -> Array:
    """(windows, lags + 1, size, size): `sum(taps(k + lag)' taps(k))`, and then a block of zeros."""
    count, length, _, size = taps.shape
    lags = min(lags, length)
    result = np.zeros((count, lags + 1, size, size))
    for lag in range(lags):
        late = taps[:, lag:].reshape(count, -1, size)
        early = taps[:, : length - lag].reshape(count, -1, size)
        np.matmul(late.mT, early, out=result[:, lag])
    return result


def _hessians(
    columns: Columns, error: Array, residual: Array
) -> Iterator[tuple[Indices, Indices, Mask, list[Array]]]:
    """The quadratic forms of the two filters, for each batch of columns of like length.

    Before them come the columns' windows, their entries, padded, and which of those are real.
    """
    order, lengths, size = int(columns.tap.max()) + 1, np.diff(columns.starts), error.shape[3]
    filters = [_autocorrelations(taps, order) for taps in (error, residual)]
    for batch in sets.batches(lengths):
        offsets, window = np.arange(lengths[batch].max()), columns.window[batch]
        real = offsets < lengths[batch, None]
        entry = columns.starts[batch, None] + offsets * real
        local, tap = columns.local[entry], columns.tap[entry]
        # Entries are sorted by tap, so above the diagonal the lag is never negative.
        pair = local[:, :, None] * size + local[:, None, :]
        pair = np.where(offsets[:, None] <= offsets, pair, pair.mT)
        lag = abs(tap[:, :, None] - tap[:, None, :])
        lag = np.where(real[:, :, None] & real[:, None, :], lag, order)  # zero in the padding
        forms = []
        for lags in filters:
            blocks = lags.shape[1]
            block = window[:, None, None] * blocks + np.minimum(lag, blocks - 1)
            forms.append(lags.take(block * size**2 + pair))
        del pair, lag, block  # each is as large as a form
        yield window, entry, real, forms


def solve_columns(
    columns: Columns,
    error: Array,
    residual: Array,
    delta_weights: Sequence[float],
    ridge: float = 0.0,
    l1_weight: float = 0.0,
) -> tuple[Array, Array]:
    """Minimise `‖E‖² + weight ‖Delta‖² + ridge ‖v‖² + l1_weight ‖v‖₁` over the free entries v.

    Args:
        error, residual: the filters to E and to `I + Delta`.

    Returns:
        For each weight, the value of every entry, and the objective of every column.
    """
    values = np.ones((len(delta_weights), len(columns.tap)))
    objectives = np.zeros((len(delta_weights), len(columns.tap)))
    for window, entry, real, (of_error, of_residual) in _hessians(columns, error, residual):
        state = columns.local[entry[:, 0]]
        of_residual[:, 0, 0] -= residual[window, 0, state, state] ** 2  # the I of I + Delta
        for i, weight in enumerate(delta_weights):
            v, value = _solve(of_error + weight * of_residual, real[:, 1:], ridge, l1_weight)
            values[i, entry[:, 1:][real[:, 1:]]] = v[real[:, 1:]]
            objectives[i, entry[:, 0]] = value
    return values, objectives[:, columns.starts[:-1]]


def assemble(
    plant: Plant, patterns: Sparse, solved: Indices, results: Sequence[tuple[Array, Array]]
) -> Callable[[int | Indices], Controller]:
    """The controller for the i-th weight, or for one weight a column, from `solve_columns`.

    Args:
        solved: the columns, in the order of the results.
    """
    last = latest(solved, plant.n)
    values, objectives = (np.hstack(part) for part in zip(*results, strict=True))
    if not np.isfinite(values).all():
        raise OverflowError("the taps are not finite")
    # Each entry's place in the results, laid out as the taps are.
    places = sets.with_values(patterns[solved], np.arange(values.shape[1]))
    Rc, Mc = tap_maps.to_taps(plant, patterns, places[last].data)

    def controller(choice: int | Indices) -> Controller:
        def filled(tap: Sparse) -> Sparse:
            rows = choice if isinstance(choice, int) else choice[tap.indices]
            return sets.with_values(tap, values[rows, tap.data])

        objective = float(objectives[choice, last].sum())
        return Controller(map(filled, Rc), map(filled, Mc), Design("structured", objective))

    return controller


def latest(solved: Indices, count: int) -> Indices:
    """Where each of `count` columns last stands in `solved`: a wider window replaces a narrower."""
    last = np.zeros(count, dtype=np.int64)
    np.maximum.at(last, solved, np.arange(len(solved)))
    return last


def inverse_forms(columns: Columns, error: Array, residual: Array, delta_weight: float) -> Array:
    """For each column in turn, the inverse of its objective's form in its free entries, flat."""
    squares = (np.diff(columns.starts) - 1) ** 2
    first = np.zeros(len(columns.tap), dtype=np.int64)
    first[columns.starts[:-1]] = np.cumsum(squares) - squares
    result = np.empty(squares.sum())
    for _, entry, real, (of_error, of_residual) in _hessians(columns, error, residual):
        inverse = np.linalg.inv(_definite(of_error + delta_weight * of_residual, real[:, 1:], 0))
        pairs = (real[:, 1:, None] & real[:, None, 1:]).reshape(len(real), -1)
        places = first[entry[:, :1]] + np.cumsum(pairs, axis=1) - 1
        result[places[pairs]] = inverse.ravel()[pairs.ravel()]
    return result


def _definite(H: Array, real: Mask, ridge: float) -> Array:
    """The part of H in the free entries, with its diagonal raised in place."""
    free = H[:, 1:, 1:]
    diagonal = np.einsum("cii->ci", free)
    diagonal += np.where(real & (diagonal > 0), _LEAST_RIDGE * diagonal, 1) + ridge
    return free


def _solve(H: Array, real: Mask, ridge: float, l1_weight: float) -> tuple[Array, Array]:
    free, g = _definite(H, real, ridge), H[:, 1:, 0]
    try:
        v = minimise_quadratic(free, g, l1_weight)
    except SolverFailed as error:
        raise SolverFailed(f"{error}; set `ridge` above 0") from None
    value = H[:, 0, 0] + np.einsum("ci,ci->c", v, np.einsum("cij,cj->ci", free, v) + 2 * g)
    return v, value + l1_weight * np.abs(v).sum(axis=1)
