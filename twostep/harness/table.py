"""The table that ends a sweep: what varies between its jobs, and how each came out."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from rich.cells import cell_len
from rich.text import Text

from twostep.harness.jobs.job import short_keys
from twostep.harness.messages import one_line
from twostep.harness.record import FAULTS, Record

_GAP = "  "
_ESTIMATE, _BOUND = "~", "<"


@dataclass(frozen=True)
class _Column:
    title: str
    cells: Sequence[Text]
    numeric: bool = False

    @cached_property
    def width(self) -> int:
        return max(cell_len(self.title), *(cell.cell_len for cell in self.cells))


def table(records: Sequence[Record], width: float = math.inf) -> Text:
    """One row for each record, then the reasons. Nothing is ever cut short.

    Where the rows would be wider than `width`, columns that say which job it is become headings.
    """
    labels, results = _label_columns(records), _result_columns(records)
    headings: list[_Column] = []
    while len(labels) > 1 and _width([*labels, *results]) > width:
        headings.append(labels.pop(0))
    columns = [*labels, *results]

    sections: dict[str, list[Text]] = {}
    for row in range(len(records)):
        heading = _GAP.join(f"{each.title}={each.cells[row]}" for each in headings)
        sections.setdefault(heading, []).append(_line(columns, [c.cells[row] for c in columns]))
    lines = [_line(columns, [Text(column.title, "bold") for column in columns])]
    lines.append(Text("-" * _width(columns), "dim"))
    for heading, rows in sections.items():
        lines += [Text(), Text(heading, "bold"), *rows] if heading else rows
    notes = [*_legend(results), *_reasons(records, width)]
    return Text("\n").join([*lines, Text(), *notes] if notes else lines)


def status_text(status: str) -> Text:
    """A status in its colour."""
    return Text(status, "green" if status == "solved" else "red" if status in FAULTS else "yellow")


def duration(seconds: float) -> str:
    """A time to about three digits."""
    if seconds < 0.9995:
        return f"{seconds * 1000:.{1 if seconds < 0.00995 else 0}f} ms"
    return f"{seconds:.{2 if seconds < 9.995 else 1 if seconds < 99.95 else 0}f} s"


def _label_columns(records: Sequence[Record]) -> list[_Column]:
    """The method comes last, next to its numbers, so it is the last to become a heading."""
    keys = dict.fromkeys(key for record in records for key in record.swept if key != "method")
    columns = [
        _Column(title, [Text(one_line(record.swept.get(key, "-"))) for record in records])
        for key, title in short_keys(keys).items()
    ]
    return [*columns, _Column("method", [Text(one_line(record.method)) for record in records])]


def _result_columns(records: Sequence[Record]) -> list[_Column]:
    def column(title: str, cell: Callable[[Record], str]) -> _Column:
        return _Column(title, [Text(cell(record) or "-") for record in records], numeric=True)

    numbers = [
        column("cost/LQR", lambda record: _cell(record, "lqr_cost_ratio", fixed(5))),
        column("gap", lambda record: _cell(record, "optimality_gap", _percent)),
        column("radius", _radius),
        column("l1_norm", lambda record: _cell(record, "l1_norm", fixed(3))),
        column("time", lambda record: _cell(record, "solve_time_s", duration)),
    ]
    status = _Column("status", [status_text(record.status) for record in records])
    return [status, *(each for each in numbers if any(cell.plain != "-" for cell in each.cells))]


def _cell(record: Record, metric: str, form: Callable[[float], str]) -> str:
    if metric not in record.metrics:
        return ""
    return (_ESTIMATE if metric in record.estimated else "") + form(record.metrics[metric])


def _radius(record: Record) -> str:
    bound = record.metrics.get("spectral_radius_bound")
    if "spectral_radius" in record.metrics or bound is None:
        return _cell(record, "spectral_radius", radius)
    return _BOUND + bound_above(bound)


def fixed(decimals: int) -> Callable[[float], str]:
    """Writes a number with these decimals, or with an exponent if it is large."""
    return lambda value: f"{value:z.{decimals}f}" if abs(value) < 1000 else f"{value:.1e}"


def radius(value: float) -> str:
    """Three decimals, or as many as it takes for a stable loop not to read as 1.000."""
    return fixed(next(d for d in range(3, 18) if value >= 1 or round(value, d) < 1))(value)


def bound_above(value: float) -> str:
    """Three decimals, rounded up so that an upper bound stays one."""
    return fixed(3)(math.ceil(value * 1000) / 1000)


def _percent(value: float) -> str:
    return fixed(2)(100 * value) + "%"


def _width(columns: Sequence[_Column]) -> int:
    return sum(column.width for column in columns) + len(_GAP) * (len(columns) - 1)


def _line(columns: Sequence[_Column], cells: Sequence[Text]) -> Text:
    padded = []
    for column, cell in zip(columns, cells, strict=True):
        space = " " * (column.width - cell.cell_len)
        padded.append(Text.assemble(space, cell) if column.numeric else Text.assemble(cell, space))
    line = Text(_GAP).join(padded)
    line.rstrip()
    return line


def _legend(results: Sequence[_Column]) -> list[Text]:
    used = {cell.plain[0] for column in results for cell in column.cells}
    meanings = {_ESTIMATE: "an estimate", _BOUND: "an upper bound"}
    notes = [f"{mark} {meaning}" for mark, meaning in meanings.items() if mark in used]
    return [Text(", ".join(notes), "dim")] if notes else []


def _reasons(records: Sequence[Record], width: float) -> list[Text]:
    names: dict[str, list[str]] = {}
    for record in records:
        if record.reason:
            names.setdefault(record.reason, []).append(one_line(record.name))
    lines = [
        f"{jobs[0]}{f' and {len(jobs) - 1} more' if jobs[1:] else ''}: {one_line(reason)}"
        for reason, jobs in names.items()
    ]
    if math.isfinite(width):
        wrapper = textwrap.TextWrapper(
            int(width), subsequent_indent=_GAP, break_long_words=False, break_on_hyphens=False
        )
        lines = [wrapper.fill(line) for line in lines]
    return [Text(line) for line in lines]
