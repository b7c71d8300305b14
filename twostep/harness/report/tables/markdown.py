"""Tables in GitHub's Markdown."""

import re
from collections.abc import Iterable

from twostep.harness.report.tables.model import Cell, Table

# An underscore inside a word is no emphasis, and `two_step` should stay readable in the source.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~$#@]|(?<![^\W_])_|_(?![^\W_])|:(?=//|[\w+-]+:)|(?<=www)\.")


def escape(text: str) -> str:
    """`text` on one line, with nothing in it that reads as markup, mathematics or a link."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))


def markdown(table: Table) -> str:
    """The table, padded so that its source reads as one too, and then its notes."""
    titles = [escape(column.title) for column in table.columns]
    rows = [[_cell(cell) for cell in row] for row in table.rows]
    widths = [max(3, *map(len, column)) for column in zip(titles, *rows, strict=True)]
    right = [column.numeric for column in table.columns]

    def line(texts: Iterable[str]) -> str:
        cells = zip(texts, widths, right, strict=True)
        return f"| {' | '.join(t.rjust(w) if r else t.ljust(w) for t, w, r in cells)} |"

    rule = ["-" * (w - 1) + (":" if r else "-") for w, r in zip(widths, right, strict=True)]
    notes = [f"- {escape(note)}" for note in table.notes]
    lines = [line(titles), line(rule), *map(line, rows), "", *notes]
    return "\n".join(lines).rstrip() + "\n"


def _cell(cell: Cell) -> str:
    return f"**{escape(cell.text)}**" if cell.kind == "best" else escape(cell.text)
