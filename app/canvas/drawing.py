"""Drawing arrays of points in metres with a QPainter, quickly, at sizes in pixels."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen, QPixmap, QPolygonF

from ..theme import Theme, translucent
from .camera import Camera
from .scene import Symbol

_STAMP_PX = 32


def pen(colour: str | QColor, width_px: float = 1, dashes: Iterable[float] = ()) -> QPen:
    made = QPen(QColor(colour), width_px, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)
    if pattern := list(dashes):
        made.setDashPattern(pattern)
    return made


class Sketch:
    """One frame's painter, camera and theme."""

    def __init__(self, painter: QPainter, camera: Camera, theme: Theme) -> None:
        self.painter, self.camera, self.theme = painter, camera, theme

    def lines(self, segments: np.ndarray, line_pen: QPen) -> None:
        """Segments as (n, 2, 2)."""
        screen, size = self.camera.to_screen(segments), (self.camera.width_px, self.camera.height_px)
        screen = screen[((screen.max(axis=1) >= 0) & (screen.min(axis=1) <= size)).all(axis=1)]
        self.painter.setPen(line_pen)
        if len(screen):
            batch = _batch(QLineF, screen.reshape(-1, 4))
            self.painter.drawLines(*batch.drawargs())

    def polyline(self, xy: np.ndarray, line_pen: QPen) -> None:
        self.lines(np.stack([xy[:-1], xy[1:]], axis=1), line_pen)

    def curve(self, xy: np.ndarray, line_pen: QPen) -> None:
        """As one stroke: slower than `polyline`, but dashes run on round bends, and nothing is painted twice."""
        self.painter.setPen(line_pen)
        self.painter.drawPolyline(self._polygon(xy))

    def area(self, rings: Iterable[np.ndarray], edge: QPen | None, fill: QColor | None = None) -> None:
        path = QPainterPath()
        for ring in rings:
            path.addPolygon(self._polygon(ring))
            path.closeSubpath()
        if fill is not None:
            self.painter.fillPath(path, fill)
        if edge is not None:
            self.painter.strokePath(path, edge)

    def circles(self, xy: np.ndarray, radius_px: float, edge: QPen, fill: QColor | None = None) -> None:
        self._set(edge, fill)
        for x, y in self._visible(xy, radius_px):
            self.painter.drawEllipse(QPointF(x, y), radius_px, radius_px)

    def squares(self, xy: np.ndarray, side_px: float, edge: QPen, fill: QColor | None = None) -> None:
        self._set(edge, fill)
        self.painter.drawRects(
            [QRectF(x - side_px / 2, y - side_px / 2, side_px, side_px) for x, y in self._visible(xy, side_px)]
        )

    def symbols(self, xy: np.ndarray, symbol: Symbol, colour: str, size: float = 1, halo: str | None = None) -> None:
        if not len(xy):
            return
        ratio = self.painter.device().devicePixelRatioF()
        stamp = _stamp(symbol, colour, self.theme.paper, halo, round(size, 1), ratio)
        screen = self.camera.to_screen(xy)
        screen = screen[self.camera.sees(screen)]
        if len(screen):
            # After each centre: the part of the stamp to draw, its scale, rotation and opacity.
            whole = (0, 0, stamp.width(), stamp.height(), 1 / ratio, 1 / ratio, 0, 1)
            batch = _batch(QPainter.PixmapFragment, np.hstack([screen, np.tile(whole, (len(screen), 1))]))
            self.painter.drawPixmapFragments(*batch.drawargs(), QPixmap.fromImage(stamp))  # type: ignore[call-arg]

    def note(self, xy: np.ndarray, text: str) -> None:
        """Text on a card beside a point, kept on the screen."""
        painter, at = self.painter, self.camera.point(xy)
        box = QRectF(painter.fontMetrics().boundingRect(text)).adjusted(-5, -2, 5, 2)
        box.moveTopLeft(QPointF(min(at.x() + 14, self.camera.width_px - box.width() - 2), at.y() + 10))
        if at.x() <= self.camera.width_px:
            self.card(box)
            painter.setPen(QColor(self.theme.ink))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def card(self, box: QRectF) -> None:
        self._set(pen(self.theme.line), translucent(self.theme.paper, 0.9))
        self.painter.drawRoundedRect(box, 4, 4)

    def _polygon(self, xy: np.ndarray) -> QPolygonF:
        screen = self.camera.to_screen(xy)
        # Of the vertices that fall on one pixel, one is enough.
        screen = screen[np.r_[True, np.diff(screen.round(), axis=0).any(axis=1)]]
        polygon: QPolygonF = pg.functions.create_qpolygonf(len(screen))
        pg.functions.ndarray_from_qpolygonf(polygon)[:] = screen
        return polygon

    def _visible(self, xy: np.ndarray, margin_px: float) -> list[list[float]]:
        screen = self.camera.to_screen(xy.reshape(-1, 2))
        visible: list[list[float]] = screen[self.camera.sees(screen, margin_px)].tolist()
        return visible

    def _set(self, edge: QPen, fill: QColor | None) -> None:
        self.painter.setPen(edge)
        self.painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else fill)


def _batch(kind: type, rows: np.ndarray) -> Any:
    """Qt values backed by an array, which saves making each in Python. It must outlive the call that draws it."""
    batch = pg.Qt.internals.PrimitiveArray(kind, rows.shape[1])
    batch.resize(len(rows))
    batch.ndarray()[:] = rows
    return batch


@lru_cache(maxsize=256)
def _stamp(symbol: Symbol, colour: str, paper: str, halo: str | None, size: float, ratio: float) -> QImage:
    side = 2 * round(_STAMP_PX * size * ratio * (1 if halo or symbol >= Symbol.SUBSTATION else 0.5) / 2)
    image = QImage(side, side, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    painter = QPainter(image)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(side / 2, side / 2)
    painter.scale(size * ratio, size * ratio)
    if halo:
        radius = 14 if symbol >= Symbol.SUBSTATION else 9.5
        painter.setPen(QPen(QColor(halo), 1.5))
        painter.setBrush(translucent(halo, 0.25))
        painter.drawEllipse(QPointF(), radius, radius)
    paint_symbol(painter, symbol, colour, paper)
    painter.end()
    return image


def paint_symbol(painter: QPainter, symbol: Symbol, colour: str, paper: str) -> None:
    """About the painter's origin."""
    painter.setPen(QPen(QColor(paper), 1.2))
    painter.setBrush(QColor(colour))
    if symbol is Symbol.TURBINE:
        painter.drawEllipse(QPointF(), 4.8, 4.8)
    elif symbol is Symbol.JUNCTION:
        painter.drawPolygon(_polygon((0, -6), (6, 0), (0, 6), (-6, 0)))
    elif symbol is Symbol.CONNECTION:
        painter.drawPolygon(_polygon((0, -10), (9, 7), (-9, 7)))
    else:
        painter.drawRoundedRect(QRectF(-8, -8, 16, 16), 2, 2)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(paper))
        painter.drawPolygon(_polygon((1.5, -6), (-3.5, 1), (-0.5, 1), (-1.5, 6), (3.5, -1), (0.5, -1)))


def _polygon(*points: tuple[float, float]) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points])
