"""Loops that decay too slowly for one power of A_z at a time, as a large power grid's does.

Such a loop is not local either. Up to some size, its dense eigenvalues are the quicker way.
"""

import numpy as np

from twostep.analysis.certificate import MAX_ITERATIONS, Certificate, certify
from twostep.analysis.stability import delta, spectral_radius
from twostep.model.controller import Controller
from twostep.model.plant import Plant

LAST_RESORT = 6000  # the largest A_z, states times order, that is made dense: some minutes
_BRIEF_WORK = 4e9  # multiply-adds


def brief_certificate(
    plant: Plant, controller: Controller, first_round: int = 6, workers: int = 1
) -> Certificate:
    """`certify`, given only some seconds where dense algebra can take over."""
    iterations, size = MAX_ITERATIONS, plant.n * controller.order
    if size <= LAST_RESORT:
        affordable = _BRIEF_WORK / size / (1 + sum(tap.nnz for tap in delta(plant, controller)))
        iterations = int(np.clip(affordable, 40 + controller.order, MAX_ITERATIONS))
    return certify(
        plant, controller, max_iterations=iterations, first_round=first_round, workers=workers
    )


def best_radius(plant: Plant, controller: Controller, certificate: Certificate) -> float:
    """The certificate's bound, or the spectral radius itself where that leaves stability open."""
    if certificate.certified or plant.n * controller.order > LAST_RESORT:
        return certificate.radius_bound
    return spectral_radius(plant, controller)
