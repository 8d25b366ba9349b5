"""The main window, which joins the document, the map, the panels and the commands."""

from collections.abc import Collection
from pathlib import Path

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QMainWindow, QStackedWidget

from wfdesigner.edits.items import CONNECTION, Item, all_items
from wfdesigner.io.project_file import PROJECT_SUFFIX
from wfdesigner.model import Point

from ..assessment import Assessor
from ..canvas.canvas import Canvas
from ..canvas.world_file import IMAGE_SUFFIXES
from ..document import Document
from ..panels.cables_panel import CablesPanel
from ..panels.dialogs import SolveOptionsDialog, run_dialog
from ..panels.form import scrolling
from ..panels.layers_panel import LayersPanel
from ..panels.properties import PropertiesPanel
from ..panels.settings import SettingsPanel
from ..panels.site_panel import SitePanel
from ..results.results_panel import ResultsPanel
from ..solving import SolveController
from ..studies.menu import Studies
from ..theme import apply_theme
from ..tools.tool import PointTool
from ..user_folders import settings
from .commands import Commands
from .declarations import LAYOUT_TOOLS, declare_commands
from .docks import Docks
from .editing import SelectionCommands
from .exporting import Exporter
from .map_area import MapArea
from .menus import MainToolBar, Menus
from .project_files import ProjectFiles
from .recovery import Autosave
from .status import StatusBar
from .welcome import WelcomePage, application_icon


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.theme = str(settings().value("theme", "system"))
        apply_theme(self.theme)
        self.document = document = Document(parent=self)
        self.assessor = Assessor(document, self)
        self.solver = SolveController(document, self.assessor, self)
        self.autosave = Autosave(document, self)
        self.canvas = Canvas(document, self.assessor)
        self.map_area = MapArea(self.canvas, self.solver)
        self.toolbox = self.map_area.toolbox
        self.site = SitePanel(document)
        self.catalogue = CablesPanel(document)
        self.properties = PropertiesPanel(document, self.assessor)
        self.layers = LayersPanel(self.canvas)
        self.design = SettingsPanel(document)
        self.results = ResultsPanel(document, self.assessor, self.solver)
        self.docks = Docks(
            self,
            site=self.site,
            catalogue=self.catalogue,
            properties=scrolling(self.properties),
            layers=self.layers,
            design=self.design,
            results=self.results,
        )
        self.files = ProjectFiles(self, document, self.solver)
        self.exporter = Exporter(self, document)
        self.editing = SelectionCommands(self, self.toolbox)
        self._pages = QStackedWidget()
        self.commands = Commands(self, self._finish_typing)
        declare_commands(self)
        self.menus = Menus(self)
        self.studies_menu = self.menus.studies
        self.studies = Studies(self)
        self.toolbar = MainToolBar(self)
        self.status = StatusBar(self.canvas, self.assessor, self.solver)
        self.welcome = WelcomePage(self.commands, self.files, self.solve_example)
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.map_area)
        self.setCentralWidget(self._pages)
        self.addToolBar(self.toolbar)
        self.setStatusBar(self.status)
        self.toolbar.hide()
        self.setWindowIcon(application_icon())
        self.setAcceptDrops(True)
        self._connect()
        self._restore_geometry()
        self.commands.restyle()
        self._refresh()

    def has_project(self) -> bool:
        """False while the welcome page is up."""
        return self._pages.currentWidget() is self.map_area

    def solve_example(self, name: str) -> None:
        if self.files.open_example(name):
            self.solver.start()

    def add_reference(self) -> None:
        self.layers.choose_reference()
        if self.has_project():
            self.docks.bring_up(self.docks.layers)

    def zoom_to_selection(self) -> None:
        self.canvas.zoom_to(self.document.selection.items)

    def edit_solve_options(self) -> None:
        dialog = SolveOptionsDialog(self.solver.options, self)
        if run_dialog(dialog):
            self.solver.options = dialog.options
            self.toolbar.show_time_limit()

    def set_theme(self, choice: str) -> None:
        self.theme = choice
        settings().setValue("theme", choice)
        self._restyle()

    def open_paths(self, paths: list[Path]) -> None:
        """Open a project, add images as backgrounds, and import anything else."""
        projects = [path for path in paths if path.suffix.lower() == PROJECT_SUFFIX]
        if projects or (len(paths) == 1 and paths[0].suffix.lower() == ".xlsx"):
            self.files.open((projects or paths)[0])
            return
        images = [path for path in paths if path.suffix.lower() in IMAGE_SUFFIXES]
        for image in images:
            self.layers.add_reference(image)
        # A world file dropped with its image is not a table to import.
        stems = {image.stem for image in images}
        sidecars = [
            path for path in paths if path.stem in stems and path.suffix.lower().endswith(("w", ".wld", ".prj"))
        ]
        if others := [path for path in paths if path not in (*images, *sidecars)]:
            self.files.import_files(others)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        # A dialog opened during the drop would freeze the file manager.
        QTimer.singleShot(0, self, lambda: self.open_paths(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        self._finish_typing()
        # Ctrl+C in the terminal gets here from inside a dialog's event loop, whose caller still needs the window.
        if QApplication.activeModalWidget() or not self.files.may_discard():
            event.ignore()
            return
        self.document.closing.emit()
        self.assessor.close()
        self.autosave.discard()
        settings().setValue("geometry", self.saveGeometry())
        if self.has_project():
            self.docks.remember()
        event.accept()

    def _connect(self) -> None:
        document, solver = self.document, self.solver
        document.changed.connect(self._show_workbench)
        for signal in (
            document.shown_changed,
            document.selection.changed,
            document.undo_stack.indexChanged,
            document.undo_stack.cleanChanged,
            self.files.saved,
            self.toolbox.tool_changed,
            self.canvas.appearance_changed,
            solver.started,
            solver.finished,
        ):
            signal.connect(self._refresh)
        solver.started.connect(self._begin_solve)
        solver.failed.connect(self._show_problems)
        self.files.imported.connect(self.canvas.fit)
        self.exporter.reported.connect(self.map_area.say)
        self.editing.table_pasted.connect(self.files.import_clipboard)
        self.catalogue.import_wanted.connect(self.files.choose_and_import)
        self.properties.crs_wanted.connect(self.commands["crs"].trigger)
        self.properties.vertices_wanted.connect(self.editing.edit_coordinates)
        self.design.connection_wanted.connect(self._show_connection)
        self.site.zoom_wanted.connect(self.zoom_to_selection)
        self.results.zoom_wanted.connect(self.zoom_to_selection)
        self.results.problems.cause_wanted.connect(self._show_cause)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)

    def _restore_geometry(self) -> None:
        geometry = settings().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            screen = self.screen().availableGeometry()
            self.resize(min(screen.width(), 1600), min(screen.height() - 30, 960))
            if screen.width() < 1600:
                self.setWindowState(Qt.WindowState.WindowMaximized)

    def _show_workbench(self) -> None:
        if not self.has_project():
            self._pages.setCurrentWidget(self.map_area)
            self._pages.removeWidget(self.welcome)  # or its size would be the map's least
            self.toolbar.show()
            self.docks.reveal()
            self.canvas.fit()
            self.canvas.setFocus()

    def _refresh(self) -> None:
        document = self.document
        name = (document.path.name if document.path else document.project.name).replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – wfdesigner" if self.has_project() else "wfdesigner[*]")
        self.setWindowModified(document.is_modified)
        self.studies_menu.setEnabled(self.has_project())
        self.commands.refresh()

    def _follow_system_theme(self) -> None:
        if self.theme == "system":
            QTimer.singleShot(0, self, self._restyle)

    def _restyle(self) -> None:
        apply_theme(self.theme)
        self.commands.restyle()
        self.status.refresh()
        self.results.refresh()
        self.canvas.redraw()

    def _finish_typing(self) -> None:
        """A toolbar button takes no focus, so what was being typed would otherwise miss the command."""
        if isinstance(QApplication.focusWidget(), QLineEdit | QAbstractSpinBox):
            self.canvas.setFocus()

    def _begin_solve(self) -> None:
        """Back to Select, to look at the layout, unless a shape is half drawn."""
        tool = self.canvas.tool
        if self.toolbox.current in LAYOUT_TOOLS or (isinstance(tool, PointTool) and not tool.points):
            self.toolbox.choose("select")

    def _show_problems(self) -> None:
        self.docks.bring_up(self.docks.results)
        self.results.setCurrentWidget(self.results.problems)

    def _show_cause(self, items: Collection[Item], location: Point | None) -> None:
        self.document.selection.select(all_items(self.document.project).intersection(items))
        self.canvas.zoom_to(items, location)

    def _show_connection(self) -> None:
        if self.document.project.grid.connection is None:
            self.toolbox.choose("connection")
            return
        self.document.selection.select([CONNECTION])
        self.docks.bring_up(self.docks.properties)
        self.canvas.zoom_to(all_items(self.document.project))
