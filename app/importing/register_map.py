"""Every point of a register, on which a box is dragged around one farm."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent

from wfdesigner.io.importing.plausibility import METRES_PER_DEGREE
from wfdesigner.io.reading.interview import Register

from ..theme import current_theme, translucent
from .zooming_map import ZoomingMap

_HINT = "Drag a box around the farm. The wheel zooms; the right button pans."
# A shorter drag is a click.
_LEAST_BOX_PIXELS = 4
# The share of points at each side that the first view leaves out, since registers hold a few with wrong positions.
_STRAY_SHARE = 0.002


class RegisterMap(ZoomingMap):
    # The answer for the box: west, south, east and north in the file's coordinates.
    boxed = Signal(str)

    most_zoom = 20_000.0

    def __init__(self) -> None:
        super().__init__()
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setAccessibleName("Map of all points in the file")
        self._points_m, self._picked = np.zeros((0, 2)), np.zeros(0, bool)
        self._metres_per_unit = np.ones(2)
        self._box: QRectF | None = None

    def show_register(self, register: Register) -> None:
        """The view stays where it is while the points do."""
        self._metres_per_unit = np.ones(2)
        if register.in_degrees:
            narrowing = max(math.cos(math.radians(np.median(register.points[:, 1]))), 0.1)
            self._metres_per_unit = np.array([narrowing, 1]) * METRES_PER_DEGREE
        old, self._points_m, self._picked = self._points_m, register.points * self._metres_per_unit, register.picked
        if not np.array_equal(old, self._points_m):
            self.fit(np.quantile(self._points_m, [_STRAY_SHARE, 1 - _STRAY_SHARE], axis=0, method="nearest"))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, pixels = current_theme(), self.to_pixels(self._points_m)
        with QPainter(self) as painter:
            self.draw_frame(painter)
            painter.drawImage(0, 0, self._dots(pixels[~self._picked], theme.faint_ink))
            painter.drawImage(0, 0, self._dots(picked := pixels[self._picked], theme.accent))
            painter.setPen(QColor(theme.accent))
            painter.setBrush(translucent(theme.accent, 0.12))
            if self._box is not None:
                painter.drawRect(self._box.normalized())
            elif len(picked):
                painter.drawRect(QRectF(QPointF(*picked.min(axis=0) - 6), QPointF(*picked.max(axis=0) + 6)))
            flags = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
            place = painter.boundingRect(self.rect().adjusted(8, 0, -8, -6), flags, _HINT)
            painter.fillRect(place.adjusted(-3, -1, 3, 1), translucent(theme.paper, 0.85))
            painter.setPen(QColor(theme.ink))
            painter.drawText(place, flags, _HINT)

    def _dots(self, pixels: np.ndarray, colour: str) -> QImage:
        """Set as an array, since a painter would take a second over 100,000 points."""
        width, height = self.width(), self.height()
        x, y = pixels[((pixels >= 2) & (pixels < (width - 2, height - 2))).all(axis=1)].astype(int).T
        image = np.zeros((height, width), np.uint32)
        offsets = (-1, 0, 1) if len(x) < 2_000 else (0, 1)
        for across in offsets:
            for down in offsets:
                image[y + down, x + across] = QColor(colour).rgba()
        return QImage(image.tobytes(), width, height, QImage.Format.Format_ARGB32).copy()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        self._box = QRectF(event.position(), event.position()) if event.button() == Qt.MouseButton.LeftButton else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._box is not None:
            self._box.setBottomRight(event.position())
            self.update()
        elif not event.buttons() & Qt.MouseButton.LeftButton:
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._box is None:
            return
        box, self._box = QRectF(self._box.topLeft(), event.position()).normalized(), None
        self.update()
        if max(box.width(), box.height()) >= _LEAST_BOX_PIXELS:
            corners = self.to_metres(np.array([[box.left(), box.bottom()], [box.right(), box.top()]]))
            self.boxed.emit(", ".join(f"{value:.9g}" for value in (corners / self._metres_per_unit).flat))
