"""The LQR cost as the energy of impulse responses, each computed on a window of its own.

What is cut off, in space or in time, is charged as new impulses (see `local.widening`). Windows
whose error is too large are widened, and their responses are run for longer.
"""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from twostep import limits
from twostep.checks import Array, Indices, Sparse
from twostep.local import sets
from twostep.local.loops import FIRST_HALO, batches
from twostep.local.responses import LocalResponses, response_costs
from twostep.local.tiling import Windows
from twostep.local.widening import Estimate, Widening, outflow, truncation_errors
from twostep.model.loop import Loop
from twostep.model.weights import is_diagonal
from twostep.parallel import run_batches

TOLERANCE = 1e-5  # the stated error, as a share of the cost. The true one is usually far smaller
_DECAY = 3e-4  # the share of its first size at which a response is first cut off
_MOST_ROUNDS = 12
_RETURN = 4  # allows for what comes back from outside and overlaps with the response that stayed
ROUND_OFF = 1e-8  # the share of the cost that it may take from a slow response


@dataclass(frozen=True)
class Cost(Estimate):
    """The LQR cost and its error, with the variance of each input where that is finite."""

    input_variances: Array | None = field(default=None, compare=False)


class _Costs(NamedTuple):
    """The cost of each disturbance, the error of their sum, and the variance of each input."""

    each: Array
    error: float
    input_variances: Array


def local_cost(loop: Loop, workers: int = 1) -> Cost:
    """The LQR cost and its error. It is infinite where the responses do not die out."""
    costs = _costs(loop, _impulse_costs(loop, workers), workers)
    value = float(costs.each.sum())
    return Cost(value, costs.error + ROUND_OFF * value, costs.input_variances)


def fitting_windows(local: LocalResponses) -> Windows:
    """Windows that are wide enough for most of these responses."""
    probed = local if _excites_each_alone(local.loop) else local.with_unit_noise()
    return local.windows(_Energies(probed, None, 1).usual_halo(FIRST_HALO, TOLERANCE / 4))


def _excites_each_alone(loop: Loop) -> bool:
    """Whether the loop's own disturbances show what an impulse on each state costs."""
    noise = loop.noise
    return noise.shape == (loop.width, loop.width) == (noise.nnz, noise.nnz) and is_diagonal(noise)


def _impulse_costs(loop: Loop, workers: int) -> Array | None:
    """The cost of a unit impulse on each state, unless the loop's own disturbances show it."""
    if _excites_each_alone(loop):
        return None
    return _costs(replace(loop, noise=sp.eye_array(loop.width, format="csr")), None, workers).each


def _costs(loop: Loop, impulse_costs: Array | None, workers: int) -> _Costs:
    local = LocalResponses(loop)
    energies = _Energies(local, impulse_costs, workers)
    if not energies.widen(energies.usual_halo(FIRST_HALO, TOLERANCE / 4), TOLERANCE):
        # Whole windows have tiles of their own, and only a longer run can lower their error.
        windows, rounds = local.windows(math.inf), energies.rounds
        energies = _Energies(local, impulse_costs, workers, len(windows))
        for energies.rounds in range(rounds, _MOST_ROUNDS):
            energies.solve(windows, np.arange(len(windows)), is_sample=False)
            settled = np.isinf(energies.each).any() or not energies.least_accurate(TOLERANCE).size
            if settled or windows.entries > limits.RESPONSE_ENTRIES:
                break
    return _Costs(energies.each, float(energies.errors().sum()), energies.of_inputs.sum(axis=0))


class _Energies(Widening[Windows]):
    """Each tile's share of the cost, and what was cut off."""

    def __init__(
        self, local: LocalResponses, impulse_costs: Array | None, workers: int, tiles: int = 0
    ) -> None:
        super().__init__(tiles or len(local.windows(0)))
        self._local, self._impulse_costs, self._workers = local, impulse_costs, workers
        self.each = np.full(local.loop.noise.shape[1], np.nan)
        self.of_inputs: Sparse = sp.csr_array((len(self.values), local.loop.plant.m))
        self._impulses: Sparse = sp.csr_array((len(self.values), local.loop.width))

    def cut(self, halo: float, which: Indices) -> Windows:
        return self._local.windows(halo, which if len(which) < len(self.values) else None)

    def rather_whole(self, windows: Windows, halo: float, is_sample: bool) -> bool:
        return windows.whole and (is_sample or self.worth_solving(windows, halo, is_sample))

    def worth_solving(self, windows: Windows, halo: float, is_sample: bool) -> bool:
        share = min(sets.SAMPLE / len(self.values), 1) if is_sample else 1
        is_first = halo == FIRST_HALO if is_sample else not self.rounds
        affordable = windows.entries <= share * limits.RESPONSE_ENTRIES
        return is_first or (affordable and self.rounds < _MOST_ROUNDS)

    def solve(self, windows: Windows, which: Indices, is_sample: bool) -> None:
        decay = _DECAY / (3 if is_sample else 4**self.rounds)
        local, noise = self._local, self._local.loop.noise
        found = run_batches(
            response_costs,
            lambda batch: (local.on(windows[batch]), decay),
            batches(windows),
            "cost",
            self._workers,
        )
        *parts, of_inputs = zip(*found, strict=True)
        each, moved, left = map(np.concatenate, parts)
        self.of_inputs = sets.replace_rows(self.of_inputs, which, sp.vstack(of_inputs, "csr"))
        noises, members = local.noises(windows), windows.members
        self.each[noises.indices] = each
        self.values[which] = sets.with_values(noises, each).sum(axis=1)
        at_edge = sp.csr_array(sets.with_values(members, moved), copy=True)
        at_edge.eliminate_zeros()
        impulses = outflow(at_edge, local.effect, members) + sets.with_values(members, left)
        if noise.nnz > noise.shape[1]:
            impulses += outflow(noises, abs(noise).T, members)
        self._impulses = sets.replace_rows(self._impulses, which, impulses)

    def errors(self) -> Array:
        costs = self._impulse_costs
        if costs is None:
            costs = self.each / self._local.loop.noise.data**2
        # A response that grew on its window says nothing yet of what an impulse there costs.
        error = truncation_errors(self._impulses, np.where(np.isinf(costs), np.nan, costs))
        return np.where(np.isinf(self.values), math.inf, _RETURN * error)
