"""Small dialogs: an outline's coordinates, the power curve, and the solver's options."""

from contextlib import suppress

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTabWidget, QVBoxLayout, QWidget

from wfdesigner.edits.chains import Chain, chains_of, set_vertices
from wfdesigner.edits.items import Item
from wfdesigner.model import InputError, SolveOptions

from ..document import Document
from ..notice import FaultLabel
from ..plain_text import plain_label
from ..rejections import Rejections
from ..results.charts import Chart
from ..tables.attribute import Attribute
from ..tables.record_panel import RecordPanel, text_button
from ..tables.rule_lists import PowerCurveList
from ..tables.site_lists import VertexList
from ..theme import current_theme
from .form import Form

Buttons = QDialogButtonBox.StandardButton


def run_dialog(dialog: QDialog) -> bool:
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return accepted


class OkCancelDialog(QDialog):
    def __init__(self, title: str, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.buttons = QDialogButtonBox(Buttons.Ok | Buttons.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.column = QVBoxLayout(self)
        self.column.addWidget(self.buttons)

    def add(self, widget: QWidget) -> None:
        self.column.insertWidget(self.column.count() - 1, widget)


class DraftDialog(OkCancelDialog):
    """Edits a draft of the project. OK makes all its edits one undo step."""

    def __init__(self, document: Document, title: str, parent: QWidget | None) -> None:
        super().__init__(title, parent)
        self._document = document
        self._start = document.project
        self.draft = Document(document.project, self)
        self.fault = FaultLabel()
        self.column.insertWidget(0, self.fault)
        self.draft.refused.connect(self.fault.show_fault)
        self.draft.changed.connect(self.fault.hide)

    def accept(self) -> None:
        self.buttons.setFocus()
        if not self.draft.may_run():
            return
        # Only the parts edited here, since a solve may have ended meanwhile.
        edited = {name: new for name, new in self.draft.project if new != getattr(self._start, name)}
        self._document.edit(f"Edit {self.windowTitle().lower()}", lambda project: project.changed(**edited))
        super().accept()


class VerticesDialog(DraftDialog):
    def __init__(self, document: Document, item: Item, parent: QWidget | None) -> None:
        super().__init__(document, "Coordinates", parent)
        self._item = item
        self.tabs = QTabWidget()
        self.tabs.setTabBarAutoHide(True)
        self.add(self.tabs)
        self._fill()
        self.resize(380, 460)

    def _fill(self) -> None:
        for chain in chains_of(self.draft.project, self._item):
            panel = RecordPanel(self.draft, VertexList(chain))
            panel.view.horizontalHeader().setSectionResizeMode(panel.view.horizontalHeader().ResizeMode.Stretch)
            if chain.number:
                remove = text_button("Remove this hole")
                remove.clicked.connect(lambda _=False, hole=chain: self._remove(hole))
                panel.buttons.addWidget(remove)
            self.tabs.addTab(panel, f"Hole {chain.number}" if chain.number else "Edge")

    def _remove(self, hole: Chain) -> None:
        while (panel := self.tabs.widget(0)) is not None:
            assert isinstance(panel, RecordPanel)
            self.draft.changed.disconnect(panel.view.record_model.refresh)
            self.draft.rejections.mark(panel.view, "")
            self.tabs.removeTab(0)
            panel.deleteLater()
        self.draft.edit("Remove hole", lambda project: set_vertices(project, hole, ()))
        self._fill()


class PowerCurveDialog(DraftDialog):
    def __init__(self, document: Document, parent: QWidget | None) -> None:
        super().__init__(document, "Power curve", parent)
        self.table = RecordPanel(self.draft, PowerCurveList())
        self.table.view.horizontalHeader().setSectionResizeMode(self.table.view.horizontalHeader().ResizeMode.Stretch)
        self.chart = Chart("Wind speed (m/s)", "Output (%)")
        self.chart.setFixedHeight(170)
        self.add(plain_label("Output is linear between the points, and zero outside them.", wrap=True))
        self.add(self.table)
        self.add(self.chart)
        self.draft.changed.connect(self._plot)
        self._plot()
        self.resize(420, 580)

    def _plot(self) -> None:
        points = self.table.view.record_list.rows(self.draft.project)
        self.chart.clear()
        self.chart.line([p.speed_m_s for p in points], [100 * p.output for p in points], current_theme().accent)


class SolveOptionsDialog(OkCancelDialog):
    def __init__(self, options: SolveOptions, parent: QWidget | None) -> None:
        from wfdesigner.solver.methods import METHODS

        super().__init__("Solve options", parent)
        self.options = options
        self._rejections = Rejections(self)
        methods = (("integrated", "Integrated (recommended)"), *((name, m.title) for name, m in METHODS.items()))
        self.form = Form(
            (
                Attribute(
                    "method", "Method", "", "The others are the papers' methods, for comparison.", "choice", methods
                ),
                Attribute("time_limit_s", "Time limit", "s", "The best layout so far is kept when it runs out."),
                Attribute("gap", "Gap", "%", "Stop once the cost is proven this near the optimum.", scale=100),
                Attribute("seed", "Seed", "", "Another seed searches in another order.", "count", blank="0"),
                Attribute("threads", "Processes", "", "How many cores to use.", "count", blank="all cores"),
                Attribute(
                    "iterations", "Search rounds", "", "With a limit, a seed repeats.", "count", blank="no limit"
                ),
                Attribute("warm_start", "Start from the current layout and bound", kind="flag"),
            ),
            self._commit,
            self._rejections,
        )
        self.add(self.form)
        self.column.insertStretch(1)
        self._show()
        self.resize(520, self.sizeHint().height() + 2 * self.fontMetrics().height())

    def accept(self) -> None:
        self.buttons.setFocus()
        with suppress(InputError):  # the form shows the reason
            self._rejections.refuse_if_any()
            super().accept()

    def _commit(self, attribute: Attribute, text: str) -> None:
        self.options = attribute.with_text(self.options, text)
        self._show()

    def _show(self) -> None:
        self.form.show_records([self.options], "")
