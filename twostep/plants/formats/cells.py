"""The cells of a CSV file or a sheet, and what each one is."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from twostep.errors import InputError
from twostep.model.checks import Array
from twostep.plants.formats.problems import shown
from twostep.plants.formats.text import to_number

_DECIMAL_COMMA = re.compile(r"[-+−]?\d*,\d+(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")  # a thousand and more, or three decimals?
_MISSING = re.compile(r"#[A-Z/0]+[!?]|#?N/?A|none|null|[-?]+", re.IGNORECASE)
_NUMBER_LIKE = re.compile(r"\W*\d|.[.,]\d")


class Row(NamedTuple):
    """A row that is not blank. A cell is text, or a number or date from a sheet; "" is empty."""

    number: int  # as an editor or a spreadsheet shows it
    cells: list[Any]


@dataclass(frozen=True)
class Grid:
    """The rows of one CSV file or sheet."""

    place: str
    rows: list[Row]
    delimiter: str | None = None


def make_rows(numbered: Iterable[tuple[int, Iterable[Any]]]) -> list[Row]:
    """Rows without spaces around their cells or empty cells at their ends; blank ones left out."""
    rows = []
    for number, raw in numbered:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in raw]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(number, cells))
    return rows


def has_decimal_comma(cell: Any) -> bool:
    """Whether the cell is a number such as 0,5."""
    return isinstance(cell, str) and "," in cell and bool(_DECIMAL_COMMA.fullmatch(cell))


def could_be_grouped(cell: str) -> bool:
    """Whether the one mark in a number such as 1,234 or 1.234 could separate thousands."""
    return bool(_GROUPED.fullmatch(cell))


def proves_decimal_comma(cell: Any) -> bool:
    """Whether the cell is a number with a comma that can only mark decimals."""
    return has_decimal_comma(cell) and not could_be_grouped(cell)


def has_decimal_point(cell: Any) -> bool:
    """Whether the cell is text such as 0.5."""
    return isinstance(cell, str) and "." in cell and to_number(cell) is not None


def is_word(cell: Any) -> bool:
    """Whether the cell is a name or a title, as opposed to a number, even a mistyped one."""
    if not isinstance(cell, str) or not cell or to_number(cell) is not None:
        return False
    if _MISSING.fullmatch(cell):
        return False
    return not _NUMBER_LIKE.match(cell) or bool(re.search(r"[^\W\d_]{3}|\d{4}-\d\d-\d\d", cell))


def integer(cell: Any) -> int | None:
    """The value of a cell that is written as an index is: digits only."""
    text = str(cell)
    return int(text) if text.isdecimal() and len(text) < 19 else None


def counts_from(cells: Sequence[Any]) -> int | None:
    """0 if the cells are 0, 1, 2, ..., 1 if they are 1, 2, 3, ..., and otherwise None."""
    start = integer(cells[0]) if cells else None
    if start not in (0, 1) or any(integer(c) != i for i, c in enumerate(cells, start)):
        return None
    return start


def numbers(rows: list[Row], first_column: int, decimal_comma: bool) -> Array:
    """The finite numbers in rows of equal length, from `first_column` (counted from 0) onwards.

    `decimal_comma` says that this table, or one beside it, shows that commas mark decimals.
    """
    comma = next((c for row in rows for c in row.cells[first_column:] if has_decimal_comma(c)), "")

    def read(cell: Any) -> float:
        if has_decimal_comma(cell):
            if not decimal_comma:
                raise InputError("could have a decimal comma or a thousands separator")
            cell = cell.replace(",", ".")
        elif decimal_comma and has_decimal_point(cell):
            if comma:
                raise InputError(f"has a point, but {comma!r} has a decimal comma")
            if could_be_grouped(cell):
                raise InputError("could have a decimal point or a thousands separator")
        if (value := to_number(cell)) is None:
            raise InputError("is not a number" if isinstance(cell, str) else "is a date or time")
        if not math.isfinite(value):
            raise InputError("is not a finite number")
        return value

    matrix = np.empty((len(rows), len(rows[0].cells) - first_column))
    for values, row in zip(matrix, rows, strict=True):
        for j, cell in enumerate(row.cells[first_column:]):
            try:
                values[j] = read(cell)
            except InputError as error:
                cause = (
                    f"{shown(str(cell))} {error}" if cell != "" else "is empty; write 0 for zero"
                )
                if "separator" in cause or "comma" in cause:
                    cause += "; write plain numbers such as 1234 or 1.2340"
                where = f"row {row.number}, column {first_column + j + 1}"
                raise InputError(f"{where}{':' if cell != '' else ''} {cause}") from None
    return matrix
