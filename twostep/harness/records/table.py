"""The table that ends a sweep: what varies between its jobs, and how each came out."""

import math
import textwrap
from collections.abc import Sequence

from rich.cells import cell_len
from rich.text import Text

from twostep.analysis.metrics import METRICS
from twostep.harness.messages import one_line, short_keys
from twostep.harness.records.numbers import (
    BOUND,
    ESTIMATE,
    is_about_hinf,
    optimum_name,
    terminal_metrics,
    written,
)
from twostep.harness.records.record import FAULTS, Record
from twostep.harness.terminal import GAP, aligned

_Column = tuple[str, list[Text]]  # its title and its cells


def table(records: Sequence[Record], width: float = math.inf) -> Text:
    """One row for each record, then the reasons. Nothing is ever cut short.

    Where the rows would be wider than `width`, columns that say which job it is become headings.
    """
    labels, numbers = _label_columns(records), _number_columns(records)
    status = ("status", [status_text(record.status) for record in records])
    headings: list[_Column] = []
    while len(labels) > 1 and _width([*labels, status, *numbers]) > width:
        headings.append(labels.pop(0))
    columns = [*labels, status, *numbers]
    rows = zip(*([Text(title), *cells] for title, cells in columns), strict=True)
    titles, *body = aligned(list(rows), right=range(len(labels) + 1, len(columns)))

    sections: dict[str, list[Text]] = {}
    for row, line in enumerate(body):
        heading = GAP.join(f"{title}={cells[row]}" for title, cells in headings)
        sections.setdefault(heading, []).append(line)
    lines = [titles, Text("-" * _width(columns), "dim")]
    for heading, section in sections.items():
        lines += [Text(), Text(heading, "bold"), *section] if heading else section
    notes = [*_legend(numbers), *_reasons(records, width)]
    return Text("\n").join([*lines, Text(), *notes] if notes else lines)


def status_text(status: str) -> Text:
    """A status in its colour."""
    return Text(status, "green" if status == "solved" else "red" if status in FAULTS else "yellow")


def _label_columns(records: Sequence[Record]) -> list[_Column]:
    """The method comes last, next to its numbers, so it is the last to become a heading."""
    keys = dict.fromkeys(key for record in records for key in record.swept if key != "method")
    columns = [
        (title, [Text(one_line(record.swept.get(key, "-"))) for record in records])
        for key, title in short_keys(keys).items()
    ]
    return [*columns, ("method", [Text(one_line(record.method)) for record in records])]


def _number_columns(records: Sequence[Record]) -> list[_Column]:
    """Without those in which no record has a value."""
    about_hinf = any(is_about_hinf(each.config) for each in records)
    about_margin = any(each.config.get("margin") for each in records)
    scored = [each.metrics for each in records if "lqr_cost_ratio" in each.metrics]
    optimum = optimum_name("outputs" in each for each in scored)
    columns = {
        heading.replace("LQR", optimum): [_cell(each, metric) for each in records]
        for metric, heading in terminal_metrics().items()
        if (about_hinf or METRICS[metric].report != "hinf")
        and (about_margin or metric != "stability_margin")
    }
    return [
        (title, [Text(cell or "-") for cell in cells])
        for title, cells in columns.items()
        if any(cells)
    ]


def _cell(record: Record, metric: str) -> str:
    """An upper bound stands in for a metric that is out of reach."""
    if metric in record.metrics:
        mark = ESTIMATE if metric in record.estimated else ""
        return mark + written(metric, record.metrics[metric])
    bound = f"{metric}_bound"
    return BOUND + written(bound, record.metrics[bound]) if bound in record.metrics else ""


def _width(columns: Sequence[_Column]) -> int:
    widths = [max(cell_len(title), *(cell.cell_len for cell in cells)) for title, cells in columns]
    return sum(widths) + len(GAP) * (len(columns) - 1)


def _legend(numbers: Sequence[_Column]) -> list[Text]:
    used = {cell.plain[0] for _, cells in numbers for cell in cells}
    meanings = {ESTIMATE: "an estimate", BOUND: "an upper bound"}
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
            int(width), subsequent_indent=GAP, break_long_words=False, break_on_hyphens=False
        )
        lines = [wrapper.fill(line) for line in lines]
    return [Text(line) for line in lines]
