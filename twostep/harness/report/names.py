"""Text from a sweep, made fit to publish: no folder and no address of the machine it ran on."""

import re
import shlex
from collections.abc import Collection
from pathlib import PurePosixPath

from twostep.harness.config.settings import STORE_KEYS
from twostep.harness.messages import one_line

_ADDRESS = re.compile(r"\b([a-z][a-z0-9+.-]*://)[^\s'\"]+")
# A folder's name may be several words, but a word with a dot in it is taken for the path's end.
_FOLDER = r"(?:[^/\s'\",\]]+|[^/\s'\",.:\]]+(?: [^/\s'\",.:]+){1,3})/"
_FOLDERS = re.compile(rf"(?<![^\s'\"=(\[,])(?:~[\w-]*)?/(?:{_FOLDER})+")


def public(text: str) -> str:
    """One line, in which an absolute path is cut to its last part and a URL to its scheme."""
    return _FOLDERS.sub("", _ADDRESS.sub(r"\1...", one_line(text)))


def public_values(values: Collection[str]) -> dict[str, str]:
    """A public name for each value of one config key. Different values stay different."""
    paths = {value: PurePosixPath(value).parts[1:] for value in values if value.startswith("/")}
    depth = 1
    while len({parts[-depth:] for parts in paths.values()}) < len(set(paths.values())):
        depth += 1
    values_by_name: dict[str, str] = {}
    for value in values:
        name = wanted = public("/".join(paths[value][-depth:]) if value in paths else value)
        copies = 1
        while name in values_by_name:
            copies += 1
            name = f"{wanted} ({copies})"
        values_by_name[name] = value
    return {value: name for name, value in values_by_name.items()}


def public_command(command: str) -> str:
    """The command of a sweep, without the keys that only say where its results went."""
    try:
        words = shlex.split(command)
    except ValueError:  # MLflow cut it short inside a quotation
        words = command.split()
    kept = [word for word in words if word.partition("=")[0].lstrip("+") not in STORE_KEYS]
    return shlex.join(map(public, kept))


def file_name(name: str) -> str:
    """`name` as one harmless part of a path."""
    return re.sub(r"[^\w-]+", "_", name).strip("_-")[:60] or "sweep"
