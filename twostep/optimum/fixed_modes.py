"""Unstable fixed modes: eigenvalues of A that no controller on the network can move.

Nodes may forward what they hear, and a delay moves no mode but 0. So all that matters of the timing
is which nodes ever hear each other. Most fixed modes are structural: their states lie on no cycle
through an input, the network and a sensor. That test is exact, and takes linear time. The others
come from a coincidence of numbers, and show as eigenvalues that random gains leave in place.

References:
    Wang and Davison (1973), "On the stabilization of decentralized control systems".
    Sezer and Šiljak (1981), "Structurally fixed modes".
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import breadth_first_order, connected_components, shortest_path

from twostep import limits
from twostep.checks import Array, Indices, Mask, Sparse
from twostep.errors import Infeasible, InputError, SolverFailed
from twostep.local import sets
from twostep.model.loop import STABLE_RADIUS
from twostep.model.plant import Plant
from twostep.model.reading import first_few
from twostep.network.constraint import Constraint, Timing
from twostep.network.support import entries_linking
from twostep.optimum.lqg import require_solvable
from twostep.optimum.modes import MOST_NAMED, mode_text, participating, states_text

_GAINS = (0.5, 50.0)  # the sizes of the random gains, in units in which the plant's gain is 1
_UNMOVED = 1e-10  # how far round-off may move a mode under them


class FixedMode(NamedTuple):
    """An unstable eigenvalue, and the states that take part in it."""

    value: complex
    states: Indices


def require_no_fixed_mode(plant: Plant, locality: Constraint) -> None:
    """Raise `Infeasible` if the network leaves an unstable mode fixed.

    If no network at all would do, the plant is at fault, and its Riccati equation will say so.
    """
    if reason := why_unstabilisable(plant, locality.timing(plant.network)):
        with suppress(InputError, SolverFailed):
            require_solvable(plant)
            raise Infeasible(reason)


def why_unstabilisable(plant: Plant, timing: Timing) -> str | None:
    """Names the unstable fixed modes and ends with a remedy; None if there are none."""
    if not (modes := fixed_modes(plant, timing)):
        return None
    values = [each for mode in modes for each in {mode.value, mode.value.conjugate()}]
    states = np.unique(np.concatenate([mode.states for mode in modes]))
    named = first_few(values, MOST_NAMED, mode_text)
    return (
        f"no linear time-invariant controller on this network moves the unstable "
        f"mode{'s' * (len(values) > 1)} at {named}, of "
        f"{states_text(plant, states)}; {_remedy(plant, timing, modes[0])}"
    )


def fixed_modes(plant: Plant, timing: Timing) -> list[FixedMode]:
    """The unstable ones, largest first, with one of each complex pair."""
    return _under(plant, _links(timing))


def _links(timing: Timing) -> Sparse | None:
    """The links that a message ever crosses; None where every node hears every other directly."""
    if math.isinf(timing.first_age):
        return sp.csr_array(timing.graph.shape, dtype=bool)
    return None if math.isinf(timing.radius(timing.first_age)) else timing.graph


def _under(plant: Plant, links: Sparse | None) -> list[FixedMode]:
    # Where all nodes hear each other, the Riccati equations find whatever is fixed.
    if links is None or connected_components(links, connection="strong")[0] == 1:
        return []
    found = list(_structural(plant, links))
    if not found and plant.n <= limits.DENSE_STATES:
        found = list(_unmoved(plant, links))
    return sorted(found, key=lambda mode: -abs(mode.value))


def _signal_graph(plant: Plant, links: Sparse) -> Sparse:
    """Boolean: what each of the states, inputs and nodes depends on. Any node moves its inputs."""
    network = plant.network
    sensors = network.output_nodes.T
    parts = [
        [plant.A, plant.B, None],
        [None, sp.csr_array((plant.m, plant.m)), network.input_nodes],
        [sensors @ abs(plant.output_matrix), sensors @ abs(plant.feedthrough), links],
    ]
    return sp.block_array(parts, format="csr").astype(bool)


def _structural(plant: Plant, links: Sparse) -> Iterator[FixedMode]:
    """The loop is block triangular in its strong components. One without an input keeps its A."""
    n = plant.n
    _, component = connected_components(_signal_graph(plant, links), connection="strong")
    A, of_state = plant.A.tocoo(), component[:n]
    sums = np.bincount(A.row, abs(A.data) * (of_state[A.row] == of_state[A.col]), n)
    suspects = np.setdiff1d(of_state[sums >= STABLE_RADIUS], component[n : n + plant.m])
    members = sp.csr_array((np.ones(n, bool), (of_state, np.arange(n))))
    for states in sets.members(members[suspects]) if suspects.size else ():
        if len(states) <= limits.LARGEST_WINDOW:
            for value, own in _unstable(plant.A[states][:, states].toarray()):
                yield FixedMode(value, states[own])


def _unmoved(plant: Plant, links: Sparse) -> Iterator[FixedMode]:
    """The modes that stay where they are under random gains between the nodes that ever hear."""
    A, B, C, D = (M.toarray() for M in (plant.A, plant.B, plant.output_matrix, plant.feedthrough))
    modes = np.linalg.eigvals(A)
    if not (modes := modes[np.abs(modes) >= STABLE_RADIUS]).size:
        return
    pairs = sp.csr_array(np.isfinite(shortest_path(links, unweighted=True)))
    free = entries_linking(plant.network, pairs, plant.network.output_nodes)[1].toarray()
    # A transfer matrix does not depend on the states' units, and gives those of u and y.
    z = 2 * np.abs(modes).max()
    gain = np.abs(C @ np.linalg.solve(z * np.eye(plant.n) - A, B)) + np.abs(D)
    of_y = _largest(gain, axis=1)
    of_u, random = _largest(gain / of_y[:, None], axis=0), np.random.default_rng(0)
    for size in _GAINS:
        K = size * random.standard_normal(free.shape) * free / np.outer(of_u, of_y)
        moved = np.linalg.eigvals(A + B @ np.linalg.solve(np.eye(plant.m) - K @ D, K) @ C)
        if not (modes := modes[_among(modes, moved)]).size:
            return
    yield from (mode for mode in _unstable(A) if _among(np.array([mode.value]), modes)[0])


def _among(values: NDArray[Any], others: NDArray[Any]) -> Mask:
    return np.asarray(np.abs(values[:, None] - others).min(axis=1) <= _UNMOVED * np.abs(values))


def _largest(gain: Array, axis: int) -> Array:
    largest = gain.max(axis=axis)
    return np.where(largest > 0, largest, 1)


def _unstable(A: Array) -> list[FixedMode]:
    values, left, right = scipy.linalg.eig(A, left=True)
    return [
        FixedMode(complex(values[k]), participating(left[:, k] * right[:, k]))
        for k in np.flatnonzero((np.abs(values) >= STABLE_RADIUS) & (values.imag >= 0))
    ]


def _remedy(plant: Plant, timing: Timing, mode: FixedMode) -> str:
    """Using the links that there are, or else a new one from a node that sees the mode."""
    if timing.counts_hops and math.isinf(timing.first_age) and not _under(plant, timing.graph):
        return "no message crosses a link, so raise `hops` and `speed` above 0"
    if isolated := isolated_inputs(plant, timing):
        return isolated
    network, first = plant.network, mode.states[0]
    # Each search lists the nearest states first.
    causes, effects = (
        breadth_first_order(graph, first, return_predecessors=False)
        for graph in (abs(plant.A), abs(plant.A).T)
    )
    movers = network.input_nodes[plant.B[causes].indices].indices
    sensors = network.output_nodes[sp.csr_array(plant.output_matrix.T)[effects].indices].indices
    if not (movers.size and sensors.size):
        lacking = "an input that reaches" if sensors.size else "a sensor that sees"
        return f"no network can help, so add {lacking} state {first + 1}"
    ends = f"from node {network.labels[sensors[0]]} to node {network.labels[movers[0]]}"
    if not timing.counts_hops:
        return f"give the constraint more links, such as one {ends}"
    ever = connected_components(_signal_graph(plant, timing.graph), connection="strong")[1]
    if ever[first] in ever[plant.n : plant.n + plant.m]:  # so it is not structural
        return "more hops cannot help, so give the plant a `graph` that links more nodes both ways"
    return (
        f"more hops cannot help, since no route leads from a node that sees "
        f"{mode_text(mode.value)} to one that can move it. Give the plant's `graph` a link {ends}"
    )


def isolated_inputs(plant: Plant, timing: Timing, order: int = 1) -> str | None:
    """Names the inputs that drive the plant but may read no state, and says how to place them."""
    network, age = plant.network, max(order, timing.useful_order) - 1
    homes = network.input_nodes
    has_state = np.bincount(network.state_node, minlength=network.size) > 0
    at_one_state = sets.sizes(homes).max() <= 1 and has_state[homes.indices].all()
    if at_one_state or math.isinf(timing.radius(age)):
        return None
    drives = np.bincount(plant.B.indices, minlength=plant.m) > 0
    _, heard = entries_linking(network, timing.pairs(age), network.speakers)
    isolated = np.flatnonzero(drives & (sets.sizes(heard) == 0))
    if not isolated.size:
        return None
    named = first_few((isolated + 1).tolist(), MOST_NAMED)
    nodes = network.labels[homes[[isolated[0]]].indices]
    if len(nodes) > 1:
        why = f"input {isolated[0] + 1} sits" if len(isolated) > 1 else "it sits"
        why += f" at {len(nodes)} nodes that hear none in common; give the plant an `input_node`"
        why += f" that puts it at one node, such as {nodes[0]}, or a `graph` that links them"
    else:
        why = f"node {nodes[0]} has none within reach; link it to one that has in the plant's graph"
    return f"input{'s' * (len(isolated) > 1)} {named} can hear no state, since {why}"
