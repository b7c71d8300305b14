"""The last part of a job: its controller under the stress."""

import math
from collections.abc import Sequence
from dataclasses import replace

from twostep import Controller, Plant, Stress, budget, critical_loss, limits, under_stress
from twostep.errors import Skipped
from twostep.harness.config.advice import translate
from twostep.harness.config.job import Job
from twostep.harness.records.record import Outcome
from twostep.model.state_space import AnyController, NeedsTaps
from twostep.network.constraint import Constraint

# The share of `timeout_s` at which the stress is given up, so that the design counts.
_IN_TIME = 0.9


def stressed(
    outcome: Outcome,
    loop: tuple[Plant, AnyController, Constraint],
    stresses: Sequence[Stress],
    job: Job,
    began: float,
) -> Outcome:
    """The outcome with the metrics of the stress. Its status stays that of the design.

    Args:
        began: the time of `time.monotonic` at which the job did.
    """
    plant, controller, locality = loop
    cost, ratio = (outcome.metrics.get(name) for name in ("lqr_cost", "lqr_cost_ratio"))
    optimum = cost / ratio if cost and ratio and "lqr_cost_ratio" not in outcome.estimated else None
    metrics, estimated, remarks = dict(outcome.metrics), list(outcome.estimated), list[str | None]()
    try:
        with budget.until(began + _IN_TIME * (job.config["timeout_s"] or math.inf)):
            found = under_stress(plant, controller, stresses, optimum=optimum, locality=locality)
            metrics |= found.metrics()
            estimated += found.estimated
            remarks.append(found.reason or (found.worst and f"the worst trial is {found.worst}"))
            if isinstance(controller, Controller) and _wants_critical_loss(
                plant, controller, stresses, job
            ):
                metrics["critical_loss"] = critical_loss(plant, controller)
    except (NeedsTaps, Skipped) as error:
        remarks.append(str(error))
    except budget.OutOfTime:
        remarks.append("the time ran out under the stress; raise timeout_s")
    remarks = [outcome.reason, *(translate(each or "", job, "stress") for each in remarks)]
    reason = "; ".join(filter(None, remarks)) or None
    return replace(outcome, reason=reason, metrics=metrics, estimated=estimated)


def _wants_critical_loss(
    plant: Plant, controller: Controller, stresses: Sequence[Stress], job: Job
) -> bool:
    if (wanted := job.config.get("critical_loss")) is not None:
        return bool(wanted)
    is_quick = controller.order * (plant.n + plant.m) <= limits.QUICK_CRITICAL_LOSS
    return is_quick and any(each.kind == "lost" for each in stresses)
