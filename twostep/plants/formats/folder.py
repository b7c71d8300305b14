"""A folder with one file per matrix: `A.csv`, `B.mtx`, `Q.npy` and so on."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from twostep.errors import InputError
from twostep.plants.formats.delimited import read_grid
from twostep.plants.formats.market import read_market
from twostep.plants.formats.npz import read_npy, read_npz
from twostep.plants.formats.problems import inside
from twostep.plants.formats.request import Request, Variables
from twostep.plants.formats.tables import read_tables

_TABLES = (".csv", ".tsv", ".txt", ".dat")
_MATRICES = {".mtx": read_market, ".mm": read_market, ".npy": read_npy}
SINGLE_MATRIX = (*_TABLES, *_MATRICES)


def read_folder(folder: Path, request: Request) -> Variables:
    """The files whose names, up to the first dot, are wanted."""
    by_stem = defaultdict(list)
    for file in sorted(folder.iterdir()):
        if file.is_file() or file.is_symlink():
            by_stem[file.name.split(".")[0]].append(file)
    files = {}
    for name, stem in request.select(by_stem).items():
        known = [f for f in by_stem[stem] if f.suffix.lower() in (*SINGLE_MATRIX, ".npz")]
        if not known:
            raise InputError(f"{by_stem[stem][0].name} cannot be read; save it as {name}.csv")
        if len(known) > 1:
            raise InputError(f"both {known[0].name} and {known[1].name} could be {name}; keep one")
        files[name] = known[0]
    return read_files(files, request)


def read_files(files: Mapping[str, Path], request: Request) -> Variables:
    """One matrix from each file."""
    found, grids = {}, {}
    for name, file in files.items():
        with inside(file.name):
            if (suffix := file.suffix.lower()) in _TABLES:
                grids[name] = read_grid(file, labels=name in request.labels)
            elif suffix in _MATRICES:
                found[name] = _MATRICES[suffix](file, name)
            else:
                found |= read_npz(file, replace(request, names=(name,)))
                if name not in found:
                    raise InputError(f"holds no {name}")
    return read_tables(grids, request, found)
