"""The consensus protocol, on a generated graph or on the user's own."""

import math
import os
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from twostep import checks
from twostep.checks import Sparse
from twostep.errors import InputError
from twostep.model.plant import Plant, make_plant
from twostep.plants.continuous import sampled
from twostep.plants.generating import generator
from twostep.plants.generators.edges import WeightedGraph, given_links, links_in_file
from twostep.plants.generators.parts import Jitter, entries, input_matrix, laplacian
from twostep.plants.generators.placement import Sensors, along_line, fraction
from twostep.plants.generators.topologies import TOPOLOGIES
from twostep.plants.limits import check_shape, check_states

_KIND, _NODES = "ring", 20
# The default step, as a share of the longest that Euler's rule allows. It gives a ring the
# paper's coupling of 0.4 a step.
_STEP_SHARE = 0.8


@generator("coupling", "growth")
def graph(
    kind: str = _KIND,
    n: int = _NODES,
    density: float = 1.0,
    jitter: float = 0.0,
    seed: int = 0,
    *,
    degree: int | None = None,
    path: str | os.PathLike[str] | None = None,
    edges: Any = None,
    directed: bool | None = None,
    coupling: float = 1.0,
    growth: float = 0.0,
    input_weight: float = 1.0,
    disturbance: float = 1.0,
    dt: float | None = None,
    discretization: str = "euler",
    feedback: str = "state",
    sensor_density: float = 1.0,
    sensor_noise: float = 1.0,
) -> Plant:
    """The consensus protocol on a graph, to which we add growth, inputs and disturbances.

    Each agent has a position x (m). The input u and the disturbance w are velocities (m/s). The
    link from j to i has the weight a_ij, which is 1 unless your own graph says otherwise.

        dx_i/dt = growth x_i + coupling sum(a_ij (x_j - x_i)) + u_i + w_i

    Messages follow the links, so on a directed graph they travel one way.

    Args:
        kind: `ring`, `tree`, `geometric` (random points in a square, linked to those nearby) or
            `directed` (a one-way ring with random one-way shortcuts). All are connected.
        n: the number of nodes.
        density: the share that has an actuator, in the order of the labels and from the first on.
        jitter: each link is scaled by a factor drawn uniformly from `1 ± jitter`.
        seed: seeds that draw, and the graph if it is random.
        degree: how many others a node hears. None means 2 on a ring, 3 in a tree, about 5 on a
            geometric graph and 2 on a directed one.
        path: your own graph in place of `kind`, `n` and `degree`, as a .graphml or .gml file, or
            a text file with a link on each line: from, to and optionally a weight.
        edges: the same in Python: a list of such pairs or triples, or a NetworkX graph.
        directed: whether your links go one way. None means no, unless the graph says so.
        coupling: the rate at which a link of weight 1 closes a difference, in 1/s.
        growth: the rate at which all agents together drift away, in 1/s. The plant is stable
            below 0, and unstable above.
        input_weight: the cost of u², in (m/s)⁻².
        disturbance: the intensity of each white velocity w_i, in (m/s)² s.
        dt: the sample time, in s. None takes 0.8 of the time constant of the fastest node.
        discretization: `euler`, which keeps A sparse, or `zoh`; see `discretize`.
        feedback: `state`, or `output` for a controller that has only the measurements.
        sensor_density: the share of the nodes that are measured, placed as the actuators are.
        sensor_noise: the variance of the measurement noise, in m².

    Returns:
        The discrete-time plant, with one state per node, in the order of the labels. 1 m costs 1.

    Example:
        >>> twostep.graph("tree", 15, density=0.5)
        Plant(15 states, 8 inputs, 15 nodes)
        >>> twostep.graph(edges=[("a", "b"), ("b", "c", 2.0)], directed=True, dt=0.1).A.toarray()
        array([[1. , 0. , 0. ],
               [0.1, 0.9, 0. ],
               [0. , 0.2, 0.8]])

    References:
        Olfati-Saber and Murray (2004), "Consensus problems in networks of agents with switching
            topology and time-delays", IEEE Transactions on Automatic Control 49(9).
    """
    density, factors = fraction("density", density), Jitter(jitter, seed)
    coupling = checks.positive("coupling", coupling)
    growth = checks.number("growth", growth, -math.inf)
    input_weight = checks.positive("input_weight", input_weight)
    disturbance = checks.positive("disturbance", disturbance)
    directed = None if directed is None else checks.flag("directed", directed)
    sensors = Sensors(feedback, sensor_density, sensor_noise)

    if path is None and edges is None:
        if directed is not None:
            raise InputError(
                '`directed` is for your own graph; give `path`, or use `kind="directed"`'
            )
        links = _generated(kind, n, degree, factors.rng)
    elif path is not None and edges is not None:
        raise InputError("give `path` or `edges`, not both")
    elif (kind, n, degree) != (_KIND, _NODES, None):
        raise InputError("`kind`, `n` and `degree` are for a generated graph; leave them out")
    else:
        links = given_links(edges, directed) if path is None else links_in_file(path, directed)

    size, weights = len(links.labels), _jittered(links, factors)
    A = growth * sp.eye_array(size) - coupling * laplacian(weights)
    fastest = coupling * weights.sum(axis=1).max() + max(-growth, 0)
    dt = _STEP_SHARE / fastest if dt is None else dt
    B = input_matrix(size, along_line(size, density))
    continuous = make_plant(
        A, B, R=input_weight, W=disturbance, state_node=links.labels, graph=weights > 0
    )
    plant = sampled(continuous, dt, discretization, longest_euler_step=1 / fastest)
    return sensors.attach(plant, partial(along_line, size))


def _generated(kind: str, n: int, degree: int | None, rng: np.random.Generator) -> WeightedGraph:
    topology = TOPOLOGIES[checks.choice("kind", kind, TOPOLOGIES)]
    n = checks.whole("n", n, 2)
    degree = topology.default_degree if degree is None else degree
    degree = checks.whole("degree", degree, topology.least_degree)
    check_states(f"a graph of {n:,}", n)
    check_shape(f"a graph of degree {degree:,}", (n, n), n * degree)
    sender, receiver = topology.ends(n, degree, rng)
    adjacency = entries((n, n), (receiver, sender, sender != receiver))
    adjacency = adjacency if topology.directed else adjacency + adjacency.T
    weights = checks.matrix("graph", adjacency > 0)
    return WeightedGraph(np.arange(1, n + 1), weights, topology.directed)


def _jittered(links: WeightedGraph, factors: Jitter) -> Sparse:
    """The weights, each times a factor of its own. A two-way link has one for both ways."""
    weights = sp.csr_array(links.weights if links.directed else sp.triu(links.weights), copy=True)
    weights.sort_indices()
    weights.data *= factors(weights.nnz)
    return weights if links.directed else weights + weights.T
