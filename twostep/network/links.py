"""The constraint of a list of links, along which nodes forward what they hear."""

import heapq
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse as sp

from twostep import checks, limits
from twostep.checks import Array, Indices, Sparse
from twostep.errors import InputError, Skipped
from twostep.network.constraint import Constraint, Timing, remembered
from twostep.network.graph import LATENCIES, Network, one_way
from twostep.network.labels import as_text, node_indices
from twostep.network.latency import (
    UNITS,
    TableTiming,
    least_entries,
    order_for,
    step_length,
    whole_steps,
)
from twostep.network.routes import Routes

_DECIMALS = 10  # of a step, to which the lengths of two routes are compared


class Links(Constraint):
    """Values are forwarded along the fastest route of links, and used if they arrive in time.

    The latencies of a route add up, and a part of a step then counts as a whole one. Any node may
    relay. The plant's own graph plays no part.

    Args:
        links: `(sender, receiver, latency)` by label, where the latency is 1 if it is left out; or
            a NetworkX graph. Of parallel links, the fastest counts.
        within: the longest that a value may be under way; None for no limit.
        directed: whether the links go one way. None means yes, unless the graph is undirected.
        attribute: the graph's name for the latency. None takes the first of `latency`, `delay` and
            `weight` that it has, or else 1 for each link.
        unit: of the latencies and `within`: `steps`, or for a plant with a sample time `s`, `ms`
            or `us`.

    Example:
        >>> fibre_and_radio = twostep.Links([(1, 2, 1), (2, 3, 3)], directed=False)
        >>> plant = twostep.chain(3, density=1)
        >>> controller = twostep.two_step_informed(plant, fibre_and_radio, order=5)
        >>> heard = twostep.communication(plant, controller).heard_by(1)
        >>> [(link.speaker, link.delay) for link in heard]
        [(2, 1), (3, 4)]
    """

    def __init__(
        self,
        links: Any,
        within: float | None = None,
        *,
        directed: bool | None = None,
        attribute: str | None = None,
        unit: str = "steps",
    ) -> None:
        directed = None if directed is None else checks.flag("directed", directed)
        if hasattr(links, "is_directed"):
            directed = one_way(links, directed)
            links = _graph_links(links, attribute)
        elif attribute is not None:
            raise InputError("`attribute` is for a graph; in a list, the latency stands third")
        self.links = tuple(_link(number, *each) for number, each in enumerate(rows_of(links), 1))
        if directed is False:
            self.links += tuple((receiver, sender, time) for sender, receiver, time in self.links)
        unlimited = within is None or (isinstance(within, Real) and within == math.inf)
        self.within = None if unlimited else checks.number("within", within)
        self.unit = checks.choice("unit", unit, UNITS)

    @remembered
    def timing(self, network: Network) -> Timing:
        """The rule on the nodes of this network."""
        sender, receiver = (
            node_indices(network.labels, [link[end] for link in self.links]) for end in (0, 1)
        )
        step = step_length(self.unit, network)
        steps = np.array([link[2] for link in self.links], dtype=float) / step
        within = math.inf if self.within is None else self.within / step
        used = (sender != receiver) & (steps < math.inf) & (whole_steps(steps - within) == 0)
        spans = least_entries(receiver[used], sender[used], steps[used] + 1, network.size)
        return _RouteTiming(spans, within)

    def as_data(self) -> dict[str, Any]:
        """Plain data, from which `from_data` makes it again."""
        links = [list(link) for link in self.links if link[2] < math.inf]
        return {"links": links, "within": self.within, "unit": self.unit}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Links":
        """The inverse of `as_data`."""
        return cls(data["links"], data["within"], unit=data["unit"])

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Links) and self.as_data() == other.as_data())

    def __hash__(self) -> int:
        return hash((self.within, self.unit))

    def __repr__(self) -> str:
        return f"Links({len(self.links)} one-way links, within={self.within}, unit={self.unit!r})"


def rows_of(links: Any, more: Sequence[str] = ("latency",)) -> Iterable[Sequence[Any]]:
    """The rows of a list or table of links, each with its two ends and perhaps `more` cells."""
    form = f"(sender, receiver, {', '.join(more)})"
    links = links.to_numpy(object) if hasattr(links, "to_numpy") else links
    if isinstance(links, str | Mapping) or not isinstance(links, Iterable):
        raise InputError(f"links must be a list of {form}, got {type(links).__name__}")
    for number, link in enumerate(links, 1):
        row = link.tolist() if isinstance(link, np.ndarray) else link
        if not isinstance(row, list | tuple) or not 2 <= len(row) <= 2 + len(more):
            raise InputError(f"link {number} must be {form}, got {str(link)[:60]}")
        yield row


def _link(number: int, sender: Any, receiver: Any, latency: Any = 1) -> tuple[Any, Any, float]:
    if not (isinstance(latency, Real) and not isinstance(latency, bool) and float(latency) >= 0):
        raise InputError(
            f"link {number}, from {sender} to {receiver}, has the latency {str(latency)[:40]}, "
            "but that must be a number of at least 0"
        )
    return _label(sender), _label(receiver), float(latency)


