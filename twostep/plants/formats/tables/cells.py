"""The cells of a CSV file or a sheet, and what each one is."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from twostep.plants.formats.text import to_number

_MISSING = re.compile(r"#[A-Z/0]+[!?]|#?N/?A|none|null|[-?]+", re.IGNORECASE)
_NUMBER_LIKE = re.compile(r"\W*\d|.[.,]\d")  # as 1.2.3 and O.5 are
_TITLE_LIKE = re.compile(r"[^\W\d_]{3}|\d{4}-\d\d-\d\d")  # three letters in a row, or a date


class Row(NamedTuple):
    """A row that is not blank. A cell is text, or a number or date from a sheet; "" is empty."""

    number: int  # as an editor or a spreadsheet shows it
    cells: list[Any]


class Table(NamedTuple):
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


def is_word(cell: Any) -> bool:
    """Whether the cell is a name or a title, as opposed to a number, even a mistyped one."""
    if not (isinstance(cell, str) and cell) or to_number(cell) is not None:
        return False
    mistyped = _NUMBER_LIKE.match(cell) and not _TITLE_LIKE.search(cell)
    return not (mistyped or _MISSING.fullmatch(cell))


def integer(cell: Any) -> int | None:
    """The value of a cell that is written as an index is: digits only, within 64 bits."""
    text = str(cell)
    return int(text) if text.isdecimal() and len(text) < 19 else None


def counts_from(cells: Sequence[Any]) -> int | None:
    """0 if the cells are 0, 1, 2, ..., 1 if they are 1, 2, 3, ..., and otherwise None."""
    start = integer(cells[0]) if cells else None
    if start not in (0, 1) or any(integer(c) != i for i, c in enumerate(cells, start)):
        return None
    return start
