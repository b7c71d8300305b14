"""Step two as one small least-squares problem a column, given the LQR solution of its patch.

For the LQR closed loop Phi, the error `E = [Rc; Mc] - Phi (I + Delta)` is `Mc - K Rc` passed
through a filter that keeps energy. So, with `W = R + B'PB` and E weighted by Q and R,

    ‖E‖² = sum over k of ‖Mc(k) - K Rc(k)‖²_W

over an infinite horizon, and Phi itself is never needed.
"""

from dataclasses import dataclass

import numpy as np

from twostep.analysis.doubling import lqr_gain
from twostep.analysis.local_lqr import patch_riccati
from twostep.model import windows
from twostep.model.checks import Array, Indices, Mask, Sparse
from twostep.model.patches import Patches
from twostep.model.plant import Plant
from twostep.monitor import phase
from twostep.solvers.lasso import minimise_quadratic

_BATCH_ENTRIES = 100_000  # of the Gram matrices that are solved together


@dataclass(frozen=True, eq=False)
class ColumnBlock:
    """All that a worker needs for the core columns of some patches.

    Attributes:
        matrices: A, B, Q and R of the patches.
        patch: the patch of each column.
        starts: column c has the entries `starts[c]` to `starts[c + 1]`; the first is fixed at 1.
        tap, local: each entry's tap, from 0, and its index in the patch's `[x; u]`.
    """

    matrices: tuple[Array, Array, Array, Array]
    patch: Indices
    starts: Indices
    tap: Indices
    local: Indices


def column_block(plant: Plant, patches: Patches, patterns: Sparse) -> ColumnBlock:
    """The problems of the patches' core columns, with `patterns` from `column_patterns`."""
    entries = patterns[patches.core.indices]
    patch = windows.owners(patches.core)
    owner = patch[windows.owners(entries)]
    tap, row = np.divmod(entries.indices, plant.n + plant.m)
    local = np.empty(len(row), dtype=np.int64)
    for chosen, members, first, offset in (
        (row < plant.n, patches.states, 0, 0),
        (row >= plant.n, patches.inputs, plant.n, patches.largest),
    ):
        position, _ = windows.locate(members, owner[chosen], row[chosen] - first)
        local[chosen] = offset + position - members.indptr[owner[chosen]]
    return ColumnBlock(patches.matrices(plant), patch, entries.indptr, tap, local)


def solve_block(
    block: ColumnBlock, delta_weights: list[float], ridge: float, l1_weight: float
) -> tuple[Array, Array]:
    """Minimise `‖E‖² + weight ‖Delta‖² + ridge ‖v‖² + l1_weight ‖v‖₁` over the free entries v.

    Returns:
        For each weight, the value of every entry and the objective.
    """
    # Off the network, arrays may be misaligned, and NumPy then rounds differently.
    A, B, Q, R = (np.require(M, requirements="A") for M in block.matrices)
    with phase("step_one"):
        K, W = lqr_gain(A, B, R, patch_riccati(A, B, Q, R))
    with phase("step_two"):
        count, n, m = B.shape
        miss = np.concatenate([-K, np.broadcast_to(np.eye(m), W.shape)], axis=2)  # u - K x
        step = np.zeros((count, n + m, n + m))  # [A B], padded to a square
        step[:, :n, :n], step[:, :n, n:] = A, B
        forms = (miss.mT @ (W @ miss), step[:, :n].mT @ step[:, :n], step)

        values = np.ones((len(delta_weights), len(block.tap)))
        objectives = np.zeros(len(delta_weights))
        lengths = np.diff(block.starts)
        for columns in windows.batches(lengths, _BATCH_ENTRIES):
            offsets = np.arange(lengths[columns].max())
            real = offsets < lengths[columns, None]
            entry = block.starts[columns, None] + offsets * real
            error, residual = _grams(block, forms, n, block.patch[columns], entry, real)
            for i, weight in enumerate(delta_weights):
                v, value = _solve(error + weight * residual, real[:, 1:], ridge, l1_weight)
                values[i, entry[:, 1:][real[:, 1:]]] = v[real[:, 1:]]
                objectives[i] += value
    return values, objectives


def _grams(
    block: ColumnBlock,
    forms: tuple[Array, Array, Array],
    n: int,
    patch: Indices,
    entry: Indices,
    real: Mask,
) -> tuple[Array, Array]:
    """The quadratic forms of ‖E‖² and ‖Delta‖² in each column's entries; zero in the padding."""
    size = forms[0].shape[1]
    local, tap = block.local[entry], block.tap[entry]
    pairs = ((patch[:, None] * size + local) * size)[:, :, None] + local[:, None, :]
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
