"""What a controller asks of the network: who listens to whom, and how soon."""

import csv
import io
import itertools
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from twostep.checks import Array, Indices
from twostep.errors import InputError
from twostep.files import escape_formula, export_to
from twostep.model.arguments import checked, require_taps
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.wiring import wirings
from twostep.network.constraint import Constraint
from twostep.network.labels import as_text
from twostep.network.locality import UNCONSTRAINED
from twostep.network.support import TAPS_ON, Support, entry_ages

_PRINTED_LINKS = 200


class Link(NamedTuple):
    """At time t, `listener` uses the speaker's `delta[t - delay]` to `delta[t - oldest]`.

    In output feedback, that stands for the speaker's delta and its y alike.

    Attributes:
        listener, speaker: node labels.
        hops: their distance in the communication graph; infinite where there is no path.
        delay: the age in steps of the newest value used, so the longest that a message may take.
        oldest: the age in steps of the oldest value used, so how long it must be kept.
    """

    listener: Any
    speaker: Any
    hops: float
    delay: int
    oldest: int


@dataclass(frozen=True, eq=False, repr=False)
class LinkTable:
    """The links between different nodes, sorted by listener and then speaker.

    Iterate over it for each `Link`, or print it. `listener` and `speaker` index `labels`.
    """

    labels: NDArray[Any]
    listener: Indices
    speaker: Indices
    hops: Array
    delay: Indices
    oldest: Indices

    def __len__(self) -> int:
        return len(self.listener)

    def __iter__(self) -> Iterator[Link]:
        return self._links(slice(None))

    def heard_by(self, node: Any) -> list[Link]:
        """The links on which the node with this label listens."""
        label = as_text(node) if isinstance(node, tuple) else node
        if not (index := np.flatnonzero(self.labels == label)).size:
            raise InputError(f"the plant has no node {node!r}")
        return list(self._links(slice(*np.searchsorted(self.listener, [index[0], index[0] + 1]))))

    def save_csv(self, path: str | os.PathLike[str]) -> None:
        """Write one row per link, under the names of `Link`'s fields.

        A label that a spreadsheet would run as a formula gets an apostrophe in front.
        """
        text, rows = io.StringIO(), (map(escape_formula, link) for link in self)
        csv.writer(text, lineterminator="\n").writerows(itertools.chain([Link._fields], rows))
        with export_to(path) as stream:
            stream.write(text.getvalue().encode())

    def __repr__(self) -> str:
        lines = right_aligned([Link._fields, *self._links(slice(_PRINTED_LINKS))])
        if len(self) > _PRINTED_LINKS:
            lines.append(f"... and {len(self) - _PRINTED_LINKS:,} more links; save_csv writes all")
        return "\n".join(lines)

    def _links(self, part: slice) -> Iterator[Link]:
        return map(
            Link,
            self.labels[self.listener[part]].tolist(),
            self.labels[self.speaker[part]].tolist(),
            [int(hops) if hops < np.inf else hops for hops in self.hops[part].tolist()],
            self.delay[part].tolist(),
            self.oldest[part].tolist(),
        )


