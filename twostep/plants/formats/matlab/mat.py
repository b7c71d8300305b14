"""MATLAB's `.mat` up to version 7, through SciPy. Version 7.3 is passed on to `hdf5`."""

import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import scipy.sparse as sp
from scipy.io import loadmat, whosmat

from twostep.errors import InputError
from twostep.plants.formats import sparse
from twostep.plants.formats.matlab import headers, workspace
from twostep.plants.formats.problems import parsing
from twostep.plants.formats.request import Request, Variables
from twostep.plants.limits import MAX_BINARY_BYTES, check_bytes, check_shape

_HDF5 = b"\x89HDF\r\n\x1a\n"  # at the start of the file, or after MATLAB's header of 512 bytes


def read_mat(path: Path, request: Request) -> Variables:
    """Top-level variables, or the fields of one struct. Other variables are not loaded."""
    check_bytes("the file", path.stat().st_size, MAX_BINARY_BYTES)
    with path.open("rb") as file, parsing("a MATLAB .mat file"):
        start = file.read(520)
        if _HDF5 in (start[:8], start[512:]):
            from twostep.plants.formats.matlab.hdf5 import read_hdf5  # h5py is slow to import

            return read_hdf5(path, request, has_header=start.startswith(b"MATLAB"))
        if start.startswith((b"# Created by Octave", b"# name:", b"Octave-1")):
            raise InputError("this is Octave's own format; save it with: save -v7 plant.mat")
        if 0 in start[:4]:  # later versions begin with text
            return _read_version_4(file, request)
        if start[126:128] in (b"IM", b"MI"):  # the byte order
            return _read_version_5(file, request)
        raise InputError("not a MATLAB .mat file (if it is text from save -ascii, name it .txt)")


def _read_version_4(file: BinaryIO, request: Request) -> Variables:
    with warnings.catch_warnings(action="error", category=UserWarning):  # as of a wrong byte order
        listed = {name: (shape, kind) for name, shape, kind in whosmat(file)}
    keys = request.select(listed)
    for key in keys.values():
        shape, kind = listed[key]
        check_shape(key, shape, 0 if kind == "sparse" else None)
    loaded = _load(file, keys.values())
    return {name: _value(key, loaded[key]) for name, key in keys.items()}


def _read_version_5(file: BinaryIO, request: Request) -> Variables:
    """Versions 5 to 7, in three passes: list the variables, check the wanted ones, load those."""
    top = {header.key: header for header, _ in headers.variables(file)}
    objects = {key: header.object_class for key, header in top.items() if header.object_class}
    structs = {key: header.fields for key, header in top.items() if key not in objects}
    addresses = workspace.locate(request, top, structs, objects)
    keys = {address[0] for address in addresses.values()}
    for header, elements in headers.variables(file):
        if header.key in keys:
            objects |= headers.check_content(header.key, header, elements)
    for key, *field in addresses.values():
        if (place := ".".join((key, *field))) in objects:
            raise workspace.object_error(place, objects[place])
        if field and set(top[key].shape) != {1}:
            raise InputError(f"{key} is an array of structs; save one of them")
    loaded, found = _load(file, keys), {}
    for name, (key, *field) in addresses.items():
        value = loaded[key][field[0]].item() if field else loaded[key]
        found[name] = _value(".".join((key, *field)), value)
    return found


def _load(file: BinaryIO, keys: Collection[str]) -> Variables:
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Unreadable variable|Duplicate variable")
        return dict(loadmat(file, variable_names=list(keys), spmatrix=False))


def _value(place: str, value: Any) -> Any:
    """What SciPy loaded, as a matrix, an array of labels or a list of matrices."""
    if sp.issparse(value):  # built again, which checks its indices
        parts = {part: getattr(value, part) for part in sparse.PARTS if hasattr(value, part)}
        return sparse.from_parts(place, parts)
    if value is None or value.dtype.names:  # None is a struct without fields
        raise InputError(f"{place} must be a matrix, not a struct")
    if value.dtype.kind == "O":
        return workspace.from_cell(place, value.shape, [_value(place, item) for item in value.flat])
    return np.char.rstrip(value) if value.dtype.kind == "U" else value  # char rows are padded
