"""What a record and a manifest look like in MLflow: params, metrics and tags."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from mlflow.entities import Metric, Param
from mlflow.utils.mlflow_tags import (
    MLFLOW_GIT_COMMIT,
    MLFLOW_RUN_NOTE,
    MLFLOW_SOURCE_NAME,
    MLFLOW_SOURCE_TYPE,
)

from twostep.harness.config.settings import SWEEP_KEYS
from twostep.harness.records.record import Record
from twostep.harness.records.sweep_folder import Manifest
from twostep.harness.tracking.store import FOLDER, JOB, SWEEP

# Within what every MLflow 3 store accepts.
_LONGEST_KEY, _LONGEST_VALUE = 250, 5000


def job_params(record: Record) -> list[Param]:
    """The chosen groups and the flat config, without the keys that only say where results go."""
    config = {key: value for key, value in record.config.items() if key not in SWEEP_KEYS}
    chosen = {group: name for group, name in record.choices.items() if name is not None}
    flat = {_key(key): _value(value) for key, value in [*_flat(config), *chosen.items()]}
    return [Param(key, value) for key, value in flat.items()]


def job_metrics(record: Record, history: Sequence[Mapping[str, float]]) -> list[Metric]:
    """Stamped with the job's own time, so that sending them twice adds nothing."""
    time = milliseconds(record.ended)
    rows = [(0, record.metrics), *enumerate(history)]
    return [Metric(_key(k), float(v), time, step) for step, row in rows for k, v in row.items()]


def job_tags(record: Record) -> dict[str, str]:
    """How the job ended and where it ran."""
    return _tags(
        record.environment,
        {
            JOB: record.job,
            "status": record.status,
            "reason": record.reason,
            "method": record.method,
            "solver": record.solver,
            "estimated": ",".join(record.estimated) or None,
            "threads": record.environment.get("threads"),
        },
    )


def sweep_tags(manifest: Manifest, folder: Path) -> dict[str, str]:
    """The folder lets a later sweep ask whether this one is still alive."""
    own = {SWEEP: folder.name, FOLDER: folder, "command": manifest.command}
    return _tags(manifest.environment, own | {"jobs": len(manifest.jobs)})


def sweep_note(table: str) -> tuple[str, str]:
    """The tag that the UI shows as a run's description. Indented Markdown is never markup."""
    note = textwrap.indent(table, "    ")
    if len(note) > _LONGEST_VALUE:
        note = note[: _LONGEST_VALUE - 50].rpartition("\n")[0] + "\n\nThe rest is in table.txt."
    return MLFLOW_RUN_NOTE, note


def run_name(name: str) -> str:
    """A name that fits."""
    return _value(name)[:_LONGEST_KEY]


def milliseconds(seconds: float) -> int:
    """MLflow's unit of time."""
    return round(seconds * 1000)


def _tags(environment: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, str]:
    tags = {
        **own,
        **{key: environment.get(key) for key in ("workers", "launcher", "host", "git_dirty")},
        **{f"version.{name}": each for name, each in environment.get("versions", {}).items()},
        MLFLOW_GIT_COMMIT: environment.get("git_commit"),
        MLFLOW_SOURCE_NAME: "twostep",
        MLFLOW_SOURCE_TYPE: "LOCAL",
    }
    return {key: _value(value) for key, value in tags.items() if value is not None}


def _flat(node: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(node, list) and any(isinstance(item, dict) for item in node):
        node = dict(enumerate(node))
    if not isinstance(node, dict):
        yield path, node
        return
    for key, value in node.items():
        yield from _flat(value, f"{path}.{key}" if path else str(key))


def _key(name: str) -> str:
    """MLflow refuses most punctuation, and any key that reads as a path out of a folder."""
    return re.sub(r"[^\w.\- ]|^\.", "_", name)[:_LONGEST_KEY] or "_"


def _value(value: Any) -> str:
    """As one writes it on the command line."""
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return str(value).encode(errors="backslashreplace").decode()[:_LONGEST_VALUE]
