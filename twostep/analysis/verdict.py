"""Deciding whether a controller is stable, by the best means that its size allows."""

from dataclasses import dataclass
from typing import Any

from twostep.analysis.certificate import Certificate, brief_certificate
from twostep.analysis.stability import STABLE_RADIUS, loop_radius, small_gain_radius
from twostep.linalg.eigenvalues import growing_mode
from twostep.local import limits
from twostep.model.loop import Loop

_FIRST_ROUND = 16  # of the certificate: longer than a design needs, for a tighter radius bound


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


def judge(loop: Loop, workers: int = 1) -> Stability:
    """Eigenvalues up to dense size; beyond it small gain, the certificate, and last resorts."""
    if limits.fits_dense(loop.plant, loop.size):
        found = _by_eigenvalues(loop)
        if found.stable and (check := brief_certificate(loop, _FIRST_ROUND)).certified:
            found.findings["certificate_iterations"] = check.iterations
        return found
    bound = small_gain_radius(loop)
    if bound < STABLE_RADIUS:
        return Stability({"status": "solved", "spectral_radius_bound": bound})
    check = brief_certificate(loop, _FIRST_ROUND, workers)
    known = {"spectral_radius_bound": min(bound, check.radius_bound)}
    if check.certified:
        return Stability({"status": "solved", "certificate_iterations": check.iterations, **known})
    if (modulus := growing_mode(loop.A)) is not None:
        return Stability(_unstable(modulus) | known)
    if loop.size <= limits.LAST_RESORT:
        return _by_eigenvalues(loop)
    reason = (
        f"stability is unknown: the certificate ended '{check.verdict}' after "
        f"{check.iterations} iterations, and no growing mode was found"
    )
    return Stability({"status": "failed", "reason": reason, **known})


def best_radius(loop: Loop, certificate: Certificate) -> float:
    """The certificate's bound, or the spectral radius itself where that leaves stability open."""
    if certificate.certified or loop.size > limits.LAST_RESORT:
        return certificate.radius_bound
    return loop_radius(loop)


def _by_eigenvalues(loop: Loop) -> Stability:
    radius = loop_radius(loop)
    found = {"status": "solved"} if radius < STABLE_RADIUS else _unstable(radius)
    return Stability(found | {"spectral_radius": radius}, dense=True)


def _unstable(modulus: float) -> dict[str, Any]:
    reason = f"the internal dynamics have a mode of modulus {modulus:.4g}"
    return {"status": "unstable", "reason": reason}
