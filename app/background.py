"""Running one piece of work at a time off the window's thread."""

import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QThread, Signal

from wfdesigner.model import InputError
from wfdesigner.studies.outcome import Watch


class WorkThread(QThread):
    progressed = Signal(object)

    def __init__(self, work: Callable[[Watch], Any], parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._work = work
        self.stop = threading.Event()
        self.value: Any = None
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            self.value = self._work(Watch(self.progressed.emit, self.stop))
        except Exception as error:  # handled on the window's thread
            self.error = error


class Background(QObject):
    progressed = Signal(object)
    # With the message of an InputError.
    refused = Signal(str)
    running_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread: WorkThread | None = None
        self._on_done: Callable[[Any], None] = lambda _: None
        self._on_error: Callable[[Exception], None] = self._refuse

    @property
    def is_running(self) -> bool:
        return self._thread is not None

    def start(
        self,
        work: Callable[[Watch], Any],
        on_done: Callable[[Any], None],
        on_error: Callable[[Exception], None] | None = None,
    ) -> None:
        """One of the two is called on the window's thread. Without `on_error`, an error is told through `refused`."""
        self.abandon()
        self._thread, self._on_done, self._on_error = WorkThread(work, self), on_done, on_error or self._refuse
        self._thread.progressed.connect(self._relay)
        self._thread.finished.connect(self._finish)
        self._thread.start()
        self.running_changed.emit()

    def stop(self) -> None:
        """The work ends early, and what it has is still delivered."""
        if self._thread is not None:
            self._thread.stop.set()

    def wait(self) -> None:
        """Block until the work has ended and has been delivered."""
        if self._thread is not None:
            self._deliver(self._thread)

    def abandon(self) -> None:
        """End the work and deliver nothing."""
        if self._thread is not None:
            self.stop()
            self._release(self._thread)

    def detach(self) -> QThread:
        """Deliver nothing, and leave the waiting to the caller."""
        thread, self._thread = self._thread, None
        assert thread is not None
        return thread

    def _release(self, thread: WorkThread) -> None:
        self._thread = None
        thread.wait()
        thread.deleteLater()
        self.running_changed.emit()

    def _relay(self, progress: object) -> None:
        if self._thread is not None and self.sender() is self._thread:
            self.progressed.emit(progress)

    def _finish(self) -> None:
        if self._thread is not None and self.sender() is self._thread:
            self._deliver(self._thread)

    def _deliver(self, thread: WorkThread) -> None:
        self._release(thread)
        if thread.error is None:
            self._on_done(thread.value)
        else:
            self._on_error(thread.error)

    def _refuse(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            self.refused.emit("That failed. The project is as it was.")
            raise error
        self.refused.emit(str(error))
