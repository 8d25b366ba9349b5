"""What surrounds the site on the map: coordinate grid, scale bar, north arrow, legend and a study's overlay."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QLinearGradient, QPolygonF

from wfdesigner.geometry.projection import Plane, is_geographic, true_north

from ..theme import Theme, translucent
from .area_painter import COSTLY, FORBIDDEN
from .areas import in_metres
from .camera import Camera, round_step
from .colouring import RAMP, Colouring, Stroke
from .drawing import Sketch, pen
from .layers import Layer
from .overlay import Overlay
from .path_painter import line_stroke, road_stroke
from .scene import Scene

MARGIN_PX = 10
# The most between grid lines. Less gives more figures to read off, and more clutter.
_GRID_PX = 220
_WIDEST_LEGEND_TEXT_PX = 190
_SWATCH_PX = 38


class _Ring(Stroke):
    """An entry of the legend that stands for a ringed place, not for a line."""


def grid_step(camera: Camera, plane: Plane) -> float:
    """In project coordinates."""
    south, north = plane.to_project([(0, 0), (0, 1)])[:, 1]
    return round_step(_GRID_PX / camera.px_per_m * (abs(north - south) or 1))


def paint_grid(sketch: Sketch, plane: Plane) -> None:
    camera, painter = sketch.camera, sketch.painter
    view = [camera.to_metres(x, y) for x in (0, camera.width_px) for y in (0, camera.height_px)]
    corners, step = plane.to_project(view), grid_step(camera, plane)
    if not np.isfinite(corners).all() or np.ptp(corners, axis=0).max() > 200 * step:
        return
    low, high = corners.min(axis=0), corners.max(axis=0)
    decimals, unit = max(-math.floor(math.log10(step)), 0), "°" if is_geographic(plane.crs) else ""
    painter.save()
    font = QFont(painter.font())
    font.setPointSizeF(max(font.pointSizeF() - 2, 7))
    painter.setFont(font)
    for axis in (0, 1):
        values = np.arange(math.ceil(low[axis] / step), math.floor(high[axis] / step) + 1) * step
        ends = np.empty((len(values), 2, 2))
        ends[:, :, axis], ends[:, :, 1 - axis] = values[:, None], (low[1 - axis], high[1 - axis])
        segments = in_metres(plane, ends.reshape(-1, 2)).reshape(-1, 2, 2)
        sketch.lines(segments, pen(translucent(sketch.theme.faint_ink, 0.16)))
        painter.setPen(translucent(sketch.theme.faint_ink, 0.9))
        for value, (first, last) in zip(values.tolist(), camera.to_screen(segments).tolist(), strict=True):
            text = f"{value:.{decimals}f}{unit}"
            width = painter.fontMetrics().horizontalAdvance(text)
            if axis == 0 and first[0] < camera.width_px - 2.5 * width:
                painter.drawText(QPointF(first[0] + 3, camera.height_px - 3), text)
            elif axis == 1 and 70 < last[1] < camera.height_px - 15:
                painter.drawText(QPointF(camera.width_px - width - 3, last[1] - 3), text)
    painter.restore()


def scale_bar_m(camera: Camera) -> float:
    return round_step(150 / camera.px_per_m)


@lru_cache(maxsize=8)
def grid_north_degrees(plane: Plane) -> int:
    """Clockwise from up. Some grids, such as South Africa's, count west and south."""
    north = true_north(plane, np.zeros(2))
    return 0 if north is None else 90 * round(math.degrees(math.atan2(*north)) / 90) % 360


def paint_scale_and_north(sketch: Sketch, plane: Plane) -> None:
    painter, camera, theme = sketch.painter, sketch.camera, sketch.theme
    metres = scale_bar_m(camera)
    left, base, half = MARGIN_PX + 4, camera.height_px - 26, metres * camera.px_per_m / 2
    painter.setPen(pen(theme.ink))
    for start, fill in ((left, theme.ink), (left + half, theme.paper)):
        painter.setBrush(QColor(fill))
        painter.drawRect(QRectF(start, base, half, 4))
    painter.drawText(
        QPointF(left + 2 * half + 6, base + 6), f"{metres / 1e3:g} km" if metres >= 1e3 else f"{metres:g} m"
    )
    x, top = camera.width_px - MARGIN_PX - 14, MARGIN_PX + 16
    painter.drawText(QRectF(x - 10, top - 18, 20, 18), Qt.AlignmentFlag.AlignCenter, "N")
    painter.save()
    painter.translate(x, top + 12)
    painter.rotate(grid_north_degrees(plane))
    for side, fill in ((-7, theme.ink), (7, theme.paper)):
        painter.setBrush(QColor(fill))
        painter.drawPolygon(QPolygonF([QPointF(0, -12), QPointF(side, 12), QPointF(0, 6)]))
    painter.restore()


