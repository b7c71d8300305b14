"""The job that a command is given by name."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from twostep.errors import InputError
from twostep.harness.config.settings import STORE_KEYS, parse_settings

_RUN_ID = re.compile("[0-9a-f]{32}")


@contextmanager
def found_job(name: str, overrides: Sequence[str], more: Sequence[str] = ()) -> Iterator[Path]:
    """The folder of a job, from itself or a file in it, from its id, or from a run's id."""
    store_keys = [each for each in overrides if each.partition("=")[0] in STORE_KEYS]
    settings, _ = parse_settings(store_keys)
    for path in Path(name).expanduser(), settings.results_dir / "sweeps" / name:
        if path.exists():
            yield (path.parent if path.is_file() else path).resolve()
            return
    if not _RUN_ID.fullmatch(name):
        raise InputError(f"{name}: no such folder, and not the id of an MLflow run")

    from twostep.harness.tracking.store import job_folder  # loads MLflow

    with tempfile.TemporaryDirectory() as scratch:
        yield job_folder(settings, name, Path(scratch), more)
