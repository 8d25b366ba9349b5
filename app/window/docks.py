"""The panels around the map, and where they are remembered to be."""

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabBar, QTabWidget, QWidget

from ..user_folders import settings

Area = Qt.DockWidgetArea
# Raise it when the docks change, so that an arrangement of the old ones is ignored.
_STATE_VERSION = 1


class Docks:
    """They stay hidden until there is a project."""

    def __init__(
        self,
        window: QMainWindow,
        *,
        site: QWidget,
        catalogue: QWidget,
        properties: QWidget,
        layers: QWidget,
        design: QWidget,
        results: QWidget,
    ) -> None:
        self._window = window
        self.all: list[QDockWidget] = []
        self.site = self._dock("Site", site)
        self.catalogue = self._dock("Cable catalogue", catalogue)
        self.properties = self._dock("Properties", properties)
        self.layers = self._dock("Layers", layers)
        self.design = self._dock("Design basis", design)
        self.results = self._dock("Results", results)
        window.setCorner(Qt.Corner.BottomLeftCorner, Area.LeftDockWidgetArea)
        window.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        window.setTabPosition(Area.AllDockWidgetAreas, QTabWidget.TabPosition.South)

    def reveal(self) -> None:
        self.reset()
        state = settings().value("docks")
        if isinstance(state, QByteArray):
            self._window.restoreState(state, _STATE_VERSION)
        QTimer.singleShot(0, self._window, self._show_tab_bars)

    def _show_tab_bars(self) -> None:
        """Qt leaves the tabs of stacked docks hidden if the window is laid out before it is back in its event loop."""
        for bar in self._window.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
            if bar.count() > 1:
                bar.show()

    def remember(self) -> None:
        settings().setValue("docks", self._window.saveState(_STATE_VERSION))

    def reset(self) -> None:
        window = self._window
        for area, docks in (
            (Area.LeftDockWidgetArea, (self.site, self.catalogue)),
            (Area.RightDockWidgetArea, (self.properties, self.layers, self.design)),
            (Area.BottomDockWidgetArea, (self.results,)),
        ):
            for dock in docks:
                dock.setFloating(False)
                window.addDockWidget(area, dock)
                dock.toggleViewAction().setEnabled(True)
                dock.show()
        window.tabifyDockWidget(self.properties, self.layers)
        self.properties.raise_()
        em, width, height = window.fontMetrics().horizontalAdvance("0"), window.width(), window.height()
        widths = [min(max(round(0.22 * width), 47 * em), 54 * em), max(round(0.17 * width), 39 * em)]
        window.resizeDocks([self.site, self.design], widths, Qt.Orientation.Horizontal)
        line, side = window.fontMetrics().height(), 0.9 * height
        heights = {
            self.site: side - 24 * line,
            self.catalogue: 24 * line,
            self.properties: 19 * line,
            self.design: side - 19 * line,
            self.results: 0.25 * height,
        }
        window.resizeDocks(list(heights), [max(round(px), 1) for px in heights.values()], Qt.Orientation.Vertical)

    def bring_up(self, dock: QDockWidget) -> None:
        dock.show()
        dock.raise_()

    def _dock(self, title: str, content: QWidget) -> QDockWidget:
        dock = QDockWidget(title, self._window)
        dock.setObjectName(title)
        dock.setWidget(content)
        dock.hide()
        dock.toggleViewAction().setEnabled(False)
        self.all.append(dock)
        return dock
