"""A method of your own: every actuator pushes back on the states that it drives."""

import scipy.sparse as sp

import twostep


def proportional(
    plant: twostep.Plant, locality: twostep.Locality, *, gain: float
) -> twostep.Controller:
    """`u = -gain B' x`, cut to the support."""
    allowed = twostep.make_support(plant.network, locality, order=1).M[0]
    return twostep.Controller([sp.eye_array(plant.n)], [allowed.multiply(-gain * plant.B.T)])
