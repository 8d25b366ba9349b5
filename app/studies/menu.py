"""The Studies menu. Each study's window is built on first use."""

from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QMenu, QWidget

from wfdesigner.studies.registry import STUDIES

from ..canvas.overlay import Overlay
from ..document import Document

if TYPE_CHECKING:
    from .dialog import StudyDialog


class Studies(QObject):
    def __init__(
        self, window: QWidget, menu: QMenu, document: Document, show_overlay: Callable[[Overlay], None]
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._show_overlay = window, document, show_overlay
        self.dialogs: dict[str, StudyDialog] = {}
        for group, studies in groupby(STUDIES.values(), key=lambda study: study.group):
            menu.addSection(group)
            for study in studies:
                action = menu.addAction(f"{study.title}…")
                action.setStatusTip(study.summary)
                action.triggered.connect(partial(self._open_from_menu, study.name))

    def open(self, name: str) -> "StudyDialog":
        from .dialog import StudyDialog  # its charts are slow to load
        from .scenarios_dialog import ScenariosDialog

        window = self._window
        if name not in self.dialogs:
            kind = ScenariosDialog if name == "scenarios" else StudyDialog
            self.dialogs[name] = kind(STUDIES[name], self._document, self._show_on_map, window)
            window.installEventFilter(self)
        dialog = self.dialogs[name]
        dialog.show()
        dialog.raise_()
        dialog.activateWindow()
        return dialog

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # A close can be refused, and a minimised window is hidden by the system: neither ends a study.
        if event.type() == QEvent.Type.Hide and not event.spontaneous():
            for dialog in self.dialogs.values():
                dialog.forget()
                dialog.hide()
        return False

    def _show_on_map(self, overlay: Overlay) -> None:
        """Every study's window steps aside, and its work goes on. The menu brings each back as it was."""
        self._show_overlay(overlay)
        for dialog in self.dialogs.values():
            dialog.hide()

    def _open_from_menu(self, name: str, _checked: bool = False) -> None:
        self.open(name)
