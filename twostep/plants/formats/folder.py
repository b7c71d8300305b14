"""A folder with one file per matrix: `A.csv`, `B.mtx`, `Q.npy` and so on."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from twostep.errors import InputError
from twostep.plants.formats.market import read_market
from twostep.plants.formats.npz import read_npy, read_npz
from twostep.plants.formats.problems import inside
from twostep.plants.formats.request import Request, Variables
from twostep.plants.formats.tables.delimited import read_table
from twostep.plants.formats.tables.matrices import to_matrices

_TABLES = (".csv", ".tsv", ".txt", ".dat")
_MATRICES = {".mtx": read_market, ".mm": read_market, ".npy": read_npy}
SINGLE_MATRIX = (*_TABLES, *_MATRICES)


def read_folder(folder: Path, request: Request) -> Variables:
    """The files whose names, up to the first dot, are wanted."""
    files = [file for file in sorted(folder.iterdir()) if file.is_file() or file.is_symlink()]
    keys = [file.name.split(".")[0] for file in files]
    chosen = {}
    for name, key in request.select(dict.fromkeys(keys)).items():
        alike = [file for file, its_key in zip(files, keys, strict=True) if its_key == key]
        known = [file.name for file in alike if file.suffix.lower() in (*SINGLE_MATRIX, ".npz")]
        if not known:
            raise InputError(f"{alike[0].name} cannot be read; save it as {name}.csv")
        if len(known) > 1:
            raise InputError(f"both {known[0]} and {known[1]} could be {name}; keep one")
        chosen[name] = known[0]
    return read_files(folder, chosen, request)


def read_files(folder: Path, places: Mapping[str, str], request: Request) -> Variables:
    """For each name, the matrix in the file `folder / place`.

    The tables are turned into matrices together and last, since one can settle a doubt in another.
    """
    found, tables = {}, {}
    for name, place in places.items():
        file = folder / place
        with inside(place):
            if (suffix := file.suffix.lower()) in _TABLES:
                tables[name] = read_table(file, place, labels=name in request.labels)
            elif suffix in _MATRICES:
                found[name] = _MATRICES[suffix](file, name)
            else:
                found |= read_npz(file, replace(request, names=(name,)))
                if name not in found:
                    raise InputError(f"holds no {name}")
    return to_matrices(tables, request, found)
