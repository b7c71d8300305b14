"""A folder with one file per matrix: `A.csv`, `B.mtx`, `Q.npy` and so on."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from twostep.errors import InputError
from twostep.plants.formats.market import read_market
from twostep.plants.formats.matlab.octave import is_octave_text, open_octave
from twostep.plants.formats.npz import open_npz, read_npy
from twostep.plants.formats.problems import inside
from twostep.plants.formats.request import Request, canonical
from twostep.plants.formats.tables.delimited import read_table
from twostep.plants.formats.text import unpacked_suffix
from twostep.plants.formats.variable import Listing, Variable, by_key

_TABLES = (".csv", ".tsv", ".txt", ".dat")
_MARKET = (".mtx", ".mm")
SINGLE_MATRIX = (*_TABLES, *_MARKET, ".npy")


@contextmanager
def open_folder(folder: Path, request: Request) -> Iterator[Listing]:
    """The files by their names up to the first dot. Hidden ones are left out."""
    alike: dict[str, list[Path]] = {}
    for file in sorted(folder.iterdir()):
        if (file.is_file() or file.is_symlink()) and (key := file.name.split(".")[0]):
            alike.setdefault(key, []).append(file)
    yield by_key(_Files(key, files) for key, files in alike.items())


def read_file(file: Path, key: str, place: str, *, labels: bool) -> Any:
    """The matrix or the table in a file that holds one, or that holds it as `key` among others."""
    with inside(place):
        suffix = unpacked_suffix(file)
        if suffix in _MARKET:
            return read_market(file, key)
        if suffix == ".npy":
            return read_npy(file, key)
        if suffix != ".npz" and not is_octave_text(file):
            return read_table(file, place, labels=labels)
        with (open_npz if suffix == ".npz" else open_octave)(file, Request((key,))) as listing:
            alike = [each for each in listing.values() if canonical(each.key) == canonical(key)]
            if suffix != ".npz" and len(listing) == 1:  # as in a table, its own name does not count
                alike = list(listing.values())
            if not alike:
                raise InputError(f"holds no {key}")
            return listing.get(key, alike[0]).read(labels=labels)


class _Files(Variable):
    """The files that share a key, of which one must be in a known format."""

    def __init__(self, key: str, files: list[Path]) -> None:
        super().__init__(key)
        self._files = files

    def read(self, *, labels: bool) -> Any:
        known = [file for file in self._files if file.suffix.lower() in (*SINGLE_MATRIX, ".npz")]
        known = known or [f for f in self._files if unpacked_suffix(f) in (*_TABLES, *_MARKET)]
        if not known:
            raise InputError(f"{self._files[0].name} cannot be read; save it as {self.key}.csv")
        if len(known) > 1:
            raise InputError(
                f"both {known[0].name} and {known[1].name} could be {self.key}; keep one"
            )
        return read_file(known[0], self.key, known[0].name, labels=labels)
