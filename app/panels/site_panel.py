"""The tables of turbines, substations, zones and junctions, and of the ground: roads, lines and terrain."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget

from wfdesigner.model import Junction, Substation, Turbine

from ..document import Document
from ..style import TightTabStyle
from ..tables.record_panel import RecordPanel
from ..tables.site_lists import LineList, NodeList, RoadList, ZoneList
from .terrain_panel import TerrainPanel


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
            "Roads": RecordPanel(document, RoadList()),
            "Lines": RecordPanel(document, LineList()),
        }
        self.terrain, self.ground = TerrainPanel(document), QTabWidget(documentMode=True)
        for title, panel in self.tables.items():
            (self.ground if title in ("Roads", "Lines") else self).addTab(panel, title)
            panel.view.zoom_wanted.connect(self.zoom_wanted)
        self.ground.addTab(self.terrain, "Terrain")
        self.addTab(self.ground, "Ground")
        self.tabBar().setStyle(TightTabStyle(self))
        document.selection.changed.connect(self._show_selected)

    def _show_selected(self) -> None:
        panels = [panel for panel in self.tables.values() if panel.view.selectionModel().hasSelection()]
        current = self.ground.currentWidget() if self.currentWidget() is self.ground else self.currentWidget()
        if not panels or current in panels:
            return
        if self.ground.indexOf(panels[0]) >= 0:
            self.ground.setCurrentWidget(panels[0])
        self.setCurrentWidget(panels[0] if self.indexOf(panels[0]) >= 0 else self.ground)
