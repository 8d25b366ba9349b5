"""The open project, its undo history and its selection."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from wfdesigner.checks.report import StudyReport
from wfdesigner.checks.scenarios import SCENARIOS_TITLE
from wfdesigner.edits.items import surviving
from wfdesigner.io.bundled import new_project
from wfdesigner.model import InputError, Project, Result

from .rejections import Rejections
from .selection import Selection

# Each step keeps alive whatever it replaced, so more steps take more memory.
UNDO_STEPS = 500


class Document(QObject):
    """Projects are immutable, so an undo step is the project before and the project after."""

    # After every edit, undo, redo and `reset`.
    changed = Signal()
    # After `changed`, and whenever a running solve has a better layout to show.
    shown_changed = Signal()
    # Just before and just after another project takes this one's place. `closing` also comes as the window closes.
    closing = Signal()
    opened = Signal()
    # Why an edit was not made.
    refused = Signal(str)
    # What an edit did beyond what was asked.
    remarked = Signal(str)

    def __init__(self, project: Project | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = project or new_project()
        # What the map and the results show: the project, or the project with a running solve's best layout.
        self.shown = self.project
        self.path: Path | None = None
        self.selection = Selection(self)
        self.rejections = Rejections(self)
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(UNDO_STEPS)
        self._reports: dict[str, tuple[Project, StudyReport]] = {}

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    @property
    def is_previewing(self) -> bool:
        return self.shown is not self.project

    def apply(self, label: str, project: Project, *, forget_path: bool = False) -> None:
        """Make `project` the open one, as one undo step. With `forget_path`, Save then asks for a file name."""
        if project != self.project:
            self.undo_stack.push((_StepToAnotherFile if forget_path else _Step)(self, label, project))

    def edit(self, label: str, change: Callable[[Project], Project]) -> bool:
        """Apply `change`. If it raises InputError, tell the user why and leave the project as it is."""
        try:
            project = change(self.project)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        self.apply(label, project)
        return True

    def may_run(self) -> bool:
        """Whether the project may be solved, saved or exported. If an entry stands rejected, the user is told."""
        try:
            self.rejections.refuse_if_any()
        except InputError as error:
            self.refused.emit(str(error))
            return False
        return True

    def reset(self, project: Project, path: Path | None = None) -> None:
        """Start on another project, with no history."""
        self.closing.emit()
        self.path = path
        self._reports.clear()
        self.selection.clear()
        self.undo_stack.clear()
        self._install(project)
        self.opened.emit()

    def preview(self, result: Result | None) -> None:
        """Show a layout without storing it. None, or any edit, goes back to the stored one."""
        self._show(self.project if result is None else self.project.model_copy(update={"result": result}))

    def add_report(self, project: Project, report: StudyReport) -> None:
        """Keep a study of `project` for the workbook. It replaces an earlier one of the same title."""
        self._reports[report.title] = (project, report)

    def current_reports(self) -> list[StudyReport]:
        """The studies that were made of the present inputs, assumptions and layout."""
        project = self.project
        return [
            report
            for studied, report in self._reports.values()
            if same_design(studied, project)
            and studied.studies == project.studies
            and (report.title != SCENARIOS_TITLE or studied.scenarios == project.scenarios)
        ]

    def _install(self, project: Project) -> None:
        self.selection.select(self.selection.items and surviving(self.selection.items, self.project, project))
        self.project = self.shown = project
        self.changed.emit()
        self._show(self.shown)

    def _show(self, project: Project) -> None:
        self.shown = project
        self.shown_changed.emit()
        if self.is_previewing:
            self.selection.select(item for item in self.selection.items if item.kind != "link")


def same_design(one: Project, other: Project) -> bool:
    """Whether two projects have the same inputs and the same layout."""
    return one is other or (one.links == other.links and one.has_inputs_of(other))


class _Step(QUndoCommand):
    def __init__(self, document: Document, label: str, after: Project) -> None:
        # A menu would take a lone ampersand for a shortcut.
        super().__init__(label.replace("&", "&&"))
        self._document, self._before, self._after = document, document.project, after

    def redo(self) -> None:
        self._document._install(self._after)

    def undo(self) -> None:
        self._document._install(self._before)


class _StepToAnotherFile(_Step):
    """The projects before and after it each keep the file that they were last saved in."""

    _other_path: Path | None = None

    def redo(self) -> None:
        self._swap_paths()
        super().redo()

    def undo(self) -> None:
        self._swap_paths()
        super().undo()

    def _swap_paths(self) -> None:
        self._document.path, self._other_path = self._other_path, self._document.path
