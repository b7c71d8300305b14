"""The LQR cost as the energy of impulse responses, each followed on a window of its own."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from twostep.analysis.cost import stage_weight
from twostep.analysis.local_loop import (
    FIRST_HALO,
    Cover,
    LocalLoop,
    LocalLoops,
    Tiling,
    fastest_form,
)
from twostep.analysis.local_lqr import Estimate
from twostep.analysis.stability import delta
from twostep.model import windows
from twostep.model.checks import Array, Sparse
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.taps import joint_pattern, stack
from twostep.parallel import run_blocks

TOLERANCE = 1e-6  # the relative error that responses are lengthened and windows widened for
_MOST_STEPS = 20_000
_MOST_ENTRIES = 2e9  # of the responses of all columns at one time; no window is widened beyond it


@dataclass(frozen=True, eq=False)
class LocalOutput:
    """`[x; u] = C z` near the windows of a `LocalLoop`, and the weight on it.

    Attributes:
        rows: windows of the states and inputs that each window's responses reach.
    """

    rows: Sparse
    C: Sparse | Array
    weight: Sparse


class Responses:
    """Cuts the dynamics and the output of any block out of a closed loop."""

    def __init__(self, plant: Plant, controller: Controller, reach: Sparse | None = None) -> None:
        self.Delta = delta(plant, controller)
        self._loops = LocalLoops(self.Delta)
        self._taps = stack(controller.Rc, controller.Mc)[::-1]
        self._weight = stage_weight(plant)
        if reach is None:  # row j: the states and inputs that delta_j moves
            reach = sp.csr_array(joint_pattern(self._taps).T)
        self._reach = reach

    def on(self, tiles: Sparse, wide: Sparse) -> tuple[LocalLoop, LocalOutput]:
        """The closed loop on the windows `wide` of `tiles`."""
        rows = windows.neighbours(wide, self._reach)
        C = sp.hstack([windows.restrict(tap, rows, wide) for tap in self._taps], "csr")
        output = LocalOutput(rows, fastest_form(C), windows.restrict(self._weight, rows, rows))
        return self._loops.on(tiles, wide), output


class Energy:
    """Follows the impulse responses of a block until what is left of them is negligible.

    Iterating yields z and `weight C z` at each step. Afterwards `value` is their cost, infinite if
    they did not die out, and `error` estimates what the cuts in time and in space left out.
    """

    def __init__(self, loop: LocalLoop, output: LocalOutput, tolerance: float) -> None:
        self._loop, self._output, self._tolerance = loop, output, tolerance
        self.value, self.error = math.inf, 0.0

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        loop, output = self._loop, self._output
        z, columns = loop.impulse(), loop.start.sum()
        lost = np.zeros((loop.adder.shape[0], z.shape[1]))
        total, before = 0.0, math.inf
        stretch = max(loop.order, 4)
        for _ in range(_MOST_STEPS // stretch):
            recent = 0.0
            for _ in range(stretch):
                y = output.C @ z
                weighted = output.weight @ y
                recent += float(np.vdot(y, weighted))
                yield z, weighted
                lost += loop.leak(z)
                z = loop.advance(z)
            total += recent
            size = float(np.vdot(z, z)) / columns
            if not size < 1e16:
                return
            # The stretches to come are taken to shrink as the last one did.
            tail = recent**2 / (before - recent) if recent < before < math.inf else math.inf
            tail, before = (tail if recent else 0.0), recent
            if tail <= self._tolerance * total and size <= math.sqrt(self._tolerance):
                # What left a window would have cost about as much as a new impulse of its size.
                self.value = total + tail
                self.error = tail + float(np.vdot(lost, lost)) * total / columns
                return


def local_cost(plant: Plant, controller: Controller, workers: int = 1) -> Estimate:
    """The LQR cost, or infinity where the responses do not die out within 20,000 steps."""
    responses = Responses(plant, controller)
    cover = fitting_cover(responses, Tiling(responses.Delta))
    results = run_blocks(
        _energy, lambda block: responses.on(*cover.cut(block)), cover.blocks, "cost", workers
    )
    return Estimate(*map(float, np.sum(results, axis=0)))


def fitting_cover(responses: Responses, tiling: Tiling) -> Cover:
    """The first cover that is wide enough for these responses."""
    halo = FIRST_HALO
    cover = tiling.cover(halo)
    while not cover.whole:  # a block from the middle shows cheaply whether the halo will do
        middle = cover.blocks[len(cover.blocks) // 2]
        value, error = _energy(*responses.on(*cover.cut(middle)))
        if error <= 3 * TOLERANCE * value < math.inf:
            break
        wider = tiling.cover(halo := halo + halo // 2)
        if wider.entries > _MOST_ENTRIES or wider.entries == cover.entries:
            break
        cover = wider
    return cover


def _energy(loop: LocalLoop, output: LocalOutput) -> tuple[float, float]:
    energy = Energy(loop, output, TOLERANCE)
    for _ in energy:
        pass
    return energy.value, energy.error
