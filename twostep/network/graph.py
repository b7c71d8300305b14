"""Nodes, what each owns, and who can talk to whom."""

import logging
import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from twostep import checks
from twostep.checks import Indices, MatrixLike, Sparse
from twostep.errors import InputError
from twostep.files import as_path
from twostep.network import routes
from twostep.network.graph_file import read_graph
from twostep.network.labels import as_text, check_labels, label_array, warn_of_case

LATENCIES = ("latency", "delay", "weight")  # attributes of a link that may be meant as one
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Network:
    """The communication network of a plant with n states, m inputs and N nodes.

    Attributes:
        graph: (N, N) Boolean with an empty diagonal. `graph[i, j]` says that node i hears node j,
            the same way round as `A[i, j]`.
        state_node: (n,) index of the node that owns each state.
        input_nodes: (m, N) Boolean. An input must obey the support at every node in its row.
        labels: (N,) the nodes' names, sorted.
        output_node: (p,) index of the node that owns each output; None for state feedback.
        dt: the plant's sample time, by which a latency in seconds becomes one in steps.
    """

    graph: Sparse
    state_node: Indices
    input_nodes: Sparse
    labels: NDArray[Any]
    output_node: Indices | None = None
    dt: float | None = None

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.labels)

    @property
    def state_nodes(self) -> Sparse:
        """(n, N) Boolean form of `state_node`."""
        return _membership(self.state_node, self.size)

    @property
    def output_nodes(self) -> Sparse:
        """(p, N) Boolean: the node of each value that a controller reads, output or else state."""
        node = self.state_node if self.output_node is None else self.output_node
        return _membership(node, self.size)

    @property
    def listeners(self) -> Sparse:
        """(n + m, N) Boolean: the nodes that compute each entry of delta and then of u."""
        return sp.vstack([self.state_nodes, self.input_nodes], "csr")

    @property
    def signals(self) -> dict[str, Sparse]:
        """For `delta`, and for `y` if there is one: the node of each entry, as a Boolean row."""
        of_y = {} if self.output_node is None else {"y": self.output_nodes}
        return {"delta": self.state_nodes} | of_y

    @property
    def speakers(self) -> Sparse:
        """Those rows, one signal below the other."""
        return sp.vstack(list(self.signals.values()), "csr")

    def within(self, hops: float) -> Sparse:
        """(N, N) Boolean: the pairs with `d(i, j) <= hops`."""
        return routes.within(self.graph, hops)

    def distance(self, listener: Indices, speaker: Indices) -> NDArray[np.float64]:
        """Hops from each `speaker` to its `listener`, infinite where there is no path."""
        return routes.distance(self.graph, listener, speaker)


def make_network(
    A: Sparse,
    B: Sparse,
    state_node: ArrayLike | None = None,
    input_node: ArrayLike | None = None,
    graph: MatrixLike | None = None,
    E: Sparse | None = None,
    C: Sparse | None = None,
    output_node: ArrayLike | None = None,
) -> Network:
    """The network of a plant, with defaults taken from the patterns of A and B.

    By default each state is its own node, labelled 1 to n; an input sits at the nodes it drives;
    and two nodes talk when A couples them in either direction. A node need not own a state.

    Args:
        state_node: one label per state, numbers or text.
        input_node: one label per input.
        graph: node adjacency in sorted label order; a NetworkX graph on the labels, whose edge
            u -> v says that u sends to v; or the path of one. Without `state_node`, a graph with a
            node for each state gives the labels.
        E: a descriptor matrix, which couples nodes as A does.
        C, output_node: the output matrix, and one label per output. By default an output sits at
            the node that it reads.
    """
    n, m = B.shape
    graph = _in_file(graph) if isinstance(graph, str | os.PathLike) else graph
    states = (
        _own_nodes(graph, n) if state_node is None else check_labels("state_node", state_node, n)
    )
    inputs = states[:0] if input_node is None else check_labels("input_node", input_node, m)
    outputs = states[:0] if C is None else _output_labels(C, states, output_node)
    for name, placed in (("input_node", inputs), ("output_node", outputs)):
        if (states.dtype.kind == "U") != (placed.dtype.kind == "U"):
            raise InputError(f"state_node and {name} must both hold numbers or both hold text")
        if state_node is None and not np.isin(placed, states).all():
            raise InputError(
                f"{name} names node {placed[~np.isin(placed, states)][0]}, but without state_node "
                f"the nodes are the states, {states[0]} to {states[-1]}"
            )
    labels, index = np.unique(np.concatenate([states, inputs, outputs]), return_inverse=True)
    index, sensed = np.split(index, [n + len(inputs)])
    warn_of_case(labels)
    owner = _membership(index[:n], len(labels))
    if input_node is None:
        input_nodes = sp.csr_array(B.T.astype(bool) @ owner)
    else:
        input_nodes = _membership(index[n:], len(labels))
    if graph is None:
        # A placed input is wired to the states that it drives, even from a node of its own.
        pattern = A.astype(bool) if E is None else A.astype(bool) + E.astype(bool)
        coupled = owner.T @ pattern @ owner
        stateless = np.bincount(index[:n], minlength=len(labels)) == 0
        wired = owner.T @ B.astype(bool) @ input_nodes
        if C is not None:  # and so is an output to the states that it reads
            wired = wired + owner.T @ C.T.astype(bool) @ _membership(sensed, len(labels))
        wired = wired @ sp.diags_array(stateless, dtype=bool)
        links = coupled + coupled.T + wired + wired.T
    else:
        links = _adjacency(graph, labels)
    links = sp.csr_array(links > sp.eye_array(len(labels), dtype=bool))
    return Network(links, index[:n], input_nodes, labels, None if C is None else sensed)


