"""Where the values are in a table that may have a title, a header row and an index column."""

from dataclasses import dataclass
from typing import Any

from twostep.errors import InputError
from twostep.plants.formats.cells import Row, counts_from, integer, is_word
from twostep.plants.formats.request import canonical

_INDEX_HEADINGS = {"", "#", "unnamed:0", "index", "idx", "id", "no", "no.", "row", "name"}
_INDEX_HEADINGS |= {"state", "input", "node", "bus"}
_LABEL_HEADINGS = {"node", "nodes", "label", "labels", "name", "bus", "area"}
_TOTALS = {"total", "sum"}


@dataclass(frozen=True)
class Layout:
    """The values are `row.cells[first_column:]` for each row of `body`.

    Attributes:
        row_names, column_names: those of the index column and the header row, or empty.
        short_header: the row above is one cell short, as R writes it over an index column.
    """

    body: list[Row]
    first_column: int
    row_names: tuple[str, ...] = ()
    column_names: tuple[str, ...] = ()
    short_header: bool = False

    def values(self) -> list[Any]:
        """The cells that hold values, row after row."""
        return [cell for row in self.body for cell in row.cells[self.first_column :]]


def matrix_layout(rows: list[Row], delimiter: str | None) -> Layout:
    """Set aside whatever is marked as a heading, by words or by an empty corner."""
    start = next((i for i in range(len(rows)) if not _is_heading(rows, i)), len(rows))
    body = rows[start:]
    if not body:
        raise InputError("holds no numbers")
    left = min(map(_indent, body))
    above = rows[start - 1].cells if start else []
    if len(body) > 1 and _is_numbered_header(body, left):
        above, body = body[0].cells, body[1:]
        above = [""] * (len(body[0].cells) - len(above)) + above  # spaces leave no empty corner
    width = _width(body)
    # Where spaces separate the cells, a longer row above is the words of a title.
    longer = len(above) > width and delimiter != " "
    if longer and all(is_word(cell) and " " not in cell for cell in above[left:]):
        raise InputError(f"column {width + 1}, {above[width]!r}, has a heading but no values")
    header = above[left:] if len(above) == width else []
    first = [row.cells[left] for row in body]
    corner = canonical(str(header[0])) if header else None
    indexed = width > left + 1 and (all(map(is_word, first)) or corner in _INDEX_HEADINGS)
    if indexed and not _could_be_names(first):
        if corner == "":
            raise InputError(
                f"row {body[0].number}: column {left + 1} has no heading, but does not look like "
                "an index; give it a heading or remove it"
            )
        indexed = False
    if header and canonical(str(header[-1])) in _TOTALS:
        raise InputError(f"column {width}, {header[-1]!r}, is not part of a matrix; remove it")
    names = tuple(map(str, first)) if indexed else ()
    short = bool(above) and len(above) == width - 1
    return Layout(body, left + indexed, names, tuple(map(str, header[indexed:])), short)


def label_layout(name: str, rows: list[Row], delimiter: str | None) -> Layout:
    """The same for one row or one column of labels, which may be words themselves."""
    if not rows:
        raise InputError("holds no labels")
    if not is_word(rows[-1].cells[-1]):
        return matrix_layout(rows, delimiter)
    left, width = _indent(rows[-1]), len(rows[-1].cells)
    in_a_row = width - left > 2
    start = len(rows) - 1 if in_a_row else 0
    for i, row in enumerate(rows[:-1]):
        unlike = len(row.cells) != width or _indent(row) != left
        if i == start and (unlike or heads_labels(name, row.cells[-1])):
            start += 1
    body = rows[start:]
    if in_a_row and any(len(row.cells) == width and is_word(row.cells[-1]) for row in rows[:-1]):
        raise InputError("labels must form one row or one column")
    _width(body)
    first = [row.cells[left] for row in body]
    indexed = width == left + 2 and (len(body) > 1 or counts_from(first) == 0)
    headed = indexed and heads_labels(name, first[0]) and is_word(first[0])
    if headed or (indexed and len(set(first)) < len(first)):
        raise InputError(
            f"has two columns, and column {left + 1} is no index; keep only the labels"
        )
    return Layout(body, left + indexed, tuple(map(str, first)) if indexed else ())


def heads_labels(name: str, cell: Any) -> bool:
    """Whether the cell is a usual heading for the labels `name`. That of pandas is 0."""
    return canonical(str(cell)) in {*_LABEL_HEADINGS, canonical(name), "0"}


def _is_heading(rows: list[Row], i: int) -> bool:
    filled = [cell for cell in rows[i].cells if cell != ""]
    if all(map(is_word, filled)):
        return True
    # A title with a number in it, "Plant, 2024", differs in length from the rows below. So does a
    # named row that lacks a value, but no header follows that.
    last = rows[-1]
    if not is_word(filled[0]) or len(rows[i].cells) == len(last.cells):
        return False
    following = rows[i + 1].cells
    return not is_word(last.cells[_indent(last)]) or following[0] == "" or is_word(following[-1])


def _is_numbered_header(rows: list[Row], left: int) -> bool:
    """Whether the first row numbers the columns, beside the corner above an index column."""
    top, index = rows[0].cells[left:], [row.cells[left] for row in rows[1:]]
    if len(top) + left == len(rows[1].cells) - 1:
        return counts_from(top) == 0 and (counts_from(index) == 0 or all(map(is_word, index)))
    if top[0] != "" and not (is_word(top[0]) and canonical(top[0]) in _INDEX_HEADINGS):
        return False
    return counts_from(top[1:]) is not None or sorted(map(str, top[1:])) == sorted(map(str, index))


def _could_be_names(cells: list[Any]) -> bool:
    integers = {integer(cell) for cell in cells}
    return all(map(is_word, cells)) or (None not in integers and len(integers) == len(cells))


def _indent(row: Row) -> int:
    return next(i for i, cell in enumerate(row.cells) if cell != "")


def _width(body: list[Row]) -> int:
    width = len(body[0].cells)
    for row in body:
        if len(row.cells) != width:
            raise InputError(
                f"row {row.number} ends at column {len(row.cells)}, but row {body[0].number} ends "
                f"at column {width}; fill every cell, and remove notes and totals"
            )
    return width
