"""Closing the runs that a killed sweep left open."""

from contextlib import suppress
from pathlib import Path

from twostep.errors import TwostepError
from twostep.harness.messages import Warn
from twostep.harness.records.storage import remove_partial_files
from twostep.harness.records.sweep_folder import MANIFEST, read_manifest
from twostep.harness.tracking.store import FOLDER, SWEEP, Store
from twostep.harness.tracking.upload import is_open, upload_if_idle


def close_dead_sweeps(store: Store, own: Path, warn: Warn, *, shared: bool) -> None:
    """Complete each open sweep whose claim is free. One that cannot be asked is left alone.

    Args:
        own: the folder of the sweep that asks.
        shared: whether the store may hold sweeps of other folders, users and machines.
    """
    for parent in list(store.search(f"attributes.status = 'RUNNING' AND tags.`{SWEEP}` != ''")):
        folder = own.parent / parent.data.tags[SWEEP]  # also right when `results_dir` has moved
        if folder == own:
            continue
        # Someone else's folder, say, or a damaged one: it must not cost this sweep its upload.
        with suppress(TwostepError, OSError):
            if shared and not folder.exists():
                folder = Path(parent.data.tags.get(FOLDER, folder))
            if (folder / MANIFEST).exists():
                if upload_if_idle(store, folder, warn) is not None:
                    _tidy(folder)
            elif not shared:  # its folder was removed, so there is nothing to complete it from
                for run in filter(is_open, [*store.children(parent), parent]):
                    store.client.set_terminated(run.info.run_id, "KILLED")


def _tidy(sweep: Path) -> None:
    # The tasks of a cluster outlive their sweep, and may be writing still.
    if not read_manifest(sweep).environment["launcher"].startswith("submitit"):
        for folder in [sweep, *sweep.glob("*/")]:
            remove_partial_files(folder)
