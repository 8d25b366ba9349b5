"""The onshore tutorial, in a window that stays open while its steps are followed."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from wfdesigner.io.bundled import resource_path

from .help_pages import page_dialog

_PAGE = "onshore.md"


def show_tutorial(window: QWidget, import_files: Callable[[list[Path]], None]) -> QDialog:
    folder = resource_path("tutorial")
    files = sorted(path for path in folder.iterdir() if path.suffix in (".geojson", ".tif"))
    dialog, buttons = page_dialog(window, "Onshore tutorial", (folder / _PAGE).read_text(encoding="utf-8"))
    for title, command in (
        ("Import the files…", lambda: import_files(files)),
        ("Show the files", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(folder))),
    ):
        buttons.addButton(title, QDialogButtonBox.ButtonRole.ActionRole).clicked.connect(command)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.show()
    return dialog
