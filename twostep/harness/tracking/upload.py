"""Bringing a sweep's runs up to date with its folder, from any state, without duplicates.

A run is created with its id as a tag and closed last. So one that is missing is sent, one that is
open is completed, and one that is closed or deleted is left alone. The caller holds the sweep's
claim, so no one else is doing the same.
"""

from collections.abc import Callable
from pathlib import Path

from mlflow.entities import Run, ViewType
from mlflow.utils.mlflow_tags import MLFLOW_PARENT_RUN_ID

from twostep.errors import InputError
from twostep.harness.records.record import Record, read_history, read_record
from twostep.harness.records.sweep_folder import TABLE, claim, finished_jobs, job_id, read_manifest
from twostep.harness.tracking import fields
from twostep.harness.tracking.artifacts import send_files
from twostep.harness.tracking.store import JOB, SWEEP, Store, reused_by, tagged

Warn = Callable[[str], None]


class Upload:
    """One sweep on its way into one store. Opening it finds or creates the parent run.

    Attributes:
        sent: how many jobs it has sent.
    """

    def __init__(self, store: Store, folder: Path, warn: Warn) -> None:
        self.sent = 0
        self._store, self._folder, self._warn = store, folder, warn
        self._manifest = manifest = read_manifest(folder)
        found = next(store.search(tagged(SWEEP, folder.name), ViewType.ALL), None)
        self._parent = found or store.client.create_run(
            store.experiment_id,
            fields.milliseconds(manifest.started),
            fields.sweep_tags(manifest, folder),
            fields.run_name(manifest.name),
        )
        self._open: dict[str, Run] = {}
        self._closed: set[str] = set()
        children = tagged(MLFLOW_PARENT_RUN_ID, self._parent.info.run_id)
        for run in store.search(children, ViewType.ALL) if found else ():
            if _is_open(run):
                self._open[run.data.tags.get(JOB, "")] = run
            else:
                self._closed.add(run.data.tags.get(JOB, ""))

    def send(self, folder: Path) -> None:
        """Send the finished job in `folder`, unless the store has it or its sweep was deleted."""
        name = job_id(folder)
        if name in self._closed or self._parent.info.lifecycle_stage != "active":
            return
        try:
            record, history = read_record(folder), read_history(folder)
        except InputError as error:
            self._warn(f"not uploaded: {error}")
            return
        client = self._store.client
        run = self._open.pop(name, None) or client.create_run(
            self._store.experiment_id,
            fields.milliseconds(record.started),
            fields.job_tags(record) | {JOB: name, MLFLOW_PARENT_RUN_ID: self._parent.info.run_id},
            fields.run_name(record.name),
        )
        metrics, params = fields.job_metrics(record, history), fields.job_params(record)
        client.log_batch(run.info.run_id, metrics, params, synchronous=True)
        send_files(self._store, run, folder)
        status = "FINISHED" if record.is_finding else "FAILED"
        client.set_terminated(run.info.run_id, status, fields.milliseconds(record.ended))
        self._closed.add(name)
        self.sent += 1

    def complete(self) -> None:
        """Send all that is missing and close the parent, as killed if some job never ended."""
        for folder in finished_jobs(self._folder):
            self.send(folder)
        parent, client = self._parent.info, self._store.client
        if parent.lifecycle_stage != "active" or not (self.sent or _is_open(self._parent)):
            return
        self._link_reused()
        if (table := self._folder / TABLE).exists():
            client.set_tag(parent.run_id, *fields.sweep_note(table.read_text(encoding="utf-8")))
        send_files(self._store, self._parent, self._folder)
        client.set_terminated(parent.run_id, *self._ending())

    def _link_reused(self) -> None:
        """Tag the runs of the jobs that were resumed, after sending their own sweeps if need be."""
        reused = {job for job in self._manifest.jobs if not job.startswith(f"{self._folder.name}/")}
        for sweep in sorted({job.partition("/")[0] for job in reused}):
            if (self._folder.parent / sweep).exists():
                upload_if_idle(self._store, self._folder.parent / sweep, self._warn)
            for parent in self._store.search(tagged(SWEEP, sweep)):
                for run in self._store.search(tagged(MLFLOW_PARENT_RUN_ID, parent.info.run_id)):
                    if run.data.tags.get(JOB) in reused:
                        tag = reused_by(self._folder.name)
                        self._store.client.set_tag(run.info.run_id, tag, "true")

    def _ending(self) -> tuple[str, int]:
        status, ended = "FINISHED", self._manifest.started
        for job in self._manifest.jobs:
            record = _record_if_any(self._folder.parent / job)
            if record is None:
                status = "KILLED"
                continue
            if not record.is_finding and status == "FINISHED":
                status = "FAILED"
            ended = max(ended, record.ended)
        return status, fields.milliseconds(ended)


def upload_if_idle(store: Store, folder: Path, warn: Warn) -> int | None:
    """Complete a sweep that is over and say how many jobs that sent; None for a live one."""
    with claim(folder) as claimed:
        if not claimed:
            return None
        upload = Upload(store, folder, warn)
        upload.complete()
        return upload.sent


def _is_open(run: Run) -> bool:
    return bool(run.info.status == "RUNNING" and run.info.lifecycle_stage == "active")


def _record_if_any(folder: Path) -> Record | None:
    try:
        return read_record(folder)
    except InputError:
        return None
