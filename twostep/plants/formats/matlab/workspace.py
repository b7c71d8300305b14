"""A saved workspace, in a `.mat` file of any version: its objects and cell arrays."""

from typing import Any

import numpy as np

from twostep.errors import InputError

FORMAT = "a MATLAB .mat file"
MODELS = ("ss", "tf", "zpk", "sparss", "idss", "genss", "uss")  # classes that hold a whole plant


def object_error(place: str, matlab_class: str) -> InputError:
    """The complaint about an object, with the commands that save what is in it."""
    problem = f"{place} is a MATLAB {matlab_class} object, which only MATLAB can read"
    advice = "convert it first, with double, cellstr, table2array or adjacency"
    if matlab_class in MODELS:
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
