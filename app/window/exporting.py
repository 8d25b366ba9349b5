"""The Export menu, and printing."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QWidget

from wfdesigner.io import workbook
from wfdesigner.io.exports import EXPORT_FORMATS, export
from wfdesigner.model import InputError

from ..document import Document
from ..file_dialogs import choose_file_to_save
from ..plain_text import warn
from .project_files import file_stem


class Exporter(QObject):
    # A message for the user, and whether it is a warning.
    reported = Signal(str, bool)

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document

    def export(self, suffix: str) -> None:
        document = self._document

        def write(path: Path) -> None:
            if suffix == ".xlsx":
                workbook.write_report(document.project, path, studies=document.current_reports())
            else:
                export(document.project, path)

        self._save(EXPORT_FORMATS[suffix], file_stem(document) + suffix, write)

    def export_project_workbook(self) -> None:
        name = f"{file_stem(self._document)} project.xlsx"
        self._save("Project workbook", name, lambda path: workbook.write_project_workbook(self._document.project, path))

    def export_template(self) -> None:
        self._save("Blank template", "Template.xlsx", workbook.write_template, has_layout=False)

    def show_drawings(self) -> None:
        from ..drawing.dialog import show_drawing_dialog

        if block := show_drawing_dialog(self._window, self._document.project):
            self._document.edit("Edit title block", lambda project: project.changed(title_block=block))

    def _save(self, title: str, name: str, write: Callable[[Path], None], has_layout: bool = True) -> None:
        path = choose_file_to_save(self._window, f"Export: {title}", f"{title} (*{Path(name).suffix})", Path(name))
        if path is None:
            return
        QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            try:
                write(path)
            finally:
                QApplication.restoreOverrideCursor()
        except InputError as error:
            warn(self._window, str(error))
            return
        project = self._document.project
        stale = has_layout and bool(project.links) and not project.result_is_current
        self.reported.emit(f"Exported {path.name}." + " Its layout is out of date." * stale, stale)
