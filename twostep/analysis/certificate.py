"""The distributed stability check (Section IV-B): some power of A_z has a norm below 1."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy.sparse as sp

from twostep import checks, limits
from twostep.checks import Array, Indices
from twostep.local import compiled
from twostep.local.loops import (
    FIRST_HALO,
    LocalLoop,
    LocalLoops,
    batches,
    impulses,
    within_windows,
)
from twostep.model.arguments import checked
from twostep.model.loop import STABLE_RADIUS, Loop
from twostep.model.plant import Plant
from twostep.model.state_space import AnyController
from twostep.parallel import run_batches

Verdict = Literal["certified", "transient_too_large", "undecided"]

MAX_ITERATIONS = 1000
MAX_TRANSIENT = 1e4
FIRST_ROUND = 6
_MOST_WORK = 5e11  # multiply-adds in a later round: some minutes
_BRIEF_WORK = 4e9  # and in all rounds, where dense algebra can take over: some seconds
_BRIEF_ITERATIONS = 40  # which are granted beyond the order, whatever they cost
# On a larger loop, shifted solves take over if the norm is sure to be above 1 for so many powers,
# or a round would take more work than so many steps of the whole loop.
_TRIED_POWERS, _BRIEF_STEPS = (12, 50, 200), 20
_TRUNCATED = 0.1  # the share of the norm that may leave the windows before they are widened
_ENTRIES = 200_000  # of the columns of A_z^k that are held at one time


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


@checked
def certify(
    plant: Plant,
    controller: AnyController,
    *,
    max_iterations: int = MAX_ITERATIONS,
    max_transient: float = MAX_TRANSIENT,
    first_round: int = FIRST_ROUND,
    workers: int = 1,
) -> Certificate:
    """Raise A_z to k = 1, 2, ... until `‖A_z^k‖₁` is below 1 or above `max_transient`.

    The norm is the largest column sum, so batches of columns advance independently and share
    only their sums. On a large plant each column is computed on a window, and what leaves the
    window is added to the norm in full: a certificate is a proof at any size.

    Args:
        plant, controller: the loop.
        max_iterations: the power at which the check gives up as `undecided`.
        max_transient: the norm at which it gives up as `transient_too_large`.
        first_round: iterations before the batches first compare their sums; each later round is
            four times as long. A longer one tightens `radius_bound`.
        workers: threads for the batches of columns.

    Returns:
        The `Certificate`.

    References:
        Li and Ho, arXiv:2006.05040, Section IV-B. The bound on the radius is Gelfand's formula.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1)
        >>> twostep.certify(plant, twostep.two_step_local(plant, locality)).verdict
        'certified'
    """
    max_iterations = checks.whole("max_iterations", max_iterations, 1)
    checks.number("max_transient", max_transient, 1)
    first_round = checks.whole("first_round", first_round, 1)
    return _certify(controller.close(plant), max_iterations, max_transient, first_round, workers)


def brief_certificate(loop: Loop, first_round: int = FIRST_ROUND, workers: int = 1) -> Certificate:
    """`certify`, cut short where shifted solves or dense eigenvalues can take over.

    A loop that decays too slowly for one power of A_z at a time, as a large power grid's does, is
    not local either.
    """
    iterations, work, entries = MAX_ITERATIONS, _MOST_WORK, 1 + sum(tap.nnz for tap in loop.Delta)
    if loop.size <= limits.LAST_RESORT:
        affordable = _BRIEF_WORK / loop.size / entries
        iterations = int(np.clip(affordable, _BRIEF_ITERATIONS + loop.order, MAX_ITERATIONS))
        powers = [iterations] if iterations < MAX_ITERATIONS else []
    elif loop.width <= limits.ADI_STATES:
        powers, work = (
            [each + loop.order for each in _TRIED_POWERS],
            _BRIEF_STEPS * loop.width * entries,
        )
    else:
        powers = []
    for steps in powers:
        if (least := _least_norms(loop, steps)).min() < 1:
            break
        if steps == powers[-1]:
            return Certificate("undecided", steps, float(least.max()), math.inf)
    return _certify(loop, iterations, MAX_TRANSIENT, first_round, workers, work)


def full_certificate(loop: Loop, first_round: int, workers: int) -> Certificate:
    """`certify`, for a loop."""
    return _certify(loop, MAX_ITERATIONS, MAX_TRANSIENT, first_round, workers)


def _least_norms(loop: Loop, steps: int) -> Array:
    """Lower bounds on `‖A_z^k‖₁` for k = 1..steps, which show cheaply that a check is futile.

    For signs y, each entry of `y' A_z^k` is at most a column's sum. The signs of a late response
    make that nearly an equality.
    """
    A, norms = loop.A, np.empty(steps)
    y = np.random.default_rng(0).standard_normal(loop.size)
    with np.errstate(all="ignore"):
        for _ in range(steps):
            y = A @ y
        y = np.sign(y)
        for k in range(steps):
            y = y @ A
            norms[k] = np.abs(y).max()
    return norms


def _certify(
    loop: Loop,
    max_iterations: int,
    max_transient: float,
    first_round: int,
    workers: int,
    most_work: float = _MOST_WORK,
) -> Certificate:
    local, identity = LocalLoops(loop), sp.eye_array(loop.width, format="csr")
    work_per_entry = loop.order * max(sum(tap.nnz for tap in loop.Delta) / loop.width, 1)
    # Until the shift in A_z has run its course, the norm cannot be below 1.
    steps = min(max(first_round, loop.order), max_iterations)
    windows = local.windows(halo := FIRST_HALO)

    def cut(batch: Indices) -> tuple[LocalLoop, Array, int, float]:
        some = windows[batch]
        return local.dynamics(some), impulses(identity, some, some.tiles), steps, 10 * max_transient

    while True:
        # The consensus: the largest of every batch's sums, as far as all batches went.
        sums = run_batches(_column_sums, cut, batches(windows), "certificate", workers)
        length = min(each.shape[1] for each in sums)
        norm, lost = np.max([each[:, :length] for each in sums], axis=0)
        upper = _with_outflow(norm, lost)
        lower = 2 * norm - upper
        decided = (upper < STABLE_RADIUS) | (lower > max_transient)
        if decided.any():
            k = int(decided.argmax()) + 1
            return _certificate(
                "certified" if upper[k - 1] < 1 else "transient_too_large", k, upper
            )
        if upper[-1] - norm[-1] > _TRUNCATED * norm[-1]:
            windows = local.windows(halo := 2 * halo)
        elif steps < max_iterations:
            steps = min(4 * steps, max_iterations)
        else:
            return _certificate("undecided", len(norm), upper)
        if windows.entries * work_per_entry * steps > most_work:
            return _certificate("undecided", len(norm), upper)


def _certificate(verdict: Verdict, k: int, norms: Array) -> Certificate:
    roots = norms ** (1 / np.arange(1, len(norms) + 1))
    return Certificate(verdict, k, float(norms[:k].max()), float(roots.min()))


def _column_sums(loop: LocalLoop, start: Array, steps: int, ceiling: float) -> Array:
    """(2, k): for each power, the batch's largest column sum and the most that a column lost."""
    order, result = loop.order, np.zeros((2, steps))
    if loop.compiled:
        parts = (within_windows(each, loop.starts) for each in (loop.last_row, loop.outflow))
        compiled().column_sums(*parts, loop.starts, np.array(start), order, result)
        return result[:, : np.append(np.flatnonzero(result[0] > ceiling), steps)[0] + 1]
    together = max(_ENTRIES // (order * start.size), 1)
    for first in range(0, order, together):
        blocks = range(order)[first : first + together]
        z = np.hstack([loop.impulse(start, block) for block in blocks])
        sums = np.array([loop.window_sum @ abs(part) for part in np.split(z, order)])
        for k in range(steps):
            result[1, k] = (
                max(result[1, k], (loop.outflow @ abs(z)).max()) if loop.outflow.nnz else 0
            )
            z = loop.advance(z)
            sums[k % order] = loop.window_sum @ np.abs(z[-loop.width :])  # replaces the oldest
            result[0, k] = max(result[0, k], sums.sum(axis=0).max())
            if result[0, k] > ceiling:
                steps = k + 1
                break
    return result[:, :steps]


def _with_outflow(norm: Array, lost: Array) -> Array:
    """A bound on `‖A_z^k‖₁`: what step s lost has since been multiplied by `A_z^(k-s)`."""
    if not lost.any():
        return norm
    bound = np.ones(len(norm) + 1)
    for k in range(1, len(bound)):
        bound[k] = min(norm[k - 1] + lost[:k] @ bound[k - 1 :: -1], 1e100)
    return bound[1:]
