"""An unexpected error is logged and shown, and the window carries on with its project."""

import logging
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from wfdesigner.model import InputError
from wfdesigner.version import VERSION

from .plain_text import warn
from .user_folders import user_folder

_log = logging.getLogger("wfdesigner")


def log_path() -> Path:
    return user_folder("logs", "wfdesigner.log")


class ErrorReporter(QObject):
    """Use it as a context manager, around the event loop."""

    _raised = Signal(str, bool)

    def __init__(self, window: QWidget, autosave: Callable[[], object]) -> None:
        super().__init__(window)
        self._window, self._autosave = window, autosave
        self._handler: logging.Handler = logging.NullHandler()
        self._hooks = (sys.excepthook, threading.excepthook)
        self._showing = False
        self._paint_errors: set[str] = set()
        # Queued, since the error may come from another thread or from the middle of painting.
        self._raised.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def __enter__(self) -> "ErrorReporter":
        with suppress(OSError):
            log_path().parent.mkdir(parents=True, exist_ok=True)
            self._handler = RotatingFileHandler(log_path(), maxBytes=2**20, backupCount=2, encoding="utf-8")
        self._handler.setFormatter(logging.Formatter(f"%(asctime)s {VERSION} %(levelname)s %(message)s"))
        _log.addHandler(self._handler)
        sys.excepthook = self.report
        threading.excepthook = lambda hook: self.report(hook.exc_type, hook.exc_value, hook.exc_traceback)
        return self

    def __exit__(self, *_: object) -> None:
        sys.excepthook, threading.excepthook = self._hooks
        _log.removeHandler(self._handler)
        self._handler.close()

    def report(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        if details in self._paint_errors:
            return
        # Closing the dialog repaints the window, which would raise such an error again, for ever.
        if "in paintEvent" in details or "in drawForeground" in details or ", in data\n" in details:
            self._paint_errors.add(details)
        _log.error(details)
        self._raised.emit(str(error), isinstance(error, InputError))

    def _show(self, message: str, is_for_the_user: bool) -> None:
        if self._showing:
            return
        self._showing = True
        try:
            self._autosave()
            if not is_for_the_user:
                message = (
                    "Something went wrong that should not have. Your project is still open; save it to be safe.\n\n"
                    f"{message[:300]}\n\nThe details are in {log_path()}."
                )
            warn(self._window, message)
        finally:
            self._showing = False
