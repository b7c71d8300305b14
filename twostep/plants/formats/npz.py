"""NumPy's `.npz` and `.npy`. Nothing is ever unpickled."""

import math
import zipfile
from pathlib import Path
from typing import IO, Any

from numpy.lib import format as npy

from twostep.errors import InputError
from twostep.plants.formats import sparse
from twostep.plants.formats.problems import parsing
from twostep.plants.formats.request import Request, Variables
from twostep.plants.limits import MAX_BINARY_BYTES, check_bytes, check_shape


def read_npz(path: Path, request: Request) -> Variables:
    """Arrays by name, and a sparse `A` from `A_data`, `A_indices`, `A_indptr` and `A_shape`."""
    check_bytes("the file", path.stat().st_size, MAX_BINARY_BYTES)
    with parsing("a .npz file"), zipfile.ZipFile(path) as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}

        def read(key: str) -> Any:
            with archive.open(members[key]) as stream:
                return _read_array(key, stream, members[key].file_size)

        def read_sparse(name: str, prefix: str) -> Any:
            present = [part for part in sparse.PARTS if prefix + part in members]
            return sparse.from_parts(name, {part: read(prefix + part) for part in present})

        if len(request.names) == 1:  # a file with one matrix need not name it
            if {"format", "data", "shape"} <= members.keys():  # scipy.sparse.save_npz
                return {request.names[0]: read_sparse(request.names[0], "")}
            if list(members) == ["arr_0"]:
                return {request.names[0]: read("arr_0")}
        keys = {key.removesuffix("_indptr").removesuffix("_row") for key in members}
        return {
            name: read(key) if key in members else read_sparse(name, f"{key}_")
            for name, key in request.select(sorted(keys)).items()
        }


def read_npy(path: Path, name: str) -> Any:
    """The one array in a `.npy` file."""
    with parsing("a .npy file"), path.open("rb") as stream:
        return _read_array(name, stream, path.stat().st_size)


def _read_array(name: str, stream: IO[bytes], size: int) -> Any:
    """The array in a stream of `size` bytes. NumPy would allocate whatever the header declares."""
    check_bytes(name, size, MAX_BINARY_BYTES)
    version = npy.read_magic(stream)
    read_header = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise InputError(
            f"{name} is a pickled Python object, which could run code and is never loaded; save a "
            f"plain array, or a sparse matrix as {name}_data, {name}_indices, {name}_indptr and "
            f"{name}_shape (CSR)"
        )
    check_shape(name, shape)
    if math.prod(shape) * dtype.itemsize > size:
        raise InputError(f"{name} declares more data than the file holds; the file is damaged")
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)
