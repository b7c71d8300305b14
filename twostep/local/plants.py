"""A plant on windows. Outside its window, a local plant takes every state and input to be zero."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from twostep.errors import Skipped
from twostep.linalg.riccati import Regulator
from twostep.local import limits, sets
from twostep.local.tiling import Tiling, Windows, whole_windows
from twostep.model.checks import Indices, Sparse
from twostep.model.network import Network
from twostep.model.plant import Plant


@dataclass(frozen=True, eq=False)
class PlantWindows(Windows):
    """Windows whose tiles and members are states, with the `inputs` that act within each."""

    inputs: Sparse

    def require_tractable(self) -> None:
        """Skip a plant whose windows are too large to solve."""
        if self.largest > limits.LARGEST_WINDOW:
            raise Skipped(
                f"a window holds {self.largest:,} states and the limit is "
                f"{limits.LARGEST_WINDOW:,}; lower constraint.hops or method.halo"
            )

    def batches(self) -> list[Indices]:
        """Groups of windows of like size."""
        return list(sets.batches(sets.sizes(self.members)))

    def sample(self, count: int) -> "PlantWindows":
        """At most `count` of the windows, drawn the same way every time."""
        return self[np.sort(np.random.default_rng(0).permutation(len(self))[:count])]

    def matrices(self, plant: Plant) -> Regulator:
        """The matrices of every window, as stacks. Padding adds states and inputs that idle."""
        return Regulator(
            sets.restrict_dense(plant.A, self.members, self.members),
            sets.restrict_dense(plant.B, self.members, self.inputs),
            sets.restrict_dense(plant.Q, self.members, self.members),
            sets.restrict_dense(plant.R, self.inputs, self.inputs, pad=1),
            sets.restrict_dense(plant.cross_weight, self.members, self.inputs),
        )

    def plants(self, plant: Plant) -> Iterator[tuple[Plant, Indices]]:
        """Each window as a plant with its part of the network, and its tile's local indices."""
        network = plant.network
        parts = (sets.members(part) for part in (self.tiles, self.members, self.inputs))
        for tile, x, u in zip(*parts, strict=True):
            nodes = np.union1d(network.state_node[x], network.input_nodes[u].indices)
            local = Network(
                network.graph[nodes][:, nodes],
                np.searchsorted(nodes, network.state_node[x]),
                network.input_nodes[u][:, nodes],
                network.labels[nodes],
            )
            A, B, Q, R = plant.A[x][:, x], plant.B[x][:, u], plant.Q[x][:, x], plant.R[u][:, u]
            yield Plant(A, B, Q, R, local), np.searchsorted(x, tile)


class LocalPlants:
    """A plant whose nodes are tiled along all its links, of communication and of physics."""

    def __init__(self, plant: Plant, tile_nodes: int = 32) -> None:
        network = plant.network
        owner = network.state_nodes
        self._plant = plant
        self._owned = sp.csr_array(owner.T)  # (N, n)
        touched = sp.csr_array(network.input_nodes + plant.B.T.astype(bool) @ owner)  # (m, N)
        if sets.sizes(touched).max() > limits.LARGEST_WINDOW:
            raise Skipped(
                f"an input drives over {limits.LARGEST_WINDOW:,} nodes, so nothing is local"
            )
        self._touching = sp.csr_array(touched.T, dtype=np.int32)
        self._touches = sets.sizes(touched)
        links = network.graph + self._owned @ plant.A.astype(bool) @ owner + touched.T @ touched
        self._tiling = Tiling(sets.as_sets(links + links.T), tile_nodes)

    def windows(self, halo: float) -> PlantWindows:
        """The windows with `halo` hops around each tile, or the plant if that is less work."""
        n, nodes = self._plant.n, self._tiling.windows(halo)
        states = sets.as_sets(nodes.members @ self._owned)
        if np.sum(sets.sizes(states).astype(float) ** 3) >= float(n) ** 3:  # the work is cubic
            whole, inputs = whole_windows(n, n), sets.as_sets(np.ones((1, self._plant.m), bool))
            return PlantWindows(whole.tiles, whole.members, inputs)
        # An input belongs to a window that holds every node that it touches.
        inputs = sp.csr_array(nodes.members.astype(np.int32) @ self._touching)
        inputs.data = inputs.data == self._touches[inputs.indices]
        inputs.eliminate_zeros()
        tiles = sets.as_sets(nodes.tiles @ self._owned)
        return PlantWindows(tiles, states, sets.as_sets(inputs))[np.flatnonzero(sets.sizes(tiles))]
