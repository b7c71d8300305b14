"""Internal stability: the one way in, which takes the cheapest test that decides."""

from functools import cached_property
from typing import Any

from twostep import limits
from twostep.analysis.certificate import (
    FIRST_ROUND,
    Certificate,
    brief_certificate,
    full_certificate,
)
from twostep.analysis.slow_loops import SlowLoop
from twostep.linalg.eigenvalues import radius, unstable_mode
from twostep.linalg.lyapunov import powers_decay
from twostep.model.arguments import checked
from twostep.model.loop import STABLE_RADIUS, Loop
from twostep.model.plant import Plant
from twostep.model.state_space import AnyController
from twostep.model.taps import l1_columns, l1_induced

_ADVICE = "use `two_step_informed` with `delta_weight=0.1`, which decays sooner"


class Stability:
    """What can be shown of a loop's stability. Each test runs when it is first needed, and once.

    Attributes:
        dense: whether the verdict takes dense algebra, which the cost then takes too.
        slow: what shifted solves have shown, if the certificate left the loop to them.
    """

    def __init__(self, loop: Loop, workers: int = 1, first_round: int = FIRST_ROUND) -> None:
        self.loop, self.workers, self._first_round = loop, workers, first_round
        self._fits = self.dense = limits.fits_dense(loop.plant, loop.size)
        self.slow: SlowLoop | None = None

    @cached_property
    def verdict(self) -> bool | None:
        """Whether the loop is stable; None if every test that its size allows leaves that open."""
        if not self._fits:
            if self.small_gain_radius < STABLE_RADIUS or self.certificate.certified:
                return True
            if (slow := self._as_slow()) and slow.cost:
                return True
            if self._unstable_mode is not None:
                return False
            if self.loop.size > limits.LAST_RESORT:
                if slow:  # for whose sake the certificate was cut short
                    self.certificate = full_certificate(self.loop, self._first_round, self.workers)
                return self.certificate.certified or None
            self.dense = True
        return self.radius < STABLE_RADIUS

    @cached_property
    def quick_verdict(self) -> bool | None:
        """The same without last resorts, for a search. A huge transient counts as unstable."""
        if self._fits and self.loop.size <= limits.QUICK_EIGENVALUES:
            return self.verdict
        if self.small_gain_radius < STABLE_RADIUS or self.certificate.certified:
            return True
        if self._fits:
            return powers_decay(self.loop.A.toarray())
        if self.certificate.verdict != "undecided":
            return False
        slow = self._as_slow()
        return slow.decays if slow and (slow.decays or slow.growing_mode) else None

    @property
    def first_verdict(self) -> bool | None:
        """The quick verdict, or where that is open the full one."""
        return self.verdict if self.quick_verdict is None else self.quick_verdict

    def _as_slow(self) -> SlowLoop | None:
        if self.slow is None and self.loop.width <= limits.ADI_STATES:
            self.slow = SlowLoop(self.loop, self.workers)
        return self.slow

    @cached_property
    def radius(self) -> float:
        """The spectral radius. Of a large loop it is an estimate, or the certificate's bound."""
        if not self.dense and (slow := self._as_slow()) and slow.radius is not None:
            return slow.radius
        if self.loop.size > limits.LAST_RESORT:
            return self.certificate.radius_bound
        return radius(self.loop.A.toarray())

    @cached_property
    def small_gain_radius(self) -> float:
        """A bound on the spectral radius: `‖Delta‖^(1/Tc)` below 1, and `‖Delta‖` above."""
        gain = min(l1_induced(self.loop.Delta), l1_columns(self.loop.Delta))
        return max(gain, gain ** (1 / self.loop.order))

    @cached_property
    def certificate(self) -> Certificate:
        """The distributed check, cut short where another test can take over."""
        return brief_certificate(self.loop, self._first_round, self.workers)

    @cached_property
    def _unstable_mode(self) -> float | None:
        return (self.slow and self.slow.growing_mode) or unstable_mode(self.loop.A)

    def findings(self) -> dict[str, Any]:
        """The fields of an `Evaluation` that follow from the verdict, and any `advice`."""
        stable, found = self.verdict, dict[str, Any](status="solved")
        if not self._fits and self.small_gain_radius < STABLE_RADIUS:
            return found | {"spectral_radius_bound": self.small_gain_radius}
        if self.dense:
            found["spectral_radius"] = self.radius
        elif self.slow and self.slow.cost:
            found |= {
                "spectral_radius": self.slow.radius,
                "spectral_radius_bound": self.slow.radius_bound,
            }
        else:
            bound = min(self.small_gain_radius, self.certificate.radius_bound)
            found["spectral_radius_bound"] = bound
        if stable and self.certificate.certified:
            found["certificate_iterations"] = self.certificate.iterations
        elif stable is None:
            reason = (
                f"stability is unknown: the certificate ended '{self.certificate.verdict}' after "
                f"{self.certificate.iterations} iterations, and no growing mode was found"
            )
            found |= {"status": "failed", "reason": reason, "advice": _ADVICE}
        elif not stable:
            modulus = self.radius if self.dense else self._unstable_mode
            reason = f"the internal dynamics have a mode of modulus {modulus:.4g}"
            found |= {"status": "unstable", "reason": reason}
        return found


@checked
def spectral_radius(plant: Plant, controller: AnyController) -> float:
    """The spectral radius of the internal dynamics A_z, from its dense eigenvalues.

    Where Delta is round-off the true radius is 0, and this is that round-off to the power 1/Tc.

    Args:
        plant, controller: the loop.

    Returns:
        A number below 1 exactly when the loop is internally stable.
    """
    return radius(controller.close(plant).A.toarray())


@checked
def small_gain(plant: Plant, controller: AnyController) -> bool:
    """The sufficient test `‖Delta‖ < 1`, by row or by column sums.

    Args:
        plant, controller: the loop.

    Returns:
        True if that proves the loop stable. False does not mean unstable.
    """
    return Stability(controller.close(plant)).small_gain_radius < STABLE_RADIUS
