"""Cutting a plant into overlapping local plants: a tile of nodes, with a halo around it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from twostep.errors import Skipped
from twostep.model import windows
from twostep.model.checks import Array, Indices, Sparse
from twostep.model.network import Network
from twostep.model.plant import Plant
from twostep.model.tiles import tile, widen

LARGEST_PATCH = 4000  # states; its Riccati equation takes minutes
_BATCH_ENTRIES = 100_000  # per matrix of a batch, so that a batch stays in the cache


@dataclass(frozen=True, eq=False)
class Patches:
    """Local plants. Outside its window, a patch takes every state and input to be zero.

    Attributes:
        core: windows of the states that each patch answers for. They cover every state once.
        states, inputs: windows of all that each patch contains.
    """

    core: Sparse
    states: Sparse
    inputs: Sparse

    def __len__(self) -> int:
        return int(self.core.shape[0])

    def __getitem__(self, which: Indices) -> "Patches":
        return Patches(self.core[which], self.states[which], self.inputs[which])

    @property
    def largest(self) -> int:
        """The most states in a patch."""
        return int(windows.sizes(self.states).max())

    def require_tractable(self) -> None:
        """Skip a plant whose patches are too large to solve."""
        if self.largest > LARGEST_PATCH:
            raise Skipped(
                f"a window holds {self.largest:,} states and the limit is {LARGEST_PATCH:,}; "
                "lower constraint.hops or method.halo"
            )

    def batches(self) -> list[Indices]:
        """Groups of patches of like size."""
        return list(windows.batches(windows.sizes(self.states), _BATCH_ENTRIES))

    def sample(self, count: int) -> "Patches":
        """At most `count` of the patches, drawn the same way every time."""
        return self[np.sort(np.random.default_rng(0).permutation(len(self))[:count])]

    def core_mask(self) -> Array:
        """(patches, most states): 1 at the local indices of the core."""
        return windows.mask(self.states, self.core).astype(float)

    def matrices(self, plant: Plant) -> tuple[Array, Array, Array, Array]:
        """A, B, Q and R of every patch, as stacks."""
        return windows.local_matrices(plant, self.states, self.inputs)

    def plants(self, plant: Plant) -> Iterator[tuple[Plant, Indices]]:
        """Each patch as a plant with its part of the network, and the local indices of its core."""
        network = plant.network
        parts = (windows.members(part) for part in (self.core, self.states, self.inputs))
        for core, x, u in zip(*parts, strict=True):
            nodes = np.union1d(network.state_node[x], network.input_nodes[u].indices)
            local = Network(
                network.graph[nodes][:, nodes],
                np.searchsorted(nodes, network.state_node[x]),
                network.input_nodes[u][:, nodes],
                network.labels[nodes],
            )
            A, B, Q, R = plant.A[x][:, x], plant.B[x][:, u], plant.Q[x][:, x], plant.R[u][:, u]
            yield Plant(A, B, Q, R, local), np.searchsorted(x, core)


class Patchwork:
    """A plant tiled along all its links, of communication and of physics."""

    def __init__(self, plant: Plant, tile_nodes: int = 32) -> None:
        network = plant.network
        owner = network.state_nodes
        self._plant = plant
        self._owned = sp.csr_array(owner.T)  # (N, n)
        touched = sp.csr_array(network.input_nodes + plant.B.T.astype(bool) @ owner)  # (m, N)
        if windows.sizes(touched).max() > LARGEST_PATCH:
            raise Skipped(f"an input drives over {LARGEST_PATCH:,} nodes, so nothing is local")
        self._touching = sp.csr_array(touched.T, dtype=np.int32)
        self._touches = windows.sizes(touched)
        links = network.graph + self._owned @ plant.A.astype(bool) @ owner + touched.T @ touched
        self._graph = windows.as_windows(links + links.T)
        self._tiles = tile(self._graph, tile_nodes)

    def patches(self, halo: float) -> Patches:
        """The patches with `halo` hops around each tile, or the plant if that is less work."""
        wide = widen(self._tiles, self._graph, halo)
        states = windows.as_windows(wide @ self._owned)
        if np.sum(windows.sizes(states).astype(float) ** 3) >= float(self._plant.n) ** 3:
            whole = windows.as_windows(np.ones((1, self._plant.n), bool))
            return Patches(whole, whole, windows.as_windows(np.ones((1, self._plant.m), bool)))
        # An input belongs to a patch that holds every node it touches.
        inputs = sp.csr_array(wide.astype(np.int32) @ self._touching)
        inputs.data = inputs.data == self._touches[inputs.indices]
        inputs.eliminate_zeros()
        core = windows.as_windows(self._tiles @ self._owned)
        patches = Patches(core, states, windows.as_windows(inputs))
        return patches[np.flatnonzero(windows.sizes(core))]
