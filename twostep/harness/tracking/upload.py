"""Bringing a sweep's runs up to date with its folder, from any state, without duplicates.

A run is created with its id as a tag and closed last. So one that is missing is sent, one that is
open is completed, and one that is closed or deleted is left alone. The caller holds the sweep's
lock, so no one else is doing the same.
"""

import time
from contextlib import suppress
from pathlib import Path

from twostep.errors import InputError, TwostepError
from twostep.harness.config.settings import Settings
from twostep.harness.messages import Warn
from twostep.harness.records.record import read_history, read_record
from twostep.harness.records.storage import remove_partial_files
from twostep.harness.records.sweep_folder import (
    MANIFEST,
    TABLE,
    finished_jobs,
    job_id,
    lock_sweep,
    read_manifest,
)
from twostep.harness.tracking import fields
from twostep.harness.tracking.destination import FOLDER, JOB, PARENT, SWEEP, Destination, reused_by
from twostep.harness.tracking.direct import open_direct
from twostep.harness.tracking.errors import Retry
from twostep.harness.tracking.fields import job_points, milliseconds


class Upload:
    """One sweep on its way into one store. Opening it finds or creates the parent run.

    Attributes:
        sent: how many jobs it has sent.
    """

    def __init__(self, store: Destination, folder: Path, warn: Warn) -> None:
        self.sent = 0
        self._store, self._folder, self._warn = store, folder, warn
        self._manifest = manifest = read_manifest(folder)
        found = store.tagged(SWEEP, folder.name)
        name, started = fields.run_name(manifest.name), fields.milliseconds(manifest.started)
        self._parent = (
            found[0] if found else store.create(name, started, fields.sweep_tags(manifest, folder))
        )
        children = store.tagged(PARENT, self._parent.id) if found else []
        self._open = {run.tags.get(JOB): run for run in children if run.is_open}
        self._closed = {run.tags.get(JOB) for run in children if not run.is_open}

    def send(self, folder: Path) -> None:
        """Send the finished job in `folder`, unless the store has it or its sweep was deleted."""
        job = job_id(folder)
        if job in self._closed or not self._parent.active:
            return
        try:
            record, history = read_record(folder), read_history(folder)
        except InputError as error:
            self._warn(f"not uploaded: {error}")
            return
        store = self._store
        run = self._open.pop(job, None) or store.create(
            fields.run_name(record.name),
            fields.milliseconds(record.started),
            fields.job_tags(record)
            | {JOB: job, PARENT: self._parent.id, fields.HISTORY_PREFIXED: "true"},
        )
        store.log(run, job_points(record, history), fields.job_params(record))
        store.send_files(run, folder)
        status = "FINISHED" if record.is_completed else "FAILED"
        store.close(run, status, fields.milliseconds(record.ended))
        self._closed.add(job)
        self.sent += 1

    def complete(self) -> None:
        """Send all that is missing and close the parent, as killed if some job never ended."""
        for folder in finished_jobs(self._folder):
            self.send(folder)
        parent, store = self._parent, self._store
        if not parent.active or not (self.sent or parent.is_open):
            return
        self._manifest = read_manifest(self._folder)  # a search has since named what it resumed
        self._link_reused()
        if (table := self._folder / TABLE).exists():
            store.tag(parent, *fields.sweep_note(table.read_text(encoding="utf-8")))
        store.send_files(parent, self._folder)
        store.close(parent, *self._ending())

    def _link_reused(self) -> None:
        """Tag the runs of the jobs that `resume` reused, once their own sweeps are sent."""
        store, own, jobs = self._store, self._folder.name, set(self._manifest.jobs)
        for sweep in sorted({job.partition("/")[0] for job in jobs} - {own}):
            try:
                if (folder := self._folder.with_name(sweep)).exists():
                    upload_if_idle(store, folder, self._warn)
            except InputError as error:  # a damaged earlier sweep must not keep this one open
                self._warn(f"not uploaded: {error}")
            for parent in store.tagged(SWEEP, sweep)[:1]:
                for run in store.tagged(PARENT, parent.id) if parent.active else []:
                    if run.active and run.tags.get(JOB) in jobs:
                        store.tag(run, reused_by(own), "true")

    def _ending(self) -> tuple[str, int]:
        """The parent's status, and the time at which its last job ended."""
        records = []
        for job in self._manifest.jobs:
            with suppress(InputError):
                records.append(read_record(self._folder.parent / job))
        status = "FINISHED" if all(record.is_completed for record in records) else "FAILED"
        if len(records) < len(self._manifest.jobs):
            status = "KILLED"
        ended = max([self._manifest.started, *(record.ended for record in records)])
        return status, fields.milliseconds(ended)


def upload_if_idle(store: Destination, folder: Path, warn: Warn) -> int | None:
    """Complete the sweep in `folder`, if it is over.

    Returns:
        How many jobs were sent, or None if the sweep is still running.
    """
    with lock_sweep(folder) as locked:
        if not locked:
            return None
        upload = Upload(store, folder, warn)
        upload.complete()
        return upload.sent


def connect(settings: Settings, retry: Retry) -> Destination:
    """The store's experiment, which is made if it is missing, as is the local store."""
    if settings.tracking_uri is None and (direct := open_direct(settings)):
        return direct
    from twostep.harness.tracking.store import open_store

    return open_store(settings, retry=retry)


def close_dead_sweeps(store: Destination, own: Path, warn: Warn, *, shared: bool) -> None:
    """Complete each open sweep whose lock is free. One that cannot be asked is left alone.

    Args:
        own: the folder of the sweep that asks.
        shared: whether the store may hold sweeps of other folders, users and machines.
    """
    for parent in store.open_sweeps():
        folder = own.parent / parent.tags[SWEEP]  # also right when `results_dir` has moved
        if folder == own:
            continue
        # Someone else's folder, say, or a damaged one: it must not cost this sweep its upload.
        with suppress(TwostepError, OSError):
            if shared and not folder.exists():
                folder = Path(parent.tags.get(FOLDER, folder))
            if (folder / MANIFEST).exists():
                if upload_if_idle(store, folder, warn) is not None:
                    _tidy(folder)
            elif not shared:  # its folder was removed, so there is nothing to complete it from
                for run in [*store.tagged(PARENT, parent.id), parent]:
                    if run.is_open:
                        store.close(run, "KILLED", milliseconds(time.time()))


def _tidy(sweep: Path) -> None:
    # The tasks of a cluster outlive their sweep, and may be writing still.
    if not read_manifest(sweep).environment["launcher"].startswith("submitit"):
        for folder in [sweep, *sweep.glob("*/")]:
            remove_partial_files(folder)
