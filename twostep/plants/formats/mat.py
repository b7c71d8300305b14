"""MATLAB's `.mat` up to version 7, through SciPy. Version 7.3 is passed on to `mat73`."""

import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import scipy.sparse as sp
from scipy.io import loadmat, whosmat

from twostep.errors import InputError
from twostep.plants.formats import mat5_headers, matlab, sparse
from twostep.plants.formats.problems import parsing
from twostep.plants.formats.request import Request, Variables
from twostep.plants.limits import MAX_BINARY_BYTES, check_bytes, check_shape

_HDF5 = b"\x89HDF\r\n\x1a\n"


def read_mat(path: Path, request: Request) -> Variables:
    """Top-level variables, or the fields of one struct. Other variables are not loaded."""
    check_bytes("the file", path.stat().st_size, MAX_BINARY_BYTES)
    with path.open("rb") as file, parsing("a MATLAB .mat file"):
        start = file.read(520)
        if _HDF5 in (start[:8], start[512:]):
            from twostep.plants.formats.mat73 import read_mat73  # h5py is slow to import

            return read_mat73(path, request, marked=start.startswith(b"MATLAB"))
        if start.startswith((b"# Created by Octave", b"# name:", b"Octave-1")):
            raise InputError("this is Octave's own format; save it with: save -v7 plant.mat")
        if 0 in start[:4]:
            return _read_version_4(file, request)
        if start[126:128] not in (b"IM", b"MI"):
            raise InputError(
                "not a MATLAB .mat file (if it is text from save -ascii, name it .txt)"
            )
        return _read_version_5(file, request)


def _read_version_4(file: BinaryIO, request: Request) -> Variables:
    with warnings.catch_warnings(action="error", category=UserWarning):  # as of a wrong byte order
        listed = {name: (shape, kind) for name, shape, kind in whosmat(file)}
    keys = request.select(listed)
    for key in keys.values():
        shape, kind = listed[key]
        check_shape(key, shape, 0 if kind == "sparse" else None)
    loaded = _load(file, keys.values())
    return {name: _plain(key, loaded[key]) for name, key in keys.items()}


def _read_version_5(file: BinaryIO, request: Request) -> Variables:
    headers = {header.name: header for header, _ in mat5_headers.variables(file)}
    objects = {name: h.object_class for name, h in headers.items() if h.object_class}
    structs = {name: h.fields for name, h in headers.items() if h.fields and name not in objects}
    paths = matlab.locate(request, headers, structs, objects)
    keys = {path[0] for path in paths.values()}
    for header, elements in mat5_headers.variables(file):
        if header.name in keys:
            objects |= mat5_headers.check_content(header.name, header, elements)
    for path in paths.values():
        if (place := ".".join(path)) in objects:
            raise matlab.opaque(place, objects[place])
        if len(path) > 1 and set(headers[path[0]].shape) != {1}:
            raise InputError(f"{path[0]} is an array of structs; save one of them")
    loaded = _load(file, keys)
    return {
        name: _plain(
            ".".join((key, *field)), loaded[key][field[0]].item() if field else loaded[key]
        )
        for name, (key, *field) in paths.items()
    }


def _load(file: BinaryIO, keys: Collection[str]) -> Variables:
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Unreadable variable|Duplicate variable")
        return dict(loadmat(file, variable_names=list(keys), spmatrix=False))


def _plain(name: str, value: Any) -> Any:
    if sp.issparse(value):
        if value.format != "csc":
            return value
        parts = {part: getattr(value, part) for part in sparse.PARTS if hasattr(value, part)}
        return sparse.from_parts(name, parts)
    if value is None or value.dtype.names:  # None: a struct without fields
        raise InputError(f"{name} must be a matrix, not a struct")
    if value.dtype.kind == "O":
        return matlab.from_cell(name, value.shape, [_plain(name, item) for item in value.flat])
    return np.char.rstrip(value) if value.dtype.kind == "U" else value  # char rows are padded
