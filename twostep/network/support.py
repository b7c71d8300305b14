"""The entries of the taps that a constraint leaves free.

Two rules come on top of the timing. An input at several nodes may use a value only if all of them
may. And a node's delta uses no other node's value of the same step, since that delta is sent on at
once, and nothing crosses two links in no time.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from twostep import checks, limits
from twostep.checks import Array, Indices, Mask, Sparse
from twostep.errors import InputError, Skipped
from twostep.network.constraint import Constraint, Timing, as_constraint, remembered
from twostep.network.graph import Network
from twostep.network.latency import TableTiming, least_entries

# The taps that multiply each signal: those that make delta, and those that make u.
TAPS_ON = {"delta": ("Rc", "Mc"), "y": ("Lc", "Dc")}
DELTA_AGE = 1  # the least age at which a node's delta may use a value of another node


@dataclass(frozen=True, eq=False)
class Support(Constraint):
    """Boolean patterns of the taps, tap 1 at index 0. `R[0]` is the identity, as `Rc(1)` is.

    L and D are those of `Lc` and `Dc`, and None for state feedback. `L[0]` stays within the nodes.

    One that you make is a constraint: its nonzero entries are free, and later taps are zero.
    Whatever it says, `Rc(1) = I` and `Lc(1)` stays within the nodes.

    Example:
        >>> plant = twostep.chain(3, density=1)
        >>> mask = twostep.Support(R=[np.eye(3)], M=[np.tri(3)])  # a lower triangular gain
        >>> twostep.static_refined(plant, mask).Mc[0].nnz
        6
    """

    R: tuple[Sparse, ...]  # each (n, n)
    M: tuple[Sparse, ...]  # each (m, n)
    L: tuple[Sparse, ...] | None = None  # each (n, p)
    D: tuple[Sparse, ...] | None = None  # each (m, p)

    @property
    def order(self) -> int:
        """The number of taps."""
        return len(self.R)

    @remembered
    def timing(self, network: Network) -> Timing:
        """A node hears another from the first tap on at which any entry links them."""
        self._require_fit(network)
        found = []
        for signal, speakers in network.signals.items():
            rows = network.state_nodes, network.input_nodes
            for name, listeners in zip(TAPS_ON[signal], rows, strict=True):
                first = DELTA_AGE if listeners is rows[0] else 0
                for tap, mask in enumerate(self.masks[name][first:], first + 1):
                    pairs = sp.coo_array(listeners.T @ mask @ speakers)
                    apart = np.array(pairs.coords)[:, pairs.row != pairs.col]
                    found.append(np.vstack([apart, np.full(apart.shape[1], tap)]))
        listener, speaker, tap = np.hstack(found)
        taps = least_entries(listener, speaker, tap.astype(float), network.size)
        return TableTiming.along(network.graph, taps, self.order)

    @cached_property
    def masks(self) -> dict[str, tuple[Sparse, ...]]:
        """The patterns by the names of their taps, as sparse Boolean matrices."""
        given = {"Rc": self.R, "Mc": self.M, "Lc": self.L, "Dc": self.D}
        found = {}
        for name, taps in given.items():
            if taps is not None:
                if not (isinstance(taps, list | tuple) or np.ndim(taps) == 3) or not len(taps):
                    raise InputError(f"the support's {name[0]} must be a list of taps")
                found[name] = tuple(checks.matrix(name[0], tap).astype(bool) for tap in taps)
        return found

    def mask(self, name: str, tap: int) -> Sparse:
        """That of any tap, counted from 0. Those beyond the order are empty."""
        masks = self.masks[name]
        return masks[tap] if tap < len(masks) else sp.csr_array(masks[0].shape, dtype=bool)

    def as_data(self) -> dict[str, Any]:
        """Plain data, from which `from_data` makes it again."""
        return {
            name[0]: [[tap.shape, *(end.tolist() for end in tap.nonzero())] for tap in taps]
            for name, taps in self.masks.items()
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Support":
        """The inverse of `as_data`."""

        def tap(shape: list[int], *ends: list[int]) -> Sparse:
            where = tuple(np.array(end, dtype=int) for end in ends)
            return sp.csr_array((np.ones(len(ends[0]), bool), where), tuple(shape))

        return cls(*(tuple(tap(*each) for each in data[name]) for name in "RMLD" if name in data))

    def _require_fit(self, network: Network) -> None:
        heights = len(network.state_node), network.input_nodes.shape[0]
        wanted: dict[str, tuple[int, int]] = {}
        for signal, speakers in network.signals.items():
            wanted |= dict(
                zip(TAPS_ON[signal], [(h, speakers.shape[0]) for h in heights], strict=True)
            )
        if set(self.masks) != set(wanted):
            names = ", ".join(name[0] for name in wanted)
            raise InputError(f"a support for this plant has the taps {names}, and no others")
        for name, (height, width) in wanted.items():
            if [tap.shape for tap in self.masks[name]] != [(height, width)] * self.order:
                raise InputError(
                    f"the support's {name[0]} must be {self.order} taps of {height} x {width}, got "
                    + ", ".join(map(checks.dimensions, self.masks[name][:5]))
                )


def make_support(network: Network, locality: Constraint, order: int) -> Support:
    """The entries of the taps that a constraint leaves free.

    Args:
        network: `plant.network`.
        locality: what the controller may communicate.
        order: the number of taps.

    Returns:
        The `Support`: Boolean patterns `R` and `M`, one for each tap, and for a plant with
        outputs `L` and `D`.
    """
    timing, order = as_constraint(locality).timing(network), checks.tap_count("order", order)
    if math.isinf(timing.radius(order - 1)) and len(network.state_node) > limits.FULL_SUPPORT:
        raise Skipped(
            f"without a limit on hops or speed the taps are dense, too much for "
            f"{len(network.state_node):,} states; set `hops`"
        )
    return masked(support_of(network, timing.pairs_by_tap(order)), locality)


def masked(support: Support, locality: Constraint) -> Support:
    """The support of the nodes' timing, less the entries that a mask of the user's forbids."""
    if not isinstance(locality, Support):
        return support
    taps = [
        [sp.csr_array(tap.multiply(locality.mask(name, k))) for k, tap in enumerate(allowed)]
        for name, allowed in support.masks.items()
    ]
    taps[0][0] = support.R[0]
    return Support(*map(tuple, taps))


def support_of(network: Network, pairs: Sequence[Sparse]) -> Support:
    """The support whose tap k links the nodes `pairs[k - 1]`. Shared matrices stay shared."""
    own = sp.eye_array(network.size, dtype=bool, format="csr")
    taps: list[tuple[Sparse, ...]] = []
    for signal, speakers in network.signals.items():
        distinct = {id(each): each for each in pairs}
        patterns = {key: entries_linking(network, each, speakers) for key, each in distinct.items()}
        to_delta, to_u = zip(*(patterns[id(each)] for each in pairs), strict=True)
        if signal == "delta":
            first = sp.eye_array(speakers.shape[0], dtype=bool, format="csr")
        else:
            first = entries_linking(network, own, speakers)[0]
        taps += (first, *to_delta[DELTA_AGE:]), to_u
    return Support(*taps)


def entries_linking(network: Network, pairs: Sparse, speakers: Sparse) -> tuple[Sparse, Sparse]:
    """For the rows of delta and of u: the values that they hear, given the pairs of nodes that do.

    Args:
        speakers: (values, N) Boolean, the node of each value.
    """
    hears = sp.csr_array(pairs @ sp.csr_array(speakers.T))
    hears.sort_indices()
    votes = sp.csr_array(network.input_nodes.astype(np.int32) @ hears)
    needed = np.repeat(np.diff(network.input_nodes.indptr), np.diff(votes.indptr))
    inputs = sp.csr_array((votes.data == needed, votes.indices, votes.indptr), shape=votes.shape)
    inputs.eliminate_zeros()
    return hears[network.state_node], inputs.sorted_indices()


def entry_ages(
    timing: Timing, listener: Indices, speaker: Indices, makes_delta: Mask | bool
) -> Array:
    """The age from which on each entry is free, given its two nodes and if its row is delta's."""
    return np.maximum(
        timing.age(listener, speaker), DELTA_AGE * makes_delta * (listener != speaker)
    )


