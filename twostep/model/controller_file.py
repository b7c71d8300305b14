"""`controller.npz`: the taps of each kind side by side as one CSR matrix, or Ak, Bk, Ck and Dk."""

import os
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import scipy.sparse as sp

from twostep.checks import Sparse
from twostep.errors import InputError
from twostep.files import as_path
from twostep.model.controller import Controller, Design
from twostep.model.state_space import MATRICES, AnyController, StateSpaceController
from twostep.network import stored
from twostep.network.stored import constraint_arrays, stored_constraint

# A file has the lowest format that can hold it, so that older readers open all that they can.
STATE_FORMAT, OUTPUT_FORMAT, FORMAT = 1, 2, 3  # the last is for a controller in state space
DESIGN_NAMES = (*stored.NAMES, "holds_missing")
_CSR_PARTS = ("data", "indices", "indptr")


def write_npz(controller: AnyController, stream: BinaryIO) -> None:
    """Write the taps or the realisation, and the constraint that it was designed for."""
    arrays: dict[str, Any] = {"format": STATE_FORMAT, "order": controller.order}
    if isinstance(controller, StateSpaceController):
        matrices = controller.matrices
        arrays |= {"format": FORMAT, "inputs": controller.Dk.shape[0], "outputs": controller.p}
        arrays |= {"dt": controller.dt} if controller.dt else {}
    else:
        matrices = {name: sp.hstack(taps, format="csr") for name, taps in controller.taps.items()}
        m, n = controller.Mc[0].shape
        arrays |= {"states": n, "inputs": m}
        if controller.Lc is not None:
            arrays |= {"format": OUTPUT_FORMAT, "outputs": controller.p}
    arrays |= design_arrays(controller.design)
    for name, matrix in matrices.items():
        arrays |= {f"{name}_{part}": getattr(matrix, part) for part in _CSR_PARTS}
    np.savez(stream, allow_pickle=False, **arrays)


def design_arrays(design: Design) -> dict[str, Any]:
    """What a file keeps of the controller's design."""
    holds = {"holds_missing": 1.0} if design.missing == "hold" else {}
    return constraint_arrays(design.locality) | holds


def stored_design(arrays: Mapping[str, Any]) -> Design:
    """The inverse of `design_arrays`."""
    holds = np.any(arrays["holds_missing"]) if "holds_missing" in arrays else False
    return Design(locality=stored_constraint(arrays), missing="hold" if holds else "zero")


def is_npz_controller(path: Path) -> bool:
    """By what the file holds, since it may have any name."""
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        keys = {name.removesuffix(".npy") for name in archive.namelist()}
        return {"format", "order", "inputs"} <= keys and bool(keys & {"states", "Ak_indptr"})
    return False


def read_npz(path: str | os.PathLike[str]) -> AnyController:
    """The controller that `write_npz` wrote."""
    try:
        with as_path("path", path).open("rb") as stream, np.lib.npyio.NpzFile(stream) as file:
            if (version := int(file["format"])) > FORMAT:
                raise InputError(f"format {version} needs a newer twostep")
            if version == FORMAT:
                return _state_space(file)
            order, n, m = (int(file[key]) for key in ("order", "states", "inputs"))
            shapes, taps = {"Rc": (n, n), "Mc": (m, n)}, {}
            if version > STATE_FORMAT:
                shapes |= {"Lc": (n, p := int(file["outputs"])), "Dc": (m, p)}
            for name, (rows, width) in shapes.items():
                wide = _matrix(file, name, (rows, order * width))
                taps[name] = [wide[:, k * width : (k + 1) * width] for k in range(order)]
            return Controller(design=stored_design(file), **taps)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (KeyError, ValueError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path}: not a twostep controller file, or damaged") from None


def _state_space(file: Mapping[str, Any]) -> StateSpaceController:
    order, m, p = (int(file[key]) for key in ("order", "inputs", "outputs"))
    shapes = zip(MATRICES, ((order, order), (order, p), (m, order), (m, p)), strict=True)
    matrices = {name: _matrix(file, name, shape) for name, shape in shapes}
    dt = float(file["dt"]) if "dt" in file else None
    return StateSpaceController(design=stored_design(file), dt=dt, **matrices)


def _matrix(file: Mapping[str, Any], name: str, shape: tuple[int, int]) -> Sparse:
    matrix = sp.csr_array(tuple(file[f"{name}_{part}"] for part in _CSR_PARTS), shape=shape)
    matrix.check_format(full_check=True)
    return matrix
