"""A sweep from start to end: plan it, skip what is known, run the rest, and track it."""

import re
import shlex
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from twostep.errors import TwostepError
from twostep.harness.config.job import Job
from twostep.harness.config.launcher import Launcher, make_launcher
from twostep.harness.config.plan import Plan, make_plan
from twostep.harness.config.settings import Settings
from twostep.harness.jobs.display import Display
from twostep.harness.jobs.local import run_locally
from twostep.harness.jobs.supervisor import Listener, Task
from twostep.harness.messages import explain, without_passwords
from twostep.harness.records.provenance import provenance
from twostep.harness.records.record import Record
from twostep.harness.records.storage import write_text
from twostep.harness.records.sweep_folder import (
    TABLE,
    Manifest,
    claim,
    job_id,
    new_sweep_folder,
    write_manifest,
)
from twostep.harness.records.table import table
from twostep.harness.tracking.connect import require_usable
from twostep.harness.tracking.tracker import Tracker
from twostep.model.controller import Controller
from twostep.model.plant import Plant

_PATIENCE_S = 10  # for MLflow after Ctrl-C; the next sweep closes what is left


@dataclass(frozen=True)
class Sweep:
    """A sweep that is over.

    Attributes:
        records: in the order of the jobs, with those that `resume` took from earlier sweeps.
        planned: the number of jobs, which is more than that of the records if it stopped early.
        stopped_by: Ctrl-C, a full disk or the like, if it did.
        tracked: whether MLflow has all of it.
    """

    folder: Path
    settings: Settings
    records: Sequence[Record]
    planned: int
    stopped_by: BaseException | None
    tracked: bool


class Figures(Protocol):
    """What a sweep with `plots=true` draws. The caller supplies it, as a sweep knows no figure."""

    def load(self) -> None:
        """Imports what `draw_sweep` needs. Called while the first jobs run."""

    def draw_job(self, plant: Plant, controller: Controller, folder: Path, /) -> None:
        """Called in the job's own process, off its clock."""

    def draw_sweep(self, records: Sequence[Record], folder: Path, /) -> None:
        """Called once every job has ended."""


def run_sweep(
    arguments: Sequence[str],
    config_dir: Path | None = None,
    *,
    multirun: bool = True,
    display: Display | None = None,
    figures: Figures | None = None,
) -> Sweep:
    """Run the jobs of a command line. What goes wrong in a job is in its record.

    Args:
        arguments: Hydra overrides.
        config_dir: a folder with the user's own configs.
        multirun: whether an override may sweep several values.
        display: shows a line for each job, and the table.
        figures: draws for the jobs and the sweep, unless the config says `plots=false`.

    Raises:
        InputError: if the jobs cannot be planned.
    """
    plan = make_plan(arguments, config_dir, multirun)
    require_usable(plan.settings)
    launcher = make_launcher(plan.hydra, plan.settings.results_dir)
    display = display or Display()
    earlier = _earlier_findings(plan)
    launcher = replace(launcher, workers=min(launcher.workers, len(plan.jobs) - len(earlier)))
    figures = figures if plan.plots else None

    folder = new_sweep_folder(plan.settings.results_dir)
    environment = {**provenance(), "launcher": launcher.kind, "workers": launcher.workers}
    shared = environment, launcher.variables, figures.draw_job if figures else None
    tasks = {
        index: Task(job, folder / _folder_name(index, job, plan), *shared)
        for index, job in enumerate(plan.jobs)
        if index not in earlier
    }
    ids = [
        earlier[index].job if index in earlier else job_id(tasks[index].folder)
        for index in range(len(plan.jobs))
    ]
    manifest = Manifest(
        name=plan.name,
        command=_command(arguments, config_dir),
        started=time.time(),
        jobs=ids,
        environment=environment,
        tracking_experiment=plan.settings.tracking_experiment,
    )
    with claim(folder):
        write_manifest(manifest, folder)
        tracker = Tracker(plan.settings, folder, display.warn, figures.load if figures else None)
        collector = _Collector(display, tracker, {each.job: each for each in earlier.values()})
        stopped_by = None
        try:
            with display.running(len(tasks), len(earlier)):
                _launch(list(tasks.values()), launcher, collector)
        except (KeyboardInterrupt, TwostepError) as error:
            stopped_by = error
        records = [
            # A finding from another sweep is told apart by what varies in this one.
            replace(collector.records[name], name=job.name, swept=job.swept, choices=job.choices)
            for name, job in zip(ids, plan.jobs, strict=True)
            if name in collector.records
        ]
        if records:
            display.table(records)
        patience = _PATIENCE_S if records or tracker.loaded.is_set() else 0
        with display.waiting("Logging to MLflow"):
            if records:
                _summarise(records, folder, None if stopped_by else figures, tracker, display)
            tracked = tracker.finish(patience if stopped_by else None)
    return Sweep(folder, plan.settings, records, len(plan.jobs), stopped_by, tracked)


@dataclass(frozen=True)
class _Collector:
    display: Display
    tracker: Tracker
    records: dict[str, Record]

    def progress(self, task: Task, stage: str, done: int, total: int) -> None:
        self.display.progress(task.folder, task.job.name, stage, done, total)

    def warn(self, message: str) -> None:
        self.display.warn(message)

    def finished(self, task: Task, record: Record) -> None:
        self.records[record.job] = record
        self.display.finished(task.folder, record)
        self.tracker.add(task.folder)


def _earlier_findings(plan: Plan) -> dict[int, Record]:
    if not plan.resume:
        return {}
    from twostep.harness.jobs.resume import earlier_findings  # loads the whole library

    return earlier_findings(plan.jobs, plan.settings.results_dir)


def _launch(tasks: Sequence[Task], launcher: Launcher, listener: Listener) -> None:
    if launcher.kind.startswith("submitit"):
        from twostep.harness.jobs.cluster import run_on_cluster  # an extra

        run_on_cluster(tasks, launcher, listener)
    elif tasks:
        run_locally(tasks, launcher.workers, listener)


def _summarise(
    records: Sequence[Record],
    folder: Path,
    figures: Figures | None,
    tracker: Tracker,
    display: Display,
) -> None:
    """Neither the table's copy nor a figure is worth failing a sweep for."""
    try:
        write_text(folder / TABLE, f"{table(records).plain}\n")
        if figures:
            tracker.loaded.wait()
            figures.draw_sweep(records, folder)
    except Exception as error:
        display.warn(f"the sweep's table or figure is missing: {explain(error)}")


def _folder_name(index: int, job: Job, plan: Plan) -> str:
    number = str(index + 1).zfill(len(str(len(plan.jobs))))
    return f"{number}-{re.sub(r'[^A-Za-z0-9_]+', '_', job.method)[:60]}"


def _command(arguments: Sequence[str], config_dir: Path | None) -> str:
    option = ["--config-dir", str(config_dir)] if config_dir else []
    return without_passwords(shlex.join(["twostep", "run", "-m", *option, *arguments]))