def first_taps(network: Network, timing: Timing) -> dict[str, Sparse]:
    """The support at every order: for each kind of taps, the first at which each entry is free.

    Taps count from 1, and 0 is never. No entry of `Rc(1) = I` is free.
    """
    found, pairs = {}, timing.pairs(math.inf)
    for signal, speakers in network.signals.items():
        rows = network.state_nodes, network.input_nodes
        patterns = entries_linking(network, pairs, speakers)
        for name, pattern, nodes in zip(TAPS_ON[signal], patterns, rows, strict=True):
            row, column = pattern.tocoo().coords
            entry, listener = nodes[row].tocoo().coords
            ages = np.full(len(row), float(name == "Rc"))
            speaker = speakers.indices[column[entry]]
            np.maximum.at(ages, entry, entry_ages(timing, listener, speaker, nodes is rows[0]))
            first = np.where(np.isinf(ages), 0, ages + 1)
            found[name] = sp.csr_array((first, (row, column)), shape=pattern.shape)
            found[name].eliminate_zeros()
    return found


def link_hops(network: Network, row: Indices, column: Indices) -> Array:
    """The hops that entry (row, column) of `[Rc(k); Mc(k)]` spans: to an input's farthest node."""
    listeners = network.listeners[row].tocoo()
    hops = np.zeros(len(row))
    speakers = network.state_node[column[listeners.row]]
    np.maximum.at(hops, listeners.row, network.distance(listeners.col, speakers))
    return hops
