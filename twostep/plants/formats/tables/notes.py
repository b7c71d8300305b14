"""Columns of remarks beside the numbers of a table."""

import re
from typing import Any

from twostep.plants.formats.request import canonical
from twostep.plants.formats.tables.cells import Table, is_word, make_rows
from twostep.plants.formats.text import to_number

_HEADING = re.compile(r"(?:note|comment|remark|description)s?:?")
_PROSE = re.compile(r"[^\W\d_]{3}")  # three letters in a row, which a symbol such as k1 lacks


def note_columns(table: Table, *, labels: bool) -> list[int]:
    """The columns, from 0, with a heading such as `note`, or with words and not one number.

    Labels may be words themselves, so among them only a heading counts.
    """
    rows = table.rows
    # A header that is shorter than its rows, as one without a corner is, may be out of line.
    width = max((len(row.cells) for row in rows if any(map(_is_value, row.cells))), default=0)
    headed = {
        column
        for row in rows
        if len(row.cells) >= max(width, 2) and not any(map(_is_value, row.cells))
        for column, cell in enumerate(row.cells)
        if _HEADING.fullmatch(canonical(str(cell)))
    }
    filled: set[int] = set()
    worded: set[int] = set()
    for row in rows if len(rows) > 1 and not labels else ():
        if values := [column for column, cell in enumerate(row.cells) if _is_value(cell)]:
            filled.update(values)
            later = enumerate(row.cells[values[0] :], values[0])  # words before are an index
            worded.update(column for column, cell in later if _is_prose(cell))
    notes = headed | (worded - filled)
    # Where spaces separate the cells, a note runs on over several columns.
    if table.delimiter == " " and notes and filled and max(notes) > max(filled):
        notes.update(range(max(filled) + 1, max(len(row.cells) for row in rows)))
    return sorted(notes)


def without_columns(table: Table, columns: list[int]) -> Table:
    """The table without these columns."""
    kept = (
        (row.number, [cell for column, cell in enumerate(row.cells) if column not in columns])
        for row in table.rows
    )
    return table._replace(rows=make_rows(kept))


def _is_value(cell: Any) -> bool:
    """Whether the cell is a number, even a mistyped one."""
    return to_number(cell) is not None or (not is_word(cell) and bool(re.search(r"\d", str(cell))))


def _is_prose(cell: Any) -> bool:
    return is_word(cell) and bool(_PROSE.search(cell))
