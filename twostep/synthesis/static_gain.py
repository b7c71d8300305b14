"""The simplest rivals: static gains `u = K x` on the support of tap 1."""

import scipy.sparse as sp

from twostep.analysis.riccati import lqr
from twostep.model.controller import Controller, Design
from twostep.model.plant import Plant
from twostep.model.support import UNCONSTRAINED, Locality, make_support
from twostep.monitor import phase
from twostep.plants.statespace import as_plant
from twostep.synthesis.descent import refine


def lqr_truncated(plant: Plant, locality: Locality = UNCONSTRAINED) -> Controller:
    """The LQR gain with its entries outside the support set to zero. It may be unstable."""
    plant = as_plant(plant)
    with phase("step_one"), phase("solver"):
        K = lqr(plant).K
    with phase("step_two"):
        allowed = make_support(plant.network, locality, 1).M[0]
        design = Design("structured", locality=locality)
        return Controller([sp.eye_array(plant.n)], [allowed.multiply(K)], design)


def static_refined(
    plant: Plant,
    locality: Locality = UNCONSTRAINED,
    *,
    max_iterations: int = 2000,
    tolerance: float = 1e-6,
) -> Controller:
    """The best static gain on the support that `refine` finds from `lqr_truncated`."""
    start = lqr_truncated(plant, locality)
    with phase("step_two"), phase("solver"):
        return refine(plant, start, max_iterations=max_iterations, tolerance=tolerance)
