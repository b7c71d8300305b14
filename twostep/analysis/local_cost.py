"""The LQR cost as the energy of impulse responses, each followed on a window of its own."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from twostep.local import sets
from twostep.local.loops import FIRST_HALO, LocalLoop, LocalLoops, batches, fastest_form, impulses
from twostep.local.tiling import Windows
from twostep.model.checks import Array, Sparse
from twostep.model.estimate import Estimate
from twostep.model.loop import Loop
from twostep.model.taps import joint_pattern
from twostep.parallel import run_batches

TOLERANCE = 1e-6  # the relative error that responses are lengthened and windows widened for
_MOST_STEPS = 20_000
_MOST_ENTRIES = 2e9  # of the responses of all columns at one time; no window is widened beyond it
_DIVERGED = 1e16  # the mean square of a response that is taken to grow without end


@dataclass(frozen=True, eq=False)
class Responses:
    """All that it takes to follow the noise through a batch of windows.

    Attributes:
        start: the impulses, with one noise of each window in each column.
        count: how many noises that is in all.
        rows: for each window, the entries of `[x; u]` that its responses reach.
        C, weight: the loop's output on those rows, and the weight on it.
    """

    loop: LocalLoop
    start: Array
    count: int
    rows: Sparse
    C: Sparse | Array
    weight: Sparse


class LocalResponses:
    """Cuts the `Responses` of any batch of windows out of a loop.

    Args:
        pattern: a loop to lay the windows out for, whose nonzero entries contain this one's.
    """

    def __init__(self, loop: Loop, pattern: Loop | None = None) -> None:
        pattern = pattern or loop
        self._loop, self._local = loop, LocalLoops(loop, pattern.Delta)
        self._moves = sp.csr_array(joint_pattern(pattern.outputs).T)  # row j: what delta_j moves

    def on(self, windows: Windows) -> Responses:
        """The responses to the noises that enter the tiles of these windows."""
        loop, members = self._loop, windows.members
        noises = sets.neighbours(windows.tiles, loop.noise)
        rows = sets.neighbours(members, self._moves)
        C = sp.hstack([sets.restrict(tap, rows, members) for tap in loop.outputs[::-1]], "csr")
        weight = sets.restrict(loop.plant.stage_weight, rows, rows)
        start = impulses(loop.noise, windows, noises)
        return Responses(self._local.on(windows), start, noises.nnz, rows, fastest_form(C), weight)

    def fitting_windows(self) -> Windows:
        """The first windows that are wide enough for these responses."""
        windows = self._local.windows(halo := FIRST_HALO)
        while not windows.whole:  # a batch from the middle shows cheaply whether the halo will do
            every = batches(windows)
            value, error = _energy(self.on(windows[every[len(every) // 2]]))
            if error <= 3 * TOLERANCE * value < math.inf:
                break
            wider = self._local.windows(halo := halo + halo // 2)
            if wider.entries > _MOST_ENTRIES or wider.entries == windows.entries:
                break
            windows = wider
        return windows


class Energy:
    """Follows the impulse responses of a batch until what is left of them is negligible.

    Iterating yields z and `weight C z` at each step. Afterwards `value` is their cost, infinite if
    they did not die out, and `error` estimates what the cuts in time and in space left out.
    """

    def __init__(self, responses: Responses, tolerance: float) -> None:
        self._responses, self._tolerance = responses, tolerance
        self.value, self.error = math.inf, 0.0

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        responses, loop = self._responses, self._responses.loop
        z = loop.impulse(responses.start)
        lost = np.zeros((loop.window_sum.shape[0], z.shape[1]))
        total, before = 0.0, math.inf
        stretch = max(loop.order, 4)
        for _ in range(_MOST_STEPS // stretch):
            recent = 0.0
            for _ in range(stretch):
                y = responses.C @ z
                weighted = responses.weight @ y
                recent += float(np.vdot(y, weighted))
                yield z, weighted
                lost += loop.loss(z)
                z = loop.advance(z)
            total += recent
            size = float(np.vdot(z, z)) / responses.count
            if not size < _DIVERGED:
                return
            # The stretches to come are taken to shrink as the last one did.
            tail = recent**2 / (before - recent) if recent < before < math.inf else math.inf
            tail, before = (tail if recent else 0.0), recent
            if tail <= self._tolerance * total and size <= math.sqrt(self._tolerance):
                # What left a window would have cost about as much as a new impulse of its size.
                self.value = total + tail
                self.error = tail + float(np.vdot(lost, lost)) * total / responses.count
                return


def local_cost(loop: Loop, workers: int = 1) -> Estimate:
    """The LQR cost, or infinity where the responses do not die out within 20,000 steps."""
    local = LocalResponses(loop)
    windows = local.fitting_windows()
    results = run_batches(
        _energy, lambda batch: (local.on(windows[batch]),), batches(windows), "cost", workers
    )
    return Estimate(*map(float, np.sum(results, axis=0)))


def _energy(responses: Responses) -> tuple[float, float]:
    energy = Energy(responses, TOLERANCE)
    for _ in energy:
        pass
    return energy.value, energy.error
