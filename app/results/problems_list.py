"""The live list of what is wrong with the inputs or the layout."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from wfdesigner.evaluation.figures import Problem

from ..assessment import Assessment
from ..canvas.site_painter import problem_items
from ..theme import current_theme, icon

# The list is refilled after every edit, so a longer one would slow the window.
_MOST_LISTED = 200


class ProblemsList(QListWidget):
    # The items that a clicked problem is about, and its location if it has one.
    cause_wanted = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._assessment: Assessment | None = None
        self._listed: list[Problem] = []
        self.setWordWrap(True)
        self.setSpacing(1)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemClicked.connect(self._show_cause)
        self.itemActivated.connect(self._show_cause)

    def show_assessment(self, assessment: Assessment) -> None:
        self._assessment, self._listed = assessment, assessment.problems[:_MOST_LISTED]
        theme = current_theme()
        icons = {"error": icon("alert-circle", theme.error), "warning": icon("alert", theme.warning)}
        self.clear()
        for problem in self._listed:
            self.addItem(QListWidgetItem(icons[problem.severity], problem.message))
        if unlisted := len(assessment.problems) - len(self._listed):
            self.addItem(f"and {unlisted:,} more")
        elif not self._listed:
            self.addItem(QListWidgetItem(icon("check-circle", theme.good), "No problems found."))

    def _show_cause(self, item: QListWidgetItem) -> None:
        if self._assessment and (row := self.row(item)) < len(self._listed):
            problem = self._listed[row]
            self.cause_wanted.emit(problem_items(self._assessment.project, problem), problem.location)
