"""Waiting for a slow job, such as an export, without the window freezing."""

from collections.abc import Callable
from typing import TypeVar, cast

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QDialog, QProgressBar, QVBoxLayout, QWidget

from .background import WorkThread
from .plain_text import plain_label

_Value = TypeVar("_Value")
# A job that ends within this time shows no dialog.
QUIET_MS = 400


def wait_for(parent: QWidget, text: str, job: Callable[[], _Value]) -> _Value:
    """What `job` returns or raises. It runs on another thread, so it must not touch any widget."""
    thread = WorkThread(lambda _: job())
    QApplication.setOverrideCursor(Qt.CursorShape.BusyCursor)
    try:
        thread.start()
        if not thread.wait(QUIET_MS):
            dialog = _WaitDialog(parent, text)
            thread.finished.connect(dialog.accept)
            if not thread.isFinished():
                dialog.exec()
            dialog.deleteLater()
    finally:
        thread.wait()
        QApplication.restoreOverrideCursor()
    if thread.error is not None:
        raise thread.error
    return cast(_Value, thread.value)


class _WaitDialog(QDialog):
    def __init__(self, parent: QWidget, text: str) -> None:
        super().__init__(parent, Qt.WindowType.CustomizeWindowHint | Qt.WindowType.WindowTitleHint)
        self.setWindowTitle("wfdesigner")
        self.setMinimumWidth(320)
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label(text))
        layout.addWidget(QProgressBar(minimum=0, maximum=0, textVisible=False))

    def reject(self) -> None:
        """Esc does nothing, since the job cannot be interrupted."""
