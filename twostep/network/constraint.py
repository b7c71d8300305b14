"""The one timing rule: at what age may node i first use a value of node j?

Age 0 is the step in which the value arose, and infinity is never. Tap k of a controller multiplies
values of age k - 1. A `Constraint` is the rule as a user states it, and a `Timing` is that rule on
the nodes of one network. Supports, bounds and windows know only the `Timing`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from functools import cached_property, wraps
from typing import TypeAlias, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from twostep.checks import Array, Indices, Sparse
from twostep.errors import InputError
from twostep.limits import MOST_ORDER
from twostep.network.graph import Network
from twostep.network.routes import Routes, shortest_routes

Bits: TypeAlias = NDArray[np.uint64]  # a Boolean matrix, with 64 columns to a word
_Kind = TypeVar("_Kind", bound="Constraint")
_LATEST: WeakKeyDictionary[Network, tuple["Constraint", "Timing"]] = WeakKeyDictionary()


class Constraint(ABC):
    """What the nodes of a controller may communicate, and how soon."""

    @abstractmethod
    def timing(self, network: Network) -> "Timing":
        """The rule on the nodes of this network."""


def as_constraint(locality: object) -> Constraint:
    """The user's argument, which must be one."""
    if not isinstance(locality, Constraint):
        raise InputError(
            f"locality must be a Locality or another constraint, got {type(locality).__name__}"
        )
    return locality


def remembered(
    timing: Callable[[_Kind, Network], "Timing"],
) -> Callable[[_Kind, Network], "Timing"]:
    """For a `timing` that takes work. Each network keeps the latest, as a method asks often."""

    @wraps(timing)
    def latest(self: _Kind, network: Network) -> "Timing":
        if (known := _LATEST.get(network)) is None or known[0] is not self:
            known = _LATEST[network] = self, timing(self, network)
        return known[1]

    return latest


class Timing(ABC):
    """The age at which each node may first use each other's values. It uses its own at once.

    No table of all pairs is formed, so a local rule stays sparse on a network of any size.
    """

    graph: Sparse  # Boolean: the links on which messages travel
    delay: float  # steps that every message waits, from which horizons and halos take their size
    counts_hops = False  # of the plant's own graph, so that advice may speak of those

    @abstractmethod
    def age(self, listener: Indices, speaker: Indices) -> Array:
        """The age for each of these pairs of nodes."""

    @abstractmethod
    def pairs(self, age: float) -> Sparse:
        """(N, N) Boolean: the pairs whose age is at most this one; for infinity, maybe more."""

    @abstractmethod
    def has_arrivals(self, age: int) -> bool:
        """Whether `pairs(age)` may hold more than `pairs(age - 1)`."""

    @abstractmethod
    def radius(self, age: float) -> float:
        """The most links that lie between any of `pairs(age)`; infinite if those are all pairs."""

    @abstractmethod
    def cut(self, restrict: Callable[[Sparse], Sparse]) -> "Timing":
        """The rule on the nodes of some windows, given how to cut an (N, N) matrix to them."""

    @property
    @abstractmethod
    def first_age(self) -> float:
        """The least age at which a message can have crossed a link."""

    @property
    def unconstrained(self) -> bool:
        """Whether every node may use every value at once."""
        return math.isinf(self.radius(0))

    @property
    def useful_order(self) -> int:
        """The least order, from 2 on, at which a tap can use a link; 2 if no order can."""
        return 2 if self.first_age >= MOST_ORDER else max(int(self.first_age) + 1, 2)

    def routes(self, speaker: int, listeners: Collection[int]) -> Routes:
        """The nodes that a message passes on its way to each listener that it can reach."""
        return shortest_routes(self._heard_by, speaker, listeners)

    @cached_property
    def _heard_by(self) -> Sparse:
        return sp.csr_array(self.graph.T)

    def pairs_by_tap(self, order: int) -> list[Sparse]:
        """`pairs` for each tap. Taps that link the same pairs share one matrix."""
        found = [self.pairs(0)]
        for age in range(1, order):
            found.append(self.pairs(age) if self.has_arrivals(age) else found[-1])
        return found

    def deliver(self, sent: Mapping[int, Bits]) -> Bits:
        """What each node has, given a row for each node of what it sent so many steps ago."""
        return np.bitwise_or.reduce([any_of(self.pairs(age), bits) for age, bits in sent.items()])


def any_of(pattern: Sparse, bits: Bits) -> Bits:
    """The Boolean product `pattern @ bits`."""
    result = np.zeros((pattern.shape[0], bits.shape[1]), np.uint64)
    rows = np.flatnonzero(np.diff(pattern.indptr))
    result[rows] = np.bitwise_or.reduceat(bits[pattern.indices], pattern.indptr[rows])
    return result
