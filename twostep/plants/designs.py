"""A gain or a closed loop that was designed elsewhere."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from twostep.errors import InputError
from twostep.model import checks
from twostep.model.checks import Sparse
from twostep.model.closed_loop import ClosedLoop
from twostep.plants.files import read_variables
from twostep.plants.formats.problems import inside

_MAPS = ("Phi_x", "Phi_u")


def load_gain(path: str | os.PathLike[str]) -> Sparse:
    """The (m, n) matrix `K` of `u = K x`. MATLAB's and python-control's `dlqr` return -K.

    `path` is anything that `load_plant` reads, or a single .csv, .mtx or .npy file.
    """
    found = read_variables(path, ["K"])
    with inside(path):
        if "K" not in found:
            raise InputError("found no K, the gain of u = K x")
        return checks.matrix("K", found["K"])


def load_closed_loop(path: str | os.PathLike[str]) -> ClosedLoop:
    """The taps `Phi_x` and `Phi_u` of `x = Phi_x w` and `u = Phi_u w`, from `Phi_x(1) = I` on.

    Each is a list or cell array of taps, a 3-D array with the taps along its first or last axis,
    or one matrix with the taps stacked or side by side. `path` is anything that `load_plant` reads.
    """
    found = read_variables(path, _MAPS)
    with inside(path):
        for name in _MAPS:
            if name not in found:
                raise InputError(f"found no {name}; a closed loop needs Phi_x and Phi_u")
        # Phi_x(1) = I nearly always settles the axis. The format's custom settles the rest.
        usual, other = (-1, 0) if Path(path).suffix.lower() == ".mat" else (0, -1)
        try:
            return _closed_loop(found["Phi_x"], found["Phi_u"], usual)
        except InputError as error:
            try:
                return _closed_loop(found["Phi_x"], found["Phi_u"], other)
            except InputError:
                raise error from None


def _closed_loop(Phi_x: Any, Phi_u: Any, axis: int) -> ClosedLoop:
    states = _taps("Phi_x", Phi_x, axis, None)
    return ClosedLoop(states, _taps("Phi_u", Phi_u, axis, states))


def _taps(name: str, value: Any, axis: int, states: list[Any] | None) -> list[Any]:
    """Split `value` into taps: square ones, or as many as `states` has and as wide."""
    if isinstance(value, list):
        return value
    if value.ndim == 3:
        return list(np.moveaxis(value, axis, 0))
    matrix = checks.matrix(name, value)
    rows, columns = matrix.shape
    n = checks.matrix("Phi_x(1)", states[0]).shape[1] if states else min(rows, columns)
    count = len(states) if states else max(rows, columns) // n
    if columns == n * count:
        return [matrix[:, k * n : (k + 1) * n] for k in range(count)]
    if columns == n and rows % count == 0 and (states or rows == n * count):
        height = rows // count
        return [matrix[k * height : (k + 1) * height] for k in range(count)]
    raise InputError(
        f"{name} is {rows} x {columns}, which is not taps of {n} columns, stacked or side by side"
    )
