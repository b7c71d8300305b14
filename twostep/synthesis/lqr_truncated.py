"""The simplest rival: the LQR gain, cut to the support of tap 1."""

import scipy.sparse as sp

from twostep.model.checks import Array
from twostep.model.controller import Controller, Design
from twostep.model.plant import Plant
from twostep.model.statespace import as_state_feedback
from twostep.model.support import UNCONSTRAINED, Locality, make_support
from twostep.monitor import phase
from twostep.optimum.lqr import lqr


def lqr_truncated(plant: Plant, locality: Locality = UNCONSTRAINED) -> Controller:
    """The LQR gain with its entries outside the support set to zero. It may be unstable.

    Args:
        plant, locality: the plant, and what the controller may communicate.

    Returns:
        A `Controller` of order 1.
    """
    plant = as_state_feedback(plant)
    with phase("step_one"), phase("solver"):
        K = lqr(plant).K
    return truncated_gain(plant, locality, K)


def truncated_gain(plant: Plant, locality: Locality, K: Array) -> Controller:
    """The static controller with the entries of K that lie on the support."""
    with phase("step_two"):
        allowed = make_support(plant.network, locality, 1).M[0]
        design = Design("structured", locality=locality)
        return Controller([sp.eye_array(plant.n)], [allowed.multiply(K)], design)
