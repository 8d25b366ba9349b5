"""Painting the terrain, in the background: hill shading, and the ground that is too steep or has no heights."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from PySide6.QtCore import QObject, QPointF
from PySide6.QtGui import QColor, QImage

from wfdesigner.geometry.projection import Plane
from wfdesigner.ground.relief import Relief
from wfdesigner.ground.remembering import Recent
from wfdesigner.model import Terrain
from wfdesigner.studies.outcome import Watch

from ..theme import Theme, translucent
from .colouring import Stroke
from .drawing import Sketch
from .layers import Layer
from .picture import Picture
from .scene import Scene, terrain_corners

# The shading is stretched so that ground this steep is at full strength, however gentle the site, but no gentler.
_STRONG_PERCENTILE, _LEAST_STRONG_SLOPE = 97, 0.02
# Opacities: of shadow and of light in each theme, and of the marks.
_SHADOW, _LIGHT_IN_THE_DARK, _SHADOW_IN_THE_DARK, _STEEP, _BLANK = 0.3, 0.2, 0.6, 0.24, 0.3
_STRIPE_PX = 8
# The palette: shades from dark to light and then none; the same under the mark of steep ground; and a blank's stripe.
_CLEAR, _STEEPER, _STRIPE = 256, 257, 514
# Places on the grid are worked out at so many points across the picture, and between them by interpolation.
_MESH = 33
# Painted so many rows at a time, which keeps the arrays small.
_BAND_PX = 64


@dataclass(frozen=True)
class _Shaded:
    relief: Relief
    # By cell: from -1 facing away from a light in the north-west, to 1 facing it.
    light: np.ndarray
    # The south-west and north-east corners in the plane.
    box: np.ndarray
    steepest_percent: float
    has_blanks: bool


class TerrainPainter(Picture):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._shadings = Recent[_Shaded | None]()
        self._latest: _Shaded | None = None

    def forget(self) -> None:
        super().forget()
        self._shadings, self._latest = Recent(), None

    def paint(self, sketch: Sketch, scene: Scene, hidden: frozenset[Layer]) -> None:
        terrain, plane, limit_percent = scene.project.terrain, scene.plane, scene.project.rules.max_slope_percent
        shades, marks = Layer.HILLS not in hidden, Layer.STEEP not in hidden
        if terrain is None or not (shades or marks):
            return

        def paint_picture(sketch: Sketch, watch: Watch) -> None:
            self._latest = shaded = self._shadings.get((plane, terrain), lambda: _shade(plane, terrain))
            if shaded:
                _paint(sketch, watch, shaded, shades, (limit_percent or np.inf) if marks else None)

        self.show(sketch, plane, (terrain, limit_percent, shades, marks), paint_picture)

    def legend_entries(self, scene: Scene, theme: Theme, hidden: frozenset[Layer]) -> list[tuple[str, Stroke]]:
        shaded, limit_percent = self._latest, scene.project.rules.max_slope_percent or np.inf
        if shaded is None or shaded.relief.terrain != scene.project.terrain:
            return []
        marks = Layer.STEEP not in hidden
        entries = (
            ("Hill shading", theme.ink, 0.2, Layer.HILLS not in hidden),
            (
                f"Steeper than {limit_percent:g} %",
                theme.steep,
                _STEEP,
                marks and shaded.steepest_percent > limit_percent,
            ),
            ("No heights", theme.error, _BLANK, marks and shaded.has_blanks),
        )
        return [
            (title, Stroke(translucent(colour, opacity).name(QColor.NameFormat.HexArgb), 9, dashes))
            for (title, colour, opacity, is_shown), dashes in zip(entries, ((), (), (0.45, 0.45)), strict=True)
            if is_shown
        ]


def _shade(plane: Plane, terrain: Terrain) -> _Shaded | None:
    """None if the grid has no place in its CRS."""
    if not np.isfinite(plane.to_metres(terrain_corners(terrain))).all():
        return None
    relief = Relief(plane, terrain)
    heights_m, is_known = relief.heights_m, np.isfinite(relief.slope_percent)
    east, north = np.diff(heights_m, axis=1), np.diff(heights_m, axis=0)
    width_m, height_m = relief.cell_m.tolist()
    light = np.nan_to_num((east[1:] + east[:-1]) / width_m - (north[:, 1:] + north[:, :-1]) / height_m) / 8**0.5
    sample = np.abs(light[is_known][:: max(is_known.size // 100_000, 1)])
    strong = max(float(np.percentile(sample, _STRONG_PERCENTILE)) if len(sample) else 0, _LEAST_STRONG_SLOPE)
    outline = relief.to_metres(np.stack(np.meshgrid(*np.linspace(0, relief.last, _MESH).T), axis=-1).reshape(-1, 2))
    box = np.array([outline.min(axis=0), outline.max(axis=0)])
    steepest_percent = float(relief.slope_percent.max(where=is_known, initial=0))
    return _Shaded(relief, (light / strong).clip(-1, 1), box, steepest_percent, not is_known.all())


def _paint(sketch: Sketch, watch: Watch, shaded: _Shaded, shades: bool, limit_percent: float | None) -> None:
    """Each pixel looks up its own place on the grid, so the picture is right in any CRS. No limit means no marks."""
    camera, relief = sketch.camera, shaded.relief
    corners = np.sort(camera.to_screen(shaded.box), axis=0).clip(0, (camera.width_px, camera.height_px))
    (left, top), (right, bottom) = np.floor(corners[0]).astype(int).tolist(), np.ceil(corners[1]).astype(int).tolist()
    if left == right or top == bottom:
        return
    (west, north), (east, south) = camera.to_metres(left, top), camera.to_metres(right, bottom)
    mesh = relief.places(np.stack(np.meshgrid(np.linspace(west, east, _MESH), np.linspace(north, south, _MESH)), -1))
    below, share = _between_mesh(right - left)
    across = (mesh[:, below] * (1 - share[:, None]) + mesh[:, below + 1] * share[:, None]).astype(np.float32)
    below, share = _between_mesh(bottom - top)
    palette = _palette(sketch.theme)
    for start in range(0, bottom - top, _BAND_PX):
        if watch.is_stopped():
            return
        at, part = below[start : start + _BAND_PX], share[start : start + _BAND_PX, None]
        column, row = (across[at, :, axis] * (1 - part) + across[at + 1, :, axis] * part for axis in (0, 1))
        inside = (column >= 0) & (column < relief.last[0]) & (row >= 0) & (row < relief.last[1])
        shade = (127.5 + 127.4 * _bilinear(shaded.light, column - 0.5, row - 0.5)).astype(np.intp) if shades else _CLEAR
        slope = relief.slope_percent[row.astype(int) * inside, column.astype(int) * inside]
        shade = np.where(np.isinf(slope), _CLEAR, shade)
        if limit_percent is not None:
            stripes = (np.arange(len(at))[:, None] + np.arange(right - left)) % _STRIPE_PX < _STRIPE_PX / 2
            shade = np.where(
                np.isinf(slope), np.where(stripes, _STRIPE, _CLEAR), shade + _STEEPER * (slope > limit_percent)
            )
        pixels = np.ascontiguousarray(palette[np.where(inside, shade, _CLEAR)])
        sketch.painter.drawImage(
            QPointF(left, top + start), QImage(pixels.data, right - left, len(at), QImage.Format.Format_ARGB32)
        )


def _between_mesh(pixels: int) -> tuple[np.ndarray, np.ndarray]:
    """For each pixel's centre, the line of the mesh before it, and its share of the way to the next."""
    share, below = np.modf((np.arange(pixels) + 0.5) / pixels * (_MESH - 1))
    return below.astype(int), share.astype(np.float32)


