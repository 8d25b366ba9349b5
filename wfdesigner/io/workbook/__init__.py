"""Excel workbooks: the report for a client, and the whole project as sheets to edit.

The libraries are slow to load, so each function imports what it needs.
"""

import io
import zipfile
from collections.abc import Iterable
from pathlib import Path

from wfdesigner.checks.report import StudyReport
from wfdesigner.model import InputError, Project

__all__ = ["is_project_workbook", "read_project_workbook", "write_project_workbook", "write_report", "write_template"]


def write_report(
    project: Project, path: Path | str, studies: Iterable[StudyReport] = (), *, checks: bool = True
) -> None:
    """Write the workbook of the project's layout, with a sheet for each study.

    Without a layout, the workbook holds only the studies given and the inputs.
    `checks` adds the studies that need no solve, such as the power flow, unless one of that title is given.
    """
    from wfdesigner.io.workbook.report import report_book

    report_book(project, list(studies), checks).save(path)


def write_project_workbook(project: Project, path: Path | str) -> None:
    """Write every field of the project, with its layout and scenarios, for `read_project_workbook`."""
    from wfdesigner.io.reading.limits import MAX_PROJECT_WORKBOOK_CELLS
    from wfdesigner.io.workbook.book import Book
    from wfdesigner.io.workbook.project_writer import add_project_sheets

    book = Book(project.name)
    add_project_sheets(book, project, with_empty=True)
    if book.cell_count > MAX_PROJECT_WORKBOOK_CELLS:
        raise InputError(
            f"The project needs more than the {MAX_PROJECT_WORKBOOK_CELLS:,} cells that can be read back. "
            "Remove some scenarios, or save a project file instead."
        )
    book.save(path)


def write_template(path: Path | str) -> None:
    """Write a project workbook with no site and no cables, and the settings that a new project starts with."""
    from wfdesigner.io.bundled import new_project

    write_project_workbook(new_project().changed(cables=None), path)


def is_project_workbook(path: Path | str) -> bool:
    """Whether the file was written by this package, as a report, a project workbook or a template."""
    from wfdesigner.io.reading.source import read_bytes, reading_as
    from wfdesigner.io.tables.xlsx_package import workbook_part
    from wfdesigner.io.workbook.cells import open_sheets
    from wfdesigner.io.workbook.project_reader import holds_project
    from wfdesigner.io.workbook.schema import SETTINGS_SHEET

    try:
        # Opening a register of 100,000 rows, only to find that it has no such sheet, would take seconds.
        with reading_as("a workbook", str(path)), zipfile.ZipFile(io.BytesIO(read_bytes(Path(path)))) as archive:
            if SETTINGS_SHEET.lower().encode() not in workbook_part(archive).lower():
                return False
        with open_sheets(Path(path)) as sheets:
            return holds_project(sheets)
    except InputError:
        return False


def read_project_workbook(path: Path | str) -> Project:
    """Read a project workbook, or raise InputError naming the sheet, row and column at fault."""
    from wfdesigner.io.workbook.cells import open_sheets
    from wfdesigner.io.workbook.project_reader import read_project

    with open_sheets(Path(path)) as sheets:
        try:
            return read_project(sheets)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
