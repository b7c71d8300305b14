"""A controller in pieces, one for each node, and the messages between them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from twostep.checks import Array, Indices, Sparse
from twostep.errors import InputError
from twostep.model.arguments import require_taps
from twostep.model.computed import Integrator, PastInput
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.saturation import Saturation
from twostep.model.wiring import Wiring, wirings
from twostep.network.constraint import Constraint, Timing, as_constraint
from twostep.network.locality import UNCONSTRAINED
from twostep.network.support import TAPS_ON


class Message(NamedTuple):
    """In every step, `speaker` sends these entries of its newest `signal` to `listener`.

    Attributes:
        speaker, listener: node labels.
        signal: `delta` or `y`.
        entries: indices into that signal of the whole plant, from 0.
        deadline: what is sent in step t is first used in step `t + deadline`.
        oldest: and it is last used in step `t + oldest`.
        route: the nodes of a fastest path, with both ends; empty if the network has none.
        before_delta: it is needed for the delta of the step in which it is sent, and not only for
            that step's u. Only a controller without a constraint may ask for that.
    """

    speaker: Any
    listener: Any
    signal: str
    entries: tuple[int, ...]
    deadline: int
    oldest: int
    route: tuple[Any, ...]
    before_delta: bool


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    """All that one node must know. It runs the equations of `Controller` on its own rows.

    Attributes:
        label: its name.
        states, inputs, outputs: the indices of its own entries of x and delta, of u and of y.
        columns: for `delta`, and for `y` if there is one, the entries that it keeps: its own and
            those that it is sent, in rising order.
        taps: its rows of `Rc` and `Mc`, and of any `Lc` and `Dc`, as (order, rows, columns).
        needs, sends, relays: the messages that end at it, start at it, and pass through it.
        missing: what it takes for a value that has not arrived by its deadline: `zero`, or `hold`
            for the last of that message that did.
        dt: the sample time, if the plant has one.
        integrators, past_inputs: the entries of its x or y that it computes, and does not measure.
        saturation: the limits of its inputs, if there are any.
    """

    label: Any
    states: Indices
    inputs: Indices
    outputs: Indices
    columns: Mapping[str, Indices]
    taps: Mapping[str, Array]
    needs: tuple[Message, ...] = ()
    sends: tuple[Message, ...] = ()
    relays: tuple[Message, ...] = ()
    missing: str = "zero"
    dt: float | None = None
    integrators: tuple[Integrator, ...] = ()
    past_inputs: tuple[PastInput, ...] = ()
    saturation: Saturation | None = None

    def used(self, signal: str) -> Any:
        """(order, columns) Boolean: the values that its taps multiply, by their age."""
        return np.hstack([self.taps[name] for name in TAPS_ON[signal]]).any(axis=1)

    @property
    def memory(self) -> int:
        """How many past values it keeps: each column, back to the oldest age that it uses."""
        used = np.hstack([self.used(signal) for signal in self.columns])
        return int((np.arange(len(used))[:, None] * used).max(axis=0).sum())

    def __repr__(self) -> str:
        return (
            f"Node({self.label!r}: {len(self.states)} states, {len(self.inputs)} inputs, "
            f"memory {self.memory}; needs {len(self.needs)}, sends {len(self.sends)} and relays "
            f"{len(self.relays)} messages)"
        )


def split(
    plant: Plant,
    controller: Controller,
    locality: Constraint | None = None,
    *,
    input_limits: ArrayLike | None = None,
    anti_windup: bool = True,
) -> dict[Any, Node]:
    """Give each node its own rows of the controller, and the messages that it sends and needs.

    An input that sits at several nodes is computed by each. A node that owns nothing may relay.

    Args:
        plant, controller: the loop.
        locality: gives the routes; by default the constraint that it was designed for.
        input_limits, anti_windup: as for `simulate`. Each node then clips its own inputs.

    Returns:
        Each `Node` by its label, for `save_nodes` and `simulate_nodes`.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=1, speed=1, delay=1)
        >>> nodes = twostep.split(plant, twostep.two_step_informed(plant, locality))
        >>> [(each.speaker, each.signal, each.deadline) for each in nodes[3].needs]
        [(2, 'delta', 1), (4, 'delta', 1)]
    """
    require_taps(controller, "split")
    wired, network = wirings(plant, controller), plant.network
    labels = network.labels.tolist()
    by_role: dict[str, dict[Any, list[Message]]] = defaultdict(lambda: defaultdict(list))
    locality = as_constraint(locality or controller.design.locality or UNCONSTRAINED)
    for message in _messages(plant, wired, locality.timing(network)):
        by_role["needs"][message.listener].append(message)
        by_role["sends"][message.speaker].append(message)
        for label in message.route[1:-1]:
            by_role["relays"][label].append(message)

    owned = [
        each.T.tocsr() for each in (network.state_nodes, network.input_nodes, network.output_nodes)
    ]
    nodes, own_part = {}, _own_parts(plant, controller, input_limits, anti_windup)
    for index, label in enumerate(labels):
        states, inputs, outputs = (_row(each, index) for each in owned)
        own, rows = {"delta": states, "y": outputs}, np.append(states, plant.n + inputs)
        columns, taps = {}, dict[str, Array]()
        for signal, wiring in wired.items():
            columns[signal], block = _block(wiring, index, rows, own[signal], controller.order)
            taps |= dict(zip(TAPS_ON[signal], np.split(block, [len(states)], axis=1), strict=True))
        node = Node(label, states, inputs, outputs if "y" in wired else outputs[:0], columns, taps)
        messages: dict[str, Any] = {role: tuple(each[label]) for role, each in by_role.items()}
        nodes[label] = replace(node, **own_part(index, inputs), **messages)
    return nodes


def _own_parts(
    plant: Plant, controller: Controller, input_limits: ArrayLike | None, anti_windup: bool
) -> Callable[[int, Indices], dict[str, Any]]:
    """Gives the fields of a node that are not taps or messages, from its index and its inputs."""
    node_of, whole = plant.network.state_node, None
    if input_limits is not None:
        whole = Saturation.of(plant, controller.direct_term, input_limits, anti_windup)
        is_shared = np.diff(plant.network.input_nodes.indptr) > 1
        for input in np.flatnonzero(is_shared & np.isfinite(whole.limits).any(axis=1))[:1]:
            raise InputError(
                f"input {input + 1} is the mean over several nodes, so none can clip it; "
                "place it with `input_node`"
            )
    integrators, past_inputs = defaultdict(list), defaultdict(list)
    for number, integrator in enumerate(plant.integrators):
        integrators[node_of[integrator.state]].append(number)
    for past in () if plant.output_feedback else plant.past_inputs:  # which y does not hold
        past_inputs[node_of[past.state]].append(past)

    def own_part(node: int, inputs: Indices) -> dict[str, Any]:
        numbers = integrators[node]
        return {
            "missing": controller.design.missing,
            "dt": plant.dt,
            "integrators": tuple(plant.integrators[number] for number in numbers),
            "past_inputs": tuple(past_inputs[node]),
            "saturation": whole
            and Saturation(whole.limits[inputs], whole.pushes[numbers][:, inputs]),
        }

    return own_part


def require_nodes(nodes: Mapping[Any, Node]) -> None:
    """Refuse anything but nodes by their labels."""
    if not isinstance(nodes, Mapping) or not all(isinstance(n, Node) for n in nodes.values()):
        raise InputError(f"nodes must be what twostep.split returns, got {type(nodes).__name__}")


def _row(pattern: Sparse, index: int) -> Indices:
    return np.asarray(pattern.indices[pattern.indptr[index] : pattern.indptr[index + 1]])


def _block(
    wiring: Wiring, node: int, rows: Indices, own: Indices, order: int
) -> tuple[Indices, Array]:
    """The columns that a node keeps of one signal, and its (order, rows, columns) taps on them."""
    # Bounds of another type would have NumPy convert all of the listeners for each node.
    bounds = np.array([node, node + 1], wiring.listener.dtype)
    part = slice(*np.searchsorted(wiring.listener, bounds))
    columns = np.union1d(own, wiring.column[part])
    block = np.zeros((order, len(rows), len(columns)))
    places = np.searchsorted(rows, wiring.row[part]), np.searchsorted(columns, wiring.column[part])
    block[wiring.age[part], *places] = wiring.value[part]
    return columns, block


def _messages(plant: Plant, wired: Mapping[str, Wiring], timing: Timing) -> Iterator[Message]:
    labels = plant.network.labels.tolist()
    for signal, wiring in wired.items():
        sent = np.flatnonzero(wiring.message >= 0)
        starts = np.unique(wiring.message[sent], return_index=True)[1]
        entries_for: dict[int, dict[int, Indices]] = defaultdict(dict)
        for part in np.split(sent, starts)[1:]:
            entries_for[int(wiring.speaker[part[0]])][int(wiring.listener[part[0]])] = part
        for speaker, parts in sorted(entries_for.items()):
            routes = timing.routes(speaker, parts)
            for listener, used in parts.items():
                ages = wiring.age[used]
                yield Message(
                    labels[speaker],
                    labels[listener],
                    signal,
                    entries=tuple(sorted(set(wiring.column[used].tolist()))),
                    deadline=int(ages.min()),
                    oldest=int(ages.max()),
                    route=tuple(labels[node] for node in routes.get(listener, ())),
                    before_delta=bool((wiring.row[used][ages == 0] < plant.n).any()),
                )
