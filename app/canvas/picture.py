"""A part of the map that is too slow to paint in each frame, painted in the background as a picture."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QObject, QRectF, Qt, Signal
from PySide6.QtGui import QImage, QPainter

from wfdesigner.geometry.projection import Plane
from wfdesigner.studies.outcome import Watch

from ..background import Background
from ..theme import Theme
from .camera import Camera
from .drawing import Sketch

# The picture is this many times as wide and as tall as the view: a longer pan stays on it, but it is slower to make.
_SPAN = 1.6


@dataclass(frozen=True)
class _Subject:
    """All that a picture depends on."""

    content: object
    plane: Plane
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


class Picture(QObject):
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

    def show(self, sketch: Sketch, plane: Plane, content: object, paint: Callable[[Sketch, Watch], None]) -> None:
        """`paint` is called again when `content` differs. The last picture is stretched to fit until it is done."""
        view = sketch.camera
        wanted = _Subject(content, plane, sketch.theme, view, sketch.painter.device().devicePixelRatioF())
        if not self.is_painting and not (self._asked and self._asked.covers(wanted)):
            width_px, height_px = (side + 2 * round(side * (_SPAN - 1) / 2) for side in (view.width_px, view.height_px))
            subject = self._asked = replace(wanted, camera=replace(view, width_px=width_px, height_px=height_px))
            self._background.start(lambda watch: (subject, _picture_of(subject, paint, watch)), self._keep)
        if self._picture and self._picture[0].plane == plane:
            made, image = self._picture
            (west, south), (east, north) = map(view.to_screen, made.camera.bounds())
            sketch.painter.save()
            sketch.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            sketch.painter.drawImage(QRectF(west, north, east - west, south - north), image)
            sketch.painter.restore()

    def _keep(self, picture: tuple[_Subject, QImage]) -> None:
        self._picture = picture
        self.painted.emit()


def _picture_of(subject: _Subject, paint: Callable[[Sketch, Watch], None], watch: Watch) -> QImage:
    """Qt allows any thread to paint on an image."""
    camera, ratio = subject.camera, subject.pixel_ratio
    size = round(camera.width_px * ratio), round(camera.height_px * ratio)
    image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint(Sketch(painter, camera, subject.theme), watch)
    return image
