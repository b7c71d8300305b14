"""Every metric of a controller, computed from its taps or its realisation alone."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from twostep import checks, limits
from twostep.analysis import markov
from twostep.analysis.advice import USUAL_ADVICE, obstacles, off_support, sign_advice, slow_mode
from twostep.analysis.communication import communication_needs
from twostep.analysis.cost import loop_cost
from twostep.analysis.differences import (
    fir_difference,
    four_map_residual,
    lqr_difference,
    truncation_error,
)
from twostep.analysis.hinf import hinf_metrics
from twostep.analysis.margins import stability_margin
from twostep.analysis.metrics import Evaluation
from twostep.analysis.stability import Stability
from twostep.errors import Skipped
from twostep.linalg.balancing import balancing_scales, rescaled
from twostep.local.widening import Estimate
from twostep.model.arguments import checked
from twostep.model.controller import Controller
from twostep.model.loop import Loop
from twostep.model.plant import Plant
from twostep.model.state_space import AnyController, StateSpaceController
from twostep.model.taps import l1_induced, l1_norm
from twostep.network.constraint import Constraint
from twostep.network.locality import UNCONSTRAINED
from twostep.optimum.fixed_modes import why_unstabilisable
from twostep.optimum.lower_bound import LowerBound, lower_bound
from twostep.optimum.lqr import Lqr, dense_lqr, known_lqr
from twostep.optimum.sparse_lqr import known_sparse_lqr

EXACT_RESIDUAL = 1e-5  # the largest ‖Delta‖∞ of a design that promises Delta = 0
# The share of the cost that round-off may take: in all, and for each step that the loop remembers.
_ROUND_OFF, _ROUND_OFF_A_STEP = 1e-8, 1e-14
_FIRST_ROUND = 16  # of the certificate: longer than a design needs, for a tighter radius bound


@checked
def evaluate(
    plant: Plant,
    controller: AnyController,
    locality: Constraint | None = None,
    *,
    workers: int = 1,
    hinf: bool | None = None,
    margin: bool | None = None,
) -> Evaluation:
    """Score a controller on a plant. Stability comes first: an unstable controller has no cost.

    Up to 1,000 states, and 2,000 states times taps, every metric is exact. Beyond, stability comes
    from the certificate and the cost from local impulse responses; see `estimated`.

    Args:
        plant: the plant.
        controller: a `Controller`, or one in state space; see `StateSpaceController`. That has no
            metrics of taps, and is `on_support` if its impulse response obeys the network.
        locality: the constraint to measure against; by default the one it was designed for.
        workers: threads for the analysis of a large plant.
        hinf: whether to find `hinf_norm` and `hinf_ratio`. By default, only where the loop is so
            small that they are quick, or the design minimised the norm.
        margin: whether to find `stability_margin`. By default, only where that is quick.

    Returns:
        The `Evaluation`. `docs/metrics.md` defines each of its metrics.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1)
        >>> found = twostep.evaluate(plant, twostep.two_step_local(plant, locality))
        >>> found.status, round(found.lqr_cost_ratio, 4), round(found.optimality_gap, 4)
        ('solved', 1.021, 0.0072)
    """
    design = controller.design
    locality = locality or design.locality or UNCONSTRAINED
    hinf = (design.minimises_hinf or None) if hinf is None else checks.flag("hinf", hinf)
    margin = None if margin is None else checks.flag("margin", margin)
    loop = controller.close(plant)
    found: dict[str, Any] = {
        "extra": design.metrics,
        "outputs": plant.p if plant.output_feedback else None,
        "objective": design.objective,
    }
    if isinstance(controller, Controller):
        found |= _of_the_taps(loop, controller, locality)
    else:
        found["on_support"] = markov.first_violation(plant, controller, locality) is None
    delta_norm = None if plant.output_feedback else found.get("delta_norm")
    if design.desired is not None:
        found["truncation_error"] = truncation_error(plant, design.desired)
    if (
        design.exact
        and (delta_norm or 0) > EXACT_RESIDUAL
        and _balanced_norm(loop) > EXACT_RESIDUAL
    ):
        reason = f"the design should have Delta = 0, but ‖Delta‖ is {delta_norm:.2g}"
        found |= {"status": "failed", "reason": f"{reason}; {USUAL_ADVICE}"}
        return Evaluation(**found)

    workers = checks.whole("workers", workers, 1)
    stability = Stability(loop, workers, _FIRST_ROUND)
    found |= stability.findings()
    whole = (stability.verdict and stability.dense) or plant.n <= limits.DENSE_STATES
    sparse = known_sparse_lqr(plant, design.riccati)
    optimal = known_lqr(plant, design.riccati) or (
        dense_lqr(plant) if whole and not sparse else None
    )
    bound = lower_bound(plant, locality, optimal or sparse, workers=workers)
    found |= bound.metrics() | {"estimated": bound.estimated}
    if stability.verdict:
        cost = loop_cost(stability)
        found |= _against_the_optimum(cost, bound, stability.dense, found)
        if "lqr_cost" in found and cost.input_variances is not None:
            rms = np.sqrt(np.maximum(cost.input_variances, 0))
            found |= {"input_rms": tuple(rms.tolist()), "max_input_rms": float(rms.max())}
            found["estimated"] += () if stability.dense else ("max_input_rms",)
        radius = found.get("spectral_radius")
        if radius is not None and not stability.dense:
            found["estimated"] += ("spectral_radius",)
        found |= hinf_metrics(loop, optimal, hinf)
        if margin or (margin is None and loop.size <= limits.QUICK_MARGIN):
            found |= _margin(plant, controller, found.get("remark"))
        if design.desired is not None:
            found |= fir_difference(loop, design.desired)
        elif design.desires_lqr and optimal and radius is not None and not plant.output_feedback:
            found |= lqr_difference(loop, optimal.K, radius)
    found["reason"] = _reason(found, plant, controller, locality, optimal)
    found.pop("advice", None)
    found.pop("remark", None)
    return Evaluation(**found)


def _of_the_taps(loop: Loop, controller: Controller, locality: Constraint) -> dict[str, Any]:
    """Their size, their residual, and what they ask of the network."""
    plant = loop.plant
    # Only in state feedback is Delta a residual, and are the loop's outputs the controller's taps.
    delta_norm = None if plant.output_feedback else l1_induced(loop.Delta)
    taps = controller.blocks if plant.output_feedback else loop.outputs
    if controller.design.exact and plant.output_feedback:  # it is scored whatever this is
        delta_norm = four_map_residual(plant, controller)
    return {
        "l1_norm": l1_norm(taps),
        "l1_induced": l1_induced(taps),
        "delta_norm": delta_norm,
        "nonzeros": sum(int(tap.nnz) for tap in taps),
        **asdict(communication_needs(plant, controller, locality)),
    }


def _margin(plant: Plant, controller: AnyController, remark: str | None) -> dict[str, Any]:
    try:
        return {"stability_margin": stability_margin(plant, controller)}
    except Skipped as error:
        return {"remark": "; ".join(filter(None, [remark, str(error)]))}


def _reason(
    found: Mapping[str, Any],
    plant: Plant,
    controller: AnyController,
    locality: Constraint,
    optimal: Lqr | None,
) -> str | None:
    """The finding, the method's note and any warnings. Unless it is solved, a remedy comes last."""
    design = controller.design
    remarks = [found.get("reason"), design.note, found.get("remark")]
    if not found["on_support"]:
        remarks.append(off_support(plant, controller, locality))
    hindrances = list(obstacles(plant, controller, locality)) if found["on_support"] else []
    if found["status"] == "solved":
        remarks += [slow_mode(plant, found.get("spectral_radius"), optimal), *hindrances]
    elif fixed := why_unstabilisable(plant, locality.timing(plant.network)):
        remarks.append(fixed)
    elif found["status"] == "unstable" and isinstance(controller, StateSpaceController):
        remarks.append(sign_advice(plant, controller))
    else:
        remarks += hindrances or [found.get("advice") or design.advice or USUAL_ADVICE]
    return "; ".join(dict.fromkeys(filter(None, remarks))) or None


