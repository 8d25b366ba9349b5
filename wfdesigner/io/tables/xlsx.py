"""The sheets of an Excel workbook, with the values that Excel last stored."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils.cell import range_boundaries
from openpyxl.worksheet._reader import WorkSheetParser

from wfdesigner.io.reading import limits
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.source import reading_as
from wfdesigner.io.reading.units import currency_in
from wfdesigner.io.tables.cell_matrix import Cell, CellMatrix, Unusable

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


def refuse_oversized_workbook(archive: zipfile.ZipFile, name: str) -> None:
    """Count cells in the raw XML, which is far quicker than parsing it."""
    cells = tags = 0
    for member in archive.namelist():
        if not member.endswith(".xml") or re.search("pivotCache|externalLink|calcChain|drawing|chart", member):
            continue
        xml = archive.read(member)
        tags += xml.count(b"<") - xml.count(b"</")
        limits.refuse_over(tags, limits.MAX_XML_TAGS, "filled or formatted items", name)
        if b"sheetData" in xml:
            cells += xml.count(b"v>") // 2 + xml.count(b"<is>")
            limits.refuse_over(cells, limits.MAX_CELLS, "cells", name)
            last_value = max(xml.rfind(b"v>"), xml.rfind(b"<is>"), 0)
            limits.refuse_over(xml.count(b"<row", 0, last_value), limits.MAX_ROWS, "rows", name)
            limits.refuse_over(max(row.count(b"<c") for row in xml.split(b"<row")), 2**15, "cells in a row", name)


def read_sheets(content: bytes, subject: Subject) -> list[CellMatrix]:
    # The warnings are about features, such as data validation, that would be lost on saving.
    with reading_as("an Excel workbook", subject.title), warnings.catch_warnings(action="ignore"):
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        sheets, cells = [], 0
        for worksheet in book.worksheets:
            part = subject.part(worksheet.title, f'{subject.title}, sheet "{worksheet.title}"')
            sheet = CellMatrix(part, worksheet.title, [], hidden=worksheet.sheet_state != "visible")
            for size in _fill(sheet, book, worksheet):
                cells += size
                limits.refuse_over(cells, limits.MAX_CELLS, "cells", subject.title)
            sheets.append(sheet)
    return sheets


def _fill(sheet: CellMatrix, book: Any, worksheet: Any) -> Iterator[int]:
    """Yields the number of cells that each step adds."""

    def put(row: int, column: int, value: Cell) -> int:
        limits.refuse_over(row + 1, limits.MAX_ROWS, "rows", sheet.subject.title)
        limits.refuse_over(column + 1, limits.MAX_COLUMNS, "columns", sheet.subject.title)
        sheet.rows.extend([] for _ in range(row + 1 - len(sheet.rows)))
        missing = column + 1 - len(sheet.rows[row])
        sheet.rows[row] += [""] * missing
        sheet.rows[row][column] = value
        return max(missing, 1)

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
                    yield put(number - 1, cell["column"] - 1, value)
                    is_struck, currency = look_of(cell["style_id"] or 0)
                    if is_struck:
                        sheet.struck_rows.add(number - 1)
                    if currency:
                        sheet.currencies[number - 1, cell["column"] - 1] = currency
    sheet.hidden_rows = {
        int(float(row)) - 1 for row, form in parser.row_dimensions.items() if form.get("hidden") in ("1", "true")
    }
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        left, top, right, bottom = (bound or 1 for bound in range_boundaries(merged.ref))
        value = sheet.cell(top - 1, left - 1)
        if value == "":
            continue
        # A title across the table stays one cell, and a number is not repeated sideways.
        is_title = sum(cell != "" for cell in sheet.rows[top - 1]) == 1
        right = left if is_title or isinstance(value, float) else min(right, limits.MAX_COLUMNS)
        for row in range(top - 1, top if is_title else min(bottom, len(sheet.rows))):
            for column in range(left - 1, right):
                yield put(row, column, value)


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
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, str):
        return value.replace("_x000D_", "").strip()
    shown = str(value).removesuffix(" 00:00:00")
    return Unusable.because(shown, "is a date or a time, as Excel makes of entries such as 1.5 or 1/2. Type it again")
