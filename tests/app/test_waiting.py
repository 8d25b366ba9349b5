import threading

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from wfdesigner.model import InputError
from wfdesigner_app.waiting import wait_for


def test_the_window_answers_during_a_slow_job_and_escape_does_not_cut_it_short(user, qtbot):
    released, seen = threading.Event(), []

    def look():
        if (dialog := QApplication.activeModalWidget()) is None:
            QTimer.singleShot(20, look)
            return
        qtbot.keyClick(dialog, Qt.Key.Key_Escape)
        seen.append(dialog.isVisible())
        released.set()

    QTimer.singleShot(0, look)
    assert wait_for(user.window, "Writing…", lambda: released.wait(60)) is True
    assert seen == [True]
    assert QApplication.overrideCursor() is None


def test_a_jobs_error_reaches_the_caller(user):
    def refuse():
        raise InputError("The disk is full.")

    with pytest.raises(InputError, match="disk is full"):
        wait_for(user.window, "Writing…", refuse)


def test_the_window_does_not_close_under_a_job(user):
    released, closed = threading.Event(), []

    def close():
        closed.append(user.window.close())
        released.set()

    QTimer.singleShot(0, close)
    wait_for(user.window, "Writing…", lambda: released.wait(60))
    assert closed == [False]
