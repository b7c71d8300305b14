"""The files of a sweep, each whole or absent. Its JSON is strict, and has a format version."""

import json
import math
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from twostep.errors import InputError, TwostepError
from twostep.files import atomic_write
from twostep.harness.messages import explain

FORMAT = 1
_Stored = TypeVar("_Stored")


class CannotWrite(TwostepError):
    """The disk is full or read-only, so there is no point in running further jobs."""


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Name `path` in any error of the block: a full disk's own error names no file."""
    try:
        yield
    except OSError as error:
        raise CannotWrite(f"cannot write {path}: {error.strerror or error}") from None


def write_bytes(path: Path, contents: bytes) -> None:
    """Write the whole file or nothing."""
    with writing_to(path), atomic_write(path) as stream:
        stream.write(contents)


def write_text(path: Path, text: str) -> None:
    """Write `text` as UTF-8, whatever the locale."""
    write_bytes(path, text.encode(errors="backslashreplace"))


def write_json(path: Path, data: Mapping[str, Any]) -> None:
    """Write `data` with the format version in front."""
    document = _strict({"format": FORMAT, **data})
    write_text(path, json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: Path, kind: type[_Stored]) -> _Stored:
    """Read a file of `write_json` into the dataclass `kind`, ignoring keys that it lacks."""
    try:
        data = json.loads(path.read_bytes())
        if data["format"] > FORMAT:
            raise InputError(f"{path}: format {data['format']} needs a newer twostep")
        known = {field.name for field in fields(kind)}  # type: ignore[arg-type]
        return kind(**{key: value for key, value in data.items() if key in known})
    except InputError:
        raise
    except OSError as error:
        raise InputError(explain(error)) from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: not a file of twostep's, or damaged") from None


def visible_files(folder: Path) -> list[Path]:
    """The files directly in `folder`, without locks and half-written ones, which are hidden."""
    return sorted(path for path in folder.iterdir() if path.is_file() and path.name[0] != ".")


def remove_partial_files(folder: Path) -> None:
    """Remove what a killed writer left behind."""
    for path in folder.glob(".*.partial"):
        path.unlink(missing_ok=True)


def link_files(folder: Path, target: Path) -> None:
    """Put the `visible_files` of `folder` into `target`: as links, or else as whole copies."""
    target.mkdir(parents=True, exist_ok=True)
    remove_partial_files(target)
    for path in visible_files(folder):
        (target / path.name).unlink(missing_ok=True)
        try:
            (target / path.name).hardlink_to(path)
        except OSError:  # another file system, or one without links
            with path.open("rb") as source, atomic_write(target / path.name) as copy:
                shutil.copyfileobj(source, copy)


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity, yet a config may say `constraint.hops=inf`."""
    if isinstance(value, Mapping):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, bytes) or (isinstance(value, float) and not math.isfinite(value)):
        return str(value)
    return value
