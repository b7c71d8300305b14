"""Running the nodes of a controller apart, with nothing between them but messages.

Under a `Locality`, the timing here shares no code with `Timing` or the support, and so checks them.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from twostep.analysis.simulation import Trajectory, drive
from twostep.analysis.stress.channels import ALGEBRAIC_LOOP
from twostep.analysis.stress.faults import Chances, Faults
from twostep.analysis.stress.kinds import Stresses
from twostep.checks import Array, Indices
from twostep.errors import InputError, Skipped
from twostep.model.arguments import checked
from twostep.model.nodes import Message, Node, require_nodes
from twostep.model.plant import Plant
from twostep.model.saturation import Saturation
from twostep.network.constraint import Constraint
from twostep.network.graph import Network
from twostep.network.labels import node_indices
from twostep.network.locality import Locality

_ROUND_OFF = 1e-9  # of a hop


@dataclass
class _Packet:
    """The values of one message from one step, and the hops that they have made.

    Attributes:
        delay: for each run, the steps by which it misses its deadline; infinite if it is lost.
    """

    message: Message
    sent: int
    values: Array
    hops: int = 0
    delay: Array | float = 0.0


class _Running:
    """One node at work. It sees its own `Node`, its measurements and the packets that reach it."""

    def __init__(self, node: Node, runs: tuple[int, ...], missing: str) -> None:
        self.node, self._now, self._holds = node, -1, missing == "hold"
        self._stand_ins, self._late = dict[Message, Array](), list[_Packet]()
        self._used = {signal: node.used(signal) for signal in node.columns}
        # Both are indexed by age and column. Before the first step, every signal is known to be 0.
        self._past = {signal: np.zeros((*used.shape, *runs)) for signal, used in self._used.items()}
        self._known = {signal: np.ones_like(used) for signal, used in self._used.items()}

    def read(self, measurement: Array) -> list[_Packet]:
        """Begin a step with its own entries of x or y."""
        self._now, self._measurement = self._now + 1, measurement
        for signal in self._past:
            for store in (self._past[signal], self._known[signal]):
                store[1:], store[0] = store[:-1].copy(), 0
        self._late = [each for each in self._late if self._now - each.sent <= each.message.oldest]
        for packet in self._late:
            message, age = packet.message, self._now - packet.sent
            places = np.searchsorted(self.node.columns[message.signal], message.entries)
            past, arrives = self._past[message.signal][age], packet.delay == age - message.deadline
            past[places] = np.where(arrives, packet.values, past[places])
        return self._publish("y", self.node.outputs, measurement) if "y" in self._past else []

    def estimate(self) -> list[_Packet]:
        """Compute its entries of delta."""
        measured = self._filtered("Lc", "y") if "y" in self._past else self._measurement
        return self._publish("delta", self.node.states, measured - self._filtered("Rc", "delta", 1))

    def act(self) -> Array:
        """Compute its entries of u."""
        u = self._filtered("Mc", "delta")
        return u + self._filtered("Dc", "y") if "y" in self._past else u

    def receive(self, packet: _Packet) -> None:
        """Keep the values under their age, or their stand-ins if they will miss the deadline."""
        message = packet.message
        values = np.where(packet.delay == 0, packet.values, self._stand_ins.get(message, 0.0))
        self._keep(message.signal, message.entries, values, self._now - packet.sent)
        if self._holds:
            self._stand_ins[message] = values
        if np.any(packet.delay):
            self._late.append(packet)

    def _keep(self, signal: str, entries: ArrayLike, values: Array, age: int) -> None:
        places = np.searchsorted(self.node.columns[signal], entries)
        self._past[signal][age, places], self._known[signal][age, places] = values, True

    def _publish(self, signal: str, own: Indices, values: Array) -> list[_Packet]:
        self._keep(signal, own, values, 0)
        return [
            _Packet(message, self._now, values[np.searchsorted(own, message.entries)])
            for message in self.node.sends
            if message.signal == signal
        ]

    def _filtered(self, name: str, signal: str, newest: int = 0) -> Array:
        taps = self.node.taps[name][newest:]
        for age, place in np.argwhere(taps.any(axis=1) & ~self._known[signal][newest:])[:1]:
            entry = self.node.columns[signal][place]
            speakers = [
                m.speaker for m in self.node.needs if m.signal == signal and entry in m.entries
            ]
            source = f"node {speakers[0]}" if speakers else "a node that sends it no message"
            raise InputError(
                f"in step {self._now}, {name}({newest + age + 1}) of node {self.node.label} needs "
                f"{signal}[{self._now - newest - age}] from {source}, which has not arrived; "
                "design the controller for this network"
            )
        return np.einsum("arc,ac...->r...", taps, self._past[signal][newest:])


class _Post(ABC):
    """The packets that are under way. If it is `instant`, no constraint binds."""

    instant: bool

    def __init__(self) -> None:
        self.under_way: list[_Packet] = []

    def arrivals(self, step: int, sent_by: int) -> Iterator[_Packet]:
        """Move the packets that were sent by then as far as they get by the end of `step`."""
        packets, self.under_way = self.under_way, []
        for packet in packets:
            age = step - packet.sent
            if age > packet.message.oldest:
                continue
            if packet.sent <= sent_by and self._arrives(packet, age):
                yield packet
            else:
                self.under_way.append(packet)

    @abstractmethod
    def _arrives(self, packet: _Packet, age: int) -> bool:
        """Whether it is there by that age."""


class _TimedPost(_Post):
    """Hands each packet over after the latency of its two nodes."""

    def __init__(self, network: Network, locality: Constraint, nodes: Mapping[Any, Node]) -> None:
        super().__init__()
        pairs = [(each.listener, each.speaker) for node in nodes.values() for each in node.sends]
        ends = (node_indices(network.labels, [pair[end] for pair in pairs]) for end in (0, 1))
        timing = locality.timing(network)
        self._latency = dict(zip(pairs, timing.age(*ends).tolist(), strict=True))
        self.instant = timing.unconstrained

    def _arrives(self, packet: _Packet, age: int) -> bool:
        return bool(age >= self._latency[packet.message.listener, packet.message.speaker])


class _HopPost(_Post):
    """Carries packets along the links of the graph. Each waits `delay`, then moves at `speed`."""

    def __init__(self, network: Network, locality: Locality) -> None:
        super().__init__()
        labels = network.labels.tolist()
        ends = zip(*network.graph.nonzero(), strict=True)
        self._links = {(labels[speaker], labels[listener]) for listener, speaker in ends}
        self._hops = math.inf if locality.hops is None else locality.hops
        self._speed = math.inf if locality.speed is None else locality.speed
        self._delay = locality.delay
        self._direct = self._hops == self._speed == math.inf  # without a limit, no graph binds
        self.instant = self._direct and self._delay < 1

    def _arrives(self, packet: _Packet, age: int) -> bool:
        moving_time = age + 1 - self._delay
        if moving_time <= 0 or self._direct:
            return moving_time > 0
        route = packet.message.route
        while (
            packet.hops + 1 <= min(self._hops, self._speed * moving_time + _ROUND_OFF)
            and route[packet.hops : packet.hops + 2] in self._links
        ):
            packet.hops += 1
        return packet.hops == len(route) - 1


class _Nodes:
    """All nodes at work, and the packets between them."""

    def __init__(
        self, plant: Plant, nodes: Mapping[Any, Node], locality: Constraint, faults: Faults | None
    ) -> None:
        self._plant, self._nodes, self._now, self._faults = plant, nodes, -1, faults
        self._running = dict[Any, _Running]()
        self._post = (
            _HopPost(plant.network, locality)
            if isinstance(locality, Locality)
            else _TimedPost(plant.network, locality, nodes)
        )

    def __copy__(self) -> "_Nodes":
        fixed = (self._plant, self._faults, self._nodes, *self._nodes.values())
        return deepcopy(self, {id(each): each for each in fixed})

    def step(self, measurements: Array) -> Array:
        """Take x[t] or y[t], and give u[t]."""
        plant, post, runs = self._plant, self._post, measurements.shape[1:]
        self._now += 1
        if self._now == 0:
            for label, node in self._nodes.items():
                self._running[label] = _Running(node, runs, (self._faults or node).missing)
        delays = self._delays(runs)
        for each in self._running.values():
            own = each.node.outputs if plant.output_feedback else each.node.states
            self._send(each.read(measurements[own]), delays)
        # Nothing crosses two links in no time, so delta waits for no measurement of this step.
        self._deliver(sent_by=self._now if post.instant else self._now - 1)
        for each in self._running.values():
            self._send(each.estimate(), delays)
        self._deliver(sent_by=self._now)
        u = np.zeros((plant.m, *runs))
        for each in self._running.values():
            u[each.node.inputs] += each.act()
        return np.asarray((u.T / np.maximum(np.diff(plant.network.input_nodes.indptr), 1)).T)

    def _delays(self, runs: tuple[int, ...]) -> dict[Message, Array]:
        """Those of this step's messages."""
        found = dict[Message, Array]()
        if self._faults:
            for signal, (messages, chances) in self._at_risk.items():
                drawn = self._faults.delays(signal, self._now, chances, runs)
                found |= dict(zip(messages, drawn, strict=True))
        return found

    @cached_property
    def _at_risk(self) -> dict[str, tuple[list[Message], Chances]]:
        assert self._faults is not None
        return message_chances(self._nodes, self._faults)

    def _send(self, packets: list[_Packet], delays: Mapping[Message, Array]) -> None:
        for packet in packets:
            if self._faults:
                packet.values = self._faults.rounded(packet.values)
                packet.delay = delays[packet.message]
            self._post.under_way.append(packet)

    def _deliver(self, sent_by: int) -> None:
        for packet in self._post.arrivals(self._now, sent_by):
            self._running[packet.message.listener].receive(packet)


