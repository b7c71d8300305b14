"""A plant on relaxed windows, whose least costs lie below the true ones.

The states just outside a window lose their dynamics but keep their cost, so they become free
inputs. So a window's inputs are these boundary states, and the real inputs that act on it. Whatever
the plant can do, the window can then do for no more.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from twostep.checks import Array, Indices, Mask, Sparse
from twostep.linalg.riccati import Regulator
from twostep.local import sets
from twostep.local.plants import LocalPlants, PlantWindows
from twostep.model.plant import Plant
from twostep.network.constraint import Timing

# The cost of an input that has none, as a share of its effect. It keeps R invertible, and raises a
# least cost by this share of the little that reaches the edge.
_NOMINAL_COST = 1e-8


@dataclass(frozen=True, eq=False)
class RelaxedWindows(PlantWindows):
    """Windows whose `inputs` include their boundary states, numbered as the entries of `[x; u]`.

    Attributes:
        nodes: the nodes of each window.
        noises: the disturbances that each window answers for: columns of `plant.noise`.
    """

    nodes: Sparse
    noises: Sparse


@dataclass(frozen=True, eq=False)
class Paths:
    """What can pass a signal to what within a batch of windows, as block-diagonal patterns.

    Attributes:
        states, inputs: the windows' sets, which give the rows and columns their meaning.
        A, B: the states that a state and an input move.
        timing: when a node hears another.
        node_states: the states that a node owns.
        input_nodes: the nodes of the window that an input sits at.
        placed: whether an input is a real one, with all of its nodes in the window.
        edge: (windows, nodes), the nodes with a link of any kind to the outside.
    """

    states: Sparse
    inputs: Sparse
    A: Sparse
    B: Sparse
    timing: Timing
    node_states: Sparse
    input_nodes: Sparse
    placed: Mask
    edge: Sparse


@dataclass(frozen=True, eq=False)
class RelaxedBatch:
    """All that a worker needs of a batch of windows.

    Attributes:
        problem: their matrices.
        noise: (windows, states, noises), the disturbances that each answers for.
        contained: (windows, noises), whether a disturbance enters no state outside its window.
    """

    problem: Regulator
    noise: Array
    contained: Mask
    paths: Paths


class RelaxedPlants(LocalPlants):
    """Cuts the `RelaxedBatch` of any windows out of a plant."""

    def __init__(self, plant: Plant, timing: Timing, tile_nodes: int | None) -> None:
        super().__init__(plant, timing, tile_nodes)
        self.dynamics = sp.hstack([plant.A, plant.B], "csr")
        nowhere = sp.csr_array((plant.n, plant.network.size), dtype=bool)
        self._input_nodes = sp.vstack([nowhere, plant.network.input_nodes], "csr")
        self._homes = sets.homes(plant.noise)
        self._states_entered = np.bincount(plant.noise.indices, minlength=plant.noise.shape[1])

    def relaxed(self, halo: float, which: Indices | None = None) -> RelaxedWindows:
        """The windows with `halo` hops around these tiles, or around all."""
        nodes = self.tiling.windows(halo, which)
        return self._around(nodes.tiles, nodes.members)

    def whole(self) -> RelaxedWindows:
        """The plant as one window, which relaxes nothing."""
        nodes = sets.as_sets(np.ones((1, self.plant.network.size), bool))
        return self._around(nodes, nodes)

    def _around(self, tile_nodes: Sparse, nodes: Sparse) -> RelaxedWindows:
        tiles, states = (sets.as_sets(each @ self.owned) for each in (tile_nodes, nodes))
        boundary = sets.as_sets(states @ self.plant.A.astype(bool)) > states
        inputs = sp.csr_array(nodes @ self.touching, dtype=bool)
        if states.nnz == np.prod(states.shape):  # with the inputs that touch nothing
            inputs = sp.csr_array(np.ones(inputs.shape, bool))
        inputs = sets.as_sets(sp.hstack([boundary, inputs], "csr"))
        return RelaxedWindows(tiles, states, inputs, nodes, sets.as_sets(tiles @ self._homes))

    def on(self, windows: RelaxedWindows) -> RelaxedBatch:
        """The relaxed plants on a batch of windows."""
        plant, states, inputs = self.plant, windows.members, windows.inputs
        A, B = (sets.restrict(self.dynamics, states, each) for each in (states, inputs))
        dense_A, dense_B = sets.to_stack(A, states, states), sets.to_stack(B, states, inputs)
        problem = Regulator(dense_A, dense_B, *self._weights(states, inputs, dense_B))
        noise = sets.restrict_dense(plant.noise, states, windows.noises)
        entered = sets.padded(windows.noises, self._states_entered[windows.noises.indices])
        contained = np.count_nonzero(noise, axis=1) == entered
        return RelaxedBatch(problem, noise, contained, self._paths(windows, A, B))

    def whole_paths(self) -> Paths:
        """Those of the plant as one window, for which nothing dense is formed."""
        return self._paths(self.whole(), self.plant.A, self.plant.B)

    def _weights(self, states: Sparse, inputs: Sparse, B: Array) -> tuple[Array, Array, Array]:
        """Q, R and N, such that a window never pays more than the plant does.

        A variable that the cost couples to the outside might have its cost cancelled from there.
        It keeps only the least weight that leaves the rest semidefinite. What the plant pays on top
        of that is a Schur complement of its own weight, and so never negative.
        """
        weight, n = self.plant.stage_weight, B.shape[1]
        parts = (states, inputs)
        S = np.block(
            [[sets.restrict_dense(weight, rows, each) for each in parts] for rows in parts]
        )
        couplings = np.diff(weight.indptr)
        total = np.hstack([sets.padded(each, couplings[each.indices]) for each in parts])
        exposed = np.count_nonzero(S, axis=2) < total
        for c in np.flatnonzero(exposed.any(axis=1)):
            unit = np.sqrt(np.where(np.diag(S[c]) > 0, np.diag(S[c]), 1))
            rest, lost = np.flatnonzero(~exposed[c]), np.flatnonzero(exposed[c])
            coupling = S[c][np.ix_(rest, lost)] / unit[rest, None]
            within = S[c][np.ix_(rest, rest)] / np.outer(unit[rest], unit[rest])
            S[c][np.ix_(lost, lost)] = (
                coupling.T @ np.linalg.pinv(within, hermitian=True) @ coupling
            )
        Q, R, N = (np.ascontiguousarray(M) for M in (S[:, :n, :n], S[:, n:, n:], S[:, :n, n:]))
        own = np.einsum("cii->ci", R)
        effect = own + np.einsum("cij,ci->cj", B**2, np.einsum("cii->ci", Q))
        unseen = np.where(B.any(axis=1), _NOMINAL_COST * effect.max(initial=0), 1) + 1e-100
        real = sets.padded(inputs, inputs.indices >= self.plant.n) & ~exposed[:, n:]
        own += np.where(real, 0, np.where(effect > 0, _NOMINAL_COST * effect, unseen))
        return Q, R, N

    def _paths(self, windows: RelaxedWindows, A: Sparse, B: Sparse) -> Paths:
        states, inputs, nodes = windows.members, windows.inputs, windows.nodes
        input_nodes = sets.restrict(self._input_nodes, inputs, nodes)
        homes = sets.sizes(self._input_nodes[inputs.indices])
        links = sets.restrict(self.links, nodes, nodes)
        edge = np.flatnonzero(sets.sizes(links) < sets.sizes(self.links[nodes.indices]))
        where = (sets.owners(nodes)[edge], edge)
        return Paths(
            states,
            inputs,
            A,
            B,
            self.timing.cut(lambda graph: sets.restrict(graph, nodes, nodes)),
            sets.restrict(self.owned, nodes, states),
            input_nodes,
            (sets.sizes(input_nodes) == homes) & (homes > 0),
            sp.csr_array((np.ones(len(edge), bool), where), (len(windows), nodes.nnz)),
        )
