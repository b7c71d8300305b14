"""Networked plants of kinds that no method was tuned on. Each takes a seed and a size."""

import networkx as nx
import numpy as np
import scipy.sparse as sp

import twostep


def on_graph(graph, seed, radius=1.02, talk=None):
    """Scalar nodes with random links along the graph. Every second node has an input."""
    rng, n = np.random.default_rng(seed), len(graph)
    links = nx.to_numpy_array(graph, nodelist=range(n)).T * rng.uniform(0.2, 0.6, (n, n))
    A = links + np.diag(rng.uniform(0.2, 0.7, n))
    A *= radius / np.abs(np.linalg.eigvals(A)).max()
    hears = None if talk is None else nx.to_numpy_array(talk, nodelist=range(n)).T
    return twostep.make_plant(A, np.eye(n)[:, ::2], graph=hears)


def ring(seed, n):
    return on_graph(nx.cycle_graph(n), seed)


def tree(seed, n):
    return on_graph(nx.random_labeled_tree(n, seed=seed), seed)


def star(seed, n):
    return on_graph(nx.star_graph(n - 1), seed)


def geometric(seed, n):
    graph = nx.random_geometric_graph(n, 1.2 / np.sqrt(n), seed=seed)
    return on_graph(graph, seed, radius=0.98)


def directed(seed, n):
    """A one-way ring with a shortcut, on which messages also go one way only."""
    graph = nx.cycle_graph(n, nx.DiGraph)
    graph.add_edge(1, n // 2)
    return on_graph(graph, seed, talk=graph)


def shuffled(seed, n):
    """A ring whose messages go round another ring."""
    return on_graph(
        nx.cycle_graph(n),
        seed,
        talk=nx.cycle_graph(np.random.default_rng(seed).permutation(n).tolist()),
    )


def platoon(seed, n, dt=0.1):
    """Each car has its gap to the one ahead and its speed, and accelerates. No seed: all alike."""
    gains = np.ones(n) if seed is None else np.random.default_rng(seed).uniform(0.7, 1.3, n)
    A = np.eye(2 * n)
    A[0::2, 1::2] = dt * (np.eye(n, k=-1) - np.eye(n))
    B = np.kron(np.diag(gains), [[0], [dt]])
    return twostep.make_plant(A, B, state_node=np.repeat(range(n), 2))


def springs(seed, n):
    """Lightly damped masses in a row, sampled exactly. Forces act on them, so W is singular."""
    stiffness = np.random.default_rng(seed).uniform(0.5, 1.5, n + 1)
    ends = np.eye(n + 1, n) - np.eye(n + 1, n, k=-1)
    A = np.kron(np.eye(n), [[0, 1], [0, -0.1]]) - np.kron(
        ends.T * stiffness @ ends, [[0, 0], [1, 0]]
    )
    B = np.kron(np.eye(n), [[0], [1]])
    continuous = twostep.make_plant(A, B, W=B @ B.T, state_node=np.repeat(range(n), 2))
    return twostep.discretize(continuous, 0.2)


def thermal(seed, n):
    """Rooms in kelvin with heaters in watts, each with a slow wall that the cost ignores."""
    rng = np.random.default_rng(seed)
    doors = nx.laplacian_matrix(nx.path_graph(n)).toarray()
    A = np.kron(np.eye(n), [[0.88, 0.1], [0.005, 0.994]]) - np.kron(doors, [[0.08, 0], [0, 0]])
    B = np.kron(np.diag(rng.uniform(0.5, 2, n)), [[1e-4], [0]])
    weights = {"Q": np.tile([1, 0], n), "R": 1e-6, "W": np.tile([1e-2, 1e-5], n)}
    return twostep.make_plant(A, B, **weights, state_node=np.repeat(range(n), 2))


FAMILIES = [ring, tree, star, geometric, directed, shuffled, platoon, springs, thermal]

ODDITIES = ["slow", "unstable", "heavy", "units", "noisy", "slow and linked"]


def odd_chain(n, spot, oddity):
    """A calm chain with every second state actuated, and something odd at the odd index `spot`."""
    A = sp.diags_array([0.2, 0.5, 0.2], offsets=[-1, 0, 1], shape=(n, n)).toarray()
    B, Q, W = np.eye(n)[:, ::2], np.ones(n), np.ones(n)
    beside = [spot - 1, spot + 1]
    if oddity == "slow":
        A[spot, spot], A[spot, beside], A[beside, spot], Q[spot] = 0.99999, 1e-7, 1e-7, 0.002
    elif oddity == "slow and linked":
        A[spot, spot], A[beside, spot], Q[spot] = 0.999, 0, 1e-3
    elif oddity == "unstable":
        A[spot, spot] = 1.3
    elif oddity == "heavy":  # and struck only through its neighbours
        Q[spot], W[spot] = 1e6, 0
    elif oddity == "noisy":
        W[spot] = 1e6
    else:
        A[spot] *= 1e-3
        A[:, spot] *= 1e3
        Q[spot], W[spot] = 1e6, 1e-6
    return twostep.make_plant(A, B, Q, W=W)
