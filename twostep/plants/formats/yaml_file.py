"""YAML, read into the same kind of document as JSON."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from twostep.errors import InputError
from twostep.plants.formats.documents import to_mapping, to_variables
from twostep.plants.formats.labels import Spelt
from twostep.plants.formats.request import Request
from twostep.plants.formats.text import read_text, to_number
from twostep.plants.formats.variable import Listing
from twostep.plants.limits import MAX_YAML_BYTES, check_values

_MAX_DEPTH = 32  # far more than a plant needs, and far less than would overflow the stack
_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}


@contextmanager
def open_yaml(path: Path, request: Request) -> Iterator[Listing]:
    """The top-level keys. A nested mapping is a struct.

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
    yield to_variables(documents[0], request)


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
    count = 1
    if isinstance(event, yaml.ScalarEvent):
        value = event.value if event.style else _unquoted(event.value)
    else:
        value = []
        while not isinstance(child := next(events), yaml.CollectionEndEvent):
            item, size = _build(child, events, anchors, depth + 1)
            value.append(item)
            count += size
        check_values(line, count)
        if isinstance(event, yaml.MappingStartEvent):
            if any(isinstance(key, list | dict) for key in value[::2]):
                raise InputError(f"{line}: a key must be a name")
            value = _merged(to_mapping(zip(map(str, value[::2]), value[1::2], strict=True)))
    if event.anchor:
        anchors[event.anchor] = value, count
    return value, count


def _unquoted(text: str) -> Any:
    if text.lower() in _CONSTANTS:
        return _CONSTANTS[text.lower()]
    return Spelt(number, text) if (number := to_number(text)) is not None else text


def _merged(mapping: dict[str, Any]) -> dict[str, Any]:
    """With the keys that YAML's `<<` brings in."""
    bases = mapping.pop("<<", [])
    for base in bases if isinstance(bases, list) else [bases]:
        if not isinstance(base, dict):
            raise InputError("<< must be followed by a mapping")
        mapping = base | mapping
    return mapping
