"""The sheets of an xlsx workbook, with the values that Excel last stored and what their formats tell."""

import re
import warnings
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils.cell import range_boundaries
from openpyxl.worksheet._reader import WorkSheetParser

from wfdesigner.io.reading import limits
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.units import currency_in
from wfdesigner.io.tables.cell_matrix import Cell, CellMatrix, Unusable, stored_cell, worksheet_matrix
from wfdesigner.io.tables.xlsx_package import open_workbook
from wfdesigner.io.xlsx_text import unescaped

_NO_STORED_VALUE = "is a formula without a stored value. Open the workbook in Excel, save it, and import it again"


class _Parser(WorkSheetParser):
    """openpyxl's streaming parser, which tells formulas too.

    Its public readers give either a formula or its value, and spell out every cell of a merged or formatted range,
    which may be a whole sheet's worth.
    """

    def parse_cell(self, element: Any) -> Any:
        cell: dict[str, Any] = super().parse_cell(element)
        formula, stored = element.find("{*}f"), element.find("{*}v")
        # A formula that gave "" has the type "str" and an empty value.
        if formula is not None and cell["value"] is None and not (element.get("t") == "str" and stored is not None):
            cell["value"] = Unusable.because(f"={formula.text or ''}", _NO_STORED_VALUE)
        return cell


def read_xlsx(content: bytes, subject: Subject) -> list[CellMatrix]:
    # The warnings are about features, such as data validation, that would be lost on saving.
    with warnings.catch_warnings(action="ignore"):
        book = open_workbook(content, data_only=True)
        sheets, cells = [], 0
        for worksheet in book.worksheets:
            sheet = worksheet_matrix(subject, worksheet.title, hidden=worksheet.sheet_state != "visible")
            for size in _fill(sheet, book, worksheet):
                cells += size
                limits.refuse_over(cells, limits.MAX_TABLE_CELLS, "cells", subject.title)
            sheets.append(sheet)
    return sheets


def _fill(sheet: CellMatrix, book: Any, worksheet: Any) -> Iterator[int]:
    """Yields the number of cells that each step adds."""
    look_of = cache(partial(_look, worksheet))
    with worksheet._get_source() as source:
        parser = _Parser(
            source,
            worksheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        for number, cells in parser.parse():
            for cell in cells:
                if (value := _value(cell)) != "" and number > 0:
                    yield sheet.put(number - 1, cell["column"] - 1, value)
                    is_struck, currency = look_of(cell["style_id"] or 0)
                    if is_struck:
                        sheet.struck_rows.add(number - 1)
                    if currency:
                        sheet.currencies[number - 1, cell["column"] - 1] = currency
    sheet.hidden_rows = {
        int(float(row)) - 1 for row, form in parser.row_dimensions.items() if form.get("hidden") in ("1", "true")
    }
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        left, top, right, bottom = ((bound or 1) - 1 for bound in range_boundaries(merged.ref))
        yield from sheet.spread(top, left, bottom, right)


def _look(worksheet: Any, style_id: int) -> tuple[bool, str | None]:
    """Whether a style strikes its cell out, and the currency that it shows."""
    cell: Any = ReadOnlyCell(worksheet, 1, 1, None, style_id=style_id)
    try:
        # "[$€-407]" is a euro sign, and "[$-409]" only a language.
        return bool(cell.font.strike), currency_in(re.sub(r"\[\$([^\]-]*)[^\]]*\]", r" \1 ", cell.number_format))
    except IndexError:  # some programs refer to styles that they never wrote
        return False, None


def _value(cell: dict[str, Any]) -> Cell:
    value = cell["value"]
    if value is None or isinstance(value, Unusable):
        return value or ""
    if cell["data_type"] == "e":
        return Unusable.because(str(value), "is an Excel error. Correct its formula")
    return stored_cell(unescaped(value) if isinstance(value, str) else value)
