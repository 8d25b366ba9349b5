"""Painting the names of nodes and zones."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF

from ..theme import translucent
from .drawing import Sketch
from .labels import place_labels
from .layers import SYMBOL_LAYERS, Layer
from .scene import Scene, Symbol

_MARKER_RADII_PX = np.array([5, 6, 12, 12])
_LONGEST_LABEL = 24
# Where turbines are nearer than this on the screen, only one in each patch is named.
_CROWDED_PX = 26
_PATCH_PX = (110, 80)


class LabelPainter:
    """Labels are placed once for each scale, so they hold still while the map is panned or a node is dragged."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        names = [item.key or "Grid" for item in scene.markers] + [zone.name for zone in scene.project.zones]
        self._texts = [name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…" for name in names]
        self._offsets: dict[int, tuple[float, float]] = {}
        self._placed_for: tuple[float, frozenset[Layer]] | None = None

    def paint(self, sketch: Sketch, scene: Scene, hidden: frozenset[Layer]) -> None:
        painter, camera = sketch.painter, sketch.camera
        painter.save()
        font = QFont(painter.font())
        font.setPointSizeF(max(font.pointSizeF() - 1, 7))
        painter.setFont(font)
        metrics = QFontMetricsF(font)
        if self._placed_for != (camera.px_per_m, hidden):
            self._placed_for = (camera.px_per_m, hidden)
            self._place(camera.px_per_m, hidden, metrics)
        screen, turbines = camera.to_screen(_anchors(scene)), len(scene.project.turbines)
        seen, points, drop_px = camera.sees(screen, 60).tolist(), screen.tolist(), metrics.capHeight() + 1
        for colour, prominent in ((sketch.theme.faint_ink, False), (sketch.theme.ink, True)):
            painter.setPen(QColor(colour))
            for marker, (left, top) in self._offsets.items():
                if seen[marker] and (marker >= turbines) == prominent:
                    x, y = points[marker]
                    if prominent:  # these stand among cables
                        box = QRectF(
                            x + left - 2, y + top - 1, metrics.horizontalAdvance(self._texts[marker]) + 4, drop_px + 4
                        )
                        painter.fillRect(box, translucent(sketch.theme.paper, 0.75))
                    painter.drawText(QPointF(x + left, y + top + drop_px), self._texts[marker])
        painter.restore()

    def _place(self, px_per_m: float, hidden: frozenset[Layer], metrics: QFontMetricsF) -> None:
        scene, scale = self._scene, (px_per_m, -px_per_m)
        screen, zones = _anchors(scene) * scale, len(scene.project.zones)
        layers = [SYMBOL_LAYERS[symbol] for symbol in scene.symbols.tolist()] + [Layer.ZONES] * zones
        turbines = np.flatnonzero(scene.symbols == Symbol.TURBINE)
        order = [*range(len(turbines), len(screen))]
        if scene.spacing_m * px_per_m < _CROWDED_PX:
            turbines = np.unique(screen[turbines] // _PATCH_PX, axis=0, return_index=True)[1]
        self._offsets = place_labels(
            screen,
            np.r_[_MARKER_RADII_PX[scene.symbols], np.zeros(zones)],
            scene.segments()[0] * scale,
            [marker for marker in (*order, *turbines.tolist()) if layers[marker] not in hidden],
            lambda marker: metrics.horizontalAdvance(self._texts[marker]),
            metrics.capHeight() + 2,
        )


def _anchors(scene: Scene) -> np.ndarray:
    edges = (ring for outline, ring in scene.rings.items() if outline.item.kind == "zone" and not outline.number)
    return np.vstack([scene.xy, *(ring.mean(axis=0) for ring in edges)])
