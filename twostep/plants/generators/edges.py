"""The user's own graph, from a file, a list or NetworkX, as labels and a matrix of weights."""

import logging
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twostep import checks
from twostep.checks import Sparse
from twostep.errors import InputError
from twostep.files import as_path
from twostep.network.graph import one_way
from twostep.network.graph_file import is_graph_file, read_graph
from twostep.network.labels import label_array
from twostep.plants.formats.edge_list import Edge, read_edges
from twostep.plants.formats.reader import inside, shown
from twostep.plants.formats.text import to_number
from twostep.plants.generators.parts import entries

_log = logging.getLogger(__name__)


class WeightedGraph(NamedTuple):
    """A graph in which `weights[i, j]` is that of the link from node j to node i."""

    labels: NDArray[Any]  # sorted
    weights: Sparse  # with an empty diagonal, and symmetric unless it is directed
    directed: bool


def links_in_file(path: str | os.PathLike[str], directed: bool | None) -> WeightedGraph:
    """The graph in a GraphML or GML file, or an edge list."""
    file = as_path("path", path)
    with inside(path):
        if is_graph_file(file):
            return given_links(read_graph(file), directed)
        return _links(read_edges(file), (), bool(directed))


def given_links(edges: Any, directed: bool | None) -> WeightedGraph:
    """The graph of a list of pairs or triples, or a NetworkX graph with its `weight`s."""
    if hasattr(edges, "is_directed"):
        directed = one_way(edges, directed)
        return _links(_graph_edges(edges), edges.nodes, directed)
    if isinstance(edges, str | os.PathLike):
        raise InputError("`edges` takes a list or a NetworkX graph; give a file as `path`")
    edges = edges.tolist() if isinstance(edges, np.ndarray) else edges
    if not isinstance(edges, Iterable):
        raise InputError(f"edges must be a list of pairs or a NetworkX graph, got {shown(edges)}")
    listed = [_edge(f"edge {number}", edge) for number, edge in enumerate(edges, 1)]
    return _links(listed, (), bool(directed))


def _graph_edges(graph: Any) -> list[Edge]:
    """The links of a NetworkX graph. Parallel ones add up, as in its Laplacian."""
    sums: dict[tuple[Any, Any], Edge] = {}
    for sender, receiver, attributes in graph.edges(data=True):
        place = f"the link from {sender} to {receiver}"
        weight = attributes.get("weight", attributes.get("Weight", 1.0))
        if isinstance(weight, str) and (number := to_number(weight)) is not None:
            weight = number  # GraphML's key may lack a type
        weight = checks.number(f"{place}: the weight", weight)
        earlier = sums.get((sender, receiver))
        sums[sender, receiver] = Edge(
            place, sender, receiver, weight + (earlier.weight if earlier else 0)
        )
    return list(sums.values())


def _edge(place: str, given: Any) -> Edge:
    given = given.tolist() if isinstance(given, np.ndarray) else given
    if isinstance(given, str) or not isinstance(given, Sequence) or len(given) not in (2, 3):
        raise InputError(f"{place} must be (from, to) or (from, to, weight), got {shown(given)}")
    if any(end is None or (isinstance(end, float) and math.isnan(end)) for end in given[:2]):
        raise InputError(f"{place} has an end without a label: {shown(given)}")
    weight = given[2] if len(given) == 3 else 1.0
    weight = weight.get("weight", 1.0) if isinstance(weight, Mapping) else weight
    return Edge(place, given[0], given[1], weight)


def _links(edges: Sequence[Edge], nodes: Iterable[Any], directed: bool) -> WeightedGraph:
    """A link may be listed twice if the weights agree, as when both its directions are."""
    ends = [end for edge in edges for end in (edge.sender, edge.receiver)]
    labels, index = np.unique(label_array([*ends, *nodes]), return_inverse=True)
    pairs = index[: len(ends)].reshape(-1, 2)
    found: dict[tuple[int, int], Edge] = {}
    for edge, (sender, receiver) in zip(edges, pairs.tolist(), strict=True):
        checks.number(f"{edge.place}: the weight", edge.weight)
        link = (receiver, sender) if directed or receiver < sender else (sender, receiver)
        if (earlier := found.setdefault(link, edge)).weight != edge.weight:
            advice = "" if directed else ", or set `directed=True` if each way has its own"
            raise InputError(
                f"{earlier.place} and {edge.place} give the link from {labels[sender]} to "
                f"{labels[receiver]} two weights; keep one{advice}"
            )
    if len(np.unique(pairs, axis=0)) < len(pairs):
        _log.warning("a link that is listed twice counts once; for parallel links, sum the weights")
    # A link from a node to itself closes no difference, and one of weight 0 is no link.
    kept = {link: edge.weight for link, edge in found.items() if link[0] != link[1] and edge.weight}
    if not kept:
        raise InputError("the graph has no link between two nodes")
    rows, columns = np.array(list(kept)).T
    weights = entries((len(labels), len(labels)), (rows, columns, list(kept.values())))
    return WeightedGraph(labels, weights if directed else weights + weights.T, directed)