def _bilinear(values: np.ndarray, column: np.ndarray, row: np.ndarray) -> np.ndarray:
    rows, columns = values.shape
    (across, west), (up, south) = np.modf(column.clip(0, columns - 1)), np.modf(row.clip(0, rows - 1))
    west, south = west.astype(int), south.astype(int)
    east, north = np.minimum(west + 1, columns - 1), np.minimum(south + 1, rows - 1)
    low, high = (
        values.take(at * columns + west) * (1 - across) + values.take(at * columns + east) * across
        for at in (south, north)
    )
    return np.asarray(low + up * (high - low))


@cache
def _palette(theme: Theme) -> np.ndarray:
    if QColor(theme.paper).lightness() < 128:
        shades = [
            translucent(theme.ink, light * _LIGHT_IN_THE_DARK)
            if light > 0
            else translucent("#000000", -light * _SHADOW_IN_THE_DARK)
            for light in np.linspace(-0.6, 1, 256).tolist()
        ]
    else:
        shades = [translucent(theme.ink, _SHADOW * dark**1.6) for dark in np.linspace(1, 0, 256).tolist()]
    shades.append(QColor(0, 0, 0, 0))
    steep = [_over(translucent(theme.steep, _STEEP), shade) for shade in shades]
    return np.array([colour.rgba() for colour in (*shades, *steep, translucent(theme.error, _BLANK))], dtype=np.uint32)


def _over(top: QColor, bottom: QColor) -> QColor:
    weights = np.array([top.alphaF(), bottom.alphaF() * (1 - top.alphaF())])
    red, green, blue = (weights @ [(c.redF(), c.greenF(), c.blueF()) for c in (top, bottom)] / weights.sum()).tolist()
    return QColor.fromRgbF(min(red, 1), min(green, 1), min(blue, 1), float(weights.sum()))
