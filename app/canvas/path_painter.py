"""Painting roads and lines. Where too many are in view, a picture of them is made in the background."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPen

from wfdesigner.studies.outcome import Watch

from ..theme import Theme, translucent
from .colouring import Stroke
from .drawing import Sketch, pen
from .layers import Layer
from .paths import Paths
from .picture import Picture
from .scene import Scene

# Up to this many vertices are painted in each frame, which is always sharp but slows the frame.
_MOST_LIVE_VERTICES = 2_000
# A road is drawn this wide on the ground, within these widths on the screen, so that it shows beside its cables.
_ROAD_M, _ROAD_PX = 60, (1.5, 9)
_LEAST_STANDOFF_PX, _MOST_STANDOFF_PX = 2, 2000


def road_stroke(theme: Theme, width_px: float = 6) -> Stroke:
    return Stroke(theme.road, width_px)


def line_stroke(theme: Theme) -> Stroke:
    return Stroke(theme.crossed_line, 2, (5, 1.5, 1, 1.5))


class PathPainter(Picture):
    def paint(self, sketch: Sketch, scene: Scene, selected: np.ndarray, hidden: frozenset[Layer]) -> None:
        paths = scene.paths
        if not len(paths):
            return
        shown = paths.shown(Layer.ROADS not in hidden, Layer.LINES not in hidden)
        in_view, dragged = shown & paths.touching(*sketch.camera.bounds()), shown & scene.dragged_paths()
        is_marked_live = _is_light(paths, in_view & selected)
        if _is_light(paths, in_view):
            _paint_all(paths, shown & ~dragged, np.zeros_like(selected), sketch)
        else:
            marked = np.zeros_like(selected) if is_marked_live else selected & shown
            content = paths, shown.tobytes(), marked.tobytes()
            self.show(sketch, paths.plane, content, partial(_paint_all, paths, shown, marked))
        if is_marked_live:
            sketch.lines(paths.segments(in_view & selected & ~dragged)[0], _marking(sketch))
        if dragged.any():
            _paint_dragged(sketch, scene, dragged)


def _is_light(paths: Paths, chosen: np.ndarray) -> bool:
    return bool(paths.sizes[chosen].sum() <= _MOST_LIVE_VERTICES)


def _road_px(sketch: Sketch) -> float:
    return float(np.clip(_ROAD_M * sketch.camera.px_per_m, *_ROAD_PX))


def _rounded(line_pen: QPen) -> QPen:
    """Segments are drawn one by one, and would otherwise gape at each bend."""
    line_pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    return line_pen


def _marking(sketch: Sketch) -> QPen:
    return _rounded(pen(sketch.theme.accent, max(_road_px(sketch), 3)))


def _paint_all(paths: Paths, shown: np.ndarray, marked: np.ndarray, sketch: Sketch, watch: Watch | None = None) -> None:
    def draw(chosen: np.ndarray, line_pen: QPen) -> None:
        segments = paths.segments(chosen & in_view)[0]
        # In small lots, between which the window's thread gets its turn.
        for start in range(0, len(segments), _MOST_LIVE_VERTICES // 4):
            if not (watch and watch.is_stopped()):
                sketch.lines(segments[start : start + _MOST_LIVE_VERTICES // 4], line_pen)

    theme, in_view = sketch.theme, shown & paths.touching(*sketch.camera.bounds(1.2))
    draw(paths.is_road, _rounded(pen(*road_stroke(theme, _road_px(sketch)))))
    for number in np.flatnonzero(in_view & ~paths.is_road).tolist():
        if watch and watch.is_stopped():
            return
        points, standoff_px = (
            paths.points(number),
            paths.lines[paths.item(number).key].standoff_m * sketch.camera.px_per_m,
        )
        if _LEAST_STANDOFF_PX <= standoff_px <= _MOST_STANDOFF_PX:
            sketch.curve(points, _rounded(pen(translucent(theme.crossed_line, 0.14), 2 * standoff_px)))
        sketch.curve(points, pen(*line_stroke(theme)))
    draw(marked, _marking(sketch))


def _paint_dragged(sketch: Sketch, scene: Scene, dragged: np.ndarray) -> None:
    """Too many to paint in each frame are shown by thin lines from end to end."""
    paths, numbers = scene.paths, np.flatnonzero(dragged)
    if len(numbers) == 1:
        points = scene.path_points(int(numbers[0]))
        segments = np.stack([points[:-1], points[1:]], axis=1)
    elif _is_light(paths, dragged):
        segments = paths.segments(dragged)[0] + scene.drag_offset
    else:
        ends = np.column_stack([paths.starts, paths.starts + paths.sizes - 1])[dragged]
        segments = paths.xy[ends] + scene.drag_offset
    is_light = _is_light(paths, dragged)
    sketch.painter.setRenderHint(QPainter.RenderHint.Antialiasing, is_light)
    sketch.lines(segments, _marking(sketch) if is_light else pen(sketch.theme.accent))
    sketch.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
