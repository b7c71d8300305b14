"""`result.json`: how one job ended. Tables, reports, MLflow and `resume` all read it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from twostep.harness.records.storage import read_json, write_bytes, write_json

RESULT, CONFIG, HISTORY = "result.json", "config.yaml", "history.json"
LOG = "job.log"
# A record may move, so it holds no path. The terminal shows the path in place of these words.
THE_LOG = f"the job's {LOG}"
COMPLETED = ("solved", "infeasible", "unstable", "skipped")
FAULTS = ("timeout", "failed")
STATUSES = (*COMPLETED, *FAULTS)


@dataclass(frozen=True)
class Outcome:
    """The fields of a record that are known only once its job has run."""

    status: str
    reason: str | None = None
    solver: str | None = None
    metrics: Mapping[str, float] = field(default_factory=dict)
    estimated: Sequence[str] = ()
    bad_input: bool = False
    fingerprint: str | None = None
    reading: str | None = None
    warnings: Sequence[str] = ()
    digests: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Record(Outcome):
    """The fields of `result.json`, which docs/records.md describes one by one."""

    method: str
    job: str
    name: str
    choices: Mapping[str, str | None]
    swept: Mapping[str, str]
    config: Mapping[str, Any]
    working_dir: str | None = None
    import_paths: Sequence[str] = ()
    started: float
    ended: float
    environment: Mapping[str, Any]

    @property
    def is_completed(self) -> bool:
        """Whether the job has a result, even if that is `infeasible` or `unstable`."""
        return self.status in COMPLETED


@dataclass(frozen=True)
class History:
    """`history.json`: one row of numbers for each attempt or iteration of the method."""

    rows: Sequence[Mapping[str, float]]


def write_record(record: Record, folder: Path) -> None:
    """Finish the job in `folder`: its other files are complete once this one exists."""
    write_json(folder / RESULT, vars(record))


def read_record(folder: Path) -> Record:
    """The record of the job in `folder`."""
    return read_json(folder / RESULT, Record)


def write_history(rows: Sequence[Mapping[str, float]], folder: Path) -> None:
    """Keep the method's history beside the record, for an upload that may come much later."""
    write_json(folder / HISTORY, vars(History(rows)))


def write_input_rms(values: Sequence[float], folder: Path) -> None:
    """Keep the RMS of each input, of which a large plant has too many for the record."""
    rows = (f"{number},{value!r}\n" for number, value in enumerate(values, 1))
    write_bytes(folder / "input_rms.csv", "".join(["input,rms\n", *rows]).encode())


def read_history(folder: Path) -> Sequence[Mapping[str, float]]:
    """The history of the job in `folder`; most methods have none."""
    path = folder / HISTORY
    return read_json(path, History).rows if path.exists() else ()
