"""The LQR law of a plant that is sparse but not local, without the n x n matrix P."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import scipy.sparse as sp

from twostep import limits
from twostep.adi.riccati import Gain, radi
from twostep.adi.solves import Unsolved
from twostep.checks import Array, Sparse
from twostep.errors import Skipped
from twostep.linalg.balancing import balancing_scales, rescaled, sparse_scales
from twostep.linalg.riccati import solve_stack
from twostep.local import sets
from twostep.local.plants import LocalPlants, PlantWindows
from twostep.model.plant import Plant
from twostep.model.weights import root
from twostep.network.constraint import Constraint
from twostep.network.locality import Locality

# The first gain is tried from windows of so many hops around each input, with Q so much heavier.
_STARTS = ((0, 1.0), (1, 1.0), (0, 1e3), (2, 1.0), (2, 1e3), (4, 1.0), (8, 1.0), (16, 1.0))
_LEAST_WEIGHT = 1e-2  # on every state in those windows, in balanced units


@dataclass(frozen=True, eq=False)
class SparseLqr(Gain):
    """The law of one plant.

    Attributes:
        extras: for each constraint that has been designed for, what the informed loop adds to the
            cost of an impulse on each state.
    """

    plant: Plant
    extras: list[tuple[Constraint, Array]] = field(default_factory=list)


def sparse_lqr(plant: Plant, workers: int = 1) -> SparseLqr | None:
    """The law; None if no sparse gain is found to start from, or the iteration fails."""
    weight = sp.csr_array(root(plant.stage_weight).T)
    for first in _first_gains(plant):
        of_x = sparse_scales(sp.csr_array(abs(plant.A) + abs(plant.B @ first)))
        of_u = np.ones(plant.m)
        A, B = rescaled(plant.A, 1 / of_x, of_x), rescaled(plant.B, 1 / of_x, of_u)
        noise = rescaled(plant.noise, 1 / of_x, np.ones(plant.noise.shape[1]))
        scaled = rescaled(weight, np.ones(weight.shape[0]), np.append(of_x, of_u))
        with suppress(Unsolved, np.linalg.LinAlgError):
            found = radi(A, B, scaled, noise, rescaled(first, of_u, of_x), workers)
            unscaled = replace(found, K=found.K / of_x, impulse_costs=found.impulse_costs / of_x**2)
            return SparseLqr(**vars(unscaled), plant=plant)
    return None


def known_sparse_lqr(plant: Plant, found: object) -> SparseLqr | None:
    """What a design found, if that is this plant's law."""
    return found if isinstance(found, SparseLqr) and found.plant is plant else None


def _first_gains(plant: Plant) -> Iterator[Sparse]:
    """Each input gets the LQR gain of a small window around it, as if all else stood still."""
    least = _LEAST_WEIGHT * balancing_scales(plant.A, plant.B, plant.Q, plant.R)[: plant.n] ** 2
    with suppress(Skipped):  # as for an input that drives too much for any window
        for halo, factor in _STARTS:
            heavier = replace(plant, Q=factor * (plant.Q + sp.diags_array(least)))
            if (gain := _local_gain(heavier, halo)) is None:
                break
            yield gain
    yield sp.csr_array((plant.m, plant.n))


def _local_gain(plant: Plant, halo: int) -> Sparse | None:
    """None if the windows are too large for a sparse gain."""
    local = LocalPlants(plant, Locality(0).timing(plant.network), 1)
    driven = sets.as_sets(plant.B.T.astype(bool) @ plant.network.state_nodes)
    nodes = driven
    for _ in range(halo):
        nodes = sets.as_sets(nodes + nodes @ local.links)
    states = sets.as_sets(nodes @ local.owned)
    if np.sum(sets.sizes(states).astype(float) ** 3) > limits.WINDOW_WORK / 100:
        return None
    inputs = sets.as_sets(sp.csr_array(nodes @ local.touching, dtype=bool))
    windows, used = PlantWindows(states, states, inputs), np.flatnonzero(sets.sizes(driven))
    entries = []
    for batch in windows[used].batches():
        some = windows[own := used[batch]]
        problem = some.matrices(plant)
        K, _ = problem.gain(solve_stack(problem).stabilising)
        row = sets.locate(some.inputs, np.arange(len(own)), own)[0] - some.inputs.indptr[:-1]
        values = sets.unpadded(some.members, K[np.arange(len(own)), row])
        entries.append((values, own[sets.owners(some.members)], some.members.indices))
    values, *where = map(np.concatenate, zip(*entries, strict=True))
    return sp.csr_array((values, where), (plant.m, plant.n))
