"""The tables of turbines, substations, zones and junctions."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget

from wfdesigner.model import Junction, Substation, Turbine

from ..document import Document
from ..tables.record_panel import RecordPanel
from ..tables.site_lists import NodeList, ZoneList


class SitePanel(QTabWidget):
    zoom_wanted = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setDocumentMode(True)
        self.tables = {
            "Turbines": RecordPanel(document, NodeList(Turbine)),
            "Substations": RecordPanel(document, NodeList(Substation)),
            "Zones": RecordPanel(document, ZoneList()),
            "Junctions": RecordPanel(document, NodeList(Junction)),
        }
        for title, panel in self.tables.items():
            self.addTab(panel, title)
            panel.view.zoom_wanted.connect(self.zoom_wanted)
        document.selection.changed.connect(self._show_selected)

    def _show_selected(self) -> None:
        panels = [panel for panel in self.tables.values() if panel.view.selectionModel().hasSelection()]
        if panels and self.currentWidget() not in panels:
            self.setCurrentWidget(panels[0])
