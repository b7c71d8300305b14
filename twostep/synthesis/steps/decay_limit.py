"""How slow a mode of the closed loop may be: as the user asks, or else by a usual limit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from twostep import checks, limits
from twostep.analysis.stability import Stability
from twostep.errors import Infeasible
from twostep.linalg.riccati import unstabilisable_mode
from twostep.model.controller import Controller
from twostep.model.loop import Loop
from twostep.model.plant import Plant
from twostep.network.constraint import Constraint
from twostep.optimum.fixed_modes import FixedMode, fixed_modes
from twostep.optimum.lqg import needed_radius
from twostep.optimum.lqr import Lqr
from twostep.optimum.modes import hidden_states, mode_text, states_text

USUAL_RADIUS = 0.9999  # which a design keeps to unasked, if the plant's own optimum is much quicker
_SLOWER = 10  # otherwise its slowest mode may be this many times as slow as that optimum's
_PRICE = 0.005  # the share of the cost that is given up for that at most
MISSED = "no controller of that decay rate was found; lower `min_decay_rate`"


@dataclass(frozen=True)
class DecayLimit:
    """A radius for the modes. A loop that exceeds it counts as `charge` times as costly."""

    radius: float
    charge: float = math.inf

    @property
    def required(self) -> bool:
        """Whether the user asked for it."""
        return math.isinf(self.charge)

    def holds(self, loop: Loop) -> bool:
        """Whether every mode is shown to lie within the radius."""
        Delta = tuple(tap / self.radius**k for k, tap in enumerate(loop.Delta, 1))
        return bool(Stability(replace(loop, Delta=Delta)).first_verdict)


def start_within(
    plant: Plant, limit: DecayLimit | None, design: Callable[[Plant], Controller]
) -> Controller:
    """The design for the plant or, if that is too slow, the one for the plant `(A, B) / radius`."""
    own = design(plant)
    if limit is None or limit.holds(own.close(plant)):
        return own
    quicker = discounted(design(discounted_plant(plant, 1 / limit.radius)), limit.radius)
    return Controller(design=replace(own.design, objective=None), **quicker.taps)


def usual_limit(plant: Plant, optimal: Lqr) -> DecayLimit:
    """Keeps a descent from buying its last digits with a mode that the cost does not see."""
    return DecayLimit(
        max(USUAL_RADIUS, 1 - (1 - needed_radius(plant, optimal)) / _SLOWER), 1 + _PRICE
    )


def asked_limit(plant: Plant, locality: Constraint, rate: float | None) -> DecayLimit | None:
    """The limit for `min_decay_rate`. Raises `Infeasible` if a mode is fixed beyond it."""
    if rate is None:
        return None
    step = plant.dt or 1
    radius = math.exp(-step * checks.number("min_decay_rate", rate, 0, limits.FASTEST_DECAY / step))
    harder = discounted_plant(plant, 1 / radius)
    stuck = fixed_modes(harder, locality.timing(plant.network))
    if not stuck and plant.n <= limits.DENSE_STATES:
        A = harder.A.toarray()
        for M, through in (A, harder.B.toarray()), (A.T, harder.output_matrix.T.toarray()):
            if (mode := unstabilisable_mode(M, through)) is not None:
                stuck.append(FixedMode(mode, hidden_states(M, through, mode)))
    if stuck:
        value, states = radius * stuck[0].value, stuck[0].states
        raise Infeasible(
            f"no controller on this network moves the mode at {mode_text(value)}, of "
            f"{states_text(plant, states)}; lower `min_decay_rate` below "
            f"{-np.log(abs(value)) / step:.4g}"
        )
    return DecayLimit(radius)


def discounted_plant(plant: Plant, discount: float) -> Plant:
    """The plant whose modes are these times the discount."""
    return replace(plant, A=discount * plant.A, B=discount * plant.B)


def discounted(controller: Controller, discount: float) -> Controller:
    """On that plant, these taps have the same poles times the discount."""
    scaled = controller.with_taps(lambda taps: [discount**k * tap for k, tap in enumerate(taps)])
    return Controller(design=None, **scaled.taps)