def _label(node: Any) -> Any:
    node = node.item() if isinstance(node, np.generic) else node
    return node if isinstance(node, int | float | str) else as_text(node)


def _graph_links(graph: Any, attribute: str | None) -> list[tuple[Any, ...]]:
    edges = list(graph.edges(data=True))
    names = {name for *_, attributes in edges for name in attributes}
    attribute = attribute or next((name for name in LATENCIES if name in names), None)
    if attribute is None:
        for name in sorted(map(str, names)):
            if name.casefold().startswith(LATENCIES):
                raise InputError(f"the links' {name!r} may be the latency; name it as `attribute`")
        return [edge[:2] for edge in edges]
    for sender, receiver, attributes in edges:
        if attribute not in attributes:
            raise InputError(
                f"the link from {sender} to {receiver} has no {attribute!r}, but "
                f"{sorted(map(str, attributes)) or 'nothing'}; give it one, or set `attribute`"
            )
    return [(sender, receiver, each[attribute]) for sender, receiver, each in edges]


class _RouteTiming(Timing):
    """The age of a pair is the length of its fastest route. Routes are followed only as asked.

    Args:
        spans: each link's latency in steps, plus 1, so that none is stored as a zero.
    """

    def __init__(self, spans: Sparse, within: float) -> None:
        self._spans, self._within, self.graph = spans, within, spans.astype(bool)
        self._onward = sp.csr_array(spans.T)
        self._found: tuple[float, TableTiming] | None = None  # up to an age
        self.delay = self.first_age if spans.nnz else 0

    def age(self, listener: Indices, speaker: Indices) -> Array:
        limit = self.delay
        while True:
            ages = self._table(limit).age(listener, speaker)
            if np.isfinite(ages).all() or (self._found and math.isinf(self._found[0])):
                return ages
            limit = 2 * limit + 1

    def pairs(self, age: float) -> Sparse:
        return self._table(age).pairs(age)

    def has_arrivals(self, age: int) -> bool:
        return self._table(age).has_arrivals(age)

    def radius(self, age: float) -> float:
        if math.isinf(age) and math.isinf(self._within) and self.graph.nnz:
            return math.inf
        return self._table(age).radius(age)

    def cut(self, restrict: Callable[[Sparse], Sparse]) -> Timing:
        return _RouteTiming(restrict(self._spans), self._within)

    @property
    def first_age(self) -> float:
        return int(whole_steps(self._spans.data - 1).min()) if self._spans.nnz else math.inf

    @property
    def useful_order(self) -> int:
        return order_for(whole_steps(self._spans.data - 1))

    def routes(self, speaker: int, listeners: Collection[int]) -> Routes:
        found: Routes = {}
        queue: list[tuple[float, int, tuple[int, ...]]] = [(0.0, 0, (speaker,))]
        left, links = set(listeners), self._onward
        while queue and left:
            time, hops, route = heapq.heappop(queue)
            if (node := route[-1]) not in found:
                found[node], part = route, slice(*links.indptr[node : node + 2])
                left.discard(node)
                nodes, spans = links.indices[part].tolist(), links.data[part].tolist()
                for onward, span in zip(nodes, spans, strict=True):
                    heapq.heappush(queue, (time + span - 1, hops + 1, (*route, onward)))
        return found

    def _table(self, age: float) -> TableTiming:
        """One that holds all pairs of at most this age."""
        if self._found is None or self._found[0] < age:
            self._found = self._follow(age if self._found is None else max(age, 2 * self._found[0]))
        return self._found[1]

    def _follow(self, limit: float) -> tuple[float, TableTiming]:
        """Bellman and Ford's method from all nodes at once. The age is infinite if none is left."""
        size, is_whole = self.graph.shape[0], True
        # The pairs so far, sorted by `listener * size + speaker`, and those that have just gained.
        pairs, times, hops = np.arange(size) * (size + 1), np.zeros(size), np.zeros(size)
        newest = np.arange(size)
        while newest.size:
            node, source = np.divmod(pairs[newest], size)
            onward = self._onward[node].tocoo()
            if len(pairs) + onward.nnz > limits.ROUTED_PAIRS:
                raise Skipped("the links join too many pairs of nodes; lower `within`")
            before, time = newest[onward.row], times[newest[onward.row]] + onward.data - 1
            in_time = whole_steps(time - self._within) == 0
            kept = in_time & (whole_steps(time) <= limit)
            is_whole &= bool((kept == in_time).all())
            old, reached = len(pairs), onward.col.astype(np.int64) * size + source[onward.row]
            pairs, times, hops = (
                np.append(known, new[kept])
                for known, new in ((pairs, reached), (times, time), (hops, hops[before] + 1))
            )
            order = np.lexsort((times.round(_DECIMALS), pairs))  # a tie keeps the older route
            best = order[np.diff(pairs[order], prepend=-1) > 0]
            pairs, times, hops = pairs[best], times[best], hops[best]
            newest = np.flatnonzero(best >= old)
        ends = np.divmod(pairs[hops > 0], size)
        taps, counts = (
            checks.narrow(sp.csr_array((each[hops > 0], ends), (size, size)))
            for each in (whole_steps(times) + 1, hops)
        )
        return math.inf if is_whole else limit, TableTiming(self.graph, taps, counts)