def other_legend_entries(
    scene: Scene, overlay: Overlay | None, theme: Theme, hidden: frozenset[Layer]
) -> list[tuple[str, Stroke]]:
    kinds = scene.areas.kinds
    zones = [("forbidden", "Forbidden zone", FORBIDDEN), ("costly", "Costly zone", COSTLY)]
    entries: dict[str, Stroke] = {}
    if overlay:
        entries |= {path.legend: Stroke(*path.stroke) for path in overlay.paths}
        entries |= {point.legend: _Ring(point.colour, 2) for point in overlay.points if point.colour}
    entries |= {
        title: Stroke(translucent(c, 0.4).name(QColor.NameFormat.HexArgb), 9) for k, title, c in zones if k in kinds
    }
    if scene.paths.roads and Layer.ROADS not in hidden:
        entries["Road"] = road_stroke(theme)
    if scene.paths.lines and Layer.LINES not in hidden:
        entries["Line to cross"] = line_stroke(theme)
    return [entry for entry in entries.items() if entry[0]]


def paint_legend(sketch: Sketch, colouring: Colouring | None, others: Sequence[tuple[str, Stroke]]) -> None:
    painter, metrics = sketch.painter, sketch.painter.fontMetrics()
    row_px = metrics.height() + 1
    rows: list[tuple[str, Stroke | None]] = []
    if colouring:
        room = max(min(int(sketch.camera.height_px * 0.7 / row_px) - len(others) - 2, 12), 2)
        rows = [(colouring.title, None), *([("", None)] * 2 if colouring.ramp else []), *colouring.entries[:room]]
        if len(colouring.entries) > room:
            rows[-1] = (f"and {len(colouring.entries) - room + 1} more", None)
    rows += others
    if not rows:
        return
    rows = [
        (metrics.elidedText(text, Qt.TextElideMode.ElideRight, _WIDEST_LEGEND_TEXT_PX + (0 if s else _SWATCH_PX)), s)
        for text, s in rows
    ]
    width = max(metrics.horizontalAdvance(text) + (_SWATCH_PX if stroke else 0) for text, stroke in rows)
    width = max(width, 130 if colouring and colouring.ramp else 0)
    left, top = MARGIN_PX + 8, MARGIN_PX + 5
    sketch.card(QRectF(MARGIN_PX + 0.5, MARGIN_PX + 0.5, width + 16, len(rows) * row_px + 10))
    for number, (text, stroke) in enumerate(rows):
        y = top + number * row_px
        if stroke:
            painter.setPen(pen(*stroke))
            line = QLineF(left, y + row_px / 2, left + 30, y + row_px / 2)
            if isinstance(stroke, _Ring):
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(line.center(), 5, 5)
            else:
                painter.drawLine(line)
        painter.setPen(QColor(sketch.theme.ink if stroke else sketch.theme.faint_ink))
        painter.drawText(QPointF(left + (_SWATCH_PX if stroke else 0), y + metrics.ascent()), text)
    if colouring and colouring.ramp:
        gradient = QLinearGradient(left, 0, left + width, 0)
        for place, colour in enumerate(RAMP):
            gradient.setColorAt(place / (len(RAMP) - 1), QColor(colour))
        painter.fillRect(QRectF(left, top + row_px + 4, width, row_px - 7), gradient)
        painter.setPen(QColor(sketch.theme.ink))
        ends = QRectF(left, top + 2 * row_px, width, row_px)
        painter.drawText(ends, Qt.AlignmentFlag.AlignLeft, colouring.ramp[0])
        painter.drawText(ends, Qt.AlignmentFlag.AlignRight, colouring.ramp[1])


def paint_overlay_points(sketch: Sketch, plane: Plane, overlay: Overlay) -> None:
    places = in_metres(plane, [point.point for point in overlay.points])
    for point, xy in zip(overlay.points, places, strict=True):
        if point.colour:
            sketch.circles(xy, 8, pen(point.colour, 2.5))
    metrics, screen = sketch.painter.fontMetrics(), sketch.camera.to_screen(places)
    taken: list[QRectF] = []
    for number in np.flatnonzero(sketch.camera.sees(screen)).tolist():
        text = overlay.points[number].label
        x, y = screen[number].tolist()
        box = QRectF(x, y, metrics.horizontalAdvance(text) + 12, metrics.height() + 6)
        if text and not any(box.intersects(other) for other in taken):
            taken.append(box)
            sketch.note(places[number], text)
