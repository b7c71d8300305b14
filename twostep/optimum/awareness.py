"""Who can have heard of a disturbance, and when."""

from functools import reduce
from operator import or_

import numpy as np

from twostep.model.checks import Indices, Mask, Sparse
from twostep.model.plant import Plant
from twostep.model.support import Locality, link_patterns


class Awareness:
    """Which inputs may have heard of a disturbance, and which states may have moved, by step k.

    The loop is run in Boolean arithmetic with every allowed entry set, for a controller of any
    order. `inputs[k - 1]` and `states[k - 1]` are the patterns of `Phi_u(k)` and `Phi_x(k)` in the
    given columns.
    """

    def __init__(self, plant: Plant, locality: Locality, columns: Indices) -> None:
        self._network, self._locality = plant.network, locality
        self._A, self._B = plant.A.astype(bool), plant.B.astype(bool)
        self._taps: dict[int, tuple[Sparse, Sparse]] = {}  # the patterns of Rc(k) and Mc(k)
        self._estimates: list[Mask] = []  # the pattern of delta, which is that of (I + Delta)^-1
        self.states: list[Mask] = [np.arange(plant.n)[:, None] == columns]
        self.inputs: list[Mask] = []

    def extend(self, steps: int) -> None:
        """Work out the patterns up to step `steps`."""
        for k in range(len(self.inputs) + 1, steps + 1):
            # Patterns only grow with time, so a tap like the one before it adds nothing.
            if k <= 2 or self._locality.reach(k) > self._locality.reach(k - 1):
                self._taps[k] = link_patterns(self._network, self._locality.reach(k))
            relayed = (Rc @ self._estimates[k - i] for i, (Rc, _) in self._taps.items() if i > 1)
            self._estimates.append(reduce(or_, relayed, self.states[-1]))
            heard = (Mc @ self._estimates[k - i] for i, (_, Mc) in self._taps.items())
            self.inputs.append(reduce(or_, heard))
            self.states.append(self._A @ self.states[-1] | self._B @ self.inputs[-1])

    def column(self, c: int, steps: int) -> tuple[list[Indices], list[Indices]]:
        """For the c-th of the columns, the states up to step `steps + 1` and the inputs before."""
        self.extend(steps)
        return (
            [pattern[:, c].nonzero()[0] for pattern in self.states[: steps + 1]],
            [pattern[:, c].nonzero()[0] for pattern in self.inputs[:steps]],
        )
