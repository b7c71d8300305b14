"""Step two as one small least-squares problem a column, given the LQR solution of its window.

For the LQR closed loop Phi, the error `E = [Rc; Mc] - Phi (I + Delta)` is `Mc - K Rc` passed
through a filter that keeps energy. So, with `Omega = R + B'PB` and E weighted by Q and R,

    ‖E‖² = sum over k of ‖Mc(k) - K Rc(k)‖²_Omega

over an infinite horizon, and Phi itself is never needed.
"""

from dataclasses import dataclass

import numpy as np

from twostep.linalg.least_squares import minimise_quadratic
from twostep.linalg.riccati import Regulator
from twostep.local import sets
from twostep.local.plants import PlantWindows
from twostep.model.checks import Array, Indices, Mask, Sparse
from twostep.model.plant import Plant
from twostep.monitor import phase
from twostep.optimum.local_lqr import window_riccati


@dataclass(frozen=True, eq=False)
class ColumnBatch:
    """All that a worker needs for the columns of the tiles of some windows.

    Attributes:
        matrices: A, B, Q and R of the windows.
        window: the window of each column.
        starts: column c has the entries `starts[c]` to `starts[c + 1]`; the first is fixed at 1.
        tap, local: each entry's tap, from 0, and its index in the window's `[x; u]`.
    """

    matrices: Regulator
    window: Indices
    starts: Indices
    tap: Indices
    local: Indices


def column_batch(plant: Plant, windows: PlantWindows, patterns: Sparse) -> ColumnBatch:
    """The problems of the columns of the windows' tiles, with `patterns` from `column_patterns`."""
    entries = patterns[windows.tiles.indices]
    window = sets.owners(windows.tiles)
    owner = window[sets.owners(entries)]
    tap, row = np.divmod(entries.indices, plant.n + plant.m)
    local = np.empty(len(row), dtype=np.int64)
    for chosen, members, first, offset in (
        (row < plant.n, windows.members, 0, 0),
        (row >= plant.n, windows.inputs, plant.n, windows.largest),
    ):
        position, _ = sets.locate(members, owner[chosen], row[chosen] - first)
        local[chosen] = offset + position - members.indptr[owner[chosen]]
    return ColumnBatch(windows.matrices(plant), window, entries.indptr, tap, local)


def solve_batch(
    batch: ColumnBatch, delta_weights: list[float], ridge: float, l1_weight: float
) -> tuple[Array, Array]:
    """Minimise `‖E‖² + weight ‖Delta‖² + ridge ‖v‖² + l1_weight ‖v‖₁` over the free entries v.

    Returns:
        For each weight, the value of every entry and the objective.
    """
    # Off the network, arrays may be misaligned, and NumPy then rounds differently.
    problem = Regulator(*(np.require(M, requirements="A") for M in batch.matrices))
    A, B = problem.A, problem.B
    with phase("step_one"):
        K, Omega = problem.gain(window_riccati(*problem.uncrossed()))
    with phase("step_two"):
        count, n, m = B.shape
        miss = np.concatenate([-K, np.broadcast_to(np.eye(m), Omega.shape)], axis=2)  # u - K x
        step = np.zeros((count, n + m, n + m))  # [A B], padded to a square
        step[:, :n, :n], step[:, :n, n:] = A, B
        forms = (miss.mT @ (Omega @ miss), step[:, :n].mT @ step[:, :n], step)

        values = np.ones((len(delta_weights), len(batch.tap)))
        objectives = np.zeros(len(delta_weights))
        lengths = np.diff(batch.starts)
        for columns in sets.batches(lengths):
            offsets = np.arange(lengths[columns].max())
            real = offsets < lengths[columns, None]
            entry = batch.starts[columns, None] + offsets * real
            error, residual = _grams(batch, forms, n, batch.window[columns], entry, real)
            for i, weight in enumerate(delta_weights):
                v, value = _solve(error + weight * residual, real[:, 1:], ridge, l1_weight)
                values[i, entry[:, 1:][real[:, 1:]]] = v[real[:, 1:]]
                objectives[i] += value
    return values, objectives


def _grams(
    batch: ColumnBatch,
    forms: tuple[Array, Array, Array],
    n: int,
    window: Indices,
    entry: Indices,
    real: Mask,
) -> tuple[Array, Array]:
    """The quadratic forms of ‖E‖² and ‖Delta‖² in each column's entries; zero in the padding."""
    size = forms[0].shape[1]
    local, tap = batch.local[entry], batch.tap[entry]
    pairs = ((window[:, None] * size + local) * size)[:, :, None] + local[:, None, :]
    lag = np.where(real, tap, -2)[:, :, None] - np.where(real, tap, -4)[:, None, :]
    error, square, step = (form.take(pairs) for form in forms)
    same = lag == 0
    cross = step * (lag == 1)  # Delta(k) pairs Rc(k + 1) with [A B] of tap k
    residual = square * same - cross - cross.mT
    np.einsum("cii->ci", residual)[...] += real & (local < n) & (tap > 0)
    return error * same, residual


def _solve(H: Array, real: Mask, ridge: float, l1_weight: float) -> tuple[Array, float]:
    free, g = H[:, 1:, 1:], H[:, 1:, 0]
    diagonal = np.einsum("cii->ci", free)
    # The trace of a ridge settles entries that change neither E nor Delta.
    diagonal += np.where(real & (diagonal > 0), 1e-13 * diagonal, 1) + ridge
    v = minimise_quadratic(free, g, l1_weight)
    value = H[:, 0, 0].sum() + np.vdot(v, np.einsum("cij,cj->ci", free, v) + 2 * g)
    return v, float(value + l1_weight * np.abs(v).sum())
