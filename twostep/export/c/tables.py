"""A node as the constant tables of its C file.

A node keeps all its values in one array: for each entry of y or delta that it uses, one place for
each age. A step ends by moving every value on by one place.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from twostep.errors import InputError
from twostep.model.nodes import Message, Node
from twostep.network.support import TAPS_ON


class Need(NamedTuple):
    """A message that ends at the node, with where its values and its flags of arrival are kept."""

    number: int
    message: Message
    places: list[int]
    first_place: int
    first_flag: int


class Send(NamedTuple):
    """A message that starts at the node, or passes it."""

    number: int
    message: Message
    next_hop: int
    places: list[int]
    first_place: int


@dataclass(frozen=True, eq=False)
class Tables:
    """All that the templates need of one node.

    Attributes:
        number: the node's, from 1.
        entries: its own in x or y. `sensed` are those of them that it measures.
        newest: the place of age 0, by signal and entry. For state feedback, x is `y`.
        values: the length of the array.
        rows: for each entry of delta and then of u, its terms as `(coefficient, place)`.
        inputs_at: for each input, the place of the newest that it remembers, if it does.
    """

    node: Node
    number: int
    entries: list[int]
    sensed: list[int]
    newest: Mapping[tuple[str, int], int]
    values: int
    rows: list[list[tuple[float, int]]]
    inputs_at: Mapping[int, int]
    needs: list[Need]
    sends: list[Send]
    relays: list[Send]

    @property
    def multiply_adds(self) -> int:
        """In one step."""
        return sum(map(len, self.rows)) + len(self.node.integrators)

    @property
    def flags(self) -> int:
        """One for each message that it needs, at each age up to the deadline."""
        return sum(need.message.deadline + 1 for need in self.needs)

    @property
    def received(self) -> int:
        """The values in one step's messages to it."""
        return sum(len(need.places) for need in self.needs)


def tables(
    node: Node, node_numbers: Mapping[Any, int], message_numbers: Mapping[Message, int]
) -> Tables:
    """Those of one node, given the number of every node and message."""
    for message in node.needs:
        if message.before_delta:
            raise InputError(
                f"the delta of node {node.label} uses a measurement of node {message.speaker} from "
                "the same step, which no network allows; design the controller for a `locality`"
            )
    entries = (node.outputs if "y" in node.columns else node.states).tolist()
    computed = {each.entry for each in node.integrators} | {each.state for each in node.past_inputs}
    oldest = {("y", entry): 0 for entry in entries}
    for signal, columns in node.columns.items():
        ages = (np.arange(len(used := node.used(signal)))[:, None] * used).max(axis=0)
        oldest |= {(signal, int(c)): int(age) for c, age in zip(columns, ages, strict=True)}
    for message in node.needs:  # its values are kept together
        oldest |= {(message.signal, entry): message.oldest for entry in message.entries}
    for past in node.past_inputs:
        oldest["u", past.input] = max(oldest.get(("u", past.input), 0), past.age)
    starts = np.cumsum([0, *(age + 1 for age in oldest.values())]).tolist()
    newest = dict(zip(oldest, starts, strict=False))

    def places(message: Message) -> list[int]:
        return [newest[message.signal, entry] for entry in message.entries]

    def next_hop(message: Message) -> int:
        route = message.route or (message.speaker, message.listener)
        return node_numbers[route[route.index(node.label) + 1]]

    needs, sends = list[Need](), list[Send]()
    first_place = first_flag = 0
    for message in node.needs:
        needs.append(
            Need(message_numbers[message], message, places(message), first_place, first_flag)
        )
        first_place, first_flag = (
            first_place + len(message.entries),
            first_flag + message.deadline + 1,
        )
    for message in node.sends:
        sends.append(
            Send(message_numbers[message], message, next_hop(message), places(message), first_place)
        )
        first_place += len(message.entries)
    return Tables(
        node,
        node_numbers[node.label],
        entries,
        [entry for entry in entries if entry not in computed],
        newest,
        starts[-1],
        _rows(node, newest),
        {input: place for (signal, input), place in newest.items() if signal == "u"},
        needs,
        sends,
        [Send(message_numbers[each], each, next_hop(each), [], 0) for each in node.relays],
    )


def _rows(node: Node, newest: Mapping[tuple[str, int], int]) -> list[list[tuple[float, int]]]:
    has_outputs = "y" in node.columns
    rows = [[] if has_outputs else [(1.0, newest["y", int(state)])] for state in node.states]
    rows += [[] for _ in node.inputs]
    for signal, columns in node.columns.items():
        to_delta, to_u = (node.taps[name] for name in TAPS_ON[signal])
        if signal == "delta":  # Rc is subtracted, and its first tap is delta itself
            to_delta = -to_delta * (np.arange(len(to_delta)) > 0)[:, None, None]
        taps = np.hstack([to_delta, to_u])
        for age, row, column in np.argwhere(taps).tolist():
            rows[row].append(
                (float(taps[age, row, column]), newest[signal, int(columns[column])] + age)
            )
    return rows