def message_chances(
    nodes: Mapping[Any, Node], faults: Faults
) -> dict[str, tuple[list[Message], Chances]]:
    """The messages of each signal, in the order in which their faults are drawn."""
    labels, found = faults.network.labels, {}
    for signal in faults.network.signals:
        sent = [m for label in labels.tolist() for m in nodes[label].needs if m.signal == signal]
        ends = [m.speaker for m in sent], [m.listener for m in sent]
        found[signal] = sent, faults.chances(*(node_indices(labels, each) for each in ends))
    return found


@checked
def simulate_nodes(
    plant: Plant,
    nodes: Mapping[Any, Node],
    locality: Constraint,
    w: ArrayLike,
    x0: ArrayLike | None = None,
    *,
    v: ArrayLike | None = None,
    stress: Stresses | None = None,
    set_points: ArrayLike | None = None,
) -> Trajectory:
    """`simulate`, with each node on its own and messages that travel over the graph.

    In a step, every node reads its sensors, computes its delta, sends, receives, and computes its
    u. A node that lacks a value raises an `InputError`. In a run of at least the controller's
    order, that happens exactly if the controller is not `on_support`.

    Args:
        plant: the plant, with its graph.
        nodes: from `split`, with any limits on their inputs.
        locality: how far and how fast the network carries a message.
        w, x0, v, stress, set_points: as for `simulate`, which loses the same messages.

    Returns:
        The `Trajectory`, which is that of `simulate` up to round-off.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1, delay=1)
        >>> controller, w = twostep.two_step_informed(plant, locality), np.ones((20, plant.n))
        >>> apart = twostep.simulate_nodes(plant, twostep.split(plant, controller), locality, w)
        >>> np.allclose(apart.u, twostep.simulate(plant, controller, w).u)
        True
    """
    _require_fit(plant, nodes)
    faults, direct = None, None
    if stress is not None:
        missing = next(iter(nodes.values())).missing
        faults = Faults.simulated(plant.network, locality, stress, missing)
    if plant.D is not None:
        if faults and any(not m.deadline for node in nodes.values() for m in node.needs):
            raise Skipped(ALGEBRAIC_LOOP)
        direct = _Nodes(plant, nodes, locality, None).step(np.eye(plant.p))
    return drive(
        plant,
        _Nodes(plant, nodes, locality, faults),
        direct,
        w,
        x0,
        v,
        set_points,
        _saturation(plant, nodes),
    )


def _saturation(plant: Plant, nodes: Mapping[Any, Node]) -> Saturation | None:
    """That of all the nodes together."""
    if not any(node.saturation for node in nodes.values()):
        return None
    limits = np.tile([-math.inf, math.inf], (plant.m, 1))
    pushes = sp.lil_array((len(plant.integrators), plant.m))
    numbers = {each: number for number, each in enumerate(plant.integrators)}
    for node in nodes.values():
        if node.saturation:
            limits[node.inputs] = node.saturation.limits
            rows = np.array([numbers[each] for each in node.integrators], dtype=int)
            pushes[np.ix_(rows, node.inputs)] = node.saturation.pushes.toarray()
    return Saturation(limits, pushes.tocsr())


def _require_fit(plant: Plant, nodes: Mapping[Any, Node]) -> None:
    require_nodes(nodes)
    network, pieces = plant.network, nodes.values()
    found = [sum(len(getattr(n, part)) for n in pieces) for part in ("states", "inputs", "outputs")]
    wanted = [plant.n, network.input_nodes.nnz, plant.p * plant.output_feedback]
    if found != wanted or set(nodes) != set(network.labels.tolist()):
        raise InputError(f"these nodes are not those of {plant}; pass all that split gave for it")