def _output_labels(C: Sparse, states: NDArray[Any], given: ArrayLike | None) -> NDArray[Any]:
    """The label of each output's node: as given, or that of the state that it reads most."""
    if given is not None:
        return check_labels("output_node", given, C.shape[0])
    counts = np.diff(C.indptr)
    if not counts.all():
        raise InputError(f"output {counts.argmin() + 1} reads no state; place it with output_node")
    row = np.repeat(np.arange(len(counts)), counts)
    labels = states[C.indices[np.lexsort((-abs(C.data), row))[C.indptr[:-1]]]]
    if (shared := row[states[C.indices] != labels[row]]).size:
        _log.warning(
            "output %d reads several nodes, and is put at node %s; output_node places the outputs",
            shared[0] + 1,
            labels[shared[0]],
        )
    return labels


def _membership(node: Indices, size: int) -> Sparse:
    count = len(node)
    parts = np.ones(count, bool), node, np.arange(count + 1)
    return checks.narrow(sp.csr_array(parts, shape=(count, size)))


def _in_file(path: str | os.PathLike[str]) -> Any:
    file = as_path("graph", path)
    try:
        return read_graph(file)
    except InputError as error:
        raise InputError(f"graph {path}: {error}") from None


def _own_nodes(graph: Any, n: int) -> NDArray[Any]:
    """A label for each state: 1 to n, unless a NetworkX graph has n nodes with other labels.

    Nodes that count from 0 or 1 go by their numbers, and any others by their order in the graph.
    """
    counted = np.arange(1, n + 1)
    if not hasattr(graph, "is_directed") or len(graph) != n:
        return counted
    nodes = label_array(graph)
    if len(np.unique(nodes)) < n:
        raise InputError("graph has two nodes that print alike, such as 1 and '1'; rename one")
    if nodes.dtype.kind == "U" or (np.diff(nodes) > 0).all():
        return nodes
    by_number = np.sort(nodes)
    is_count = by_number[0] in (0, 1) and by_number[-1] == by_number[0] + n - 1
    _log.warning(
        "the order of the graph's nodes is not that of their labels, and the states follow %s; "
        "state_node says which is meant: list(G) as in NetworkX's matrices, or sorted(G)",
        "the labels" if is_count else "the graph",
    )
    return by_number if is_count else nodes


def one_way(graph: Any, directed: bool | None) -> bool:
    """Whether the links of a NetworkX graph go one way: as the user says, or else as it does."""
    if directed and not graph.is_directed():
        raise InputError("this is an undirected graph, so `directed` cannot be true")
    return bool(graph.is_directed()) if directed is None else directed


def _adjacency(graph: MatrixLike, labels: NDArray[Any]) -> Sparse:
    size = len(labels)
    if not hasattr(graph, "is_directed"):
        entries = checks.matrix("graph (one row and column per node)", graph, (size, size)).tocoo()
        _warn_of_weights(bool((abs(entries.data[entries.row != entries.col]) != 1).any()))
        return sp.csr_array(entries.astype(bool))
    known = {key: i for i, label in enumerate(labels.tolist()) for key in (label, str(label))}
    index = {node: known.get(node, known.get(as_text(node))) for node in graph}
    if strangers := [node for node in index if index[node] is None]:
        raise InputError(
            f"graph has {len(index)} nodes, of which {strangers[0]!r} owns no state or input; the "
            f"plant's {size} nodes run from {labels[0]} to {labels[-1]} (set state_node to name "
            "them otherwise)"
        )
    links = [link for link in graph.edges(data=True) if link[0] != link[1]]
    weights = (each[key] for *_, each in links for key in LATENCIES if key in each)
    _warn_of_weights(any(not np.isscalar(weight) or weight != 1 for weight in weights))
    edges = np.array([(index[u], index[v]) for u, v, _ in links], dtype=int).reshape(-1, 2)
    hears = sp.csr_array((np.ones(len(edges), bool), (edges[:, 1], edges[:, 0])), (size, size))
    return hears if graph.is_directed() else hears + hears.T


def _warn_of_weights(has_weights: bool) -> None:
    if has_weights:
        _log.warning(
            "the graph's weights are not used: each link counts as one hop. If they are latencies, "
            "give them to the constraint Links or Latency"
        )
