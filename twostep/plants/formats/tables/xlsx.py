"""Excel workbooks with one sheet per matrix."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from twostep.errors import InputError
from twostep.plants.formats.problems import inside, parsing
from twostep.plants.formats.request import Request, Variables
from twostep.plants.formats.tables.cells import Table, make_rows
from twostep.plants.formats.tables.matrices import to_matrices
from twostep.plants.limits import MAX_TEXT_BYTES, check_bytes, check_values


def read_xlsx(path: Path, request: Request) -> Variables:
    """The sheets with the wanted names. A formula counts as the value that was saved with it."""
    from openpyxl import load_workbook  # slow to import

    check_bytes("the file", path.stat().st_size, MAX_TEXT_BYTES)
    # openpyxl warns of the styles and extensions that it drops.
    with parsing("an .xlsx workbook"), warnings.catch_warnings(action="ignore"):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        check_bytes("the unpacked workbook", size, MAX_TEXT_BYTES)
        with (
            closing(load_workbook(path, read_only=True)) as formulas,
            closing(load_workbook(path, read_only=True, data_only=True)) as values,
        ):
            keys = request.select(values.sheetnames)
            if not keys and len(request.names) == len(values.sheetnames) == 1:
                keys = {request.names[0]: values.sheetnames[0]}
            tables = {}
            for name, key in keys.items():
                with inside(place := f"sheet {key}"):
                    rows = make_rows(_rows(formulas[key], values[key]))
                if rows:  # a template may have an empty sheet for Q
                    tables[name] = Table(place, rows)
    return to_matrices(tables, request, {})


def _rows(formulas: Any, values: Any) -> Iterator[tuple[int, list[Any]]]:
    """The numbered rows of a sheet. Only its formulas tell an unsaved value from an empty cell."""
    for sheet in (formulas, values):
        sheet.reset_dimensions()  # the declared size is often wrong
    count = 0
    for number, (written, saved) in enumerate(zip(formulas.values, values.rows, strict=True), 1):
        count += len(saved) + 1
        check_values("it", count)
        for column, (formula, cell) in enumerate(zip(written, saved, strict=True), 1):
            # A formula whose value is the empty text, as in =IF(..., ""), has the type "str".
            if cell.value is None and formula and cell.data_type != "str":
                raise InputError(
                    f"row {number}, column {column} is a formula without a saved value; "
                    "open the workbook in a spreadsheet program and save it"
                )
        yield number, ["" if cell.value is None else cell.value for cell in saved]
