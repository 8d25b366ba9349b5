"""Painting the names of nodes and zones."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF

from ..theme import translucent
from .camera import Camera
from .drawing import Sketch
from .labels import place_labels
from .layers import SYMBOL_LAYERS, Layer
from .scene import Scene, Symbol

_MARKER_RADII_PX = np.array([5, 6, 12, 12])
_LONGEST_LABEL = 24
# Where turbines are nearer than this on the screen, only one in each patch is named.
_CROWDED_PX = 26
_PATCH_PX = (110, 80)
# Of more zones than this, only the largest are named, and only if they have room: more names hide the turbines'.
_MANY_ZONES = 30
_ROOMY_ZONE_PX = 60
# Labels are placed this many views wide and tall: they hold still in a longer pan, but each zoom is slower.
_REGION_SPAN = 1.5


class LabelPainter:
    """Labels are placed once for each scale and region, so they hold still during a pan or a drag."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._region: tuple[np.ndarray, np.ndarray] = np.zeros(2), np.zeros(2)
        self._offsets: dict[int, tuple[float, float]] = {}
        self._placed_for: tuple[float, frozenset[Layer]] | None = None

    def paint(self, sketch: Sketch, scene: Scene, hidden: frozenset[Layer]) -> None:
        painter, camera = sketch.painter, sketch.camera
        painter.save()
        font = QFont(painter.font())
        font.setPointSizeF(max(font.pointSizeF() - 1, 7))
        painter.setFont(font)
        metrics = QFontMetricsF(font)
        if self._placed_for != (camera.px_per_m, hidden) or not self._covers(camera):
            self._placed_for, self._region = (camera.px_per_m, hidden), camera.bounds(_REGION_SPAN)
            self._place(camera.px_per_m, hidden, metrics)
        screen, turbines = camera.to_screen(_anchors(scene)), len(scene.project.turbines)
        screen, drop_px = screen[list(self._offsets)], metrics.capHeight() + 1
        labels = list(zip(self._offsets.items(), screen.tolist(), camera.sees(screen, 60).tolist(), strict=True))
        # Faint text would be lost in hill shading.
        quiet = sketch.theme.ink if scene.project.terrain and Layer.HILLS not in hidden else sketch.theme.faint_ink
        for colour, prominent in ((quiet, False), (sketch.theme.ink, True)):
            painter.setPen(QColor(colour))
            for (marker, (left, top)), (x, y), is_seen in labels:
                if is_seen and (marker >= turbines) == prominent:
                    if prominent:  # these stand among cables
                        box = QRectF(
                            x + left - 2, y + top - 1, metrics.horizontalAdvance(self._text(marker)) + 4, drop_px + 4
                        )
                        painter.fillRect(box, translucent(sketch.theme.paper, 0.75))
                    painter.drawText(QPointF(x + left, y + top + drop_px), self._text(marker))
        painter.restore()

    def _covers(self, camera: Camera) -> bool:
        low, high = camera.bounds()
        return bool((self._region[0] <= low).all() and (high <= self._region[1]).all())

    def _text(self, marker: int) -> str:
        scene = self._scene
        is_zone = marker >= len(scene.markers)
        name = scene.project.zones[marker - len(scene.markers)].name if is_zone else scene.markers[marker].key or "Grid"
        return name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"

    def _place(self, px_per_m: float, hidden: frozenset[Layer], metrics: QFontMetricsF) -> None:
        scene, scale, (low, high) = self._scene, (px_per_m, -px_per_m), self._region
        anchors, areas, markers = _anchors(scene), scene.areas, len(scene.markers)
        screen, in_region = anchors * scale, np.asarray(((low <= anchors) & (anchors <= high)).all(axis=1))
        shown = [symbol for symbol, layer in SYMBOL_LAYERS.items() if layer not in hidden]
        named = in_region[:markers] & np.isin(scene.symbols, shown)
        turbines = np.flatnonzero(named & (scene.symbols == Symbol.TURBINE))
        if scene.spacing_m * px_per_m < _CROWDED_PX:
            turbines = turbines[np.unique(screen[turbines] // _PATCH_PX, axis=0, return_index=True)[1]]
        zones = np.flatnonzero(in_region[markers:] & (Layer.ZONES not in hidden))
        if len(zones) > _MANY_ZONES:
            sizes_px = (areas.high - areas.low)[zones].min(axis=1) * px_per_m
            largest = np.argsort(-sizes_px)[:_MANY_ZONES]
            zones = zones[largest[sizes_px[largest] >= _ROOMY_ZONE_PX]]
        segments = scene.segments()[0]
        self._offsets = place_labels(
            screen,
            np.r_[_MARKER_RADII_PX[scene.symbols], np.zeros(len(areas.zones))] * in_region,
            segments[np.any(((low <= segments) & (segments <= high)).all(axis=2), axis=1)] * scale,
            np.r_[np.flatnonzero(named & (scene.symbols != Symbol.TURBINE)), markers + zones, turbines].tolist(),
            lambda marker: metrics.horizontalAdvance(self._text(marker)),
            metrics.capHeight() + 2,
        )


def _anchors(scene: Scene) -> np.ndarray:
    middles = scene.areas.middles + scene.dragged_areas()[:, None] * scene.drag_offset
    return np.vstack([scene.xy, middles[: len(scene.areas.zones)]])
