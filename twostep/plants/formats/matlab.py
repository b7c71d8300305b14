"""What the readers of both kinds of `.mat` file share."""

import logging
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from twostep.errors import InputError
from twostep.plants.formats.request import Request

_MODELS = ("ss", "tf", "zpk", "sparss", "idss", "genss", "uss")

_log = logging.getLogger(__name__)


def locate(
    request: Request,
    keys: Collection[str],
    structs: Mapping[str, Collection[str]],
    objects: Mapping[str, str],
) -> dict[str, tuple[str, ...]]:
    """`Request.locate` in a saved workspace. `objects` gives the class of each opaque variable."""
    paths = request.locate(keys, structs)
    first = request.names[0]
    if first not in paths:
        for name, kind in objects.items():
            if kind in _MODELS:
                raise opaque(name, kind)
    elif paths[first][-1] == first:
        # Beside A, a workspace may well hold an r that was never meant as R.
        for name, path in paths.items():
            if path[-1] != name:
                _log.warning("the variable %s is read as %s", path[-1], name)
    return paths


def opaque(name: str, kind: str) -> InputError:
    """The complaint about an object, with the commands that save what is in it."""
    problem = f"{name} is a MATLAB {kind} object, which only MATLAB can read"
    if kind in _MODELS:
        matrices = "sparssdata" if kind == "sparss" else "ssdata"
        return InputError(
            f"{problem}; save its matrices: [A, B] = {matrices}({name}); Ts = {name}.Ts; "
            "save('plant.mat', 'A', 'B', 'Ts')"
        )
    return InputError(
        f"{problem}; convert it first, with double, cellstr, table2array or adjacency"
    )


def from_cell(name: str, shape: tuple[int, ...], items: list[Any]) -> Any:
    """A cell vector as a list of matrices or, if each cell holds a label, as an array of labels."""
    if sum(size > 1 for size in shape) > 1:
        raise InputError(f"the cell array {name} must be a single row or column")
    if items and all(item.dtype.kind == "U" and item.size == 1 for item in items):
        return np.array([item.item() for item in items])
    return items
