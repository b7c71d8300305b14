"""Closing the runs that a killed sweep left open."""

import time
from contextlib import suppress
from pathlib import Path

from twostep.errors import TwostepError
from twostep.harness.messages import Warn
from twostep.harness.records.storage import remove_partial_files
from twostep.harness.records.sweep_folder import MANIFEST, read_manifest
from twostep.harness.tracking.destination import FOLDER, PARENT, SWEEP, Destination
from twostep.harness.tracking.fields import milliseconds
from twostep.harness.tracking.upload import upload_if_idle


def close_dead_sweeps(store: Destination, own: Path, warn: Warn, *, shared: bool) -> None:
    """Complete each open sweep whose claim is free. One that cannot be asked is left alone.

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
