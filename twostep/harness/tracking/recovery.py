"""Closing the runs that a killed sweep left open."""

from contextlib import suppress
from pathlib import Path

from mlflow.entities import Run
from mlflow.utils.mlflow_tags import MLFLOW_PARENT_RUN_ID

from twostep.errors import TwostepError
from twostep.harness.records.storage import remove_partial_files
from twostep.harness.records.sweep_folder import MANIFEST, read_manifest
from twostep.harness.tracking.store import FOLDER, SWEEP, Store, tagged
from twostep.harness.tracking.upload import Warn, upload_if_idle

_OPEN = "attributes.status = 'RUNNING'"


def close_dead_sweeps(store: Store, own: Path, warn: Warn, *, shared: bool) -> None:
    """Complete each open sweep whose claim is free. One that cannot be asked is left alone.

    A `shared` store may hold sweeps of other folders, users and machines.
    """
    for parent in list(store.search(f"{_OPEN} AND tags.`{SWEEP}` != ''")):
        tags = parent.data.tags
        if tags[SWEEP] == own.name:
            continue
        folder = own.with_name(tags[SWEEP])  # also right when `results_dir` has moved
        if shared and not folder.exists():
            folder = Path(tags[FOLDER])
        # Someone else's folder, say, or a damaged one: it must not cost this sweep its upload.
        with suppress(TwostepError, OSError):
            if (folder / MANIFEST).exists():
                if upload_if_idle(store, folder, warn) is not None:
                    _tidy(folder)
            elif not shared:
                _close(store, parent)


def _tidy(sweep: Path) -> None:
    # The tasks of a cluster outlive their sweep, and may be writing still.
    if not read_manifest(sweep).environment["launcher"].startswith("submitit"):
        for folder in [sweep, *sweep.glob("*/")]:
            remove_partial_files(folder)


def _close(store: Store, parent: Run) -> None:
    """The sweep's folder was removed, so there is nothing to complete its runs from."""
    children = store.search(f"{_OPEN} AND {tagged(MLFLOW_PARENT_RUN_ID, parent.info.run_id)}")
    for run in [*children, parent]:
        store.client.set_terminated(run.info.run_id, "KILLED")
