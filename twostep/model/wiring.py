"""Each nonzero entry of a controller, with the node that applies it and the message it uses."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from twostep.checks import Array, Indices
from twostep.errors import InputError
from twostep.model.controller import Controller
from twostep.model.plant import Plant


@dataclass(frozen=True, eq=False)
class Wiring:
    """The entries of `[Rc; Mc]`, which multiply delta, or of `[Lc; Dc]`, which multiply y.

    They are sorted by listener and then speaker. An input at several nodes has its entries at each.

    Attributes:
        age: of the value that the entry multiplies, in steps: its tap, counted from 0.
        row, column, value: its place in that tap, and itself.
        listener, speaker: the nodes of its row and of its column.
        message: numbers the pairs of different nodes from 0, and is -1 within a node.
    """

    age: Indices
    row: Indices
    column: Indices
    value: Array
    listener: Indices
    speaker: Indices
    message: Indices

    @property
    def deadlines(self) -> Indices:
        """For each message, the age of the newest value that is used."""
        sent = self.message >= 0
        newest = np.full(self.message.max(initial=-1) + 1, self.age.max(initial=0))
        np.minimum.at(newest, self.message[sent], self.age[sent])
        return newest

    @property
    def ends(self) -> tuple[Indices, Indices]:
        """For each message, its speaker and its listener."""
        numbers, first = np.unique(self.message, return_index=True)
        return self.speaker[first[numbers >= 0]], self.listener[first[numbers >= 0]]


def wirings(plant: Plant, controller: Controller) -> dict[str, Wiring]:
    """The wiring of `delta`, and for output feedback that of `y`."""
    if not isinstance(plant, Plant) or not isinstance(controller, Controller):
        raise InputError(
            "expected a Plant and a Controller, "
            f"got {type(plant).__name__} and {type(controller).__name__}"
        )
    controller.require_fit(plant)
    blocks = sp.vstack(controller.blocks, "csr")
    columns = {"delta": slice(plant.n), "y": slice(plant.n, None)}
    return {
        signal: _wiring(plant, blocks[:, columns[signal]].tocoo(), nodes.indices)
        for signal, nodes in plant.network.signals.items()
    }


def _wiring(plant: Plant, stacked: sp.coo_array, owner: Indices) -> Wiring:
    network = plant.network
    age, row = np.divmod(stacked.row, plant.n + plant.m)
    nodes = network.listeners[row]
    if (nowhere := row[np.diff(nodes.indptr) == 0]).size:
        raise InputError(
            f"input {nowhere[0] - plant.n + 1} moves, but drives no state and so sits at no node; "
            "place it with `input_node`"
        )
    entry, listener = nodes.tocoo().coords
    speaker = owner[stacked.col[entry]]
    pair = listener.astype(np.int64) * network.size + speaker
    message = np.full(len(pair), -1)
    message[listener != speaker] = np.unique(pair[listener != speaker], return_inverse=True)[1]
    order = np.argsort(pair, kind="stable")
    parts = age[entry], row[entry], stacked.col[entry], stacked.data[entry], listener, speaker
    return Wiring(*(part[order] for part in (*parts, message)))
