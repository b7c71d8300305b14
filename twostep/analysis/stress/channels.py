"""The controller with the entries that a fault can touch set apart.

Each value is multiplied by all its taps as it comes in, and the products wait in `pending`: the
sums for `[delta; u]` of this step and of the `order - 1` that follow. A step is

    pending += (the channel of y) y[t]            y is x for state feedback
    delta[t] = the first n of pending
    pending += (the channel of delta) delta[t]
    u[t]     = the next m of pending, and the rest moves up by one step

So a missing message is one missing term, whatever the order. What is missing is the *error* of the
stand-in: the value itself, or the value less the one that is held.
"""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import scipy.sparse as sp

from twostep.analysis.stress.faults import Chances, Faults
from twostep.checks import Array, Indices, Mask, Sparse
from twostep.errors import Skipped
from twostep.model.controller import Controller
from twostep.model.output_loop import measuring
from twostep.model.plant import Plant
from twostep.model.wiring import Wiring, wirings

ALGEBRAIC_LOOP = (
    "under a feedthrough D, a message that is used within its step is part of an algebraic loop, "
    "and cannot be stressed; design with `delay=1`"
)


@dataclass(frozen=True, eq=False)
class Channel:
    """How one signal enters `pending`.

    A copy is one entry of the signal, as one message carries it. It has two stages: from its
    deadline on it is missing if it is late or lost, and after `late_by` steps only if it is lost.

    Attributes:
        slot, column, value: for each entry of the taps, its place in `pending` and in the signal.
        place: each entry's stage and copy, as `stage * copies + copy`; -1 if it is not at risk.
        source, message, speaker: each copy's entry of the signal, its message, and who sends it.
        chances: of each message.
        missing: (stages, copies), the probability of that.
        holds: whether the last value that came in time stands in for a missing one.
    """

    signal: str
    shape: tuple[int, int]
    slot: Indices
    column: Indices
    value: Array
    place: Indices
    source: Indices
    message: Indices
    speaker: Indices
    chances: Chances
    missing: Array
    holds: bool

    @cached_property
    def whole(self) -> Sparse:
        """From the signal, when nothing goes wrong."""
        return sp.csr_array((self.value, (self.slot, self.column)), self.shape)

    @cached_property
    def exposed(self) -> Sparse:
        """The part of that which is at risk, from the copies at each stage."""
        at_risk = self.place >= 0
        where = self.slot[at_risk], self.place[at_risk]
        return sp.csr_array((self.value[at_risk], where), (self.shape[0], self.missing.size))

    @property
    def held(self) -> int:
        """The number of values that are held."""
        return len(self.source) * self.holds


@dataclass(frozen=True, eq=False)
class Channels:
    """Those of y and of delta.

    Attributes:
        kept: (order, n + m), the sums that `pending` has a slot for. Others would always be zero.
        faults: what they were wired for.
    """

    y: Channel
    delta: Channel
    kept: Mask
    faults: Faults

    @property
    def both(self) -> tuple[Channel, Channel]:
        """In the order of a step."""
        return self.y, self.delta

    @cached_property
    def moves_to(self) -> Indices:
        """For each slot of a later step, its place one step on."""
        return np.asarray(_numbers(self.kept)[:-1][self.kept[1:]])

    @property
    def memory(self) -> int:
        """The size of the controller's state: the pending sums, and the values that are held."""
        return len(self.moves_to) + self.y.held + self.delta.held

    def measuring(self, plant: Plant) -> Callable[[Array, Array], Array]:
        """Gives y[t], from `C x[t] + v[t]` and from `pending` as the step begins."""
        if plant.D is None:
            return lambda sensed, _: sensed
        n, rows = plant.n, plant.n + plant.m
        if any((each.slot[each.place >= 0] < rows).any() for each in self.both):
            raise Skipped(ALGEBRAIC_LOOP)
        of_y, to_u = self.y.whole[:rows], self.delta.whole[n:rows]
        measure = measuring(plant, of_y[n:] + to_u @ of_y[:n])
        return lambda sensed, pending: measure(sensed, pending[n:rows] + to_u @ pending[:n])


def channels(plant: Plant, controller: Controller, faults: Faults) -> Channels:
    """The controller, wired for these faults."""
    wired = wirings(plant, controller)
    kept = np.zeros((controller.order, plant.n + plant.m), dtype=bool)
    for wiring in wired.values():
        kept[wiring.age, wiring.row] = True
    kept = np.logical_or.accumulate(kept[::-1])[::-1] | (np.arange(len(kept)) == 0)[:, None]
    if "y" not in wired:  # each node's delta takes its own x
        own, node = np.arange(plant.n), plant.network.state_node
        wired["y"] = Wiring(0 * own, own, own, np.ones(plant.n), node, node, np.full(plant.n, -1))
    of_y, of_delta = (_channel(plant, name, wired[name], kept, faults) for name in ("y", "delta"))
    return Channels(of_y, of_delta, kept, faults)


