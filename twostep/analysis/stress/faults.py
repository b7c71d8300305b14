"""What the stresses do to each message of a network."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from twostep.analysis.stress.kinds import OF_MESSAGES, Stress, Stresses, by_kind, missing_rule
from twostep.checks import Array, Indices
from twostep.errors import InputError
from twostep.network.constraint import Constraint
from twostep.network.graph import Network
from twostep.network.labels import node_indices

Link: TypeAlias = tuple[int, int]  # the indices of its sender and its receiver
_SIGNALS = ("delta", "y")


class Chances(NamedTuple):
    """For each message, the probability that it is lost, and else that it is late."""

    lost: Array
    late: Array


@dataclass(frozen=True, eq=False)
class Faults:
    """The stresses on the messages of one network.

    Attributes:
        locality: gives the routes.
        missing: the nodes' rule for a missing value.
        down: the links that carry nothing, each with its lower node first.
    """

    network: Network
    locality: Constraint
    stresses: Mapping[str, Stress]
    missing: str
    down: frozenset[Link] = frozenset()

    @classmethod
    def simulated(
        cls, network: Network, locality: Constraint, stress: Stresses, missing: str
    ) -> "Faults":
        """Those of one run, which has one plant and one network."""
        stresses = by_kind(stress)
        for kind in stresses.keys() - OF_MESSAGES:
            instead = "simulate on each plant"
            if kind == "outage":
                instead = "lose all messages of a link with the `links` of the stress 'lost'"
            raise InputError(f"the stress {kind!r} has many trials, and a run is one; {instead}")
        return cls(network, locality, stresses, missing_rule(stresses, missing))

    @property
    def late_by(self) -> int:
        """The steps by which a late message is late."""
        return self.stresses["late"].late_by if "late" in self.stresses else 0

    @property
    def rounding(self) -> float:
        """The step of the quantiser, or 0."""
        return self.stresses["quantised"].level if "quantised" in self.stresses else 0.0

    def rounded(self, values: Array) -> Array:
        """As they are sent."""
        return self.rounding * np.round(values / self.rounding) if self.rounding else values

    def routes(self, speaker: Indices, listener: Indices) -> list[list[Link]]:
        """The links that each message passes. One without a route has a link of its own."""
        timing, pairs = self.locality.timing(self.network), _pairs(speaker, listener)
        listeners = defaultdict(list)
        for start, end in pairs:
            listeners[start].append(end)
        found = {start: timing.routes(start, ends) for start, ends in listeners.items()}
        return [list(pairwise(found[start].get(end, (start, end)))) for start, end in pairs]

    def links(self) -> list[Link]:
        """All that the constraint's messages may pass, each with its lower node first."""
        timing = self.locality.timing(self.network)
        if timing.counts_hops:
            found = _pairs(*timing.graph.nonzero())
        else:
            listener, speaker = timing.pairs(math.inf).nonzero()
            apart = listener != speaker
            found = [link for each in self.routes(speaker[apart], listener[apart]) for link in each]
        return sorted({(min(link), max(link)) for link in found})

    def chances(self, speaker: Indices, listener: Indices) -> Chances:
        """Those of the messages between these nodes."""
        lost, late = (self._chance(kind, speaker, listener) for kind in ("lost", "late"))
        if self.down:
            for message, route in enumerate(self.routes(speaker, listener)):
                if any((min(link), max(link)) in self.down for link in route):
                    lost[message] = 1
        return Chances(lost, late)

    def delays(self, signal: str, step: int, chances: Chances, runs: tuple[int, ...]) -> Array:
        """For each message and run, the steps past its deadline: infinite if it is lost.

        The draw depends on nothing but the arguments and the seeds, so all simulators share it.
        """
        found = np.zeros((*runs, len(chances.lost)))
        outcomes = ("late", chances.late, self.late_by), ("lost", chances.lost, math.inf)
        for number, (kind, chance, delay) in enumerate(outcomes):
            if kind in self.stresses:
                seed = [self.stresses[kind].seed, number, _SIGNALS.index(signal), step]
                found[np.random.default_rng(seed).random(found.shape) < chance] = delay
        return found.T

    def _chance(self, kind: str, speaker: Indices, listener: Indices) -> Array:
        stress = self.stresses.get(kind)
        if not (stress and stress.links):
            return np.full(len(speaker), float(stress.level if stress else 0))
        *ends, chances = zip(*stress.links, strict=True)
        links = _pairs(*(node_indices(self.network.labels, end) for end in ends))
        named = dict(zip(links, chances, strict=True))
        messages = zip(_pairs(speaker, listener), self.routes(speaker, listener), strict=True)
        return np.array(
            [
                named.get(pair, max(named.get(link, stress.level) for link in route))
                for pair, route in messages
            ],
            dtype=float,
        )


def _pairs(first: Indices, second: Indices) -> list[Link]:
    return list(zip(first.tolist(), second.tolist(), strict=True))
