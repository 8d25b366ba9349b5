"""Painting zones and the boundary. Where too many are in view, a picture of them is made in the background."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QObject, QRectF, Qt, Signal
from PySide6.QtGui import QImage, QPainter

from wfdesigner.studies.outcome import Watch

from ..background import Background
from ..theme import Theme, translucent
from .areas import Areas
from .camera import Camera
from .drawing import Sketch, pen
from .layers import Layer
from .scene import Scene

FORBIDDEN = "#D1495B"
COSTLY = "#D99A1C"

# Up to this many vertices are painted in each frame, which is always sharp but slows the frame. An area counts for
# some more, for the calls that paint it.
_MOST_LIVE_VERTICES = 5_000
_VERTICES_PER_AREA = 60
# The picture is this many times as wide and as tall as the view: a longer pan stays on it, but it is slower to make.
_PICTURE_SPAN = 1.6
# A narrower buffer cannot be told from the zone's edge, and is not worth working out.
_LEAST_BUFFER_PX = 1.5


@dataclass(frozen=True)
class _Subject:
    """All that a picture of the areas depends on."""

    areas: Areas
    # Masks over the areas, as bytes so that they compare.
    shown: bytes
    highlighted: bytes
    theme: Theme
    camera: Camera
    pixel_ratio: float

    def covers(self, wanted: "_Subject") -> bool:
        own, view = self.camera, wanted.camera
        if replace(self, camera=view) != wanted or own.px_per_m != view.px_per_m:
            return False
        # Half of the margin is kept in hand, so that the next picture is ready before this one runs out.
        spare_px = (np.array([own.width_px - view.width_px, own.height_px - view.height_px])) / 4
        return bool((np.abs(np.subtract(own.centre, view.centre)) * own.px_per_m <= spare_px).all())


class AreaPainter(QObject):
    # A new picture is ready to be shown.
    painted = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._background = Background(self)
        self._picture: tuple[_Subject, QImage] | None = None
        self._asked: _Subject | None = None

    @property
    def is_painting(self) -> bool:
        return self._background.is_running

    def forget(self) -> None:
        self._background.abandon()
        self._picture = self._asked = None

    def paint(self, sketch: Sketch, scene: Scene, selected: np.ndarray, hidden: frozenset[Layer]) -> None:
        areas, camera = scene.areas, sketch.camera
        shown = areas.shown(Layer.ZONES not in hidden, Layer.BOUNDARY not in hidden)
        in_view, dragged = shown & areas.touching(*camera.bounds()), shown & scene.dragged_areas()
        if _is_light(areas, in_view):
            for number in np.flatnonzero(in_view & ~dragged).tolist():
                _paint_area(sketch, areas, number, bool(selected[number]))
        else:
            is_marked_live = _is_light(areas, in_view & selected)
            highlighted = np.zeros_like(selected) if is_marked_live else selected
            ratio = sketch.painter.device().devicePixelRatioF()
            self._show_picture(
                sketch, _Subject(areas, shown.tobytes(), highlighted.tobytes(), sketch.theme, camera, ratio)
            )
            for number in np.flatnonzero(in_view & selected & ~dragged & is_marked_live).tolist():
                sketch.area(areas.shapes[number].outlines, pen(sketch.theme.accent, 2.5))
        _paint_dragged(sketch, scene, dragged)

    def _show_picture(self, sketch: Sketch, wanted: _Subject) -> None:
        """The last picture is stretched to fit until a better one is ready."""
        if not self.is_painting and not (self._asked and self._asked.covers(wanted)):
            view = wanted.camera
            width_px, height_px = (
                side + 2 * round(side * (_PICTURE_SPAN - 1) / 2) for side in (view.width_px, view.height_px)
            )
            subject = self._asked = replace(wanted, camera=replace(view, width_px=width_px, height_px=height_px))
            self._background.start(lambda watch: (subject, _picture_of(subject, watch)), self._keep)
        if self._picture and self._picture[0].areas.plane == wanted.areas.plane:
            made, image = self._picture
            (west, south), (east, north) = map(sketch.camera.to_screen, made.camera.bounds())
            sketch.painter.save()
            sketch.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            sketch.painter.drawImage(QRectF(west, north, east - west, south - north), image)
            sketch.painter.restore()

    def _keep(self, picture: tuple[_Subject, QImage]) -> None:
        self._picture = picture
        self.painted.emit()


def _is_light(areas: Areas, chosen: np.ndarray) -> bool:
    return bool((areas.vertex_counts[chosen] + _VERTICES_PER_AREA).sum() <= _MOST_LIVE_VERTICES)


def _picture_of(subject: _Subject, watch: Watch) -> QImage:
    """Qt allows any thread to paint on an image."""
    areas, camera, ratio = subject.areas, subject.camera, subject.pixel_ratio
    size = round(camera.width_px * ratio), round(camera.height_px * ratio)
    image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        sketch = Sketch(painter, camera, subject.theme)
        for number in np.flatnonzero(np.frombuffer(subject.shown, bool) & areas.touching(*camera.bounds())).tolist():
            if watch.is_stopped():
                break
            _paint_area(sketch, areas, number, bool(subject.highlighted[number]))
    return image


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
