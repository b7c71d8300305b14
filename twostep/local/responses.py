"""A loop's impulse responses on windows, each run until they have decayed."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from twostep import limits
from twostep.checks import Array, Mask, Sparse
from twostep.linalg.lyapunov import Diverges, response_bounds, solve_lyapunov, squares
from twostep.local import compiled, sets
from twostep.local.loops import (
    LocalLoop,
    LocalLoops,
    fastest_form,
    impulses,
    within_windows,
)
from twostep.local.tiling import Windows
from twostep.model.loop import Loop
from twostep.model.taps import joint_pattern

_QUICK_STEPS = 300  # after so many, doubling finishes the windows that are small enough for it
_MOST_STEPS = 20_000
_DIVERGED = 1e16  # the growth in energy at which a response is taken to grow without end


@dataclass(frozen=True, eq=False)
class Responses:
    """All that it takes to run the impulse responses of a batch of windows.

    Attributes:
        start: the impulses, with one disturbance of each window in each column.
        noises: the disturbances of each window.
        rows: for each window, the entries of `[x; u]` that its responses reach.
        C, weight: the loop's output on those rows, and the weight on it.
        states: the size of x.
    """

    loop: LocalLoop
    start: Array
    noises: Sparse
    rows: Sparse
    C: Sparse | Array
    weight: Sparse
    states: int


class LocalResponses(LocalLoops):
    """Cuts the `Responses` of any batch of windows out of a loop.

    Args:
        pattern: a loop to lay the windows out for, whose nonzero entries contain this one's.
    """

    def __init__(self, loop: Loop, pattern: Loop | None = None) -> None:
        pattern = pattern or loop
        super().__init__(loop, pattern.Delta)
        self.loop, self._homes = loop, sets.homes(loop.noise)
        self._moves = sp.csr_array(joint_pattern(pattern.outputs).T)  # row j: what delta_j moves

    @cached_property
    def effect(self) -> Sparse:
        """Row j: the size of the impulse that a unit of delta_j gives each state."""
        return sp.csr_array(sum(map(abs, self.loop.Delta[1:]), abs(self.loop.Delta[0])).T)

    def with_unit_noise(self) -> "LocalResponses":
        """The responses to a unit impulse on each state, on the same windows."""
        twin, identity = copy(self), sp.eye_array(self.loop.width, format="csr")
        twin.loop, twin._homes = replace(self.loop, noise=identity), sets.homes(identity)
        return twin

    def noises(self, windows: Windows) -> Sparse:
        """The disturbances that each window answers for: those that excite its tile hardest."""
        return sets.neighbours(windows.tiles, self._homes)

    def on(self, windows: Windows) -> Responses:
        """The responses to those disturbances."""
        loop, members, noises = self.loop, windows.members, self.noises(windows)
        rows = sets.neighbours(members, self._moves)
        C = sp.hstack([sets.restrict(tap, rows, members) for tap in loop.outputs[::-1]], "csr")
        weight = sets.restrict(loop.plant.stage_weight, rows, rows)
        start = impulses(loop.noise, windows, noises)
        local = self.dynamics(windows)
        C = C if local.compiled else fastest_form(C)
        return Responses(local, start, noises, rows, C, weight, loop.plant.n)


class Steps:
    """Iterating yields z, `C z` and `weight C z`, until every response has decayed.

    Attributes:
        z: where the responses stand.
        moved: for each state, the sum over time of the size of its responses together.
        energies: for each of the windows' rows that is an input, the sum of its squares so far.
        decaying, growing: the windows with a response that has not decayed, or grows without end.
    """

    def __init__(self, responses: Responses, decayed: float, most: int = _MOST_STEPS) -> None:
        self._responses, self._decayed, self.most = responses, decayed, most
        loop = responses.loop
        self.z, self.moved, self.taken = loop.impulse(responses.start), np.zeros(loop.width), 0
        self.energies = np.zeros(responses.rows.nnz)
        self._first = loop.window_sum @ responses.start**2
        self.decaying: Mask = self._first.any(axis=1)
        self.growing: Mask = np.zeros_like(self.decaying)

    def __iter__(self) -> Iterator[tuple[Array, Array, Array]]:
        responses, loop = self._responses, self._responses.loop
        while self.decaying.any() and self.taken < self.most:
            for _ in range(max(loop.order, 4)):
                y, newest = responses.C @ self.z, self.z[-loop.width :]
                yield self.z, y, responses.weight @ y
                self.moved += np.sqrt(np.einsum("ij,ij->i", newest, newest))
                self.z, self.taken = loop.advance(self.z), self.taken + 1
            # Each response must decay by itself: one slow one among many would hide in a mean.
            energy = loop.window_sum @ self.squares()
            self.growing |= ~(energy <= _DIVERGED * self._first).all(axis=1)
            self.decaying = (energy > self._decayed**2 * self._first).any(axis=1) & ~self.growing
            self._drop_growing()

    def costs(self) -> Array:
        """(windows, columns): the cost of each response, from all the steps at once."""
        responses, loop, rows = self._responses, self._responses.loop, self._responses.rows
        if not loop.compiled:
            energy = np.zeros((rows.nnz, self.z.shape[1]))
            for _, y, weighted in self:
                energy += y * weighted
                self.energies += np.einsum("ij,ij->i", y, y)
            return sp.csr_array((np.ones(rows.nnz), np.arange(rows.nnz), rows.indptr)) @ energy
        kernels, row_starts = compiled(), rows.indptr.astype(np.int64)
        costs, ends = np.zeros(self._first.shape), np.zeros(len(self._first), dtype=np.int64)
        kernels.response_costs(
            within_windows(loop.last_row, loop.starts),
            within_windows(responses.C, loop.starts),
            within_windows(responses.weight, row_starts),
            loop.starts,
            row_starts,
            row_starts[:-1] + np.diff(rows[:, : responses.states].indptr),
            self._decayed**2,
            _DIVERGED,
            self.most,
            self.z.reshape(loop.order, loop.width, -1),
            costs,
            self.moved,
            self.energies,
            ends,
        )
        self.decaying, self.growing = ends == kernels.DECAYING, ends == kernels.GROWING
        self._drop_growing()
        return costs

    def _drop_growing(self) -> None:
        loop = self._responses.loop
        self.z[np.tile(np.repeat(self.growing, np.diff(loop.starts)), loop.order)] = 0

    def squares(self) -> Array:
        """(width, columns): the squares of z, summed over its blocks."""
        blocks = self.z.reshape(self._responses.loop.order, -1, self.z.shape[1])
        return np.einsum("kij,kij->ij", blocks, blocks)


class ResponseCosts(NamedTuple):
    """What the responses of a batch came to.

    Attributes:
        costs: of each disturbance; infinite for one that did not decay.
        moved: for each state at an edge, the sum over time of the size of its responses.
        left: for each state, the size of its responses when they were cut off.
        of_inputs: (windows, m), the variance that each window's disturbances give each input.
    """

    costs: Array
    moved: Array
    left: Array
    of_inputs: Sparse


def response_costs(responses: Responses, decayed: float) -> ResponseCosts:
    """Run each response until it is down to the share `decayed` of its first size."""
    loop = responses.loop
    small = np.diff(loop.starts).max() * loop.order <= limits.DENSE_LOOP
    steps = Steps(responses, decayed, _QUICK_STEPS if small else _MOST_STEPS)
    costs = steps.costs()
    costs[steps.growing] = np.inf
    for window in np.flatnonzero(steps.decaying).tolist():
        costs[window] += _finish(responses, steps, window) if small else np.inf
    at_edge = np.zeros(loop.width, dtype=bool)
    at_edge[loop.outflow.indices % loop.width] = True
    left = np.sqrt(steps.squares().sum(axis=1))
    of_inputs = sets.with_values(responses.rows, steps.energies)[:, responses.states :]
    costs = sets.unpadded(responses.noises, costs)
    return ResponseCosts(costs, steps.moved * at_edge, left, of_inputs)


def _finish(responses: Responses, steps: Steps, window: int) -> Array | float:
    """The cost still to come on one slow window, exactly. Its responses are then at an end."""
    loop = responses.loop
    states = np.arange(*loop.starts[window : window + 2])
    rows = slice(*responses.rows.indptr[window : window + 2])
    blocks = (loop.width * np.arange(loop.order)[:, None] + states).ravel()
    A = np.eye(len(blocks), k=len(states))
    A[-len(states) :] = sp.csr_array(loop.last_row[states][:, blocks]).toarray()
    C, z = sp.csr_array(responses.C[rows][:, blocks]).toarray(), steps.z[blocks]
    steps.z[blocks] = 0
    try:
        powers = list(squares(A))
    except Diverges:
        return np.inf
    to_go = solve_lyapunov((each.T for each in powers), C.T @ (responses.weight[rows][:, rows] @ C))
    steps.energies[rows] += np.einsum("ij,ij->i", C @ solve_lyapunov(powers, z @ z.T), C)
    if loop.outflow.nnz:
        sizes, _ = response_bounds(A[None], (z @ z.T)[None], np.zeros((1, 0, len(A))))
        steps.moved[states] += sizes[0, -len(states) :]
    return np.einsum("ij,ij->j", z, to_go @ z)
