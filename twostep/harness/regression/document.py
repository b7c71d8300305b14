"""A JSON file that is committed, merged and edited by hand, unlike the files of a sweep."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from twostep.errors import InputError
from twostep.harness.messages import explain
from twostep.harness.records.storage import write_text, writing_to

FORMAT = 1
_Read = TypeVar("_Read")


def read(path: Path, parse: Callable[[Any], _Read]) -> _Read:
    """What `parse` makes of the file. Every error names the file."""
    try:
        # From bytes, `loads` detects a byte-order mark and UTF-16.
        document = json_object(json.loads(path.read_bytes(), object_pairs_hook=_unique), "the file")
        version = document.get("format")
        if not isinstance(version, int | float) or version is True or not version >= 1:
            raise InputError(f"not a baseline: its format is {version!r}, not {FORMAT}")
        if version > FORMAT:
            raise InputError(f"format {version} needs a newer twostep")
        return parse(document)
    except OSError as error:
        raise InputError(explain(error)) from None
    except json.JSONDecodeError as error:
        cause = "an unresolved merge conflict" if "\n<<<<<<< " in error.doc else error.msg
        raise InputError(f"{path}: line {error.lineno} is not JSON: {cause}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: not UTF-8; save it in that encoding") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None


def write(path: Path, data: Mapping[str, Any]) -> None:
    """Write `data` with the format version in front."""
    text = json.dumps({"format": FORMAT, **data}, indent=1, ensure_ascii=False, allow_nan=False)
    write_output(path, text + "\n")


def write_output(path: Path, text: str) -> None:
    """Write a file that the user named, through any link, making its folder if need be."""
    with writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path.resolve(), text)


def json_object(node: Any, where: str) -> dict[str, Any]:
    """`node`, if it is a JSON object. Here and below, `where` names its place in an error."""
    if not isinstance(node, dict):
        raise InputError(f"{where} must be an object in braces")
    return node


def entries(
    node: Any, where: str, needed: Sequence[str], optional: Sequence[str]
) -> dict[str, Any]:
    """`node`, if it has these keys and no others: a misspelt one would switch a check off."""
    found = json_object(node, where)
    if unknown := [key for key in found if key not in (*needed, *optional)]:
        known = ", ".join([*needed, *optional])
        raise InputError(f"{where} has the unknown key {unknown[0]!r}; there are {known}")
    if lacking := [key for key in needed if key not in found]:
        raise InputError(f"{where} lacks {lacking[0]!r}")
    return found


def finite(value: Any, where: str) -> float:
    """`value`, if it is a number. NaN would compare as no worse than anything."""
    if type(value) not in (int, float) or not abs(value) <= sys.float_info.max:
        raise InputError(f"{where} must be a finite number, got {value!r}")
    return value


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if twice := [key for key, times in Counter(key for key, _ in pairs).items() if times > 1]:
        raise InputError(f"{twice[0]!r} is given twice")
    return dict(pairs)
