"""JSON and YAML: names mapped to numbers, lists of rows, or the parts of sparse matrices."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from twostep.errors import InputError
from twostep.plants.formats import sparse
from twostep.plants.formats.problems import shown
from twostep.plants.formats.request import Request, Variables
from twostep.plants.formats.text import check_label, read_text, to_number
from twostep.plants.limits import MAX_TEXT_BYTES, MAX_YAML_BYTES, check_cells

_MAX_DEPTH = 32
_AXES = ("tap", "row", "column")


def read_json(path: Path, request: Request) -> Variables:
    """Top-level keys, or those of one nested object."""
    text = read_text(path, MAX_TEXT_BYTES)
    try:
        document = json.loads(text, object_pairs_hook=_mapping)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or holds an endless number") from None
    return _variables(document, request)


def read_yaml(path: Path, request: Request) -> Variables:
    """Top-level keys, or those of one nested mapping.

    The values are built from the parser's events, since PyYAML's own rules read `1e-3` as text,
    `010` as 8 and the label `no` as false, and let aliases multiply without bound.
    """
    import yaml

    text = read_text(path, MAX_YAML_BYTES)
    events = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    try:
        starts = (event for event in events if isinstance(event, yaml.NodeEvent))
        documents = [_build(start, events, {}, 0)[0] for start in starts]
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{line}{error.problem}") from None
    except yaml.YAMLError as error:
        raise InputError(str(error).splitlines()[0]) from None
    documents = [document for document in documents if document is not None]
    if len(documents) != 1:
        raise InputError(f"the file must hold one YAML document, not {len(documents)}")
    return _variables(documents[0], request)


def _build(
    event: Any, events: Iterator[Any], anchors: dict[str, tuple[Any, int]], depth: int
) -> tuple[Any, int]:
    """The value that begins at `event`, and how many values it holds with its aliases expanded."""
    import yaml

    line = f"line {event.start_mark.line + 1}"
    if isinstance(event, yaml.AliasEvent):
        if event.anchor not in anchors:
            raise InputError(f"{line}: the alias *{event.anchor} is not defined")
        return anchors[event.anchor]
    if "python/" in (event.tag or "") and not event.tag.endswith("python/tuple"):
        raise InputError(f"{line}: a Python object is never loaded; write arrays with .tolist()")
    if depth > _MAX_DEPTH:
        raise InputError(f"{line}: nested too deeply")
    value: Any
    count = 1
    if isinstance(event, yaml.ScalarEvent):
        value = event.value if event.style else _unquoted(event.value)
    else:
        value = []
        while not isinstance(child := next(events), yaml.CollectionEndEvent):
            item, size = _build(child, events, anchors, depth + 1)
            value.append(item)
            count += size
        check_cells(line, count)
        if isinstance(event, yaml.MappingStartEvent):
            if any(isinstance(key, list | dict) for key in value[::2]):
                raise InputError(f"{line}: a key must be a name")
            value = _merged(_mapping(zip(map(str, value[::2]), value[1::2], strict=True)))
    if event.anchor:
        anchors[event.anchor] = value, count
    return value, count


def _unquoted(text: str) -> Any:
    constants = {"": None, "~": None, "null": None, "true": True, "false": False}
    if text.lower() in constants:
        return constants[text.lower()]
    return number if (number := to_number(text)) is not None else text


def _merged(mapping: dict[str, Any]) -> dict[str, Any]:
    """With the keys that YAML's `<<` brings in."""
    bases = mapping.pop("<<", [])
    for base in bases if isinstance(bases, list) else [bases]:
        if not isinstance(base, dict):
            raise InputError("<< must be followed by a mapping")
        mapping = base | mapping
    return mapping


def _mapping(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"the key {shown(key)} appears twice")
        mapping[key] = value
    return mapping


def _variables(document: Any, request: Request) -> Variables:
    if isinstance(document, list) and len(request.names) == 1:
        document = {request.names[0]: document}
    if not isinstance(document, dict):
        raise InputError(f'the file must map names to values, as in {{"{request.names[0]}": ...}}')
    structs = {key: value for key, value in document.items() if isinstance(value, dict)}
    found = {}
    for name, (key, *field) in request.locate(document, structs).items():
        value = document[key][field[0]] if field else document[key]
        if value is not None:
            found[name] = _labels(name, value) if name in request.labels else _matrix(name, value)
    return found


def _labels(name: str, value: Any) -> Any:
    items = value if isinstance(value, list) else [value]
    if len(items) == 1 and isinstance(items[0], list):
        items = items[0]
    items = [item[0] if isinstance(item, list) and len(item) == 1 else item for item in items]
    if all(isinstance(item, str) for item in items):
        return np.array([check_label(item) for item in items])
    for position, item in enumerate(items, 1):
        if not isinstance(item, int | float):
            raise InputError(
                f"{name}, entry {position}: {shown(item)} is not a number; labels are all numbers "
                "or all text (in quotes)"
            )
    return np.array(items)


def _matrix(name: str, value: Any) -> Any:
    if isinstance(value, bool):
        return np.array(value)
    if isinstance(value, dict):
        parts = {key: value[key] for key in sparse.PARTS if key in value}
        numeric = {key: _matrix(f"{key} of {name}", parts[key]) for key in parts if key != "format"}
        return sparse.from_parts(name, numeric | {"format": str(parts.get("format", "csr"))})
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        return [_matrix(f"{name}({k})", item) for k, item in enumerate(value, 1)]
    shape, first = [], value
    while isinstance(first, list):
        shape.append(len(first))
        first = first[0] if first else None
    if len(shape) > len(_AXES):
        raise InputError(f"{name} must be a matrix, got {len(shape)} dimensions")
    axes = ("entry",) if len(shape) == 1 else _AXES[len(_AXES) - len(shape) :]
    return np.array(_numbers(name, value, list(zip(axes, shape, strict=True))))


def _numbers(place: str, value: Any, axes: list[tuple[str, int]]) -> Any:
    """Nested lists of floats, whose nesting and lengths must be those of `axes`."""
    if not axes:
        if (number := to_number(value)) is None:
            raise InputError(f"{place}: {shown(value)} is not a number")
        return number
    (axis, length), *inner = axes
    if not isinstance(value, list) or len(value) != length:
        got = f"has {len(value)}" if isinstance(value, list) else f"is {shown(value)}"
        raise InputError(f"{place} must be a list of {length} like the first, but {got}")
    if not inner and None not in (numbers := list(map(to_number, value))):
        return numbers
    return [_numbers(f"{place}, {axis} {i}", item, inner) for i, item in enumerate(value, 1)]
