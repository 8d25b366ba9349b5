"""What the import dialog's maps share: a frame, and zooming and panning."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QWidget

from ..theme import current_theme

_MARGIN = 34
_LEAST_EXTENT_M = 100


class ZoomingMap(QWidget):
    """North is up. The wheel zooms, dragging pans, and a double click fits."""

    most_zoom = 500.0

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(300, 200)
        self._bounds_m = np.zeros((2, 2))
        self._zoom, self._shift, self._grabbed = 1.0, QPointF(), QPointF()

    def fit(self, bounds_m: np.ndarray) -> None:
        """Given the south-west and the north-east corner."""
        self._bounds_m, self._zoom, self._shift = bounds_m, 1.0, QPointF()
        self.update()

    @property
    def pixels_per_m(self) -> float:
        room = np.array([self.width(), self.height()]) - 2 * _MARGIN
        return self._zoom * float((room / np.maximum(np.ptp(self._bounds_m, axis=0), _LEAST_EXTENT_M)).min())

    @property
    def _centre(self) -> np.ndarray:
        centre = QRectF(self.rect()).center() + self._shift
        return np.array([centre.x(), centre.y()])

    def to_pixels(self, metres: np.ndarray) -> np.ndarray:
        return np.asarray(self._centre + (metres - self._bounds_m.mean(axis=0)) * (1, -1) * self.pixels_per_m)

    def to_metres(self, pixels: np.ndarray) -> np.ndarray:
        return np.asarray(self._bounds_m.mean(axis=0) + (pixels - self._centre) * (1, -1) / self.pixels_per_m)

    def draw_frame(self, painter: QPainter) -> None:
        painter.setPen(QColor(current_theme().line))
        painter.setBrush(QColor(current_theme().paper))
        painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def wheelEvent(self, event: QWheelEvent) -> None:
        zoom = min(max(self._zoom * 1.25 ** (event.angleDelta().y() / 120), 0.2), self.most_zoom)
        about = event.position() - QRectF(self.rect()).center()
        self._shift, self._zoom = about + (self._shift - about) * (zoom / self._zoom), zoom
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grabbed = event.position() - self._shift

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._shift = event.position() - self._grabbed
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.fit(self._bounds_m)
