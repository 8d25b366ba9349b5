"""Painting zones and the boundary. Where too many are in view, a picture of them is made in the background."""

from functools import partial

import numpy as np
from PySide6.QtGui import QPainter

from wfdesigner.studies.outcome import Watch

from ..theme import translucent
from .areas import Areas
from .drawing import Sketch, pen
from .layers import Layer
from .picture import Picture
from .scene import Scene

FORBIDDEN = "#D1495B"
COSTLY = "#D99A1C"

# Up to this many vertices are painted in each frame, which is always sharp but slows the frame. An area counts for
# some more, for the calls that paint it.
_MOST_LIVE_VERTICES = 5_000
_VERTICES_PER_AREA = 60
# A narrower buffer cannot be told from the zone's edge, and is not worth working out.
_LEAST_BUFFER_PX = 1.5


class AreaPainter(Picture):
    def paint(self, sketch: Sketch, scene: Scene, selected: np.ndarray, hidden: frozenset[Layer]) -> None:
        shown = scene.areas.shown(Layer.ZONES not in hidden, Layer.BOUNDARY not in hidden)
        dragged = shown & scene.dragged_areas()
        self._paint_resting(sketch, scene.areas, shown, selected, dragged)
        _paint_dragged(sketch, scene, dragged)

    def paint_all(self, sketch: Sketch, areas: Areas) -> None:
        """For a map on which nothing is selected or hidden."""
        none = np.zeros(len(areas), dtype=bool)
        self._paint_resting(sketch, areas, ~none, none, none)

    def _paint_resting(
        self, sketch: Sketch, areas: Areas, shown: np.ndarray, selected: np.ndarray, dragged: np.ndarray
    ) -> None:
        in_view = shown & areas.touching(*sketch.camera.bounds())
        if _is_light(areas, in_view):
            for number in np.flatnonzero(in_view & ~dragged).tolist():
                _paint_area(sketch, areas, number, bool(selected[number]))
        else:
            is_marked_live = _is_light(areas, in_view & selected)
            highlighted = np.zeros_like(selected) if is_marked_live else selected
            content = areas, shown.tobytes(), highlighted.tobytes()
            self.show(sketch, areas.plane, content, partial(_paint_picture, areas, shown, highlighted))
            for number in np.flatnonzero(in_view & selected & ~dragged & is_marked_live).tolist():
                sketch.area(areas.shapes[number].outlines, pen(sketch.theme.accent, 2.5))


def _is_light(areas: Areas, chosen: np.ndarray) -> bool:
    return bool((areas.vertex_counts[chosen] + _VERTICES_PER_AREA).sum() <= _MOST_LIVE_VERTICES)


def _paint_picture(areas: Areas, shown: np.ndarray, highlighted: np.ndarray, sketch: Sketch, watch: Watch) -> None:
    for number in np.flatnonzero(shown & areas.touching(*sketch.camera.bounds())).tolist():
        if watch.is_stopped():
            break
        _paint_area(sketch, areas, number, bool(highlighted[number]))


def _paint_area(
    sketch: Sketch, areas: Areas, number: int, is_selected: bool, dragged_to: list[np.ndarray] | None = None
) -> None:
    theme, area = sketch.theme, areas.shapes[number]
    outlines = dragged_to or area.outlines
    if number == len(areas.zones):
        sketch.area(outlines, pen(theme.accent, 2.5) if is_selected else pen(theme.faint_ink, 1.5, (8, 3, 2, 3)))
        return
    zone = areas.zones[number]
    colour = FORBIDDEN if zone.kind == "forbidden" else COSTLY
    sketch.area(outlines, pen(theme.accent, 2.5) if is_selected else pen(colour), translucent(colour, 0.2))
    if zone.buffer_m * sketch.camera.px_per_m >= _LEAST_BUFFER_PX and dragged_to is None:
        sketch.area(area.widened(zone.buffer_m), pen(colour, 1, (4, 3)), translucent(colour, 0.07))


def _paint_dragged(sketch: Sketch, scene: Scene, dragged: np.ndarray) -> None:
    """Too many to paint in each frame are shown by thin outlines, or by their boxes."""
    areas, numbers = scene.areas, np.flatnonzero(dragged).tolist()
    if _is_light(areas, dragged):
        for number in numbers:
            _paint_area(sketch, areas, number, True, scene.outlines(number))
        return
    if len(numbers) == 1:
        segments = np.concatenate([np.stack([xy, np.roll(xy, -1, axis=0)], 1) for xy in scene.outlines(numbers[0])])
    else:
        (west, south), (east, north) = ((side[dragged] + scene.drag_offset).T for side in (areas.low, areas.high))
        corners = np.array([(west, south), (east, south), (east, north), (west, north)]).transpose(2, 0, 1)
        segments = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 2)
    sketch.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    sketch.lines(segments, pen(sketch.theme.accent))
    sketch.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