def _numbers(kept: Mask) -> Indices:
    return np.asarray(np.cumsum(kept).reshape(kept.shape) - 1)


def _channel(plant: Plant, signal: str, wiring: Wiring, kept: Mask, faults: Faults) -> Channel:
    # An input at several nodes is the mean of what they compute.
    computed_by = np.append(np.ones(plant.n), np.diff(plant.network.input_nodes.indptr))
    value = wiring.value / computed_by[wiring.row]
    if signal == "delta":  # Rc is subtracted, and its first tap is delta itself
        value = np.where(wiring.row < plant.n, -value * (wiring.age > 0), value)
    width = plant.n if signal == "delta" else plant.p

    lost, late = chances = faults.chances(*wiring.ends)
    by_stage = np.array([1 - (1 - lost) * (1 - late), lost][: 1 + late.any()])
    sent = np.flatnonzero(wiring.message >= 0)
    message = wiring.message[sent]
    stage = late.any() * (wiring.age[sent] >= wiring.deadlines[message] + faults.late_by)
    at_risk = (by_stage[stage.astype(int), message] > 0) | (faults.rounding > 0)
    risked, message, stage = sent[at_risk], message[at_risk], stage[at_risk]
    key = message * width + wiring.column[risked]
    _, first, copy = np.unique(key, return_index=True, return_inverse=True)
    place = np.full(len(value), -1)
    place[risked] = stage * len(first) + copy
    return Channel(
        signal,
        (int(kept.sum()), width),
        _numbers(kept)[wiring.age, wiring.row],
        wiring.column,
        value,
        place,
        source=wiring.column[risked[first]],
        message=message[first],
        speaker=wiring.speaker[risked[first]],
        chances=chances,
        missing=by_stage[:, message[first]],
        holds=faults.missing == "hold",
    )


# From a channel and the stand-ins' errors, with a column for each run, to what each stage misses.
Misses: TypeAlias = Callable[[Channel, Array], Array]


class Running:
    """The controller at work on some runs side by side, from rest.

    Args:
        misses: what goes missing in a step; None for no fault at all.
    """

    def __init__(self, wired: Channels, n: int, runs: int, misses: Misses | None) -> None:
        self._wired, self._n, self._misses = wired, n, misses
        self.pending = np.zeros((wired.y.shape[0], runs))
        self.held = {each.signal: np.zeros((each.held, runs)) for each in wired.both}

    def step(self, y: Array) -> Array:
        """Take x[t] or y[t], and give u[t]."""
        wired, rows = self._wired, self._wired.kept.shape[1]
        self._add(wired.y, y)
        self.delta = self.pending[: self._n].copy()
        self._add(wired.delta, self.delta)
        now, self.pending = self.pending, np.zeros_like(self.pending)
        self.pending[wired.moves_to] = now[rows:]
        return now[self._n : rows]

    def _add(self, channel: Channel, signal: Array) -> None:
        self.pending += channel.whole @ signal
        if self._misses and len(channel.source):
            sent = self._wired.faults.rounded(signal)[channel.source]
            error = sent - self.held[channel.signal] if channel.holds else sent
            used = sent - self._misses(channel, error)
            self.pending += channel.exposed @ (used - signal[channel.source]).reshape(
                -1, sent.shape[1]
            )
            if channel.holds:
                self.held[channel.signal] = used[0] * (channel.missing[0] < 1)[:, None]


class Dropping:
    """The controller at work, with messages that are really lost, late or rounded."""

    def __init__(self, plant: Plant, controller: Controller, faults: Faults) -> None:
        self._wired, self._n, self._now = channels(plant, controller, faults), plant.n, -1
        self._wired.measuring(plant)  # which refuses a fault within an algebraic loop

    def __copy__(self) -> "Dropping":
        return deepcopy(self, {id(self._wired): self._wired})

    def step(self, measurement: Array) -> Array:
        """Take x[t] or y[t], and give u[t]."""
        y, self._now = measurement.reshape(len(measurement), -1), self._now + 1
        if self._now == 0:
            self._running = Running(self._wired, self._n, y.shape[1], self._misses)
        return self._running.step(y).reshape(-1, *measurement.shape[1:])

    def _misses(self, channel: Channel, error: Array) -> Array:
        faults = self._wired.faults
        delays = faults.delays(channel.signal, self._now, channel.chances, error.shape[1:])
        by_stage = np.array([delays > 0, np.isinf(delays)][: len(channel.missing)])
        return np.asarray(by_stage[:, channel.message] * error)
