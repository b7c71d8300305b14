"""Certifying a loop that decays too slowly for one power of A_z at a time, as a power grid's does.

Such a loop is not local either. Up to some size it is quicker to square the dense A_z.
"""

from dataclasses import replace

import numpy as np

from twostep.analysis.certificate import MAX_ITERATIONS, Certificate, certify
from twostep.analysis.doubling import Diverges, squares
from twostep.analysis.stability import STABLE_RADIUS, delta, internal_dynamics
from twostep.model.controller import Controller
from twostep.model.plant import Plant

SQUARABLE = 6000  # the largest A_z, states times order, that is squared: a few minutes
_BRIEF_WORK = 4e9  # multiply-adds


def is_squarable(plant: Plant, controller: Controller) -> bool:
    """Whether A_z may be made dense."""
    return plant.n * controller.order <= SQUARABLE


def brief_certificate(
    plant: Plant, controller: Controller, first_round: int = 6, workers: int = 1
) -> Certificate:
    """`certify`, given only a few seconds where dense algebra can take over."""
    iterations = MAX_ITERATIONS
    if is_squarable(plant, controller):
        entries = 1 + sum(tap.nnz for tap in delta(plant, controller))
        affordable = _BRIEF_WORK / (entries * plant.n * controller.order)
        iterations = int(np.clip(affordable, 40 + controller.order, MAX_ITERATIONS))
    return certify(
        plant, controller, max_iterations=iterations, first_round=first_round, workers=workers
    )


def by_squaring(plant: Plant, controller: Controller, undecided: Certificate) -> Certificate:
    """Go on from an undecided certificate with the powers 2, 4, 8, ... of the dense A_z."""
    if undecided.verdict != "undecided" or not is_squarable(plant, controller):
        return undecided
    bound = undecided.radius_bound
    try:
        for k, power in enumerate(squares(internal_dynamics(delta(plant, controller)).toarray())):
            bound = min(bound, float(np.linalg.norm(power, 1)) ** 0.5**k)
            if bound < STABLE_RADIUS:
                return Certificate("certified", 2**k, undecided.transient, bound)
    except Diverges:
        pass
    return replace(undecided, radius_bound=bound)
