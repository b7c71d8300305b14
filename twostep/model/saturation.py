"""Limits on the inputs, and conditional integration against windup.

While an input is clipped, each integrator of its node stops if its next step would push that input
further past the limit. It resumes as soon as its error changes sign or the input comes back.

References:
    Åström and Hägglund, "Advanced PID Control", 2006, Section 3.5.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from twostep import checks
from twostep.checks import Array, Mask, Sparse
from twostep.errors import InputError
from twostep.model.plant import Plant


@dataclass(frozen=True, eq=False)
class Saturation:
    """The limits of all inputs, or of those of one node.

    Attributes:
        limits: (inputs, 2), the least and the most of each.
        pushes: (integrators, inputs), 1 or -1 where a rise of the integrator raises or lowers an
            input of its own node. All are 0 without anti-windup.
    """

    limits: Array
    pushes: Sparse

    @classmethod
    def of(
        cls, plant: Plant, direct_term: Sparse, input_limits: ArrayLike, anti_windup: bool
    ) -> "Saturation":
        """For a controller with this gain from x[t] or y[t] to u[t]."""
        network, entries = plant.network, [each.entry for each in plant.integrators]
        same_node = network.output_nodes[entries] @ network.input_nodes.T
        signs = sp.csr_array(direct_term[:, entries].T.multiply(same_node)).sign()
        pushes = sp.csr_array(signs * checks.flag("anti_windup", anti_windup))
        pushes.eliminate_zeros()
        return cls(_limits(input_limits, plant.m), pushes)

    def clipped(self, u: Array) -> Array:
        """The inputs that act."""
        return np.asarray(np.clip(u.T, *self.limits.T).T)

    def stops(self, excess: Array, errors: Array) -> Mask:
        """Which integrators stop, given what was clipped off each input and what they would add."""
        net, any_way = self.pushes @ np.sign(excess), abs(self.pushes) @ abs(np.sign(excess))
        return np.asarray(any_way + net * np.sign(errors) > 0) & (errors != 0)


def _limits(value: ArrayLike, m: int) -> Array:
    given = checks.real_array("input_limits", value)
    if given.shape in {(), (1,), (m,)}:
        given = np.stack([-given, given], axis=-1)
    elif given.shape not in {(1, 2), (m, 2)}:
        raise InputError(
            f"input_limits must be a size, {m} sizes, or rows of [least, most]: one or {m}; "
            f"got {checks.dimensions(given)}"
        )
    limits = np.array(np.broadcast_to(given, (m, 2)))
    for wrong in np.flatnonzero(~((limits[:, 0] <= 0) & (limits[:, 1] >= 0)))[:1]:
        raise InputError(
            f"input_limits gives input {wrong + 1} the range {limits[wrong, 0]:g} to "
            f"{limits[wrong, 1]:g}, but it must hold 0, since u counts from the operating point"
        )
    return limits
