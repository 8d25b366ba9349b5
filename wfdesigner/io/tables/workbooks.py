"""Telling workbooks by their content, and choosing the library that reads each. They are slow to load."""

import logging
import re
import zipfile

from wfdesigner.io.reading import limits
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.source import reading_as
from wfdesigner.io.tables.cell_matrix import CellMatrix
from wfdesigner.model import InputError

XLS_MAGIC = b"\xd0\xcf\x11\xe0"
# openpyxl also tells errors, hidden and struck-out rows and currency formats, but takes ten times as long as
# calamine. With more XML elements than this, about two for a cell, speed goes first.
_MOST_TAGS_FOR_OPENPYXL = 400_000
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>/]*>')


def is_xlsx(archive: zipfile.ZipFile) -> bool:
    return any(name.lower().endswith("workbook.xml") for name in archive.namelist())


def is_xlsb_or_ods(archive: zipfile.ZipFile) -> bool:
    return any(name.lower().endswith("workbook.bin") or name == "content.xml" for name in archive.namelist())


def read_workbook(content: bytes, archive: zipfile.ZipFile | None, subject: Subject) -> list[CellMatrix]:
    """`archive` is the content, opened; None for an .xls file."""
    with reading_as("a workbook", subject.title):
        if archive and is_xlsx(archive):
            from wfdesigner.io.tables.xlsx import read_xlsx
            from wfdesigner.io.tables.xlsx_package import refuse_oversized_workbook

            most = limits.MAX_TABLE_CELLS
            if refuse_oversized_workbook(archive, subject.title, most, 3 * most) <= _MOST_TAGS_FOR_OPENPYXL:
                try:
                    if sheets := read_xlsx(content, subject):
                        return sheets
                except InputError:
                    raise
                except Exception as error:  # calamine is less strict, and has the last word
                    logging.getLogger(__name__).info("openpyxl cannot read %s: %r", subject.title, error)
            _refuse_far_cells(archive, subject)
        from wfdesigner.io.tables.calamine import read_values

        sheets = read_values(content, subject)
    subject.note("only its values are read. A cell that shows an error counts as empty, and hidden rows are read too.")
    return sheets


def _refuse_far_cells(archive: zipfile.ZipFile, subject: Subject) -> None:
    """calamine sets memory aside for the whole rectangle around a sheet's cells."""
    from openpyxl.utils import column_index_from_string

    for name in (name for name in archive.namelist() if name.endswith(".xml") and "worksheets" in name):
        xml = archive.read(name)
        last = _FILLED_CELL.match(xml, max(xml.rfind(b"<c ", 0, max(xml.rfind(b"v>"), xml.rfind(b"<is>"), 0)), 0))
        rows = int(last[2]) if last else 0
        limits.refuse_over(rows, limits.MAX_ROWS, "rows", subject.title)
        far = set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>', xml))
        columns = max((column_index_from_string(letters.decode()) for letters in far), default=0)
        limits.refuse_over(columns, limits.MAX_COLUMNS, "columns", subject.title)
        limits.refuse_over(rows * columns, limits.MAX_TABLE_CELLS, "cells", subject.title)
