"""Deciding whether a controller is stable, by the best means that its size allows."""

from dataclasses import dataclass
from typing import Any

from twostep.analysis.cost import fits_dense
from twostep.analysis.slow_loops import brief_certificate, by_squaring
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
    """Eigenvalues up to dense size; beyond it small gain, the certificate, and then squaring."""
    if fits_dense(plant, controller.order):
        return Stability(_by_eigenvalues(plant, controller), dense=True)
    Delta = delta(plant, controller)
    bound = small_gain_radius(Delta)
    if bound < STABLE_RADIUS:
        return Stability({"status": "solved", "spectral_radius_bound": bound})
    certificate = brief_certificate(plant, controller, first_round=16, workers=workers)
    local = certificate.certified
    modulus = None if local else growing_mode(Delta)
    if modulus is None:
        certificate = by_squaring(plant, controller, certificate)
    found: dict[str, Any] = {"spectral_radius_bound": min(bound, certificate.radius_bound)}
    if certificate.certified:
        found |= {"status": "solved", "certificate_iterations": certificate.iterations}
        return Stability(found, dense=not local)
    if modulus is not None:
        return Stability(found | _unstable(controller, modulus))
    reason = (
        f"stability is unknown: the certificate ended '{certificate.verdict}' after "
        f"{certificate.iterations} iterations, and no growing mode was found"
    )
    return Stability(found | {"status": "failed", "reason": reason})


def _by_eigenvalues(plant: Plant, controller: Controller) -> dict[str, Any]:
    radius = spectral_radius(plant, controller)
    if radius >= STABLE_RADIUS:
        return {"spectral_radius": radius, **_unstable(controller, radius)}
    certificate = brief_certificate(plant, controller, first_round=16)
    return {
        "status": "solved",
        "spectral_radius": radius,
        "certificate_iterations": certificate.iterations if certificate.certified else None,
    }


def _unstable(controller: Controller, modulus: float) -> dict[str, Any]:
    causes = [f"the internal dynamics have a mode of modulus {modulus:.4g}", controller.design.note]
    return {"status": "unstable", "reason": "; ".join(filter(None, causes))}
