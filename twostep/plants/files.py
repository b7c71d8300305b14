"""Named matrices from a file or a folder, in any of the formats that twostep reads."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TypeAlias

from twostep.errors import InputError
from twostep.files import as_path
from twostep.plants.formats.contents import Contents
from twostep.plants.formats.documents import open_json
from twostep.plants.formats.folder import SINGLE_MATRIX, open_folder, read_file
from twostep.plants.formats.matlab.mat import open_mat
from twostep.plants.formats.matlab.octave import is_octave_text, open_octave
from twostep.plants.formats.npz import open_npz
from twostep.plants.formats.problems import inside
from twostep.plants.formats.request import Request, Values
from twostep.plants.formats.tables.cells import Table
from twostep.plants.formats.tables.matrices import TableReader
from twostep.plants.formats.tables.xlsx import open_xlsx
from twostep.plants.formats.text import is_gzipped, unpacked_suffix
from twostep.plants.formats.variable import Listing
from twostep.plants.formats.yaml_file import open_yaml

Reader: TypeAlias = Callable[[Path, Request], AbstractContextManager[Listing]]

_READERS: dict[str, Reader] = {
    ".mat": open_mat,
    ".npz": open_npz,
    ".json": open_json,
    ".yaml": open_yaml,
    ".yml": open_yaml,
    ".xlsx": open_xlsx,
    ".xlsm": open_xlsx,
}


@contextmanager
def open_contents(path: str | os.PathLike[str], request: Request) -> Iterator[Contents]:
    """What a file or a folder holds. Any complaint in the block gets the path in front."""
    file = as_path("path", path)
    with inside(file):
        reader = _reader(file, request)
        with reader(file, request) as listing:
            yield Contents(listing, request, is_workspace=reader in (open_mat, open_octave))


def read_variables(
    path: str | os.PathLike[str], names: Iterable[str], needs: str | None = None
) -> Values:
    """The values of `names`, in any letter case, as `Variable.read` describes them.

    Args:
        path: a file with named variables, or a folder with a file per matrix. For a single name,
            also a .csv, .mtx or .npy file.
        names: what to read. If they are fields of a struct, the first name identifies it.
        needs: what to say if one of them is missing or empty. Without it, that one is left out.
    """
    file, request = as_path("path", path), Request(tuple(names))
    one_matrix = unpacked_suffix(file) in SINGLE_MATRIX
    if request.lone and one_matrix and os.path.isfile(file):  # noqa: PTH113 (pathlib's may raise)
        return _read_one_matrix(file, request)
    with open_contents(file, request) as contents:
        contents.enter(first := request.names[0])
        found = {name: contents.find(name) for name in request.names}
        contents.warn_of_near_misses(found, f"put it beside {first}")
        variables = {name: variable for name, variable in found.items() if variable}
        contents.survey(variables.values())
        values = contents.read(variables, {})
        for name in request.names:
            if needs and name not in values:
                raise contents.missing(name, needs)
    return values


def _read_one_matrix(file: Path, request: Request) -> Values:
    (name,) = request.names
    value = read_file(file, name, str(file), labels=False)
    if isinstance(value, Table):
        return TableReader(request).read({name: value}, {})
    if 0 in getattr(value, "shape", ()):
        raise InputError(f"{file}: the matrix is empty")
    return {name: value}


def _reader(path: Path, request: Request) -> Reader:
    if path.is_dir():
        return open_folder
    if not path.is_file():
        raise InputError("not a regular file" if path.exists() else "no such file or folder")
    if is_octave_text(path):  # its `save` takes any name
        return open_octave
    if (suffix := unpacked_suffix(path)) in SINGLE_MATRIX:
        raise InputError(
            f"a {suffix} file holds one matrix; give the folder that holds "
            f"{request.names[0]}{suffix} and the others"
        )
    if suffix not in _READERS and is_gzipped(path):
        return open_mat  # which has the advice for Octave's gzipped binary files
    if suffix not in _READERS:
        raise InputError(
            f"cannot read {suffix or 'a file without an extension'}; use .mat, .npz, .json, .yaml, "
            ".xlsx, or a folder of .csv or .mtx files"
        )
    if path.stat().st_size == 0:
        raise InputError("the file is empty")
    return _READERS[suffix]
