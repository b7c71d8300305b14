"""Sending the files of a folder to a run."""

import shutil
from pathlib import Path

from mlflow.entities import Run
from mlflow.utils.file_utils import local_file_uri_to_path

from twostep.files import atomic_write
from twostep.harness.records.storage import remove_partial_files, visible_files
from twostep.harness.tracking.store import Store


def send_files(store: Store, run: Run, folder: Path) -> None:
    """Make every file directly in `folder` an artifact of `run`."""
    uri = run.info.artifact_uri
    if not uri.startswith("file:"):
        for path in visible_files(folder):
            store.client.log_artifact(run.info.run_id, str(path))
        return
    # MLflow's own copy would leave half a file behind a kill, and a large controller twice on disk.
    target = Path(local_file_uri_to_path(uri))
    target.mkdir(parents=True, exist_ok=True)
    remove_partial_files(target)
    for path in visible_files(folder):
        (target / path.name).unlink(missing_ok=True)
        try:
            (target / path.name).hardlink_to(path)
        except OSError:  # another file system, or one without links
            with path.open("rb") as source, atomic_write(target / path.name) as copy:
                shutil.copyfileobj(source, copy)
