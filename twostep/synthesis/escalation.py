"""Raising the weight on Delta until the stability certificate passes (Section V)."""

import math
from collections.abc import Iterable

from twostep.analysis.certificate import certify
from twostep.model import checks
from twostep.model.controller import Controller
from twostep.model.plant import Plant

_FROM_ZERO = 0.01  # the weight that follows 0, which no factor would raise


def weight_ladder(first: float, factor: float, attempts: int) -> list[float]:
    """The weights to try, in order."""
    weights = [checks.number("delta_weight", first)]
    for _ in range(checks.whole("attempts", attempts, 1) - 1):
        weights.append(weights[-1] * factor or _FROM_ZERO)
    return weights


def first_certified(
    plant: Plant, attempts: Iterable[tuple[float, Controller]], workers: int = 1
) -> Controller:
    """The first controller that is certified stable. Later ones are not drawn.

    If there is none, it is the one with the least bound on its spectral radius.

    Args:
        attempts: pairs of a weight and the controller that it gives.
    """
    history: list[dict[str, float]] = []
    least = math.inf
    for weight, controller in attempts:
        certificate = certify(plant, controller, workers=workers)
        if certificate.certified or certificate.radius_bound < least or not history:
            least, best, best_weight = certificate.radius_bound, controller, weight
        history.append(
            {
                "attempt_delta_weight": weight,
                "attempt_certified": float(certificate.certified),
                "attempt_iterations": certificate.iterations,
                "attempt_radius_bound": certificate.radius_bound,
            }
        )
        if certificate.certified:
            break
    note = f"no weight on Delta up to {weight:g} gave a certified controller"
    return best.with_design(
        history=tuple(history),
        metrics={"delta_weight": best_weight, "attempts": len(history)},
        note=None if certificate.certified else note,
    )
