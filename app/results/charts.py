"""A plain chart that follows the theme."""

import html
from typing import Any

import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ..theme import current_theme


class _Axis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: list[float], _scale: float, _spacing: float) -> list[str]:
        return [f"{round(value, 9):,.12g}" for value in values]


class Chart(QWidget):
    """Its plot is built when first drawn on, which keeps the window's start quick."""

    def __init__(self, x_title: str, y_title: str) -> None:
        super().__init__()
        self._titles = (x_title, y_title)
        self._plot: Any = None
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)

    @property
    def plot(self) -> Any:
        if self._plot is None:
            axes = {side: _Axis(side) for side in ("left", "bottom")}
            self._plot = pg.PlotWidget(self, axisItems=axes, enableMenu=False)
            self._plot.setMouseEnabled(False, False)
            self._plot.hideButtons()
            self._plot.setAntialiasing(True)
            self._plot.plotItem.layout.setContentsMargins(4, 10, 12, 2)
            self._plot.getViewBox().setDefaultPadding(0.06)
            for axis in axes.values():
                axis.enableAutoSIPrefix(False)
                axis.setStyle(maxTickLevel=1, maxTextLevel=1)
            self._column.addWidget(self._plot)
            self._restyle()
        return self._plot

    def clear(self) -> None:
        self.plot.clear()

    def set_titles(self, x_title: str, y_title: str) -> None:
        if (x_title, y_title) != self._titles:
            self._titles = (x_title, y_title)
            self._restyle()

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, width_px: float = 2, dashed: bool = False) -> Any:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        return self.plot.plot(x, y, pen=pg.mkPen(colour, width=width_px, style=style), antialias=True)

    def dots(self, x: ArrayLike, y: ArrayLike, colour: str) -> None:
        self.plot.plot(x, y, pen=None, symbol="o", symbolSize=7, symbolBrush=colour, symbolPen=None, antialias=True)

    def label(self, x: float, y: float, text: str, colour: str, above: bool = False) -> None:
        """To the right of the point."""
        item = pg.TextItem(text, colour, anchor=(0, 0.9 if above else 0.1))
        item.setPos(x, y)
        self.plot.addItem(item)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._restyle()
        super().changeEvent(event)

    def _restyle(self) -> None:
        if self._plot is None:
            return
        theme = current_theme()
        self._plot.setBackground(theme.paper)
        for side, title in zip(("bottom", "left"), self._titles, strict=True):
            axis = self._plot.getAxis(side)
            axis.setPen(theme.line)
            axis.setTextPen(theme.faint_ink)
            axis.setLabel(html.escape(title), color=theme.faint_ink)
