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
    """Read the gain of `u = K x`. MATLAB's and python-control's `dlqr` return -K.

    Args:
        path: anything that `load_plant` reads, with the variable `K`, or a single .csv, .mtx or
            .npy file of any name.

    Returns:
        K, sparse and (m, n).

    Example:
        >>> np.savetxt("gain.csv", [[-0.5, 0.25]], delimiter=",")
        >>> twostep.load_gain("gain.csv").toarray()
        array([[-0.5 ,  0.25]])
    """
    found = read_variables(path, ["K"], "it is the gain of u = K x")
    with inside(path):
        return checks.matrix("K", found["K"])


def load_closed_loop(path: str | os.PathLike[str]) -> ClosedLoop:
    """Read the closed loop `x = Phi_x w`, `u = Phi_u w`, with its taps from `Phi_x(1) = I` on.

    Args:
        path: anything that `load_plant` reads, with the variables `Phi_x` and `Phi_u`. Each is a
            list or cell array of taps, a 3-D array with the taps along its first or last axis, or
            one matrix with the taps stacked or side by side.

    Returns:
        The closed loop, whose taps are sparse: (n, n) in `Phi_x` and (m, n) in `Phi_u`.

    Example:
        >>> np.savez("loop.npz", Phi_x=[np.eye(2), np.zeros((2, 2))], Phi_u=[[-1, 0], [0, 0]])
        >>> [tap.toarray() for tap in twostep.load_closed_loop("loop.npz").Phi_u]
        [array([[-1.,  0.]]), array([[0., 0.]])]
    """
    found = read_variables(path, _MAPS, "a closed loop needs Phi_x and Phi_u")
    with inside(path):
        # Phi_x(1) = I nearly always settles the axis. The format's custom settles the rest.
        errors = []
        for axis in (-1, 0) if Path(path).suffix.lower() == ".mat" else (0, -1):
            try:
                Phi_x = _taps("Phi_x", found["Phi_x"], axis, None)
                return ClosedLoop(Phi_x, _taps("Phi_u", found["Phi_u"], axis, Phi_x))
            except InputError as error:
                errors.append(error)
        raise errors[0]


def _taps(name: str, value: Any, axis: int, Phi_x: list[Any] | None) -> list[Any]:
    """Split `value` into taps: square ones, or as many and as wide as those of `Phi_x`."""
    if isinstance(value, list):
        return value
    if value.ndim == 3:
        return list(np.moveaxis(value, axis, 0))
    matrix = checks.matrix(name, value)
    rows, columns = matrix.shape
    n = checks.matrix("Phi_x(1)", Phi_x[0]).shape[1] if Phi_x else min(rows, columns)
    count = len(Phi_x) if Phi_x else max(rows, columns) // n
    if columns == n * count:
        return [matrix[:, k * n : (k + 1) * n] for k in range(count)]
    if columns == n and rows % count == 0 and (Phi_x or rows == n * count):
        height = rows // count
        return [matrix[k * height : (k + 1) * height] for k in range(count)]
    raise InputError(
        f"{name} is {rows} x {columns}, which is not taps of {n} columns, stacked or side by side"
    )
