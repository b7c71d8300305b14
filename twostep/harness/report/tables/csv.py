"""A table's unrounded data as CSV."""

import re
from typing import Any

from twostep.harness.report.tables.model import Table

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)  # -inf is a formula


def csv(table: Table) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    data = table.data.astype(object).map(_harmless).rename(columns=_harmless)
    return str(data.to_csv(index=False, lineterminator="\n"))


def _harmless(value: Any) -> Any:
    signed = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if signed and not _NUMBER.fullmatch(value) else value
