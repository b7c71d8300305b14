"""The cheapest controller whose inputs keep to limits on their RMS."""

import math
import time
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from twostep import budget, checks, limits, scalars
from twostep.checks import Array
from twostep.descent.descent import Stop
from twostep.errors import InputError, SolverFailed
from twostep.model.arguments import checked
from twostep.model.controller import Controller, Design
from twostep.model.fir_loop import is_fir
from twostep.model.plant import Plant
from twostep.monitor import phase
from twostep.network.constraint import Constraint
from twostep.network.locality import UNCONSTRAINED
from twostep.optimum.fixed_modes import require_no_fixed_mode
from twostep.optimum.lower_bound import lower_bound
from twostep.optimum.lqg import optimal_controller
from twostep.synthesis.steps.multipliers import Multipliers
from twostep.synthesis.steps.refinement import REGULARISATION, Descents, refined
from twostep.synthesis.two_step_auto import two_step_auto
from twostep.synthesis.two_step_informed import informed_design

_MORE_TAPS = 4  # the most that are added
_PAYS = 0.1  # the share of the open gap that a further tap must close
_START_TIME = 0.25  # the share of the time budget that the first design may take
# The variances err by the root of what the cost does. Each descent goes on from the last.
_DESCENT = Stop(iterations=20, tolerance=1e-9)


@checked
def rms_limited(
    plant: Plant,
    locality: Constraint,
    input_rms: ArrayLike,
    *,
    order: int | None = None,
    gap: float = 1e-4,
    time_budget_s: float | None = 300.0,
) -> Controller:
    """Minimise the LQR cost while the RMS of each input stays within its limit.

    It adds multipliers l to the diagonal of R. For any `l >= 0`, the lower bound of that plant less
    `l' input_rms²` bounds the limited problem, so the result has a proved gap.

    Args:
        plant, locality: a plant of up to 1,000 states, and what the controller may communicate.
        input_rms: one limit, or one for each input, with infinity or None for no limit. A third of
            an actuator's range keeps a Gaussian input within it 99.7% of the time.
        order: the number of taps. By default, taps are added while the gap is open and that pays.
        gap: stop once the cost is within this share of that bound.
        time_budget_s: return the best so far after about this many seconds; None for no limit.

    Returns:
        The `Controller`. Its `design.metrics` hold `limited_gap` and `limited_lower_bound_ratio`,
        and `design.multipliers` holds l.

    Raises:
        Infeasible: no controller on the network can stabilise the plant within the limits.

    References:
        This is variance-constrained LQG control by Lagrange multipliers; see Boyd and Barratt,
            "Linear Controller Design: Limits of Performance", 1991.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1, delay=1)
        >>> found = twostep.evaluate(plant, twostep.rms_limited(plant, locality, 0.6))
        >>> round(found.lqr_cost_ratio, 4), np.round(found.input_rms, 4)
        (1.1444, array([0.6, 0.6, 0.6]))
    """
    search = Multipliers(plant, locality, _limits(input_rms, plant.m))
    gap, order = checks.number("gap", gap), None if order is None else checks.order(order)
    seconds = math.inf if time_budget_s is None else checks.number("time_budget_s", time_budget_s)
    deadline, bound = time.monotonic() + seconds, 0.0
    limits.require_dense(plant, "rms_limited")
    require_no_fixed_mode(plant, locality)
    with phase("step_one"):
        search.solve(optimal_controller, is_candidate=False)
        latest = _start(search.weighted(search.values), locality, order, _START_TIME * seconds)

    def descended(weighted: Plant) -> Controller:
        nonlocal latest
        descents = Descents(weighted, locality, latest, fir=is_fir(latest) and latest.order > 1)
        stop = Stop(_DESCENT.iterations, _DESCENT.tolerance, deadline=deadline)
        end = descents.path(descents.family.parameters(latest), REGULARISATION, stop)[-1]
        end = [end, *descents.limited(end, None, stop)][-1]
        return (latest := descents.family.controller(end.parameters))

    for _ in range(1 if order else 1 + _MORE_TAPS):
        before = search.cost
        with suppress(budget.OutOfTime), phase("step_two"), phase("solver"), budget.until(deadline):
            search.solve(descended, is_candidate=True)
        bound = max(bound, search.bound(search.of_best))
        paid = before - search.cost >= _PAYS * (search.cost - bound) or search.best is None
        if search.cost <= bound * (1 + gap) or not paid or time.monotonic() >= deadline:
            break
        latest = latest.padded(latest.order + 1)
    if search.best is None:
        remedy = "`time_budget_s`" if time.monotonic() >= deadline else "`input_rms` or `order`"
        raise SolverFailed(
            f"no controller was found within the limits, though one may exist; raise {remedy}"
        )
    return Controller(design=_design(plant, locality, search, bound), **search.best.taps)


def _limits(input_rms: ArrayLike, m: int) -> Array:
    listed = input_rms if isinstance(input_rms, list | tuple) else None
    given = checks.real_array(
        "input_rms", [math.inf if x is None else x for x in listed] if listed else input_rms
    )
    if given.shape not in {(), (1,), (m,)} or not (given > 0).all():
        raise InputError(
            f"input_rms must be one number above 0, or {m}: one for each input; "
            f"got {scalars.shown(input_rms)}"
        )
    return np.array(np.broadcast_to(given, m))


def _start(plant: Plant, locality: Constraint, order: int | None, seconds: float) -> Controller:
    found = two_step_auto(plant, locality, time_budget_s=seconds if seconds < math.inf else None)
    if order is None or found.order <= order:
        return found.padded(order or found.order)
    return refined(plant, informed_design(plant, locality, order), locality, _DESCENT)


def _design(plant: Plant, locality: Constraint, search: Multipliers, bound: float) -> Design:
    assert search.best is not None
    optimum = lower_bound(plant, UNCONSTRAINED).cost
    metrics: dict[str, float] = {"order": search.best.order}
    note = None
    if optimum and bound > 0:
        gap = max(search.cost / bound - 1, 0)
        metrics |= {"limited_gap": gap, "limited_lower_bound_ratio": bound / optimum}
        rounded_up = math.floor(gap * 1e5 + 1) / 1e5
        note = f"no controller within the limits is more than {rounded_up:.3%} cheaper"
    return Design(
        "structured",
        search.cost,
        locality,
        metrics=metrics,
        note=note,
        multipliers=tuple(search.of_best.tolist()),
    )
