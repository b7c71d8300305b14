"""Matrices from the tables of one folder or workbook.

A bare 0, 1, 2, ... along a table's edge may be data or a heading. The shape that the matrix must
have decides, and then the habits of the tables before it. What is still open is refused.
"""

import logging
import re
from collections.abc import Iterator, Mapping
from functools import partial
from string import digits
from typing import Any, TypeAlias

import numpy as np

from twostep.errors import InputError
from twostep.plants.formats.problems import inside
from twostep.plants.formats.request import Request, ShapeTest, Variables
from twostep.plants.formats.tables import decimals
from twostep.plants.formats.tables.cells import Table, counts_from, integer, is_word
from twostep.plants.formats.tables.layout import Layout, heads_labels, label_layout, matrix_layout
from twostep.plants.formats.text import check_label

Numbering: TypeAlias = tuple[int, int]  # how many rows and columns it takes: 0 or 1 each
Orders: TypeAlias = dict[frozenset[str], tuple[tuple[str, ...], str]]  # each with where it was seen

_HEADER, _INDEX, _BOTH = (1, 0), (0, 1), (1, 1)
# By first value, the length from which a run is too long to be chance: 0, 1, 2 and 1, 2, 3, 4.
_LONG_RUN = {0: 3, 1: 4}
_MAX_HEADINGS = 4  # the most lines above a column of labels that may be taken for headings

_log = logging.getLogger(__name__)


def to_matrices(tables: Mapping[str, Table], request: Request, known: Variables) -> Variables:
    """`known`, and the matrix or the labels in each table."""
    found = dict(known)
    mark = decimals.mark_of([table for name, table in tables.items() if name not in request.labels])
    habits: set[Numbering] = set()
    orders: Orders = {}
    for name, table in tables.items():
        fits = partial(request.fits, name, found)
        with inside(table.place):
            if name in request.labels:
                layout = label_layout(name, table.rows, table.delimiter)
                layout = _without_title(name, layout, table.place, fits)
            elif habits & {_INDEX, _BOTH}:  # then `0,5` is an index and a value
                layout = matrix_layout(table.rows, table.delimiter)
            else:
                layout = matrix_layout(decimals.rejoined(table, mark, fits), table.delimiter)
            layout = _without_numbering(layout, fits, habits)
            _check_order(layout, table.place, orders)
            is_text = name in request.labels and any(map(is_word, layout.values()))
            found[name] = _text_labels(layout) if is_text else decimals.numbers(layout, mark)
    return found


def _without_title(name: str, layout: Layout, place: str, fits: ShapeTest) -> Layout:
    """A column of text labels looks like its own title and heading; only their number tells."""
    count = len(layout.body)
    extra = next((k for k in range(min(count, _MAX_HEADINGS + 1)) if fits((count - k, 1))), 0)
    if not extra or not is_word(above := layout.body[extra - 1].cells[-1]):
        return layout
    if not heads_labels(name, above):
        if extra > 1 or layout.values().count(above) > 1:
            return layout
        _log.warning("%s: %r is taken for a heading, as there is one label too many", place, above)
    return layout.without(extra, 0)


def _without_numbering(layout: Layout, fits: ShapeTest, habits: set[Numbering]) -> Layout:
    """Leave out a header or an index of bare numbers, such as pandas writes.

    `habits` holds the numberings of the tables before this one, and gains this table's.
    """
    rows, columns = len(layout.body), len(layout.body[0].cells)
    fitting = {n: long for n, long in _numberings(layout) if fits((rows - n[0], columns - n[1]))}
    habitual = habits & fitting.keys()
    if not habitual and fits((rows, columns)):
        for numbering, long in fitting.items():
            if long or _spells_decimals(layout.without(*numbering)):
                what = "this row" if numbering == _HEADER else f"column {layout.left + 1}"
                raise InputError(
                    f"row {layout.body[0].number}: {what} counts upwards, so it could be an index "
                    "or data; remove it, or write it with decimals (1.0) under a header of names"
                )
        return layout
    if len(candidates := list(habitual or fitting)) != 1:
        return layout
    habits.add(candidates[0])
    return layout.without(*candidates[0])


def _numberings(layout: Layout) -> Iterator[tuple[Numbering, bool]]:
    """Each numbering that the table could have, and whether its run is too long to be chance.

    A short run counts only if it is alone and starts at 0, or is an index under a short header.
    """
    for rows, columns in (_HEADER, _INDEX, _BOTH):
        top, side = layout.body[0].cells[columns:], [row.cells[0] for row in layout.body[rows:]]
        named = (rows and layout.column_names) or (columns and layout.row_names)
        runs = [top] * rows + [side] * columns
        starts = [counts_from(run) for run in runs]
        if top and side and not named and None not in starts:
            long = any(len(run) >= _LONG_RUN[int(run[0])] for run in runs)
            if long or starts == [0] or (not rows and layout.short_header):
                yield (rows, columns), long


def _spells_decimals(layout: Layout) -> bool:
    """Whether a whole number is written as 1.0, beside which a bare run stands out."""
    return any(re.fullmatch(r"-?\d+[.,]0+", str(cell)) for cell in layout.values())


def _check_order(layout: Layout, place: str, orders: Orders) -> None:
    """Rows and columns are matched by position, so the same names must come in the same order.

    `orders` holds those seen so far. Names such as x2, x1 pass only if another axis has them too.
    """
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
    if len({name.rstrip(digits) for name in names}) != 1:
        return False
    numbers = [integer(name.removeprefix(name.rstrip(digits))) or 0 for name in names]
    return counts_from(sorted(numbers)) is not None and numbers != sorted(numbers)


def _text_labels(layout: Layout) -> Any:
    for row in layout.body:
        if "" in row.cells:
            raise InputError(f"row {row.number}: a label is empty")
    return np.array([[check_label(str(cell)) for cell in row.cells] for row in layout.body])
