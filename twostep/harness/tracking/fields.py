"""What a record and a manifest look like in MLflow: params, tags and metrics.

MLflow shows a metric's last step as its value. So a column of the history that has the name of a
final metric is logged as `history.NAME`. Runs of release af6c64b lack that prefix, and are
repaired.
"""

import math
import re
import textwrap
import time
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from twostep.analysis.metrics import Evaluation
from twostep.errors import InputError
from twostep.harness.config.settings import SWEEP_KEYS
from twostep.harness.messages import as_typed, flatten
from twostep.harness.records.record import Record, read_history, read_record
from twostep.harness.records.sweep_folder import TABLE, Manifest, finished_jobs, job_id
from twostep.harness.tracking.destination import FOLDER, JOB, SWEEP, Destination, Point

COMMIT_TAG = "mlflow.source.git.commit"
# On a run whose history shadows none of its final metrics.
HISTORY_PREFIXED = "twostep.history_apart"
# In characters, within what every MLflow 3 store accepts.
LONGEST_KEY, _LONGEST_VALUE = 250, 5000
_CUT_SHORT = f"\n\nThe rest is in {TABLE}."
Rows = Sequence[Mapping[str, float]]


def job_params(record: Record) -> dict[str, str]:
    """The chosen groups and the flat config, without the keys that only say where results go."""
    config = {key: value for key, value in record.config.items() if key not in SWEEP_KEYS}
    chosen = {group: name for group, name in record.choices.items() if name is not None}
    return {as_key(key): _value(value) for key, value in (flatten(config) | chosen).items()}


def job_tags(record: Record) -> dict[str, str]:
    """How the job ended and where it ran."""
    keys = ("status", "reason", "reading", "method", "solver")
    own = {key: getattr(record, key) for key in keys}
    own["estimated"] = ",".join(record.estimated) or None
    return _tags(record.environment, own | {"threads": record.environment.get("threads")})


def sweep_tags(manifest: Manifest, folder: Path) -> dict[str, str]:
    """What a sweep set out to do. Its folder lets a later sweep ask whether it is still alive."""
    own = {SWEEP: folder.name, FOLDER: folder, "command": manifest.command}
    return _tags(manifest.environment, own | {"jobs": len(manifest.jobs)})


def sweep_note(table: str) -> tuple[str, str]:
    """The tag that the UI shows as a run's description. Indented Markdown is never markup."""
    note = textwrap.indent(table, "    ")
    if len(note) > _LONGEST_VALUE:
        note = note[: _LONGEST_VALUE - len(_CUT_SHORT)].rpartition("\n")[0] + _CUT_SHORT
    return "mlflow.note.content", note


def run_name(name: str) -> str:
    """`name`, cut to the length that MLflow accepts."""
    return _value(name)[:LONGEST_KEY]


def milliseconds(seconds: float) -> int:
    """MLflow's unit of time."""
    return round(seconds * 1000)


def _tags(environment: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, str]:
    tags = {
        **own,
        **{key: environment.get(key) for key in ("workers", "launcher", "host", "git_dirty")},
        **{f"version.{name}": each for name, each in environment.get("versions", {}).items()},
        COMMIT_TAG: environment.get("git_commit"),
        "mlflow.source.name": "twostep",
        "mlflow.source.type": "LOCAL",
    }
    return {key: _value(value) for key, value in tags.items() if value is not None}


def as_key(name: str) -> str:
    """MLflow refuses most punctuation, and any key that reads as a path out of a folder."""
    return re.sub(r"[^\w.\- ]|^\.", "_", name)[:LONGEST_KEY] or "_"


def _value(value: Any) -> str:
    return as_typed(value).encode(errors="backslashreplace").decode()[:_LONGEST_VALUE]


def final_names(recorded: Collection[str]) -> set[str]:
    """With those that this run lacks: no step may pass for the cost of an unstable controller."""
    scored = [each.name for each in fields(Evaluation) if each.default is None]
    return {*map(as_key, recorded), *scored}


def job_points(record: Record, history: Rows) -> list[Point]:
    """The record's metrics at step 0, and each row of `history` at a step of its own.

    All are stamped with the job's own time, so that sending them twice adds nothing.
    """
    ended, final = milliseconds(record.ended), final_names(record.metrics) if history else set()
    points = [Point(as_key(name), float(value), ended, 0) for name, value in record.metrics.items()]
    for step, row in enumerate(history):
        points += [Point(_history_key(name, final), float(row[name]), ended, step) for name in row]
    return points


def repair_sweep(store: Destination, sweep: Path) -> int:
    """End each shadowed metric of the sweep's runs on its final value, or on NaN if it has none.

    Returns:
        How many runs were repaired.
    """
    repaired = 0
    for folder in finished_jobs(sweep):
        with suppress(InputError):  # a damaged record is named when it is uploaded
            if history := read_history(folder):
                repaired += _repair(store, job_id(folder), read_record(folder), history)
    return repaired


def _repair(store: Destination, job: str, record: Record, history: Rows) -> int:
    shadowed = final_names(record.metrics) & {as_key(name) for row in history for name in row}
    runs = store.tagged(JOB, job) if shadowed else []
    runs = [
        run for run in runs if run.active and not run.is_open and HISTORY_PREFIXED not in run.tags
    ]
    values = {as_key(name): float(value) for name, value in record.metrics.items()}
    now = milliseconds(time.time())  # some versions of MLflow refuse the same NaN twice
    last = [Point(key, values.get(key, math.nan), now, len(history)) for key in sorted(shadowed)]
    for run in runs:
        store.log(run, [*job_points(record, history), *last], {})
        store.tag(run, HISTORY_PREFIXED, "true")
    return len(runs)


def _history_key(name: str, final: Collection[str]) -> str:
    key = as_key(name)
    while key in final:
        key = as_key(f"history.{key}")
    return key
