"""The distributed stability check (Section IV-B): some power of A_z has a norm below 1."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from twostep.analysis.local_loop import FIRST_HALO, Cover, LocalLoop, LocalLoops, Tiling
from twostep.analysis.stability import STABLE_RADIUS, delta
from twostep.model import checks
from twostep.model.checks import Array
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.parallel import run_blocks

Verdict = Literal["certified", "transient_too_large", "undecided"]

MAX_ITERATIONS = 1000
_MOST_WORK = 5e11  # multiply-adds in a later round: some minutes


@dataclass(frozen=True)
class Certificate:
    """The outcome of the check. Only `certified` is a finding: the others do not mean unstable.

    Attributes:
        iterations: the power k of A_z at which the check stopped.
        transient: the largest `‖A_z^k‖₁` up to there.
        radius_bound: the least `‖A_z^k‖₁^(1/k)` that was seen, which bounds the spectral radius.
    """

    verdict: Verdict
    iterations: int
    transient: float
    radius_bound: float

    @property
    def certified(self) -> bool:
        """Whether the controller is proved internally stable."""
        return self.verdict == "certified"


def certify(
    plant: Plant,
    controller: Controller,
    *,
    max_iterations: int = MAX_ITERATIONS,
    max_transient: float = 1e4,
    first_round: int = 6,
    workers: int = 1,
) -> Certificate:
    """Raise A_z to k = 1, 2, ... until `‖A_z^k‖₁` is below 1 or above `max_transient`.

    The norm is the largest column sum, so blocks of columns advance independently and share only
    their sums. On a large plant a block follows its columns on a window, and what leaves the window
    is added to the norm in full: a certificate is a proof at any size.

    Args:
        first_round: iterations before the blocks first compare their sums; each later round is
            four times as long. A longer one tightens `radius_bound`.
    """
    max_iterations = checks.whole("max_iterations", max_iterations, 1)
    checks.number("max_transient", max_transient, 1)
    Delta = delta(plant, controller)
    tiling, loops = Tiling(Delta), LocalLoops(Delta)
    work_per_entry = len(Delta) * max(sum(tap.nnz for tap in Delta) / plant.n, 1)
    # Until the shift in A_z has run its course, the norm cannot be below 1.
    steps = min(max(checks.whole("first_round", first_round, 1), len(Delta)), max_iterations)
    halo = FIRST_HALO
    cover = tiling.cover(halo)
    while True:
        norm, lost = _round(loops, cover, steps, 10 * max_transient, workers)
        upper = _with_losses(norm, lost)
        lower = 2 * norm - upper
        decided = (upper < STABLE_RADIUS) | (lower > max_transient)
        if decided.any():
            k = int(decided.argmax()) + 1
            return _certificate(
                "certified" if upper[k - 1] < 1 else "transient_too_large", k, upper
            )
        if upper[-1] - norm[-1] > 0.1 * norm[-1]:  # the windows blur the answer
            halo *= 2
            cover = tiling.cover(halo)
        elif steps < max_iterations:
            steps = min(4 * steps, max_iterations)
        else:
            return _certificate("undecided", len(norm), upper)
        if cover.entries * work_per_entry * steps > _MOST_WORK:
            return _certificate("undecided", len(norm), upper)


def _round(loops: LocalLoops, cover: Cover, steps: int, ceiling: float, workers: int) -> Array:
    """The consensus: the largest of every block's `_column_sums`, as far as all blocks went."""
    results = run_blocks(
        _column_sums,
        lambda block: (loops.on(*cover.cut(block)), steps, ceiling),
        cover.blocks,
        "certificate",
        workers,
    )
    length = min(result.shape[1] for result in results)
    return np.max([result[:, :length] for result in results], axis=0)


def _certificate(verdict: Verdict, k: int, norms: Array) -> Certificate:
    roots = norms ** (1 / np.arange(1, len(norms) + 1))
    return Certificate(verdict, k, float(norms[:k].max()), float(roots.min()))


def _column_sums(loop: LocalLoop, steps: int, ceiling: float) -> Array:
    """(2, k): for each power, the block's largest column sum and the most that a column lost."""
    order, result = loop.order, np.zeros((2, steps))
    together = max(200_000 // (order * loop.start.size), 1)
    for first in range(0, order, together):
        z = np.hstack([loop.impulse(block) for block in range(order)[first : first + together]])
        sums = np.array([loop.adder @ part for part in np.split(z, order)])  # one per block of z
        for k in range(steps):
            result[1, k] = max(result[1, k], loop.leak(z).max())
            z = loop.advance(z)
            sums[k % order] = loop.adder @ np.abs(z[-len(loop.start) :])
            result[0, k] = max(result[0, k], sums.sum(axis=0).max())
            if result[0, k] > ceiling:
                steps = k + 1
                break
    return result[:, :steps]


def _with_losses(norm: Array, lost: Array) -> Array:
    """A bound on `‖A_z^k‖₁`: what step s lost has since been multiplied by `A_z^(k-s)`."""
    if not lost.any():
        return norm
    bound = np.ones(len(norm) + 1)
    for k in range(1, len(bound)):
        bound[k] = min(norm[k - 1] + lost[:k] @ bound[k - 1 :: -1], 1e100)
    return bound[1:]
