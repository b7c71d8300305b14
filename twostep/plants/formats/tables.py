"""Matrices from the tables of one folder or workbook.

A bare 0, 1, 2, ... along a table's edge may be data or a heading. The shape that the matrix must
have decides, and then the habits of the tables before it. What is still open is refused.
"""

import logging
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from twostep.errors import InputError
from twostep.plants.formats import cells, decimals
from twostep.plants.formats.cells import Grid
from twostep.plants.formats.layout import Layout, heads_labels, label_layout, matrix_layout
from twostep.plants.formats.problems import inside
from twostep.plants.formats.request import Request, ShapeTest, Variables
from twostep.plants.formats.text import check_label

Cut: TypeAlias = tuple[int, int]  # the rows and columns of bare numbering to leave out: 0 or 1 each
Orders: TypeAlias = dict[frozenset[str], tuple[tuple[str, ...], str]]  # each with where it was seen

# By first value, the length from which a run is too long to be chance: 0, 1, 2 and 1, 2, 3, 4.
_LONG_RUN = {0: 3, 1: 4}

_log = logging.getLogger(__name__)


def read_tables(grids: Mapping[str, Grid], request: Request, known: Variables) -> Variables:
    """`known`, and the matrix or the labels in each grid."""
    found = dict(known)
    mark = decimals.mark_of([grid for name, grid in grids.items() if name not in request.labels])
    habits: set[Cut] = set()
    orders: Orders = {}
    for name, grid in grids.items():

        def fits(shape: tuple[int, int], name: str = name) -> bool:
            return request.fits(name, shape, found)

        with inside(grid.place):
            if name in request.labels:
                layout = label_layout(name, grid.rows, grid.delimiter)
                layout = _without_title(name, layout, grid.place, fits)
            elif any(columns for _, columns in habits):  # then `0,5` is an index and a value
                layout = matrix_layout(grid.rows, grid.delimiter)
            else:
                layout = matrix_layout(decimals.rejoined(grid, mark, fits), grid.delimiter)
            layout = _without_numbering(layout, fits, habits)
            _check_order(layout, grid.place, orders)
            if name in request.labels and any(map(cells.is_word, layout.values())):
                found[name] = _text_labels(layout)
            else:
                found[name] = decimals.numbers(layout, mark)
    return found


def _without_title(name: str, layout: Layout, place: str, fits: ShapeTest) -> Layout:
    """A column of text labels looks like its own title and heading; only their number tells."""
    count = len(layout.body)
    extra = next((k for k in range(min(count, 5)) if fits((count - k, 1))), 0)
    if not extra or not cells.is_word(above := layout.body[extra - 1].cells[-1]):
        return layout
    if not heads_labels(name, above):
        if extra > 1 or layout.values().count(above) > 1:
            return layout
        _log.warning("%s: %r is taken for a heading, as there is one label too many", place, above)
    return replace(layout, body=layout.body[extra:], row_names=layout.row_names[extra:])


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
            if (
                long
                or (cut != (1, 1) and runs[0][0] == 0)
                or (cut == (0, 1) and layout.short_header)
            ):
                yield cut, long


def _stands_out(layout: Layout, cut: Cut) -> bool:
    """Whether the rest spells whole numbers as 1.0, which the run does not."""
    rest = (row.cells[layout.first_column + cut[1] :] for row in layout.body[cut[0] :])
    return any(re.fullmatch(r"-?\d+[.,]0+", str(cell)) for row in rest for cell in row)


def _check_order(layout: Layout, place: str, orders: Orders) -> None:
    """Rows and columns are matched by position, so the same names must come in the same order."""
    for axis, names in (("columns", layout.column_names), ("rows", layout.row_names)):
        vouched = frozenset(names) in orders or set(layout.column_names) == set(layout.row_names)
        if not vouched and _is_shuffled(names):
            raise InputError(
                f"the {axis} {', '.join(names[:3])} are out of order, and are read by position; "
                "sort them, or remove their names"
            )
        order, other = orders.setdefault(frozenset(names), (names, f"{axis} of {place}"))
        if names != order and len(names) == len(order):
            raise InputError(f"the {axis} are named as the {other} are, but in another order")


def _is_shuffled(names: tuple[str, ...]) -> bool:
    """Whether the names are x1, x2, x3 or the like, but not in that order."""
    stems = {name.rstrip("0123456789") for name in names}
    if len(stems) != 1:
        return False
    (stem,) = stems
    numbers = [cells.integer(name.removeprefix(stem)) or 0 for name in names]
    return cells.counts_from(sorted(numbers)) is not None and numbers != sorted(numbers)


def _text_labels(layout: Layout) -> Any:
    for row in layout.body:
        if "" in row.cells[layout.first_column :]:
            raise InputError(f"row {row.number}: a label is empty")
    values = (row.cells[layout.first_column :] for row in layout.body)
    return np.array([[check_label(str(cell)) for cell in row] for row in values])
