"""Matrices from the tables of one folder or workbook.

Two things in a table can be read in two ways: a bare 0, 1, 2, ... may be data or a heading, and
the line `0,5` may be one number or two. The shape that the matrix must have decides, and then the
habits of the tables beside it. What is still open is refused.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from twostep.errors import InputError
from twostep.plants.formats import cells
from twostep.plants.formats.cells import Grid, Row
from twostep.plants.formats.layout import Layout, label_layout, matrix_layout
from twostep.plants.formats.problems import inside
from twostep.plants.formats.request import Request, Variables
from twostep.plants.formats.text import check_label

Cut: TypeAlias = tuple[int, int]  # the rows and columns of bare numbering to leave out: 0 or 1 each
ShapeTest: TypeAlias = Callable[[tuple[int, int]], bool]

# By first value, the length from which a run is too long to be chance: 0, 1, 2 and 1, 2, 3, 4.
_LONG_RUN = {0: 3, 1: 4}


def read_tables(grids: Mapping[str, Grid], request: Request, known: Variables) -> Variables:
    """`known`, and the matrix or the labels in each grid."""
    found = dict(known)
    commas = any(_writes_decimal_commas(grids[name]) for name in grids.keys() - request.labels)
    habits: set[Cut] = set()
    orders: dict[frozenset[str], tuple[tuple[str, ...], str]] = {}
    for name, grid in grids.items():

        def fits(shape: tuple[int, int], name: str = name) -> bool:
            return request.fits(name, shape, found)

        with inside(grid.place):
            if name in request.labels:
                layout = label_layout(name, grid.rows)
            else:
                layout = matrix_layout(_rejoined(grid, commas, fits))
            layout = _without_numbering(layout, fits, habits)
            _check_order(layout, grid.place, orders)
            values = [cell for row in layout.body for cell in row.cells[layout.first_column :]]
            if name in request.labels and any(map(cells.is_word, values)):
                found[name] = _text_labels(layout)
            else:
                decimal_comma = commas or any(map(cells.proves_decimal_comma, values))
                if decimal_comma and not any(map(cells.has_decimal_comma, values)):
                    decimal_comma = grid.delimiter != "," and _only_grouped(values)
                found[name] = cells.numbers(layout.body, layout.first_column, decimal_comma)
    return found


def _only_grouped(values: list[Any]) -> bool:
    """Whether every point could be a thousands separator."""
    return all(map(cells.could_be_grouped, filter(cells.has_decimal_point, values)))


def _writes_decimal_commas(grid: Grid) -> bool:
    values = [cell for row in grid.rows for cell in row.cells]
    if any(map(cells.proves_decimal_comma, values)):
        return True
    return grid.delimiter == ";" and not any(map(cells.has_decimal_point, values))


def _rejoined(grid: Grid, commas: bool, fits: ShapeTest) -> list[Row]:
    """The rows, as one column of numbers if they were split at decimal commas."""
    if grid.delimiter != ",":
        return grid.rows
    start = next((i for i, row in enumerate(grid.rows) if not cells.is_word(row.cells[0])), 0)
    body = grid.rows[start:]
    if not all(len(row.cells) <= 2 for row in body):
        return grid.rows
    joined = [Row(row.number, [",".join(row.cells)]) for row in body]
    pairs = [row for row in body if len(row.cells) == 2]
    if not pairs or not all(
        re.fullmatch(r"[-+−]?\d+(,\d+)?([eE][-+]?\d+)?", r.cells[0]) for r in joined
    ):
        return grid.rows
    if any(re.match(r"0\d", row.cells[1]) or row.cells[0] == "-0" for row in pairs):
        return joined  # nobody writes the whole numbers 05 or -0
    if not commas:
        return grid.rows
    columns = [{row.cells[j] for row in pairs} for j in (0, 1)]
    selects = len(pairs) == len(body) and columns[0] == columns[1] == {"0", "1"}
    if selects and fits((len(body), 2)):
        if not fits((len(body), 1)):
            return grid.rows
        raise InputError(
            f"row {body[0].number}: {joined[0].cells[0]!r} could be two numbers or, as in the "
            "other files, one with a decimal comma; use semicolons, or decimal points"
        )
    return joined if fits((len(body), 1)) or not fits((len(body), 2)) else grid.rows


def _without_numbering(layout: Layout, fits: ShapeTest, habits: set[Cut]) -> Layout:
    """Leave out an unmarked header or index, such as pandas writes with `index=False`."""
    rows, columns = len(layout.body), len(layout.body[0].cells) - layout.first_column
    cuts = {cut: long for cut, long in _cuts(layout) if fits((rows - cut[0], columns - cut[1]))}
    if habits & cuts.keys():
        cuts = {cut: True for cut in cuts if cut in habits}
    elif fits((rows, columns)):
        for cut, long in cuts.items():
            if long or _stands_out(layout, cut):
                what = f"column {layout.first_column + 1}" if cut[1] else "this row"
                raise InputError(
                    f"row {layout.body[0].number}: {what} counts upwards, so it could be an index "
                    "or data; remove it, or write it with decimals (1.0) under a header of names"
                )
        return layout
    if len(cuts) != 1:
        return layout
    (cut,) = cuts
    habits.add(cut)
    return replace(layout, body=layout.body[cut[0] :], first_column=layout.first_column + cut[1])


def _cuts(layout: Layout) -> Iterator[tuple[Cut, bool]]:
    """Each cut that would remove nothing but numbering, and whether the run is long."""
    for cut in ((1, 0), (0, 1), (1, 1)):
        top = layout.body[0].cells[layout.first_column + cut[1] :]
        side = [row.cells[layout.first_column] for row in layout.body[cut[0] :]]
        if not top or not side or (cut[0] and layout.column_names) or (cut[1] and layout.row_names):
            continue
        runs = [(cells.counts_from(run), len(run)) for run in [top] * cut[0] + [side] * cut[1]]
        if all(start is not None for start, _ in runs):
            long = any(start is not None and size >= _LONG_RUN[start] for start, size in runs)
            if long or (cut != (1, 1) and runs[0][0] == 0):
                yield cut, long


def _stands_out(layout: Layout, cut: Cut) -> bool:
    """Whether the rest spells whole numbers as 1.0, which the run does not."""
    rest = (row.cells[layout.first_column + cut[1] :] for row in layout.body[cut[0] :])
    return any(re.fullmatch(r"-?\d+[.,]0+", str(cell)) for row in rest for cell in row)


def _check_order(
    layout: Layout, place: str, orders: dict[frozenset[str], tuple[tuple[str, ...], str]]
) -> None:
    """Rows and columns are matched by position, so the same names must come in the same order."""
    for axis, names in (("columns", layout.column_names), ("rows", layout.row_names)):
        order, other = orders.setdefault(frozenset(names), (names, f"{axis} of {place}"))
        if names != order and len(names) == len(order):
            raise InputError(f"the {axis} are named as the {other} are, but in another order")


def _text_labels(layout: Layout) -> Any:
    for row in layout.body:
        if "" in row.cells[layout.first_column :]:
            raise InputError(f"row {row.number}: a label is empty")
    values = (row.cells[layout.first_column :] for row in layout.body)
    return np.array([[check_label(str(cell)) for cell in row] for row in values])
