"""A saved workspace, in a `.mat` file of any version: its structs, objects and cell arrays."""

import logging
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from twostep.errors import InputError
from twostep.plants.formats.request import Address, Request, Structs

_MODELS = ("ss", "tf", "zpk", "sparss", "idss", "genss", "uss")

_log = logging.getLogger(__name__)


def locate(
    request: Request, keys: Collection[str], structs: Structs, classes: Mapping[str, str]
) -> dict[str, Address]:
    """`Request.locate` in a workspace. `classes` has the MATLAB class of each object, at least."""
    addresses = request.locate(keys, structs)
    first = request.names[0]
    if first not in addresses:
        for place, matlab_class in classes.items():
            if matlab_class in _MODELS:
                raise object_error(place, matlab_class)
    elif addresses[first][-1] == first:
        # Beside A, a workspace may well hold an r that was never meant as R.
        for name, (*_, key) in addresses.items():
            if key != name:
                _log.warning("the variable %s is read as %s", key, name)
    return addresses


def object_error(place: str, matlab_class: str) -> InputError:
    """The complaint about an object, with the commands that save what is in it."""
    problem = f"{place} is a MATLAB {matlab_class} object, which only MATLAB can read"
    advice = "convert it first, with double, cellstr, table2array or adjacency"
    if matlab_class in _MODELS:
        command = "sparssdata" if matlab_class == "sparss" else "ssdata"
        advice = f"save its matrices: [A, B] = {command}({place}); Ts = {place}.Ts; "
        advice += "save('plant.mat', 'A', 'B', 'Ts')"
    return InputError(f"{problem}; {advice}")


def from_cell(place: str, shape: tuple[int, ...], items: list[Any]) -> Any:
    """A cell vector as a list of matrices or, if each cell holds a label, as an array of labels."""
    if sum(size > 1 for size in shape) > 1:
        raise InputError(f"the cell array {place} must be a single row or column")
    if any(isinstance(item, list) for item in items):
        raise InputError(f"{place} is a nested cell; save a matrix or a label in each cell")
    if all(item.dtype.kind == "U" and item.size == 1 for item in items):
        return np.array([item.item() for item in items])
    return items
