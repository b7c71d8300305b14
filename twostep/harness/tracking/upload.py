"""Bringing a sweep's runs up to date with its folder, from any state, without duplicates.

A run is created with its id as a tag and closed last. So one that is missing is sent, one that is
open is completed, and one that is closed or deleted is left alone. The caller holds the sweep's
claim, so no one else is doing the same.
"""

from contextlib import suppress
from pathlib import Path

from mlflow.entities import Param, Run, ViewType
from mlflow.utils.mlflow_tags import MLFLOW_PARENT_RUN_ID

from twostep.errors import InputError
from twostep.harness.messages import Warn
from twostep.harness.records.record import read_history, read_record
from twostep.harness.records.sweep_folder import TABLE, claim, finished_jobs, job_id, read_manifest
from twostep.harness.tracking import fields
from twostep.harness.tracking.store import JOB, Store, job_of, reused_by


class Upload:
    """One sweep on its way into one store. Opening it finds or creates the parent run.

    Attributes:
        sent: how many jobs it has sent.
    """

    def __init__(self, store: Store, folder: Path, warn: Warn) -> None:
        self.sent = 0
        self._store, self._folder, self._warn = store, folder, warn
        self._manifest = manifest = read_manifest(folder)
        found = store.parent(folder.name)
        self._parent = found or store.client.create_run(
            store.experiment_id,
            fields.milliseconds(manifest.started),
            fields.sweep_tags(manifest, folder),
            fields.run_name(manifest.name),
        )
        children = store.children(found, ViewType.ALL) if found else []
        self._open = {job_of(run): run for run in children if is_open(run)}
        self._closed = {job_of(run) for run in children if not is_open(run)}

    def send(self, folder: Path) -> None:
        """Send the finished job in `folder`, unless the store has it or its sweep was deleted."""
        job = job_id(folder)
        if job in self._closed or not _is_kept(self._parent):
            return
        try:
            record, history = read_record(folder), read_history(folder)
        except InputError as error:
            self._warn(f"not uploaded: {error}")
            return
        client = self._store.client
        run = self._open.pop(job, None) or client.create_run(
            self._store.experiment_id,
            fields.milliseconds(record.started),
            fields.job_tags(record) | {JOB: job, MLFLOW_PARENT_RUN_ID: self._parent.info.run_id},
            fields.run_name(record.name),
        )
        params = [Param(*each) for each in fields.job_params(record).items()]
        client.log_batch(
            run.info.run_id, fields.job_metrics(record, history), params, synchronous=True
        )
        self._store.send_files(run, folder)
        status = "FINISHED" if record.is_finding else "FAILED"
        client.set_terminated(run.info.run_id, status, fields.milliseconds(record.ended))
        self._closed.add(job)
        self.sent += 1

    def complete(self) -> None:
        """Send all that is missing and close the parent, as killed if some job never ended."""
        for folder in finished_jobs(self._folder):
            self.send(folder)
        parent, client = self._parent.info, self._store.client
        if not _is_kept(self._parent) or not (self.sent or is_open(self._parent)):
            return
        self._link_reused()
        if (table := self._folder / TABLE).exists():
            client.set_tag(parent.run_id, *fields.sweep_note(table.read_text(encoding="utf-8")))
        self._store.send_files(self._parent, self._folder)
        client.set_terminated(parent.run_id, *self._ending())

    def _link_reused(self) -> None:
        """Tag the runs of the jobs that `resume` reused, once their own sweeps are sent."""
        store, own, jobs = self._store, self._folder.name, set(self._manifest.jobs)
        for sweep in sorted({job.partition("/")[0] for job in jobs} - {own}):
            try:
                if (folder := self._folder.with_name(sweep)).exists():
                    upload_if_idle(store, folder, self._warn)
            except InputError as error:  # a damaged earlier sweep must not keep this one open
                self._warn(f"not uploaded: {error}")
            parent = store.parent(sweep)
            for run in store.children(parent) if parent and _is_kept(parent) else []:
                if job_of(run) in jobs:
                    store.client.set_tag(run.info.run_id, reused_by(own), "true")

    def _ending(self) -> tuple[str, int]:
        """The parent's status, and the time at which its last job ended."""
        records = []
        for job in self._manifest.jobs:
            with suppress(InputError):
                records.append(read_record(self._folder.parent / job))
        status = "FINISHED" if all(record.is_finding for record in records) else "FAILED"
        if len(records) < len(self._manifest.jobs):
            status = "KILLED"
        ended = max([self._manifest.started, *(record.ended for record in records)])
        return status, fields.milliseconds(ended)


def upload_if_idle(store: Store, folder: Path, warn: Warn) -> int | None:
    """Complete the sweep in `folder`, if it is over.

    Returns:
        How many jobs were sent, or None if the sweep is still running.
    """
    with claim(folder) as claimed:
        if not claimed:
            return None
        upload = Upload(store, folder, warn)
        upload.complete()
        return upload.sent


def is_open(run: Run) -> bool:
    """Whether the run has yet to be completed."""
    return run.info.status == "RUNNING" and _is_kept(run)


def _is_kept(run: Run) -> bool:
    """Whether the user has not deleted it."""
    return bool(run.info.lifecycle_stage == "active")
