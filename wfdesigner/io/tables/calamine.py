"""The values of a workbook in any of the usual formats. It is quick, but tells no formats, formulas or errors."""

import io

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from wfdesigner.io.reading import limits
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.tables.cell_matrix import Cell, CellMatrix, stored_cell, worksheet_matrix

# The name of a stream in a workbook that has a password.
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def read_values(content: bytes, subject: Subject) -> list[CellMatrix]:
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            return _sheets(book, subject)
    except BaseException as error:
        if isinstance(error, PasswordError) or _ENCRYPTED in content:
            raise subject.error("it has a password. Save it without one.") from None
        if "Cell limit exceeded" in str(error):
            raise subject.error("it has a filled cell far outside its tables. Save only the part needed.") from None
        if "Cannot detect file format" in str(error):  # which is also all that it says of an ods file with such a cell
            text = (
                "it is damaged, is not a workbook, or has a filled cell far outside its tables. Save it again as xlsx."
            )
            raise subject.error(text) from None
        if type(error).__name__ == "PanicException":  # a fault in the library's Rust, which is no Exception
            raise ValueError(str(error)) from None
        raise


def _sheets(book: CalamineWorkbook, subject: Subject) -> list[CellMatrix]:
    sheets, cells = [], 0
    for index, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        source = book.get_sheet_by_index(index)
        sheet = worksheet_matrix(subject, about.name, hidden=about.visible != SheetVisibleEnum.Visible)
        last_row, last_column = source.end or (0, 0)
        limits.refuse_over(last_row + 1, limits.MAX_ROWS, "rows", sheet.subject.title)
        limits.refuse_over(last_column + 1, limits.MAX_COLUMNS, "columns", sheet.subject.title)
        cells += (last_row + 1) * (last_column + 1)
        limits.refuse_over(cells, limits.MAX_TABLE_CELLS, "cells", subject.title)
        sheet.rows = _rows(source)
        for start, end in source.merged_cell_ranges or ():
            cells += sum(sheet.spread(*start, *end))
            limits.refuse_over(cells, 2 * limits.MAX_TABLE_CELLS, "filled and merged cells", subject.title)
        sheets.append(sheet)
    return sheets


def _rows(source: CalamineSheet) -> list[list[Cell]]:
    rows = []
    for values in source.to_python(skip_empty_area=False):
        row = [value if type(value) is float else stored_cell(value) for value in values]
        while row and row[-1] == "":
            row.pop()
        rows.append(row)
    return rows
