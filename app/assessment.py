"""Evaluating and checking the project after every edit, off the window's thread."""

from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QObject, QThread, QTimer, Signal

from wfdesigner.checks.standing import standing
from wfdesigner.edits.items import LinkKey, link_key
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.evaluation.figures import Evaluation, LinkFigures, Problem
from wfdesigner.evaluation.problems import find_problems
from wfdesigner.evaluation.standing import Standing
from wfdesigner.model import InputError, Project

from .document import Document

_EDIT_DELAY_MS, _SOLVING_DELAY_MS = 10, 50


@dataclass(frozen=True)
class Assessment:
    project: Project
    input_problems: tuple[Problem, ...] = ()
    # None without a layout, or where the coordinates make no sense.
    evaluation: Evaluation | None = None
    standing: Standing | None = None

    @cached_property
    def figures(self) -> dict[LinkKey, LinkFigures]:
        return {link_key(figures.link): figures for figures in self.evaluation.links} if self.evaluation else {}

    @cached_property
    def problems(self) -> list[Problem]:
        """Faults of the inputs, then the rules that the layout breaks and the checks that it fails."""
        result = self.project.result
        unsolved = result is not None and result.message and not result.links and self.project.result_is_current
        found = [
            *self.input_problems,
            *([Problem("solve", result.message)] if result and unsolved and not self.input_problems else []),
            *(self.evaluation.violations if self.evaluation else ()),
            *(self.standing.findings if self.standing else ()),
        ]
        return sorted(found, key=lambda problem: problem.severity != "error")


def assess(project: Project) -> Assessment:
    problems = tuple(find_problems(project))
    try:
        evaluation = evaluate(project) if project.links else None
    except InputError:
        evaluation = None  # the problems say why
    assessment = Assessment(project, problems, evaluation, standing(project, evaluation) if evaluation else None)
    _ = assessment.figures, assessment.problems  # worked out here, not on the window's thread
    return assessment


class Assessor(QObject):
    """Follows `document.shown`. While one assessment runs, only the newest edit waits its turn."""

    assessed = Signal()

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self._thread: _AssessmentThread | None = None
        self._closed = False
        self.latest = Assessment(document.shown)
        # The window draws an edit first, and so does not have to share the interpreter while it does.
        self._delay = QTimer(self, singleShot=True)
        self._delay.timeout.connect(self._start)
        document.shown_changed.connect(self._schedule)

    @property
    def is_current(self) -> bool:
        return self._thread is None and not self._delay.isActive()

    def close(self) -> None:
        self._closed = True
        if self._thread is not None:
            self._thread.wait()

    def _schedule(self) -> None:
        if self._thread is None and not self._delay.isActive():
            self._delay.start(_SOLVING_DELAY_MS if self._document.is_previewing else _EDIT_DELAY_MS)

    def _start(self) -> None:
        if self._thread is None and not self._closed:
            self._thread = _AssessmentThread(self._document.shown, self)
            self._thread.finished.connect(self._finish)
            self._thread.start()

    def _finish(self) -> None:
        thread, self._thread = self._thread, None
        if thread is None or self._closed:
            return
        thread.wait()
        thread.deleteLater()
        self.latest = thread.assessment
        if thread.assessment.project is not self._document.shown:
            self._schedule()
        self.assessed.emit()
        if thread.error is not None:
            raise thread.error


class _AssessmentThread(QThread):
    def __init__(self, project: Project, parent: QObject) -> None:
        super().__init__(parent)
        self.assessment = Assessment(project)
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            self.assessment = assess(self.assessment.project)
        except Exception as error:  # raised again on the window's thread, which reports it
            self.error = error
