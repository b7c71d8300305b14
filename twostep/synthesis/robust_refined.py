"""Descent on the cost under a stress: lost or late messages, outages, or other plants."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress

from twostep import checks, limits
from twostep.analysis.stress.faults import Faults
from twostep.analysis.stress.kinds import OF_PLANTS, Stress, Stresses, by_kind, missing_rule
from twostep.analysis.stress.scenarios import Scenarios
from twostep.descent.descent import Stop
from twostep.errors import Infeasible, Skipped
from twostep.model.arguments import checked
from twostep.model.controller import Controller, Design
from twostep.model.fir_loop import is_fir
from twostep.model.plant import Plant
from twostep.network.constraint import Constraint
from twostep.network.locality import UNCONSTRAINED, Locality
from twostep.network.support import Support, make_support, masked
from twostep.optimum.lower_bound import lower_bound
from twostep.synthesis.lqr_truncated import truncated
from twostep.synthesis.steps.decay_limit import asked_limit
from twostep.synthesis.steps.refinement import refined
from twostep.synthesis.steps.robust_descent import RobustDescent
from twostep.synthesis.steps.robust_search import RobustSearch
from twostep.synthesis.two_step_auto import two_step_auto
from twostep.synthesis.two_step_informed import informed_design

_FIRM_WEIGHT = 0.01  # on Delta, which keeps the taps of a start small
_INSTEAD = "use `two_step_informed` with `delta_weight=0.01`"
_RIVAL_TIME = 0.2  # the share of the time budget that each of the two nominal designs may take


@checked
def robust_refined(
    plant: Plant,
    locality: Constraint = UNCONSTRAINED,
    stress: Stresses | None = None,
    plants: Sequence[Plant] | None = None,
    order: int | None = None,
    *,
    worst: bool = False,
    draws: int = 16,
    time_budget_s: float | None = 300.0,
    max_iterations: int = 2000,
    tolerance: float = 1e-5,
    min_decay_rate: float | None = None,
) -> Controller:
    """Minimise the exact mean-square cost under a stress, or over several plants, or both.

    The designs of `two_step_auto` with and without the links compete, so the result is never worse
    than they are. It is a local optimum, and is also stable with no stress.

    Args:
        plant, locality: the model, and what the controller may communicate.
        stress: a `Stress` of any kind but `quantised`, or a list of them. The controller keeps its
            rule for a missing value.
        plants: short for `Stress("plants", plants=plants)`. Each cost is taken over that plant's
            centralized optimum.
        order: the number of taps. By default, taps are added while each saves 0.05%.
        worst: minimise the worst of the plants and outages, and not their mean.
        draws: the plants that are drawn for the design. `under_stress` draws others.
        time_budget_s: return the best so far after about this many seconds; None for no limit.
        max_iterations, tolerance: when each descent stops; see `refine`.
        min_decay_rate: as for `two_step_auto`, of the loop with no stress.

    Returns:
        The `Controller`. Its `design.objective` is the cost ratio that was minimised.

    References:
        This is policy search under multiplicative noise, as in Gravell, Mohajerin Esfahani and
            Summers, arXiv:1905.13547, on a structured controller and over several models.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1)
        >>> lossy = twostep.Stress("lost", 0.3)
        >>> controller = twostep.robust_refined(plant, locality, lossy, order=2)
        >>> round(twostep.under_stress(plant, controller, lossy).cost_ratio, 4)
        1.0542
    """
    listed = [] if plants is None else [Stress("plants", plants=plants)]
    stresses = by_kind([*by_kind(stress).values(), *listed])
    if "quantised" in stresses:
        raise Skipped(f"rounding has no exact cost to descend on; {_INSTEAD}")
    seconds = math.inf if time_budget_s is None else checks.number("time_budget_s", time_budget_s)
    stop = Stop(
        checks.whole("max_iterations", max_iterations),
        checks.number("tolerance", tolerance),
        deadline=time.monotonic() + seconds,
    )
    first = locality.timing(plant.network).useful_order if order is None else checks.order(order)
    limits.require_dense(plant, "robust_refined")
    faults = Faults(plant.network, locality, stresses, missing_rule(stresses, "zero"))
    scenarios = Scenarios(plant, faults, checks.count("draws", draws, 1, limits.MOST_TRIALS))
    limit = asked_limit(plant, locality, min_decay_rate)
    descent = RobustDescent(plant, list(scenarios), checks.flag("worst", worst), limit)

    def nominal(constraint: Constraint) -> Controller:
        share = None if time_budget_s is None else _RIVAL_TIME * seconds
        found = two_step_auto(plant, constraint, time_budget_s=share, min_decay_rate=min_decay_rate)
        if order is None or found.order <= first:
            return found
        brief = Stop(deadline=time.monotonic() + _RIVAL_TIME * seconds)
        return refined(plant, informed_design(plant, constraint, first), constraint, brief, limit)

    gain = truncated(plant, locality, descent.optimal)
    firm = informed_design(plant, locality, first, [_FIRM_WEIGHT], riccati=descent.optimal.P)
    if not descent.fits(firm, fir=is_fir(gain)):
        raise Skipped(
            f"the exact cost takes at most {limits.EXACT_STRESS:,} states of the plant and the "
            f"controller, with the values that it holds; lower `order`, or {_INSTEAD}"
        )
    search = RobustSearch(descent, rival := nominal(locality), stop)
    found = {"nominal_design_cost_ratio": search.rival(rival)}
    if is_fir(gain):
        search.scout(gain.padded(first), fir=True)
    search.scout(firm)
    search.scout(rival.padded(max(first, rival.order)))
    # Without links no message matters, so on the model alone their bound may rule them out.
    alone = _without_links(plant, locality)
    bound = 0.0 if stresses.keys() & OF_PLANTS else lower_bound(plant, alone, descent.optimal).cost
    if (bound or 0) < search.cost * descent.unit:
        with suppress(Infeasible):
            found["no_links_cost_ratio"] = search.rival(nominal(alone))
    search.finish(first, add_taps=order is None)
    best = search.best.padded(first) if order else search.best
    design = Design(
        "structured",
        search.cost if search.cost < math.inf else None,
        locality,
        metrics={"order": best.order, "attempts": len(search.history)} | found,
        history=tuple(search.history),
        note=_note(search, bool(stresses)),
        advice="raise `time_budget_s`" if search.late else None,
        riccati=descent.optimal.P,
        missing=faults.missing,
    )
    return Controller(design=design, **best.taps)


def _without_links(plant: Plant, locality: Constraint) -> Constraint:
    alone = Locality(hops=0)
    if isinstance(locality, Support):
        return masked(make_support(plant.network, alone, locality.order), locality)
    return alone


def _note(search: RobustSearch, is_stressed: bool) -> str | None:
    if math.isinf(search.cost):
        return "no controller was found that is stable under the stress; this is the nominal design"
    if not is_stressed:
        return "there is no stress to design for, so this minimises the nominal cost"
    return "the time budget ran out; this is the best so far" if search.late else None
