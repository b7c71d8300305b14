"""The work of one job: build the problem, time the method, score its controller."""

import math
import time
import traceback
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from twostep import (
    Controller,
    LinkChoice,
    LowerBound,
    Plant,
    evaluate,
    lower_bound,
    save_controller,
)
from twostep.analysis.stress.kinds import by_kind, missing_rule
from twostep.errors import Infeasible, InputError, Skipped, TwostepError
from twostep.harness.config.advice import memory_advice, translate, translating
from twostep.harness.config.job import Job
from twostep.harness.jobs.fingerprint import digests, fingerprint, plant_digest
from twostep.harness.jobs.stress import stressed
from twostep.harness.jobs.targets import (
    build_locality,
    build_method,
    build_plant,
    build_stresses,
)
from twostep.harness.messages import Warn, explain, one_line
from twostep.harness.records.record import THE_LOG, Outcome, write_history, write_input_rms
from twostep.harness.records.storage import CannotWrite, writing_to
from twostep.model.arguments import as_controller, in_state_space
from twostep.model.state_space import AnyController
from twostep.monitor import ProgressCallback, watch
from twostep.network.constraint import Constraint
from twostep.optimum.lqg import require_solvable

Scored = tuple[Plant, AnyController]
_LONGEST_READING = 5000  # characters; it ends with the time base, which must not be cut off


def execute(
    job: Job,
    folder: Path,
    on_progress: ProgressCallback,
    on_known: Callable[[dict[str, Any]], None] = lambda fields: None,
    on_warning: Warn = lambda line: None,
) -> tuple[Outcome, Scored | None]:
    """Run the job in this process, and save its controller and history in `folder`.

    `on_known` gets the record's `reading` and `digests` before a timeout or a crash loses them.
    `on_warning` gets each warning of the method or the analysis at once. A reader's warning,
    such as of a misspelt Q, belongs under the table, and so goes in front of the reason.

    Returns:
        How it ended, and the plant with the controller that was scored, if there is one.
    """
    identity, design, bound = None, None, LowerBound(None)
    began, times = time.monotonic(), dict[str, float]()
    remarks: list[str] = []
    try:
        job.allow_imports()
        with translating(job, on_warning, "stress"):
            stresses = build_stresses(job)
        with translating(job, on_warning):
            locality, method = build_locality(job), build_method(job, stresses)
        with translating(job, remarks.append, "plant"):
            plant = build_plant(job)
        contents = digests(job, plant_digest(plant))
        reading = plant.reading and one_line(
            translate(str(plant.reading), job, "plant"), _LONGEST_READING
        )
        on_known({"reading": reading or None, "digests": contents})
        identity = fingerprint(job, contents)
        with translating(job, on_warning):
            require_solvable(plant)
            try:
                controller = _timed(lambda: method(plant, locality), on_progress, times)
            except Infeasible:  # what the network allows is worth knowing all the same
                bound = lower_bound(plant, locality)
                raise
            if isinstance(controller, LinkChoice):  # it is scored on the network that it bought
                locality, controller = controller.constraint, controller.controller
            if not isinstance(controller, Controller):
                controller = _without_taps(controller, locality, job)
            if missing := missing_rule(by_kind(stresses), ""):
                controller = controller.with_design(missing=missing)
            # Before the analysis, which may be what fails or runs out of time.
            _save(controller, folder)
            outcome = _score(plant, controller, locality, job, folder, on_progress)
        if stresses and outcome.status == "solved":
            with translating(job, on_warning, "stress"), watch(on_progress) as monitor:
                outcome = stressed(outcome, (plant, controller, locality), stresses, job, began)
            times["stress_time_s"] = monitor.elapsed
        design = plant, controller
    except (Exception, SystemExit) as error:
        outcome = _without_controller(job, error)
        outcome = replace(outcome, metrics=bound.metrics(), estimated=list(bound.estimated))
    metrics = _finite({**outcome.metrics, **times})
    reason = "; ".join(filter(None, [*dict.fromkeys(remarks), outcome.reason])) or None
    return replace(outcome, reason=reason, metrics=metrics, fingerprint=identity), design


def _timed(
    synthesis: Callable[[], Any], on_progress: ProgressCallback, times: dict[str, float]
) -> Any:
    """Fills in `times` after a raise too: proving a problem infeasible takes time as well."""
    try:
        with watch(on_progress) as monitor:
            return synthesis()
    finally:
        times["solve_time_s"] = monitor.elapsed
        times.update({f"{name}_time_s": spent for name, spent in monitor.seconds.items()})


def _without_taps(returned: Any, locality: Constraint, job: Job) -> AnyController:
    """What a method returned in state space, with the constraint that it was given."""
    if not in_state_space(returned):
        raise InputError(
            f"method {job.method} must return a twostep.Controller, got {type(returned).__name__}; "
            "a StateSpace or a twostep.StateSpaceController will do too"
        )
    controller = as_controller(returned)
    return controller.with_design(locality=controller.design.locality or locality)


def _save(controller: AnyController, folder: Path) -> None:
    with writing_to(folder / "controller.npz"):
        save_controller(controller, folder / "controller.npz")
    if controller.design.history:
        write_history([_finite(row) for row in controller.design.history], folder)


def _score(
    plant: Plant,
    controller: AnyController,
    locality: Constraint,
    job: Job,
    folder: Path,
    on_progress: ProgressCallback,
) -> Outcome:
    workers = job.config["method"].get("workers") or 1  # the analysis gets the method's threads
    with watch(on_progress) as monitor:
        evaluation = evaluate(
            plant,
            controller,
            locality,
            workers=workers,
            hinf=job.config.get("hinf"),
            margin=job.config.get("margin"),
        )
        metrics = evaluation.metrics()
    if evaluation.input_rms:
        write_input_rms(evaluation.input_rms, folder)
    return Outcome(
        evaluation.status,
        evaluation.reason and one_line(translate(evaluation.reason, job)),
        controller.design.solver,
        {**metrics, "analysis_time_s": monitor.elapsed},
        list(evaluation.estimated),
    )


def _without_controller(job: Job, error: BaseException) -> Outcome:
    if not isinstance(error, TwostepError):
        traceback.print_exception(error)  # into the job's log
    status = {Infeasible: "infeasible", Skipped: "skipped"}
    return Outcome(
        next((name for kind, name in status.items() if isinstance(error, kind)), "failed"),
        _reason(job, error),
        job.config["solver"].get("name"),
        bad_input=isinstance(error, InputError),
    )


def _reason(job: Job, error: BaseException) -> str:
    """The error, and then what to try next. The library's own errors already end with that."""
    if isinstance(error, CannotWrite):
        return f"{explain(error)}; make room there, or choose another results_dir"
    if isinstance(error, TwostepError):
        return explain(error)
    if isinstance(error, MemoryError):
        detail = f" ({one_line(error)})" if str(error) else ""
        return f"out of memory{detail}; {memory_advice(job)}"
    return f"{explain(error)}; read the traceback in {THE_LOG}"


def _finite(numbers: Mapping[str, Any]) -> dict[str, float]:
    """Plain Python numbers. A metric with no value is left out."""
    return {
        name: value if type(value) is int else float(value)
        for name, value in numbers.items()
        if value is not None and math.isfinite(value)
    }
