"""Standard SLS: the best finite impulse response that the plant can have."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from twostep.analysis.cost import taps_cost
from twostep.errors import InputError
from twostep.local.limits import require_dense
from twostep.model import checks
from twostep.model.controller import Controller, Design
from twostep.model.plant import Plant
from twostep.model.support import Locality, make_support
from twostep.monitor import phase
from twostep.solvers.choice import Solver, SolverLike, as_solver
from twostep.solvers.program import Term, require_modest, solve_taps
from twostep.solvers.structured_fir import localised_fir, unconstrained_fir

if TYPE_CHECKING:
    from twostep.solvers.expressions import Unknowns

_UNUSED_ACTUATOR = 1e-7  # the norm below which a row of Phi_u is the solver's round-off


@dataclass(frozen=True)
class Objective:
    """What a closed loop should minimise: any weighted sum of these.

    Attributes:
        h2: the weight of H2², the LQR cost.
        l1: the weight of the induced norm `‖[Phi_x; Phi_u]‖∞`, the worst peak.
        actuators: the weight of the sum over inputs of the H2 norm of that input's row of Phi_u.
            It switches whole actuators off.
        terms: further terms, each a function from the `Unknowns` to a cvxpy expression.
    """

    h2: float = 1.0
    l1: float = 0.0
    actuators: float = 0.0
    terms: Sequence[Term] = ()

    def __post_init__(self) -> None:
        names = ("h2", "l1", "actuators")
        weights = [checks.number(f"objective.{name}", getattr(self, name)) for name in names]
        if not (any(weights) or self.terms):
            raise InputError("objective has no term: set h2, l1 or actuators above 0")

    @property
    def quadratic(self) -> bool:
        """Whether H2² is the only term."""
        return not (self.l1 or self.actuators or self.terms)

    def as_terms(self) -> list[Term]:
        """The terms whose weight is not zero."""
        weighted: list[tuple[float, Term]] = [
            (self.h2, lambda z: self.h2 * z.h2_squared()),
            (self.l1, lambda z: self.l1 * z.taps.norm("l1_induced")),
            (self.actuators, lambda z: self.actuators * z.Mc.row_norms()),
        ]
        return [term for weight, term in weighted if weight] + list(self.terms)


LQR_COST = Objective()


def design_fir(
    plant: Plant,
    locality: Locality,
    horizon: int,
    zero_last_tap: bool,
    objective: Objective,
    solver: SolverLike,
) -> Controller:
    """Minimise `objective` subject to `Delta = 0` on the support, over `horizon` taps."""
    solver = as_solver(solver)
    horizon = checks.tap_count("horizon", horizon)
    live = horizon - checks.flag("zero_last_tap", zero_last_tap)
    if live == 0:
        raise InputError("horizon must be at least 2 with zero_last_tap, as Phi_x(1) = I")
    if np.isinf(locality.reach(live)):
        require_dense(plant, "a closed loop without locality")
    with phase("step_one"):
        if solver.prefers_structured and objective.quadratic:
            if locality.unconstrained:
                R, M = unconstrained_fir(plant, live)
            else:
                R, M = localised_fir(plant, make_support(plant.network, locality, live))
            design = Design("structured", objective.h2 * taps_cost(plant, R, M))
        else:
            found = _convex(plant, locality, live, objective, solver)
            R, M, design = found.Rc, found.Mc, found.design
        if zero_last_tap:
            R, M = (*R, sp.csr_array(R[0].shape)), (*M, sp.csr_array(M[0].shape))
        return Controller(R, M, replace(design, locality=locality, exact=True))


def _convex(
    plant: Plant, locality: Locality, live: int, objective: Objective, solver: Solver
) -> Controller:
    require_modest(plant.n * live)
    where = "" if locality.unconstrained else " on the support"
    return solve_taps(
        plant,
        make_support(plant.network, locality, live),
        objective.as_terms(),
        [lambda z: z.Delta.values == 0],
        solver=solver,
        infeasible=f"no closed loop{where} reaches zero in {live} steps",
        tidy=_switch_off_unused if objective.actuators else None,
    )


def _switch_off_unused(z: "Unknowns") -> None:
    size = np.sqrt(np.bincount(z.taps.row, np.asarray(z.taps.values.value) ** 2))
    z.zero((z.taps.row >= z.plant.n) & (size[z.taps.row] < _UNUSED_ACTUATOR))
