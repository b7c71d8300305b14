"""MATLAB's `.mat` version 7.3: HDF5, with every array's axes reversed."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from twostep.errors import InputError
from twostep.plants.formats import matlab, sparse
from twostep.plants.formats.request import Request, Variables
from twostep.plants.limits import MAX_BINARY_BYTES, check_bytes, check_cells, check_shape

_PLAIN = {"", "double", "single", "logical", "char", "cell", "struct", "canonical empty"}
_PLAIN |= {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}


def read_mat73(path: Path, request: Request, *, marked: bool) -> Variables:
    """Top-level variables, or the fields of one struct. `marked`: the file has MATLAB's header."""
    with h5py.File(path, "r", locking=False) as file:
        top = _members(file)
        if not marked and not any(map(_class, top.values())):
            raise InputError(
                "an HDF5 file that MATLAB did not write, so rows cannot be told from columns; "
                "save it with save -v7 or scipy.io.savemat"
            )
        structs = {key: _members(node) for key, node in top.items() if _is_struct(node)}
        objects = {key: _class(node) for key, node in top.items()}
        for key, fields in structs.items():
            objects |= {f"{key}.{field}": _class(node) for field, node in fields.items()}
        return {
            name: _value(".".join((key, *field)), structs[key][field[0]] if field else top[key])
            for name, (key, *field) in matlab.locate(request, top, structs, objects).items()
        }


def _members(group: Any) -> dict[str, Any]:
    """Without MATLAB's own `#refs#`, and without links, which can lead to other files."""
    return {
        key: group[key]
        for key in group
        if not key.startswith("#") and isinstance(group.get(key, getlink=True), h5py.HardLink)
    }


def _class(node: Any) -> str:
    kind = node.attrs.get("MATLAB_class", "")
    return kind.decode() if isinstance(kind, bytes) else str(kind)


def _is_struct(node: Any) -> bool:
    plain_group = isinstance(node, h5py.Group) and _class(node) in _PLAIN
    return plain_group and "MATLAB_sparse" not in node.attrs


def _value(name: str, node: Any, *, in_cell: bool = False) -> Any:
    kind = _class(node)
    if kind not in _PLAIN:
        raise matlab.opaque(name, kind)
    if _is_struct(node):
        raise InputError(f"{name} must be a matrix, not a struct")
    if "MATLAB_sparse" in node.attrs:
        return _sparse(name, node)
    if node.attrs.get("MATLAB_empty", 0):  # the data are then its dimensions
        return np.empty((0, 0))
    if h5py.check_ref_dtype(node.dtype):
        if kind != "cell" or in_cell:
            raise InputError(f"{name} is a nested cell, or part of an array of structs; save one")
        check_cells(name, node.size)
        items = [_value(name, node.file[item], in_cell=True) for item in _array(name, node).flat]
        return matlab.from_cell(name, node.shape, items)
    array = _array(name, node).T
    if kind == "char":
        return np.array([row.astype("<u2").tobytes().decode("utf-16-le").rstrip() for row in array])
    return array


def _sparse(name: str, group: Any) -> Any:
    members = _members(group)
    shape = (int(np.asarray(group.attrs["MATLAB_sparse"]).item()), members["jc"].size - 1)
    check_shape(name, shape, 0)
    parts = {"format": "csc", "shape": shape}
    for part, key in (("indptr", "jc"), ("indices", "ir"), ("data", "data")):
        # A matrix of zeros has neither ir nor data.
        parts[part] = _array(name, members[key], flat=True) if key in members else ()
    return sparse.from_parts(name, parts)


def _array(name: str, dataset: Any, *, flat: bool = False) -> Any:
    check_shape(name, (dataset.size,) if flat else dataset.shape[::-1])
    check_bytes(name, dataset.nbytes, MAX_BINARY_BYTES)
    if dataset.external or dataset.is_virtual:
        raise InputError(f"the data of {name} lie in another file, which is not followed")
    array = np.asarray(dataset[()])
    return array["real"] + 1j * array["imag"] if array.dtype.names else array
