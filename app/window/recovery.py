"""Autosave, and recovery of what a window that crashed had not saved."""

import logging
import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from wfdesigner.io.atomic import write_text
from wfdesigner.io.project_file import PROJECT_SUFFIX, load_project, save_project
from wfdesigner.model import InputError, Project

from ..background import Background
from ..document import Document
from ..plain_text import Button, ask, warn
from ..user_folders import user_folder
from ..waiting import prepared, wait_for

# The most work that a crash can lose. A shorter time writes the whole project more often.
AUTOSAVE_MS = 10_000


@dataclass
class _Slot:
    """One window's recovery files. Its lock is held while that window lives."""

    project_path: Path

    def __post_init__(self) -> None:
        self.origin_path = self.project_path.with_suffix(".origin")
        self.lock = QLockFile(str(self.project_path.with_suffix(".lock")))
        self.lock.setStaleLockTime(0)  # stale only once its process is gone

    def fill(self, project: Project, origin: Path | None) -> bool:
        try:
            self.project_path.parent.mkdir(parents=True, exist_ok=True)
            if not self.lock.isLocked():
                self.lock.tryLock(0)
            write_text(self.origin_path, str(origin or ""))
            save_project(project, self.project_path)
        except (OSError, InputError) as error:
            logging.getLogger("wfdesigner").warning("Autosave failed: %s", error)
            return False
        return True

    def empty(self) -> None:
        for path in (self.project_path, self.origin_path):
            with suppress(OSError):
                path.unlink()
        self.lock.unlock()


class Autosave(QObject):
    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._slot = _Slot(user_folder("recovery", secrets.token_hex(6) + PROJECT_SUFFIX))
        self._timer = QTimer(self, singleShot=True, interval=AUTOSAVE_MS)
        self._timer.timeout.connect(self.save_in_background)
        self._background = Background(self)
        document.changed.connect(self._schedule)
        document.undo_stack.cleanChanged.connect(self._follow_clean_state)

    @property
    def is_saving(self) -> bool:
        return self._background.is_running

    def save_in_background(self) -> None:
        project, path = self._document.project, self._document.path
        if self._background.is_running:
            self._schedule()
        elif self._document.is_modified:
            self._background.start(lambda _: self._slot.fill(project, path), lambda _: None)

    def save_now(self) -> bool:
        """Whether the work is now safe."""
        self._background.abandon()
        return not self._document.is_modified or self._slot.fill(self._document.project, self._document.path)

    def discard(self) -> None:
        self._timer.stop()
        self._background.abandon()
        self._slot.empty()

    def offer_recovery(self, window: QWidget) -> bool:
        """Offer what crashed windows left, until one is taken. Cancel keeps them for next time."""
        for slot in map(_Slot, user_folder("recovery").glob(f"[!.]*{PROJECT_SUFFIX}")):
            if not slot.lock.tryLock(0):
                continue
            try:
                answer = self._offer(window, slot)
            finally:
                slot.lock.unlock()
            if answer != Button.Discard:
                return answer == Button.Yes
        return False

    def _offer(self, window: QWidget, slot: _Slot) -> Button:
        try:
            project = wait_for(window, "Reading unsaved work…", lambda: prepared(load_project(slot.project_path)))
            when = datetime.fromtimestamp(slot.project_path.stat().st_mtime)
        except (OSError, InputError) as error:
            warn(window, f"Unsaved work was found, but cannot be recovered. {error}")
            with suppress(OSError):
                slot.project_path.replace(slot.project_path.with_suffix(".damaged"))
            return Button.Discard
        origin = ""
        with suppress(OSError, ValueError):
            origin = slot.origin_path.read_text(encoding="utf-8")
        question = (
            f"wfdesigner did not close properly. Recover the unsaved work on “{Path(origin).name or project.name}” "
            f"from {when:%d %B at %H:%M}?"
        )
        answer = ask(window, question, Button.Yes | Button.Discard | Button.Cancel)
        if answer == Button.Yes:
            self._document.reset(project, Path(origin) if origin else None)
            self._document.undo_stack.resetClean()
        if answer == Button.Discard or (answer == Button.Yes and self.save_now()):
            slot.empty()
        return answer

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _follow_clean_state(self, is_clean: bool) -> None:
        if is_clean:
            self.discard()
