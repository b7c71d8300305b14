"""Checks of the options `ignore` and `names`, by which a user chooses among a file's variables."""

from collections.abc import Collection, Mapping
from typing import Any

from twostep.errors import InputError
from twostep.plants.formats.request import canonical
from twostep.plants.reading.names import NAMES


def check_ignore(ignore: Any) -> list[str]:
    """A list of variables, or a single one."""
    entries = [] if ignore is None else [ignore] if isinstance(ignore, str) else ignore
    is_list = isinstance(entries, Collection) and not isinstance(entries, Mapping)
    if not (is_list and all(map(_is_key, entries))):
        raise InputError(f"ignore must list variables, as in plant.ignore=[R,E]; got {ignore!r}")
    return [str(entry) for entry in entries]


def check_names(names: Any) -> dict[str, str]:
    """A mapping from our names, in any letter case, to places in the file. None is no entry."""
    names = {} if names is None else names
    if not isinstance(names, Mapping):
        raise InputError(f"names must map ours to yours, as in +plant.names.A=Ad; got {names!r}")
    ours, checked = {canonical(name): name for name in NAMES}, {}
    for name, place in names.items():
        if canonical(str(name)) not in ours:
            raise InputError(
                f"names must have our names as keys ({', '.join(NAMES)}); got {name!r}"
            )
        if place is not None:
            if not _is_key(place):
                raise InputError(f"names.{name} must name a variable of the file, got {place!r}")
            checked[ours[canonical(name)]] = str(place)
    return checked


def _is_key(value: Any) -> bool:
    """A config turns the name of a sheet such as 2024 into a number."""
    return isinstance(value, str | int) and not isinstance(value, bool) and value != ""
