"""Entries that were typed or pasted and refused. Nothing runs until each is corrected or withdrawn."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QDockWidget, QScrollArea, QTabWidget, QWidget

from wfdesigner.model import InputError


class Rejections(QObject):
    """The project still holds the old value, which the user plainly does not want used."""

    # Just before they are looked at: the last moment to store what is still being typed.
    checking = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._reasons: dict[QWidget, str] = {}

    def mark(self, editor: QWidget, reason: str) -> None:
        """An empty reason withdraws the editor's entry."""
        if reason:
            self._reasons[editor] = reason
        else:
            self._reasons.pop(editor, None)

    def refuse_if_any(self) -> None:
        """Put the first rejected entry before the user, and raise InputError."""
        self.checking.emit()
        for editor, reason in self._reasons.items():
            _reveal(editor)
            raise InputError(
                f"An entry was not accepted. {reason}\nCorrect it, or press Esc in it to keep the old value."
            )


def _reveal(editor: QWidget) -> None:
    holder = editor.parentWidget()
    while holder is not None:
        if isinstance(holder, QTabWidget):
            pages = (holder.widget(index) for index in range(holder.count()))
            holder.setCurrentWidget(next(page for page in pages if page and page.isAncestorOf(editor)))
        elif isinstance(holder, QScrollArea):
            holder.ensureWidgetVisible(editor)
        elif isinstance(holder, QDockWidget):
            holder.show()
            holder.raise_()
        holder = None if holder.isWindow() else holder.parentWidget()
    editor.setFocus()