def _balanced_norm(loop: Loop) -> float:
    """‖Delta‖∞ in balanced units. In ill-matched ones, round-off alone can make it large."""
    plant = loop.plant
    scales = balancing_scales(plant.A, plant.B, plant.Q, plant.R)[: plant.n]
    return l1_induced(tuple(rescaled(tap, scales, 1 / scales) for tap in loop.Delta))


def _against_the_optimum(
    cost: Estimate, bound: LowerBound, exact: bool, known: Mapping[str, Any]
) -> dict[str, Any]:
    """The cost, its ratio to LQR's and its gap to the bound, with their errors."""
    if math.isinf(cost.value):
        return {"reason": "stable, but too slow to measure its cost"}
    found: dict[str, Any] = {"lqr_cost": cost.value}
    if not exact or cost.error > _ROUND_OFF * cost.value:
        found["lqr_cost_error"] = cost.error
    if bound.optimum is None or bound.cost is None:
        found["reason"] = "the plant is not local enough to estimate its LQR optimum"
    elif bound.optimum.value > 0:
        # The bound says nothing about a controller that ignores the constraint.
        least = bound.cost if known["on_support"] else bound.optimum.value
        least = least if bound.proved else min(least, cost.value)
        decay = 1 - (known.get("spectral_radius") or 0)
        if cost.value + cost.error < least * (1 - _ROUND_OFF - _ROUND_OFF_A_STEP / decay):
            reason = (
                f"the cost came out {1 - cost.value / least:.1e} below its proved lower bound, so "
                "round-off has spoilt one of them"
            )
            return {
                "status": "failed",
                "reason": reason,
                "advice": "rescale the states to like sizes",
            }
        # A cost that is below the bound within its error is nearer the truth at the bound.
        value = found["lqr_cost"] = max(cost.value, least)
        ratio = found["lqr_cost_ratio"] = value / bound.optimum.value
        if known["on_support"]:
            found["optimality_gap"] = value / least - 1
        if not exact:
            # The optimum lies between its estimate and this controller's cost in any case.
            missed = min(bound.optimum.error, value + cost.error - bound.optimum.value)
            missed = missed if bound.proved else bound.optimum.error
            found["lqr_cost_ratio_error"] = (cost.error + ratio * missed) / bound.optimum.value
    estimates = () if exact else ("lqr_cost", "lqr_cost_ratio", "optimality_gap")
    return found | {"estimated": (*(name for name in estimates if name in found), *bound.estimated)}
