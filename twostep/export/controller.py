"""The whole controller in a file: for twostep, or with its plant for MATLAB and Octave."""

import logging
import os
from typing import Any

import numpy as np

from twostep.errors import InputError
from twostep.export.matlab import write_mat
from twostep.export.problem import plant_variables
from twostep.export.realisation import realise
from twostep.files import as_path, atomic_write, export_to
from twostep.model.arguments import as_controller, checked
from twostep.model.controller_file import design_arrays, write_npz
from twostep.model.plant import Plant
from twostep.model.state_space import AnyController, StateSpaceController
from twostep.model.taps import Taps

_log = logging.getLogger(__name__)


def save_mat(
    controller: AnyController, path: str | os.PathLike[str], plant: Plant | None = None
) -> None:
    """Write the taps and a realisation to `path`, which ends up whole or untouched.

        Rc, Mc            cell arrays of sparse taps: Rc{k} is Rc(k)
        Lc, Dc            likewise, for output feedback
        Ak, Bk, Ck, Dk    the sparse realisation from x or y to u; see `realise`. It is for
                          analysis, and `save_nodes` for deployment
        Ts                the plant's sample time, or -1 (MATLAB's "not specified")

    Args:
        controller: the controller to write. One in state space has no taps.
        path: the `.mat` file. One that exists is replaced.
        plant: with it, the file also holds A, B, Q, R, state_node and graph, so `load_plant` reads
            it. It holds N and W too if the plant has them, and input_node unless that would be a
            matrix that B implies. For output feedback it holds C, V, output_node and any S or D.

    Returns:
        None.

    Example:
        >>> plant = twostep.make_plant(A=0.5, B=1)
        >>> twostep.save_mat(twostep.Controller(Rc=[1], Mc=[-0.5]), "design.mat", plant)
        >>> twostep.load_plant("design.mat").A.toarray()
        array([[0.5]])
    """
    variables = _variables(controller := as_controller(controller))
    if plant is not None:
        if not isinstance(plant, Plant):
            raise InputError(f"plant must be a Plant, got {type(plant).__name__}")
        controller.require_fit(plant)
        variables |= plant_variables(plant)
    with export_to(path) as stream:
        write_mat(variables, stream)


@checked
def save_controller(controller: AnyController, path: str | os.PathLike[str]) -> None:
    """Write a controller to `path`, which ends up whole or untouched. `load_controller` reads it.

    Args:
        controller: its taps or its realisation are saved, and of its `design` the constraint
            and the rule for a missing value.
        path: a `.npz` file, or a `.mat` file, which also holds what `save_mat` writes. Under any
            other name it is a `.npz` file too.
    """
    suffix = as_path("path", path).suffix.lower()
    with atomic_write(path) as stream:
        if suffix == ".mat":
            write_mat(_variables(controller) | design_arrays(controller.design), stream)
        else:
            write_npz(controller, stream)
    if suffix not in ("", ".npz", ".mat"):
        _log.warning("%s is in NumPy's .npz format; a controller is saved as .npz or .mat", path)


def _variables(controller: AnyController) -> dict[str, Any]:
    variables: dict[str, Any] = realise(controller)._asdict()
    if isinstance(controller, StateSpaceController):
        return variables | {"Ts": controller.dt or -1.0}
    return variables | {name: _cell(taps) for name, taps in controller.taps.items()} | {"Ts": -1.0}


def _cell(taps: Taps) -> Any:
    """What `savemat` writes as a cell array of one row."""
    return np.fromiter(taps, dtype=object).reshape(1, -1)