def right_aligned(rows: Sequence[Sequence[Any]]) -> list[str]:
    """The lines of a printed table of links."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, map(str, row), widths)) for row in rows]


def communication(plant: Plant, controller: Controller) -> LinkTable:
    """The links that the nonzero entries of the taps need. Tap k uses values k - 1 steps old.

    An input that sits at several nodes makes each of them a listener.

    Args:
        plant, controller: the loop.

    Returns:
        The `LinkTable`, to print, iterate over or save as CSV.
    """
    require_taps(controller, "communication")
    if not isinstance(plant, Plant) or not isinstance(controller, Controller):
        raise InputError(
            "communication takes a Plant and a Controller, "
            f"got {type(plant).__name__} and {type(controller).__name__}"
        )
    controller.require_fit(plant)
    network = plant.network
    pairs = []  # per tap, listener * N + speaker
    listeners, speakers = network.listeners.T, network.speakers
    for tap in controller.blocks:
        used = sp.coo_array(listeners @ tap.astype(bool) @ speakers)
        pairs.append((used.row.astype(np.int64) * network.size + used.col)[used.row != used.col])
    ages = np.repeat(np.arange(controller.order), [len(tap) for tap in pairs])
    every = np.concatenate(pairs)
    links, first, link_of = np.unique(every, return_index=True, return_inverse=True)
    oldest = np.zeros(len(links), dtype=int)
    np.maximum.at(oldest, link_of, ages)
    listener, speaker = np.divmod(links, network.size)
    hops = network.distance(listener, speaker)
    return LinkTable(network.labels, listener, speaker, hops, ages[first], oldest)


@dataclass(frozen=True)
class Communication:
    """What the nonzero entries of a controller use.

    Attributes:
        links: the ordered pairs of different nodes that are linked.
        hops_needed, speed_needed: the tightest constraint that the controller obeys, at the given
            delay. Infinite where no value would do.
        active_inputs: the inputs that ever move.
        on_support: whether the controller obeys the given constraint.
    """

    links: int
    hops_needed: float
    speed_needed: float
    active_inputs: int
    on_support: bool


@checked
def communication_needs(
    plant: Plant, controller: Controller, locality: Constraint = UNCONSTRAINED
) -> Communication:
    """Measure the controller against the plant's network and a constraint.

    Args:
        plant, controller: the loop.
        locality: the constraint that `on_support` and `speed_needed` refer to.

    Returns:
        The `Communication`: links, hops and speed that the nonzero entries use.
    """
    links, timing = communication(plant, controller), locality.timing(plant.network)
    under_way = links.delay + 1 - timing.delay
    speed = np.divide(links.hops, under_way, out=np.full(len(links), np.inf), where=under_way > 0)
    to_inputs = (*controller.Mc, *(controller.Dc or ()))
    in_time = (timing.age(links.listener, links.speaker) <= links.delay).all()
    if controller.Lc is not None and not timing.unconstrained:
        row, column = controller.Lc[0].nonzero()
        ends = plant.network.state_node[row], plant.network.output_nodes.indices[column]
        in_time &= not entry_ages(timing, *ends, makes_delta=True).any()
    return Communication(
        links=len(links),
        hops_needed=float(links.hops.max(initial=0)),
        speed_needed=float(speed.max(initial=0)),
        active_inputs=int(np.count_nonzero(sum(np.diff(M.indptr) for M in to_inputs))),
        on_support=bool(in_time) and not _masked_entry(controller, locality),
    )


def first_violation(plant: Plant, controller: Controller, locality: Constraint) -> str | None:
    """Names the first entry that breaks the constraint, by tap and then kind, row and column."""
    timing = locality.timing(plant.network)
    if timing.unconstrained:
        return None
    firsts, count = [], 0
    for signal, wiring in wirings(plant, controller).items():
        allowed = entry_ages(timing, wiring.listener, wiring.speaker, wiring.row < plant.n)
        off = np.flatnonzero(wiring.age < allowed)
        places = np.stack([wiring.age[off], wiring.row[off], wiring.column[off]], axis=1)
        distinct, first = np.unique(places, axis=0, return_index=True)
        count += len(distinct)
        firsts += [(signal, wiring, entry) for entry in off[first[:1]]]
    if not firsts:
        return _masked_entry(controller, locality)
    signal, wiring, entry = min(firsts, key=lambda each: each[1].age[each[2]])

    tap, row = wiring.age[entry] + 1, int(wiring.row[entry])
    name, row = (TAPS_ON[signal][0], row) if row < plant.n else (TAPS_ON[signal][1], row - plant.n)
    listener, speaker = plant.network.labels[[wiring.listener[entry], wiring.speaker[entry]]]
    why = f"node {listener} cannot have heard node {speaker} by tap {tap}"
    if (name, tap) == ("Lc", 1):
        why = f"Lc(1) must stay within a node, and that links node {listener} to node {speaker}"
    others = f" ({count:,} entries are off it in all)" if count > 1 else ""
    return (
        f"{name}({tap}) has {wiring.value[entry]:.3g} at row {row + 1}, column "
        f"{wiring.column[entry] + 1}, but {why}{others}"
    )


def _masked_entry(controller: Controller, locality: Constraint) -> str | None:
    """Names an entry that a mask of the user's forbids, although its nodes hear each other."""
    if not isinstance(locality, Support):
        return None
    for name, taps in controller.taps.items():
        for k, tap in enumerate(taps):
            row, column = (tap.astype(bool) > locality.mask(name, k)).nonzero()
            if len(row) and (name, k) != ("Rc", 0):
                return (
                    f"{name}({k + 1}) has {tap[row[0], column[0]]:.3g} at row {row[0] + 1}, column "
                    f"{column[0] + 1}, where the mask has a zero"
                )
    return None
