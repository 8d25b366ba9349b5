"""The drawing dialog: a live print preview, with Print and Save."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

from PySide6.QtCore import QLocale, QSize, Qt, QTimer
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrintPreviewWidget
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from wfdesigner.model import InputError, Project, TitleBlock

from .compose import compose_sheets
from .export import export_drawing, paint_pages
from .forms import SheetsForm, TitleBlockForm
from .options import DrawingOptions
from .printing import print_drawing, set_paper
from .sheet import Sheet

_TYPING_PAUSE_MS = 350
_FILE_KINDS = {"pdf": "PDF, all sheets", "svg": "SVG, the sheet in view", "png": "PNG, the sheet in view"}


def show_drawing_dialog(parent: QWidget | None, project: Project) -> TitleBlock | None:
    """Preview, print and save the drawings. Returns the title block if the user edited it."""
    dialog = DrawingDialog(parent, project)
    dialog.exec()
    block = dialog.title_form.title_block()
    DrawingDialog.last_options = dialog.sheets_form.options().changed(scale=None)
    dialog.deleteLater()
    return None if block == project.title_block else block


class DrawingDialog(QDialog):
    # Kept until the program closes.
    last_options: ClassVar[DrawingOptions | None] = None
    last_folder: ClassVar[Path] = Path()

    def __init__(self, parent: QWidget | None, project: Project) -> None:
        super().__init__(parent)
        self.setWindowTitle("Drawings")
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self._project = project
        self.sheets: list[Sheet] = []
        in_inches = QLocale.system().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)
        self.sheets_form = SheetsForm(self.last_options or DrawingOptions(paper="Tabloid" if in_inches else "A3"))
        self.title_form = TitleBlockForm(project.title_block, project.name)

        # In PDF mode a printer takes any paper, whatever is installed.
        self._paper = QPrinter(QPrinter.PrinterMode.HighResolution)
        self._paper.setOutputFormat(QPrinter.OutputFormat.PdfFormat)
        self.preview = QPrintPreviewWidget(self._paper)
        self.preview.paintRequested.connect(self._paint_preview)
        self.preview.previewChanged.connect(self._follow_preview)
        self.sheet_list = QComboBox()
        self.sheet_list.setAccessibleName("Sheet")
        self.sheet_list.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.sheet_list.activated.connect(self._show_sheet)
        self.message = QLabel()
        self.message.setTextFormat(Qt.TextFormat.PlainText)
        self.message.setWordWrap(True)
        self.outputs = {"print": _button("&Print…", self._print)}
        for kind, title in _FILE_KINDS.items():
            self.outputs[kind] = _button(f"Save {kind.upper()}…", self._save)
            self.outputs[kind].setToolTip(title)

        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self.refresh)
        self.sheets_form.changed.connect(self._pause.start)
        self.title_form.changed.connect(self._pause.start)
        self._lay_out()
        self.refresh()

    @property
    def project(self) -> Project:
        return self._project.changed(title_block=self.title_form.title_block())

    def refresh(self) -> None:
        self._pause.stop()
        options, shown = self.sheets_form.options(), self.sheet_list.currentIndex()
        self.sheets = []
        self._attempt(lambda: self.sheets.extend(compose_sheets(self.project, options)), "")
        self.sheet_list.clear()
        self.sheet_list.addItems([f"{number}. {sheet.title}" for number, sheet in enumerate(self.sheets, 1)])
        for button in self.outputs.values():
            button.setEnabled(bool(self.sheets))
        set_paper(self._paper, options)
        self.preview.updatePreview()
        self._show_sheet(max(min(shown, len(self.sheets) - 1), 0))

    def _lay_out(self) -> None:
        forms, tools, right, foot, body = QVBoxLayout(), QHBoxLayout(), QVBoxLayout(), QHBoxLayout(), QHBoxLayout()
        forms.addWidget(self.sheets_form)
        forms.addWidget(self.title_form, 1)
        tools.addWidget(self.sheet_list, 1)
        tools.addWidget(_button("Zoom in", lambda: self.preview.zoomIn(1.5)))
        tools.addWidget(_button("Zoom out", lambda: self.preview.zoomOut(1.5)))
        tools.addWidget(_button("Whole sheet", self.preview.fitInView))
        right.addLayout(tools)
        right.addWidget(self.preview, 1)
        body.addLayout(forms)
        body.addLayout(right, 1)
        foot.addWidget(self.message, 1)
        for button in (*self.outputs.values(), _button("Close", self.accept)):
            foot.addWidget(button)
        whole = QVBoxLayout(self)
        whole.addLayout(body, 1)
        whole.addLayout(foot)
        self.resize(self.screen().availableSize().boundedTo(QSize(1500, 900)) * 0.88)

    def _paint_preview(self, printer: QPrinter) -> None:
        paint_pages(self.sheets, printer, printer.resolution())

    def _show_sheet(self, index: int) -> None:
        self.preview.setCurrentPage(index + 1)
        self.sheet_list.setCurrentIndex(index)

    def _follow_preview(self) -> None:
        self.sheet_list.setCurrentIndex(self.preview.currentPage() - 1)

    def _print(self) -> None:
        options, printer = self.sheets_form.options(), QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setDocName(self.project.name)
        set_paper(printer, options)
        chooser = QPrintDialog(printer, self)
        chooser.setMinMax(1, len(self.sheets))
        if chooser.exec() == QDialog.DialogCode.Accepted:
            self._attempt(lambda: print_drawing(self.project, options, printer), "Sent to the printer.")
        chooser.deleteLater()

    def _save(self) -> None:
        kind = next(kind for kind, button in self.outputs.items() if button is self.sender())
        sheet = self.sheet_list.currentIndex() + 1
        stem = re.sub(r'[\\/:*?"<>|\x00-\x1f]', " ", self.project.name).strip()[:100] or "Drawing"
        suggested = self.last_folder / (f"{stem}.pdf" if kind == "pdf" else f"{stem} sheet {sheet}.{kind}")
        name, _ = QFileDialog.getSaveFileName(self, "Save drawing", str(suggested), f"{_FILE_KINDS[kind]} (*.{kind})")
        if not name:
            return
        path = Path(name if name.lower().endswith(f".{kind}") else f"{name}.{kind}")
        if path != Path(name) and path.exists():
            self._say(f"{path} exists already. To replace it, choose it by its full name.", is_error=True)
            return
        DrawingDialog.last_folder = path.parent
        options = self.sheets_form.options().changed(sheet=sheet)
        self._attempt(lambda: export_drawing(self.project, path, options), f"Saved {path}")

    def _attempt(self, job: Callable[[], None], done: str) -> None:
        QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            job()
        except InputError as error:
            self._say(str(error), is_error=True)
        else:
            self._say(done, is_error=False)
        finally:
            QApplication.restoreOverrideCursor()

    def _say(self, text: str, *, is_error: bool) -> None:
        self.message.setText(text)
        self.message.setStyleSheet("color: #9C0006; background: #FFDDE0; padding: 4px" if is_error else "")


def _button(text: str, action: Callable[[], object]) -> QPushButton:
    button = QPushButton(text)
    # Enter in a field of the title block must not print.
    button.setAutoDefault(False)
    button.clicked.connect(action)
    return button
