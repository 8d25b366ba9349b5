"""The tabs under the map. Only the one in view is brought up to date."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from wfdesigner.evaluation.trenches import can_derate, has_trench_schedule

from ..assessment import Assessor
from ..document import Document
from ..solving import SolveController
from ..style import TightTabStyle
from . import figure_tables, trench_tables
from .convergence import ConvergenceChart
from .cost_bars import CostBars
from .figure_tables import Figures, Tabulator
from .figures_view import FiguresView
from .problems_list import ProblemsList
from .profile_view import ProfileView, has_profiles


class ResultsPanel(QTabWidget):
    zoom_wanted = Signal()

    def __init__(self, document: Document, assessor: Assessor, solver: SolveController) -> None:
        super().__init__()
        self.document, self.assessor, self.solver = document, assessor, solver
        self.setDocumentMode(True)
        # So that more tabs are in view on a small screen.
        self.tabBar().setStyle(TightTabStyle(self))
        self.costs, self.bars = FiguresView(document), CostBars()
        self.materials, self.schedule = FiguresView(document), FiguresView(document)
        self.feeders, self.substations = FiguresView(document), FiguresView(document)
        self.trenches, self.crossings, self.derating = (FiguresView(document) for _ in range(3))
        self.convergence, self.problems = ConvergenceChart(), ProblemsList()
        breakdown = QSplitter()
        breakdown.addWidget(self.costs)
        breakdown.addWidget(self.bars)
        breakdown.setSizes([1000, 1000])
        self._tables: dict[QWidget, tuple[FiguresView, Tabulator]] = {}
        for title, tab, view, tabulate in (
            ("Costs", breakdown, self.costs, figure_tables.cost_table),
            ("Materials", self.materials, self.materials, figure_tables.materials_table),
            ("Cable schedule", self.schedule, self.schedule, figure_tables.schedule_table),
            ("Feeders", self.feeders, self.feeders, figure_tables.feeder_table),
            ("Substations", self.substations, self.substations, figure_tables.substation_table),
            ("Trenches", self.trenches, self.trenches, trench_tables.trench_table),
            ("Crossings", self.crossings, self.crossings, trench_tables.crossing_table),
            ("Derating", self.derating, self.derating, trench_tables.derating_table),
        ):
            self._tables[tab] = (view, tabulate)
            self.addTab(tab, title)
            view.zoom_wanted.connect(self.zoom_wanted)
        self.profile = ProfileView(document, assessor)
        self.setTabVisible(self.insertTab(self.indexOf(self.crossings), self.profile, "Profile"), False)
        self.addTab(self.convergence, "Convergence")
        # Before the tabs of the ground, which a small screen may have to scroll to.
        self.insertTab(self.indexOf(self.trenches), self.problems, "Problems")
        self._ticker = QTimer(self, interval=500)
        self._ticker.timeout.connect(self._tick)
        solver.started.connect(self._ticker.start)
        solver.finished.connect(self._ticker.stop)
        solver.finished.connect(self._tick)
        assessor.assessed.connect(self.refresh)
        self.currentChanged.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        self._offer_ground_tabs()
        latest, tab = self.assessor.latest, self.currentWidget()
        count = len(latest.problems)
        self.setTabText(self.indexOf(self.problems), f"Problems ({count:,})" if count else "Problems")
        if not self.isVisible():
            return
        if tab in self._tables:
            view, tabulate = self._tables[tab]
            view.show_figures(tabulate(latest.project, latest.evaluation) if latest.evaluation else Figures())
            self.bars.show_parts(latest.evaluation.costs.parts() if latest.evaluation else ())
            self.bars.setVisible(latest.evaluation is not None)
        elif tab is self.profile:
            self.profile.refresh()
        elif tab is self.problems:
            self.problems.show_assessment(latest)
        elif not self.solver.is_running:
            self._tick()

    def _offer_ground_tabs(self) -> None:
        """By the inputs, so that they do not come and go during a solve."""
        project = self.assessor.latest.project
        for view, is_offered in (
            (self.trenches, has_trench_schedule(project)),
            (self.profile, has_profiles(project)),
            (self.crossings, bool(project.lines)),
            (self.derating, can_derate(project.rules)),
        ):
            if self.isTabVisible(self.indexOf(view)) != is_offered:
                self.setTabVisible(self.indexOf(view), is_offered)

    def _tick(self) -> None:
        if not self.convergence.isVisible():
            return
        project, solver = self.document.project, self.solver
        result, currency = project.result, project.economics.currency
        if solver.is_running:
            self.convergence.show_history(solver.history, solver.elapsed_s, currency)
        else:
            self.convergence.show_history(result.history if result else (), result.seconds if result else 0, currency)
