"""Waiting for a slow job, such as an export, without the window freezing."""

from collections.abc import Callable
from typing import TypeVar, cast

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QProgressBar, QVBoxLayout, QWidget

from wfdesigner.model import Project

from .background import WorkThread
from .canvas.areas import zone_arrays
from .document import Document
from .plain_text import plain_label

_Value = TypeVar("_Value")
# A job that ends within this time is simply waited for. The window is frozen meanwhile, but nothing can come between.
_FROZEN_MS = 30
# Until this time the window paints but takes no input. Then comes a dialog, which would flash if it came sooner.
QUIET_MS = 400

_jobs: list[WorkThread] = []


def is_waiting() -> bool:
    return bool(_jobs)


def wait_for(parent: QWidget, text: str, job: Callable[[], _Value]) -> _Value:
    """What `job` returns or raises. It runs on another thread, so it must not touch any widget."""
    thread = WorkThread(lambda _: job())
    QApplication.setOverrideCursor(Qt.CursorShape.BusyCursor)
    _jobs.append(thread)
    try:
        thread.start()
        if not thread.wait(_FROZEN_MS):
            _keep_painting(parent, text, thread)
    finally:
        thread.wait()
        _jobs.remove(thread)
        QApplication.restoreOverrideCursor()
    if thread.error is not None:
        raise thread.error
    return cast(_Value, thread.value)


def edit_patiently(parent: QWidget, document: Document, label: str, change: Callable[[Project], Project]) -> bool:
    """As `Document.edit`, for a change that may be slow on a large site. It must not touch any widget."""

    def waited(project: Project) -> Project:
        edited = wait_for(parent, f"{label}…", lambda: prepared(change(project)))
        # A solve may have stored its layout meanwhile.
        return edited if document.project is project else waited(document.project)

    return document.edit(label, waited)


def prepared(project: Project) -> Project:
    """Work out now, on the caller's thread, what the window will need of each new zone."""
    for zone in project.zones:
        zone_arrays(zone)
    _ = project.inputs_digest
    return project


def _keep_painting(parent: QWidget, text: str, thread: WorkThread) -> None:
    quiet, dialog = QEventLoop(), _WaitDialog(parent, text)
    thread.finished.connect(quiet.quit)
    thread.finished.connect(dialog.accept)
    QTimer.singleShot(QUIET_MS, quiet, quiet.quit)
    if not thread.isFinished():
        quiet.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    if not thread.isFinished() and dialog.result() != QDialog.DialogCode.Accepted:
        dialog.exec()
    dialog.deleteLater()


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
