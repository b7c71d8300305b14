"""Minimising the true infinite-horizon cost over the taps on a support."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from twostep import budget, checks
from twostep.analysis.stability import Stability
from twostep.checks import Array, Sparse
from twostep.descent.decay import spectral_radius, within
from twostep.descent.descent import Point, Stop, descend
from twostep.descent.fir_gains import FirGains
from twostep.descent.h2 import H2
from twostep.descent.output_feedback import OutputFeedback
from twostep.descent.parametrisation import Parametrisation
from twostep.descent.state_feedback import StateFeedback
from twostep.errors import InputError
from twostep.model.arguments import checked
from twostep.model.controller import Controller
from twostep.model.fir_loop import is_fir, smallest_loop
from twostep.model.loop import STABLE_RADIUS
from twostep.model.plant import Plant
from twostep.network.constraint import Constraint
from twostep.network.support import make_support
from twostep.optimum.fixed_modes import require_no_fixed_mode
from twostep.optimum.lqg import optimal_radius
from twostep.optimum.lqr import dense_lqr, known_lqr
from twostep.optimum.sparse_lqr import SparseLqr, known_sparse_lqr
from twostep.synthesis.steps.decay_limit import (
    MISSED,
    USUAL_RADIUS,
    DecayLimit,
    asked_limit,
    discounted,
    discounted_plant,
    usual_limit,
)
from twostep.synthesis.steps.informed_columns import inverse_curvature

# The regularisation, as shares of the cost.
REGULARISATION = 1e-7  # during the descent, where it only keeps the loop stable
_STRONGER = (1e-3, 1e-4, 1e-5)  # tried in turn on a result whose slowest mode is its own
_SLOW_RADIUS = 0.99  # the spectral radius from which that is tried
_PRICE = 1e-5  # the share of the cost that may be given up for it

# The preconditioner weighs Delta as the start's design did, within these. The farther a start is
# from the optimum, the more the cost curves along Delta.
_CURVATURE_WEIGHTS = (1e-5, 1e-2)

_DISCOUNTS = 40  # rounds of the search for a stable start
DISCOUNTED_RADIUS = 0.97  # closer to 1 presses harder on the slowest mode, in a stiffer descent
_STALL = 0.995  # a round that leaves this share of the radius has stalled
_MOST_STALLS = 7
_BLIND_STALLS = 3  # after so many, the cost may not see the slowest mode
_SHARE_OF_Q = 0.01  # so every state then gets a weight of this share of Q


_ROUND = Stop(40, 1e-4)  # of each descent on a discounted plant


@checked
def refine(
    plant: Plant,
    start: Controller,
    locality: Constraint | None = None,
    *,
    max_iterations: int = 2000,
    tolerance: float = 1e-6,
    min_decay_rate: float | None = None,
    fir: bool = False,
) -> Controller:
    """Descend on the true LQR cost from `start`, over the taps on the support.

    A small problem takes Gauss-Newton steps, and a larger one preconditioned L-BFGS steps. Neither
    depends on the units of the plant.

    From a stable start, the result is stable, and costs no more but for its decay rate. From an
    unstable one, A and B are first discounted until it is stable, and the discount is walked back
    to 1. If that fails, the start is returned, and `design.note` says so.

    Args:
        plant: the plant.
        start: any controller on the support. The result has its order.
        locality: the constraint, which `start` must obey; by default the one it was designed for.
        max_iterations: stop after this many in any case.
        tolerance: stop once the last few iterations lower the cost by less than this share.
        min_decay_rate: every mode must decay at least as `exp(-min_decay_rate t)`, with t in the
            unit of `plant.dt`, or else in steps. See `two_step_auto` for the default.
        fir: keep `Rc = I`, as `start` must have. That is far quicker where nodes have many states.

    Returns:
        The `Controller`, with its cost after each iteration in `design.history`.

    References:
        This is direct policy search on a structured controller, after Levine and Athans, IEEE
            Transactions on Automatic Control, 1970. For the discounted start, see Perdomo,
            Umenberger and Simchowitz, "Stabilizing dynamical systems via policy gradient methods",
            NeurIPS, 2021.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1)
        >>> controller = twostep.refine(plant, twostep.two_step_local(plant, locality))
        >>> round(twostep.evaluate(plant, controller).lqr_cost_ratio, 4)
        1.0137
    """
    start.require_fit(plant, "start")
    locality = locality or start.design.locality
    if locality is None:
        raise InputError("refine needs a `locality`, as start does not carry one")
    stop = Stop(
        checks.whole("max_iterations", max_iterations), checks.number("tolerance", tolerance)
    )
    support = make_support(plant.network, locality, start.order)
    patterns = (*support.R, *support.M, *(support.L or ()), *(support.D or ()))
    for tap, pattern in zip(sum(start.taps.values(), ()), patterns, strict=True):
        if (tap.astype(bool) > pattern).nnz:
            raise InputError("start has entries outside the support")
    require_no_fixed_mode(plant, locality)
    if checks.flag("fir", fir) and not is_fir(start):
        raise InputError("fir needs a start of state feedback with Rc = I")
    return refined(plant, start, locality, stop, asked_limit(plant, locality, min_decay_rate), fir)


def refined(
    plant: Plant,
    start: Controller,
    locality: Constraint,
    stop: Stop,
    limit: DecayLimit | None = None,
    fir: bool = False,
) -> Controller:
    """`refine`, for arguments that are known to be right.

    Raises:
        OutOfTime: the deadline passed before the descent began.
    """
    may_be_slow = limit is not None and limit.radius == 1
    limit = None if may_be_slow else limit
    with budget.until(stop.deadline):
        is_stable = False
        if limit:
            harder = discounted_plant(plant, 1 / limit.radius)
            shifted = discounted(start, 1 / limit.radius)
            stable, is_stable, rounds = towards_stable(harder, locality, shifted, stop, fir)
            stable = discounted(stable, limit.radius)
        if not is_stable:
            stable, is_stable, rounds = towards_stable(plant, locality, start, stop, fir)
        if not is_stable:
            note = "no stable controller was found on the support, by any weight or discount"
            return start.with_design(locality=locality, note=note, history=tuple(rounds))
        descent = Descents(plant, locality, stable, start.design.riccati, fir)
        if limit and not descent.cost.dense:
            return _discounted_descent(plant, stable, locality, stop, limit)
        first = descent.family.parameters(stable)
        # Under a limit that was asked for, all steps are taken with its barrier.
        path = descent.path(first, REGULARISATION, replace(stop, iterations=0) if limit else stop)
    if math.isinf(path[0].cost):
        note = "the loop is too large and too slow to refine, so this is its start"
        return Controller(design=replace(start.design, locality=locality, note=note), **stable.taps)
    # The descent on windows does not see a mode that no disturbance excites.
    while not descent.cost.dense and len(path) > 1:
        if descent.stability(path[-1]).quick_verdict is not False:
            break
        del path[len(path) // 2 :]
    best = min(path, key=lambda point: point.cost)
    best = best if limit else descent.quickened(best, path[0].cost, stop)
    held = [] if may_be_slow else descent.limited(best, limit, stop)
    best, steps = held[-1] if held else best, len(path) - 1 + len(held[1:])
    costs = np.unique(np.minimum.accumulate([point.cost for point in path]))[::-1]
    costs = np.append(costs[costs > best.cost], best.cost)
    found = {"descent_iterations": steps, "start_lqr_cost": path[0].cost}
    design = replace(
        start.design,
        objective=best.cost,
        locality=locality,
        exact=False,
        note=None,
        metrics=found | ({"discount_rounds": len(rounds)} if rounds else {}),
        history=(*rounds, *({"descent_lqr_cost": float(cost)} for cost in costs)),
    )
    result = Controller(design=design, **descent.family.controller(best.parameters).taps)
    return result.with_note(MISSED if limit and not held else None)


def _discounted_descent(
    plant: Plant, start: Controller, locality: Constraint, stop: Stop, limit: DecayLimit
) -> Controller:
    """Without a barrier: whatever stabilises the plant `(A, B) / radius` keeps to that radius."""
    harder = discounted_plant(plant, 1 / limit.radius)
    found = refined(harder, discounted(start, 1 / limit.radius), locality, replace(stop, cost=0.0))
    design = replace(found.design, solver="structured", objective=None, note=None)
    result = Controller(design=design, **discounted(found, limit.radius).taps)
    return result if limit.holds(result.close(plant)) else start.with_note(MISSED)


def parametrise(
    plant: Plant,
    locality: Constraint,
    start: Controller,
    riccati: Callable[[], Array | SparseLqr | None],
    fir: bool = False,
) -> Parametrisation:
    """The controllers of the start's order and kind on the support.

    Args:
        riccati: gives the plant's Riccati solution, where the plant is taken whole.
        fir: only those with `Rc = I`.
    """
    support = make_support(plant.network, locality, start.order)
    if plant.output_feedback:
        return OutputFeedback(plant, support)
    own_weight = start.design.metrics.get("delta_weight", _CURVATURE_WEIGHTS[1])
    weight = float(np.clip(own_weight, *_CURVATURE_WEIGHTS))

    def preconditioner() -> Sparse:
        return inverse_curvature(plant, locality, start.order, weight, riccati())

    family = (FirGains if fir else StateFeedback)(plant, support, preconditioner)
    return (
        family if start.order > 1 or family.is_small else FirGains(plant, support, preconditioner)
    )


class Descents:
    """Descents on the regularised LQR cost of one plant and support."""

    def __init__(
        self,
        plant: Plant,
        locality: Constraint,
        start: Controller,
        riccati: Array | SparseLqr | None = None,
        fir: bool = False,
    ) -> None:
        self._sparse = known_sparse_lqr(plant, riccati)
        self.family = parametrise(plant, locality, start, self._riccati, fir)
        self.cost = H2(self.family, start, dense=(fir and start.order > 1) or None)
        self._optimal = known_lqr(plant, riccati) or dense_lqr(plant) if self.cost.dense else None

    def _riccati(self) -> Array | SparseLqr | None:
        return self._optimal.P if self._optimal else self._sparse

    def stability(self, point: Point) -> Stability:
        """That of the loop at this point."""
        return Stability(self.family.loop(point.parameters))

    def path(self, start: Array, regularisation: float, stop: Stop) -> list[Point]:
        """The iterates, from the start on."""
        if self._optimal:
            self.cost.regularise(regularisation, np.diag(self._optimal.P))
        return descend(self.cost, start, stop, "descent")

    def quickened(self, best: Point, ceiling: float, stop: Stop) -> Point:
        """A point of next to the same cost whose slowest mode is twice as quick, or else `best`."""
        if not (self._optimal and self.cost.has_curvature):
            return best
        slowest = self.stability(best).radius
        optimum = optimal_radius(self.family.plant, self._optimal)
        if slowest < _SLOW_RADIUS or 1 - optimum < 2 * (1 - slowest):
            return best
        for share in _STRONGER:
            point = self.path(best.parameters, share, replace(stop, cost=0.0))[-1]
            if point.cost <= min(best.cost * (1 + _PRICE), ceiling):
                return point if 1 - self.stability(point).radius >= 2 * (1 - slowest) else best
        return best

    def limited(self, best: Point, limit: DecayLimit | None, stop: Stop) -> list[Point]:
        """The path from there to within this limit, or the usual one if needed and cheap."""
        if self._optimal is None:
            return []
        if limit is None:
            if (radius := spectral_radius(self.family, best.parameters)) < USUAL_RADIUS:
                return []
            if radius < (limit := usual_limit(self.family.plant, self._optimal)).radius:
                return []
        self.cost.regularise(REGULARISATION, np.diag(self._optimal.P))
        path = within(self.cost, best, limit.radius, stop)
        return (
            path if path and (limit.required or path[-1].cost <= limit.charge * best.cost) else []
        )


def towards_stable(
    plant: Plant, locality: Constraint, controller: Controller, stop: Stop, fir: bool
) -> tuple[Controller, bool, list[dict[str, float]]]:
    """Where descents on discounted plants end, whether that is stable, and their rounds."""
    rounds: list[dict[str, float]] = []
    while not (stability := Stability(smallest_loop(plant, controller))).quick_verdict:
        if (slowest := stability.radius) < STABLE_RADIUS:
            break
        # Where the radius hardly falls, the discount moves closer to it, which presses harder.
        radii = [row["discount_radius"] for row in rounds] + [slowest]
        stalls = sum(now > _STALL * before for before, now in pairwise(radii))
        if len(rounds) == _DISCOUNTS or stalls > _MOST_STALLS or stop.late:
            return controller, False, rounds
        discount = (1 - (1 - DISCOUNTED_RADIUS) / 2**stalls) / slowest
        rounds.append({"discount": discount, "discount_radius": slowest})
        easier = replace(discounted_plant(plant, discount), W=None, V=None, S=None)
        if stalls >= _BLIND_STALLS:
            easier = replace(easier, Q=plant.Q + _on_every_state(plant))
        start = discounted(controller, discount)
        descent = Descents(easier, locality, start, fir=fir)
        brief = replace(_ROUND, deadline=stop.deadline)
        end = descent.path(descent.family.parameters(start), REGULARISATION, brief)[-1]
        controller = discounted(descent.family.controller(end.parameters), 1 / discount)
    return controller, True, rounds


def _on_every_state(plant: Plant) -> Sparse:
    own = plant.Q.diagonal()
    return sp.diags_array(_SHARE_OF_Q * np.where(own > 0, own, own.mean() or 1), format="csr")
