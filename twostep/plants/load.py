"""A plant from a user's file."""

import math
import os
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from twostep.errors import InputError
from twostep.model import checks
from twostep.model.plant import Plant, make_plant
from twostep.plants.continuous import check_discretization, discretize
from twostep.plants.files import read_variables
from twostep.plants.formats.problems import inside
from twostep.plants.formats.request import Variables

_LABELS = ("state_node", "input_node")
_TIMING = ("Ts", "dt", "continuous")
_NAMES = ("A", "B", "B2", "Q", "R", *_LABELS, "graph", *_TIMING)


def load_plant(
    path: str | os.PathLike[str],
    dt: float | None = None,
    discretization: str = "zoh",
    continuous: bool | None = None,
) -> Plant:
    """Read the plant `x[t+1] = A x[t] + B u[t] + w[t]`, or sample `dx/dt = A x + B u`.

    The file holds `A` and `B` (or `B2`). It may hold `Q`, `R`, `state_node`, `input_node` and
    `graph`, as `make_plant` takes them; a sample time `Ts` or `dt`, where 0 means continuous-time;
    and a flag `continuous`.

    Args:
        path: a .mat, .npz, .json, .yaml or .xlsx file, or a folder of A.csv, B.mtx and the like.
        dt: the sample time. Giving one says that A and B are continuous-time.
        discretization: `zoh` or `euler`; see `discretize`.
        continuous: overrules what the file and `dt` imply about A and B.

    Returns:
        The discrete-time plant. Q and R are the identity unless the file gives them.

    Raises:
        InputError: the file cannot be read, or leaves a doubt. The message says where.

    Example:
        >>> np.savez("cart.npz", A=[[0, 1], [0, 0]], B=[0, 1])
        >>> plant = twostep.load_plant("cart.npz", dt=0.1)
        >>> plant.B.toarray()
        array([[0.005],
               [0.1  ]])
    """
    dt = None if dt is None else checks.positive("dt", dt)
    continuous = None if continuous is None else checks.flag("continuous", continuous)
    check_discretization(discretization)
    found = read_variables(path, _NAMES, labels=_LABELS, fits=_fits)
    with inside(path):
        timing = {name: _scalar(name, found.pop(name)) for name in _TIMING if name in found}
        if "B2" in found:
            found.setdefault("B", found.pop("B2"))
        for name in ("A", "B"):
            if name not in found:
                raise InputError(f"found no {name}; a plant needs A and B (or B2), by those names")
        for name in _LABELS:
            if sp.issparse(found.get(name)) and 1 in found[name].shape:
                found[name] = found[name].toarray()
        continuous, dt = _time_base(timing, dt, continuous)
        plant = make_plant(**found)
        return discretize(plant, dt, discretization) if continuous and dt else replace(plant, dt=dt)


def _time_base(
    timing: dict[str, Any], dt: float | None, continuous: bool | None
) -> tuple[bool, float | None]:
    """Whether A and B are continuous-time, and the sample time.

    The argument `continuous` decides first, then the file's flag, and then the sample times: the
    argument `dt`, or 0 in the file, says continuous-time.
    """
    name = "Ts" if "Ts" in timing else "dt"
    stated = timing.get(name)
    unknown = stated is True or stated == -1  # how python-control and MATLAB say "discrete"
    if stated is not None and not unknown:
        checks.number(name, float(stated))
    file_dt = float(stated) if stated and not unknown else None
    if continuous is None and "continuous" in timing:
        if timing["continuous"] not in (0, 1):
            raise InputError(f"continuous must be true or false, got {timing['continuous']:g}")
        continuous = bool(timing["continuous"])
        if not continuous and dt not in (None, file_dt):
            raise InputError("the file says that the plant is not continuous; leave dt out")
    if continuous is None:
        if stated and dt is not None:
            raise InputError(
                f"the file has {name} = {stated:g}, so the plant is already discrete-time; leave "
                "dt out, or set continuous=true if A and B are continuous-time after all"
            )
        continuous = dt is not None or stated == 0
    if continuous and not (dt or file_dt):
        raise InputError("the plant is continuous-time, so it needs a sample time: set plant.dt")
    return continuous, dt or file_dt


def _scalar(name: str, value: Any) -> float | bool:
    if isinstance(value, list) or math.prod(value.shape) != 1:
        raise InputError(f"{name} must be a single number")
    array = value.toarray() if sp.issparse(value) else value
    return array.item() if array.dtype == np.bool_ else checks.real_array(name, array).item()


def _fits(name: str, found: Variables, shape: tuple[int, int]) -> bool:
    """Whether a table of this shape could be `name`, given A and B."""
    if name in _TIMING:
        return shape == (1, 1)
    if name in ("A", "graph") or not getattr(found.get("A"), "shape", ()):
        return shape[0] == shape[1]
    n = found["A"].shape[0]
    if name in ("B", "B2"):
        return shape[0] == n or shape == (1, n)
    inputs = getattr(found.get("B", found.get("B2")), "shape", ())
    size = n if name in ("Q", "state_node") else math.prod(inputs) // max(n, 1)
    vectors = {(1, size), (size, 1)}
    return shape in (vectors if name in _LABELS else {*vectors, (1, 1), (size, size)})
