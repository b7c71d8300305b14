"""A table's unrounded data as CSV."""

from typing import Any

from twostep.harness.report.tables.model import Table

_NUMBER_MARKS = str.maketrans("", "", "0123456789+-.eE")


def csv(table: Table) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    data = table.data.astype(object).map(_harmless).rename(columns=_harmless)
    return str(data.to_csv(index=False, lineterminator="\n"))


def _harmless(value: Any) -> Any:
    if not isinstance(value, str) or not value.lstrip().startswith(("=", "+", "-", "@")):
        return value
    return value if _is_number(value) else f"'{value}"


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return not text.translate(_NUMBER_MARKS)  # to a spreadsheet, -inf is a formula
