"""Excel workbooks."""

import io
import warnings
import zipfile
from typing import Any

from affinet.errors import AffinetError, first_few, suggestion
from affinet.read.cells import as_text, match
from affinet.read.grid import Row, table_from_rows
from affinet.read.limits import Limits
from affinet.read.table import Origin, Table


def read_workbook(data: bytes, origin: Origin, limits: Limits) -> Table:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.check_bytes(origin.name, sum(entry.file_size for entry in archive.infolist()), "unpacks to")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            rows = _chosen_rows(book, origin, limits)
            if any("" in row for _, row in rows[1]):
                formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
                _check_computed(book[rows[0]], formulas[rows[0]], origin)
    except AffinetError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise origin.error("it is not a readable xlsx workbook. Unpack it, or save it as xlsx or CSV.") from error
    return table_from_rows(rows[1], origin)


def _chosen_rows(book: Any, origin: Origin, limits: Limits) -> tuple[str, list[Row]]:
    names = [sheet.title for sheet in book.worksheets]
    if "sheet" in origin.options:
        wanted = as_text(origin.options["sheet"])
        place = int(match([wanted], names)[0])
        if place < 0 and wanted.isdecimal() and 1 <= int(wanted) <= len(names):
            place = int(wanted) - 1
        if place < 0:
            raise origin.error(f"there is no sheet {wanted!r} ({origin.key}.sheet). {suggestion(wanted, names)}")
        return names[place], _rows(book[names[place]], origin, limits)
    for sheet in book.worksheets:
        rows = _rows(sheet, origin, limits) if sheet.sheet_state == "visible" else []
        if sum(len(row) - row.count("") > 1 for _, row in rows) > 1 or len(names) == 1:
            if len(names) > 1:
                origin.note(f"sheet {sheet.title!r} was read; {origin.key}.sheet chooses another.")
            return sheet.title, rows
    raise origin.error(f"none of the sheets {first_few(names)} looks like a table. Set {origin.key}.sheet.")


def _rows(sheet: Any, origin: Origin, limits: Limits) -> list[Row]:
    sheet.reset_dimensions()  # the declared size is often wrong
    rows, width = [], 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        row = ["" if value is None else as_text(value) for value in values]
        while row and not row[-1]:
            row.pop()
        if row:
            rows.append((number, row))
            width = max(width, len(row))
            limits.check_bytes(origin.name, 8 * len(rows) * width, "has cells that fill at least")
    return [(number, row + [""] * (width - len(row))) for number, row in rows]


def _check_computed(values: Any, formulas: Any, origin: Origin) -> None:
    """A formula that no spreadsheet has yet computed would pass for an empty cell."""
    formulas.reset_dimensions()
    for value_row, formula_row in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        for value, formula in zip(value_row, formula_row, strict=True):
            uncomputed = formula.data_type == "f" and value.value is None and value.data_type == "n"
            if uncomputed and not str(formula.value).upper().startswith("=SUM("):  # totals are dropped in any case
                raise origin.error(
                    f"cell {formula.coordinate} is a formula with no saved result. Open the workbook and save it."
                )
