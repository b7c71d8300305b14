"""Named matrices from a file or a folder, in any of the formats that twostep reads."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from twostep.errors import InputError
from twostep.files import as_path
from twostep.plants.formats.documents import read_json
from twostep.plants.formats.folder import SINGLE_MATRIX, read_files, read_folder
from twostep.plants.formats.matlab.mat import read_mat
from twostep.plants.formats.npz import read_npz
from twostep.plants.formats.problems import inside
from twostep.plants.formats.request import Fits, Request, Variables
from twostep.plants.formats.tables.xlsx import read_xlsx
from twostep.plants.formats.yaml_file import read_yaml

_READERS = {
    ".mat": read_mat,
    ".npz": read_npz,
    ".json": read_json,
    ".yaml": read_yaml,
    ".yml": read_yaml,
    ".xlsx": read_xlsx,
    ".xlsm": read_xlsx,
}


def read_variables(
    path: str | os.PathLike[str],
    names: Iterable[str],
    *,
    labels: Collection[str] = (),
    fits: Fits = lambda name, found, shape: True,
) -> Variables:
    """Those of `names` that `path` holds, in any letter case. An empty array counts as absent.

    A value is a NumPy array indexed as its author indexed it, a SciPy sparse array, or a list of
    those from a cell array. Its type may be any that the file stores: uint8, say.

    Args:
        path: a .mat, .npz, .json, .yaml or .xlsx file, or a folder with a file per matrix. For a
            single name, also a .csv, .mtx or .npy file.
        names: what to read. If they are fields of a struct, the first name identifies it.
        labels: the names that may hold text.
        fits: whether a name, after the variables found so far, may have a shape. It tells a
            numbered header or index in a table from data.
    """
    file, request = as_path("path", path), Request(tuple(names), labels, fits)
    one_matrix = len(request.names) == 1 and file.suffix.lower() in SINGLE_MATRIX
    if one_matrix and os.path.isfile(file):  # noqa: PTH113 (pathlib's raises on too long a name)
        found = read_files(Path(), {request.names[0]: str(file)}, request)
    else:
        with inside(file):
            found = _read(file, request)
    return {name: value for name, value in found.items() if 0 not in getattr(value, "shape", ())}


def _read(path: Path, request: Request) -> Variables:
    if path.is_dir():
        return read_folder(path, request)
    if not path.is_file():
        raise InputError("not a regular file" if path.exists() else "no such file or folder")
    if (suffix := path.suffix.lower()) in SINGLE_MATRIX:
        raise InputError(
            f"a {suffix} file holds one matrix; give the folder that holds "
            f"{request.names[0]}{suffix} and the others"
        )
    if suffix not in _READERS:
        raise InputError(
            f"cannot read {suffix or 'a file without an extension'}; use .mat, .npz, .json, .yaml, "
            ".xlsx, or a folder of .csv or .mtx files"
        )
    if path.stat().st_size == 0:
        raise InputError("the file is empty")
    return _READERS[suffix](path, request)
