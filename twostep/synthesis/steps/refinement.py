"""Minimising the true infinite-horizon cost over the taps on a support."""

from dataclasses import replace
from itertools import pairwise

from twostep.analysis.certificate import brief_certificate
from twostep.analysis.stability import STABLE_RADIUS, loop_radius
from twostep.analysis.verdict import best_radius
from twostep.errors import InputError
from twostep.local.limits import SMALL_LOOP
from twostep.model import checks
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.statespace import as_plant
from twostep.model.support import Locality, Support, make_support
from twostep.model.taps import require_fit
from twostep.solvers.descent import descend
from twostep.solvers.true_cost import TrueCost

_DISCOUNTS = 40  # rounds of the search for a stable start
_ROUND_ITERATIONS = 40  # of descent in each
_DISCOUNTED_RADIUS = 0.97  # closer to 1 presses harder on the slowest mode, in a stiffer descent
_STALL = 0.995  # a round that leaves this share of the radius has stalled
_MOST_STALLS = 7


def refine(
    plant: Plant,
    start: Controller,
    locality: Locality | None = None,
    *,
    max_iterations: int = 2000,
    tolerance: float = 1e-6,
) -> Controller:
    """Descend on the true LQR cost from `start`, by L-BFGS over the taps on the support.

    From a stable start, the result is stable and costs no more. From an unstable one, A and B are
    first discounted until it is stable, and the discount is walked back to 1. If that fails, the
    start is returned, and `design.note` says so.

    Args:
        plant: the plant.
        start: any controller on the support. The result has its order.
        locality: the constraint, which `start` must obey; by default the one it was designed for.
        tolerance: stop once ten iterations lower the cost by less than this share.
        max_iterations: stop after this many in any case.

    Returns:
        The `Controller`, with its cost after each iteration in `design.history`.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1)
        >>> controller = twostep.refine(plant, twostep.two_step_local(plant, locality))
        >>> round(twostep.evaluate(plant, controller).lqr_cost_ratio, 4)
        1.0137
    """
    plant = as_plant(plant)
    require_fit("start", plant, start.Mc)
    locality = locality or start.design.locality
    if locality is None:
        raise InputError("refine needs a locality, as start does not carry one")
    limits = checks.whole("max_iterations", max_iterations), checks.number("tolerance", tolerance)
    support = make_support(plant.network, locality, start.order)
    for tap, pattern in zip(start.Rc + start.Mc, support.R + support.M, strict=True):
        if (tap.astype(bool) > pattern).nnz:
            raise InputError("start has entries outside the support")

    stable, rounds = _stabilised(plant, support, start)
    if stable is None:
        note = "no stable controller was found on the support, by any weight or discount"
        return start.with_design(locality=locality, note=note, history=tuple(rounds))
    cost = TrueCost(plant, support, stable)
    path = descend(cost, cost.entries(stable), *limits)
    # A descent can press an internal mode that the cost cannot see against the unit circle.
    while len(path) > 1 and _radius(plant, cost.controller(path[-1][1])) >= STABLE_RADIUS:
        del path[len(path) // 2 :]
    value, entries = path[-1]
    found = {"descent_iterations": len(path) - 1, "start_lqr_cost": path[0][0]}
    design = replace(
        start.design,
        objective=value,
        locality=locality,
        exact=False,
        note=None,
        metrics=found | ({"discount_rounds": len(rounds)} if rounds else {}),
        history=(*rounds, *({"descent_lqr_cost": value} for value, _ in path)),
    )
    refined = cost.controller(entries)
    return Controller(refined.Rc, refined.Mc, design)


def _radius(plant: Plant, controller: Controller) -> float:
    """The spectral radius of A_z, or a bound on it where that is cheaper and decides."""
    loop = controller.close(plant)
    return (
        loop_radius(loop) if loop.size <= SMALL_LOOP else best_radius(loop, brief_certificate(loop))
    )


def _stabilised(
    plant: Plant, support: Support, controller: Controller
) -> tuple[Controller | None, list[dict[str, float]]]:
    """A stable controller on the support, if one is found, and the rounds that it took."""
    rounds: list[dict[str, float]] = []
    while (radius := _radius(plant, controller)) >= STABLE_RADIUS:
        # Where the radius hardly falls, the discount moves closer to it, which presses harder.
        radii = [row["discount_radius"] for row in rounds] + [radius]
        stalls = sum(now > _STALL * before for before, now in pairwise(radii))
        if len(rounds) == _DISCOUNTS or stalls > _MOST_STALLS:
            return None, rounds
        discount = (1 - (1 - _DISCOUNTED_RADIUS) / 2**stalls) / radius
        rounds.append({"discount": discount, "discount_radius": radius})
        easier = replace(plant, A=discount * plant.A, B=discount * plant.B, W=None)
        start = _discounted(controller, discount)
        cost = TrueCost(easier, support, start)
        path = descend(cost, cost.entries(start), _ROUND_ITERATIONS, 1e-4)
        controller = _discounted(cost.controller(path[-1][1]), 1 / discount)
    return controller, rounds


def _discounted(controller: Controller, discount: float) -> Controller:
    """On the plant `discount (A, B)`, these taps have the same poles times `discount`."""
    Rc, Mc = (
        [discount**k * tap for k, tap in enumerate(taps)] for taps in (controller.Rc, controller.Mc)
    )
    return Controller(Rc, Mc)
