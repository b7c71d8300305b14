"""Deciding whether a controller is stable, by the best means that its size allows."""

from dataclasses import dataclass
from typing import Any

from twostep.analysis.cost import fits_dense
from twostep.analysis.slow_loops import LAST_RESORT, brief_certificate
from twostep.analysis.stability import (
    STABLE_RADIUS,
    delta,
    growing_mode,
    small_gain_radius,
    spectral_radius,
)
from twostep.model.controller import Controller
from twostep.model.plant import Plant


@dataclass(frozen=True)
class Stability:
    """What was found.

    Attributes:
        findings: the fields of an `Evaluation` that follow from it, `status` among them.
        dense: whether it took dense algebra, which the cost then takes too.
    """

    findings: dict[str, Any]
    dense: bool = False

    @property
    def stable(self) -> bool:
        """Whether stability is proved."""
        return bool(self.findings["status"] == "solved")


def judge(plant: Plant, controller: Controller, workers: int = 1) -> Stability:
    """Eigenvalues up to dense size; beyond it small gain, the certificate, and last resorts."""
    if fits_dense(plant, controller.order):
        found = _by_eigenvalues(plant, controller)
        if found.stable and (check := brief_certificate(plant, controller, 16)).certified:
            found.findings["certificate_iterations"] = check.iterations
        return found
    Delta = delta(plant, controller)
    bound = small_gain_radius(Delta)
    if bound < STABLE_RADIUS:
        return Stability({"status": "solved", "spectral_radius_bound": bound})
    check = brief_certificate(plant, controller, 16, workers)
    known = {"spectral_radius_bound": min(bound, check.radius_bound)}
    if check.certified:
        return Stability({"status": "solved", "certificate_iterations": check.iterations, **known})
    if (modulus := growing_mode(Delta)) is not None:
        return Stability(_unstable(controller, modulus) | known)
    if plant.n * controller.order <= LAST_RESORT:
        return _by_eigenvalues(plant, controller)
    reason = (
        f"stability is unknown: the certificate ended '{check.verdict}' after "
        f"{check.iterations} iterations, and no growing mode was found"
    )
    return Stability({"status": "failed", "reason": reason, **known})


def _by_eigenvalues(plant: Plant, controller: Controller) -> Stability:
    radius = spectral_radius(plant, controller)
    found = {"status": "solved"} if radius < STABLE_RADIUS else _unstable(controller, radius)
    return Stability(found | {"spectral_radius": radius}, dense=True)


def _unstable(controller: Controller, modulus: float) -> dict[str, Any]:
    causes = [f"the internal dynamics have a mode of modulus {modulus:.4g}", controller.design.note]
    return {"status": "unstable", "reason": "; ".join(filter(None, causes))}
