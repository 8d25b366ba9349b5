"""A small map of the site as it would be after the import."""

import math

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHideEvent, QPainter, QPaintEvent, QPen, QPolygonF, QTransform

from wfdesigner.geometry.projection import Plane
from wfdesigner.io.cable_styles import cable_styles
from wfdesigner.io.conversion import rough_degrees
from wfdesigner.io.importing.plausibility import place_words
from wfdesigner.model import Node, Project, Substation

from ..canvas.area_painter import AreaPainter
from ..canvas.camera import Camera
from ..canvas.drawing import Sketch
from ..theme import current_theme
from .ground_preview import GroundPreview
from .zooming_map import ZoomingMap


class MapPreview(ZoomingMap):
    def __init__(self) -> None:
        super().__init__()
        self.project: Project | None = None
        self._message = self._caption = ""
        self._old: set[Node] = set()
        self.ground: GroundPreview | None = None
        self._plane = Plane(None, (0, 0))
        self.area_painter = AreaPainter(self)
        self.area_painter.painted.connect(self.update)

    def show_message(self, text: str) -> None:
        self.project, self._message = None, text
        self.update()

    def show_project(self, project: Project, before: Project, ground: GroundPreview | None = None) -> None:
        """What `before` already had is drawn faintly."""
        rings = [*(project.boundary or ()), *(point for zone in project.zones for point in zone.polygon)]
        points = [*((node.x, node.y) for node in project.nodes), *(project.boundary or ())] or rings
        self.ground = ground or GroundPreview(project)
        if not points and not len(self.ground.extent_m):
            self.show_message("There are no places to show.")
            return
        self.project, self._old, self._plane = project, set(before.nodes), Plane.of(project)
        metres = np.vstack([self._plane.to_metres(points), self.ground.extent_m])
        self._caption = "Local coordinates"
        if project.crs:
            self._caption = place_words(rough_degrees(np.array([self._plane.origin]), project.crs)[0])
        self.fit(np.array([metres.min(axis=0), metres.max(axis=0)]))

    def hideEvent(self, event: QHideEvent) -> None:
        self.area_painter.forget()  # its thread must not outlive the dialog
        super().hideEvent(event)

    def _pixels(self, points: ArrayLike) -> list[QPointF]:
        return [QPointF(x, y) for x, y in self.to_pixels(self._plane.to_metres(points)).tolist()]

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            self.draw_frame(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.project is None:
                painter.setPen(QColor(theme.faint_ink))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self._message)
                return
            if self.ground:
                (x, y), scale = self.to_pixels(np.zeros(2)), self.pixels_per_m
                self.ground.draw(painter, QTransform(scale, 0, 0, -scale, x, y))
            self._draw_areas_and_cables(painter, self.project)
            self._draw_nodes(painter, self.project)
            self._draw_scale(painter)
            if self.ground:
                self.ground.draw_key(painter)

    def _draw_areas_and_cables(self, painter: QPainter, project: Project) -> None:
        theme = current_theme()
        x, y = self.to_metres(np.array([self.width(), self.height()]) / 2).tolist()
        sketch = Sketch(painter, Camera((x, y), self.pixels_per_m, self.width(), self.height()), theme)
        if self.ground:
            self.area_painter.paint_all(sketch, self.ground.areas)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        styles, places = cable_styles(project), {node.id: (node.x, node.y) for node in project.nodes}
        for link in project.links:
            if link.cable in styles and {link.from_id, link.to_id} <= places.keys():
                painter.setPen(QPen(QColor(styles[link.cable].colour), 1.2 + 1.5 * styles[link.cable].weight))
                painter.drawPolyline(QPolygonF(self._pixels(link.route or [places[link.from_id], places[link.to_id]])))

    def _draw_nodes(self, painter: QPainter, project: Project) -> None:
        theme = current_theme()
        placed = list(zip(project.nodes, self._pixels([(node.x, node.y) for node in project.nodes]), strict=True))
        painter.setPen(QColor(theme.paper))
        for node, point in placed:
            is_substation = isinstance(node, Substation)
            painter.setBrush(
                QColor(theme.faint_ink if node in self._old else theme.error if is_substation else theme.accent)
            )
            if is_substation:
                painter.drawRect(QRectF(point.x() - 5, point.y() - 5, 10, 10))
            else:
                painter.drawEllipse(point, 4, 4)
        seen = [(node, point) for node, point in placed if self.rect().contains(point.toPoint())]
        taken = [QRectF(point.x() - 4, point.y() - 4, 8, 8) for _, point in seen]
        painter.setPen(QColor(theme.ink))
        # In a crowd only the substations are named, and then only where there is room.
        for node, point in reversed(seen):
            if len(seen) <= 40 or isinstance(node, Substation):
                box = QRectF(self.fontMetrics().boundingRect(node.id[:24])).translated(point + QPointF(7, -7))
                leftwards = QPointF(-box.width() - 14 if box.right() > self.width() - 2 else 0, 0)
                box.translate(leftwards)
                if not any(box.intersects(other) for other in taken):
                    taken.append(box)
                    painter.drawText(point + QPointF(7, -7) + leftwards, node.id[:24])

    def _draw_scale(self, painter: QPainter) -> None:
        most_m = 120 / self.pixels_per_m
        power = 10 ** math.floor(math.log10(most_m))
        length_m = max(step * power for step in (1, 2, 5) if step * power <= most_m * 1.001)
        start = QPointF(10, self.height() - 10)
        painter.setPen(QPen(QColor(current_theme().ink), 2))
        painter.drawLine(start, start + QPointF(length_m * self.pixels_per_m, 0))
        painter.drawText(start - QPointF(0, 6), f"{length_m / 1e3:g} km" if length_m >= 1e3 else f"{length_m:g} m")
        corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        painter.drawText(self.rect().adjusted(0, 0, -8, -6), corner, self._caption)
