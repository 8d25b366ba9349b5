"""How each thing looks on a plan, a diagram and the legend. Shape and dash tell things apart without colour."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from wfdesigner.io.cable_styles import CableStyle, cable_styles
from wfdesigner.model import Project

from .sheet import BLACK, MEDIUM, THIN, WHITE, Box, Sheet, Stroke

FADED = Stroke(0.18, "#9A9A9A")
BOUNDARY = Stroke(0.3, "#404040", (16, 3, 2, 3, 2, 3))
EXPORT_CABLE = Stroke(0.5, BLACK, (12, 2, 3, 2))
TURBINE_RADIUS, SUBSTATION_RADIUS = 1.1, 1.8
_ZONE_COLOURS = {"forbidden": ("#FBE9E7", "#B5534C"), "costly": ("#FFF6DC", "#9A7A1E")}
_HATCH_PITCH = 2.4
# In colour, and in grey.
_GROUND = {
    "contour": (Stroke(0.1, "#D2BC9F"), "#C0C0C0"),
    "road": (Stroke(0.6, "#CFCFCF"), "#CFCFCF"),
    "line": (Stroke(0.22, "#7A5C99", (14, 3, 3, 3)), "#606060"),
}


@dataclass(frozen=True)
class Palette:
    project: Project
    monochrome: bool

    @cached_property
    def _styles(self) -> dict[str, CableStyle]:
        return cable_styles(self.project)

    def cable(self, name: str) -> Stroke:
        style = self._styles[name]
        colour = BLACK if self.monochrome else style.colour
        return Stroke(0.35 + 0.65 * style.weight, colour, style.dashes, threaded=True)

    def ground(self, kind: str) -> Stroke:
        """Of a contour, a road or a line."""
        stroke, grey = _GROUND[kind]
        return replace(stroke, colour=grey) if self.monochrome else stroke

    @property
    def contour_figures(self) -> str:
        return "#808080" if self.monochrome else "#94785A"

    def zone(self, sheet: Sheet, kind: str, shape: shapely.Geometry) -> None:
        """Forbidden zones are hatched. Costly ones are shaded, with a dashed edge."""
        fill, edge = (
            (WHITE if kind == "forbidden" else "#EEEEEE", "#707070") if self.monochrome else _ZONE_COLOURS[kind]
        )
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]
        sheet.polygon(rings, Stroke(0.2, edge, () if kind == "forbidden" else (6, 3)), fill)
        if kind == "forbidden" and rings:
            left, top, right, bottom = shape.bounds
            sums = _HATCH_PITCH * np.arange((left + top) // _HATCH_PITCH, (right + bottom) / _HATCH_PITCH)
            hatch = shapely.multilinestrings([[(total - top, top), (total - bottom, bottom)] for total in sums])
            sheet.lines(line_parts(hatch.intersection(shape)), Stroke(0.08, edge))


def line_parts(shape: shapely.Geometry) -> list[np.ndarray]:
    parts = (shapely.get_coordinates(part) for part in shapely.get_parts(shape))
    return [points for points in parts if len(points) > 1]


def node(sheet: Sheet, kind: str, x: float, y: float, *, faded: bool = False, shrink: float = 1) -> float:
    """Draw a turbine, junction, substation or grid connection, and return its radius."""
    stroke, solid = (FADED, WHITE) if faded else (MEDIUM, BLACK)
    if kind == "turbine":
        radius = TURBINE_RADIUS * shrink
        sheet.circle(x, y, radius, stroke, WHITE)
        if not faded:
            sheet.circle(x, y, 0.3 * radius, None, BLACK)
    elif kind == "substation":
        radius = SUBSTATION_RADIUS
        sheet.box(Box(x, y, x, y).inset(-0.85 * radius), stroke, solid)
    else:
        corners = {"junction": [(0, -1), (1, 0), (0, 1), (-1, 0)], "connection": [(0, -1), (0.9, 0.7), (-0.9, 0.7)]}
        radius = 1 if kind == "junction" else 2
        sheet.polygon([radius * np.array(corners[kind]) + (x, y)], stroke, solid)
    return radius


def open_point(sheet: Sheet, at: np.ndarray, along: np.ndarray) -> None:
    """An open switch."""
    hinge, contact, across = at - 1.4 * along, at + 1.4 * along, np.array([along[1], -along[0]])
    sheet.line([hinge, contact], Stroke(1.3, WHITE))
    sheet.lines([[hinge, at + along + 1.5 * across], [contact - 0.6 * across, contact + 0.6 * across]], Stroke(0.35))
    sheet.circle(hinge[0], hinge[1], 0.35, None, BLACK)


def circuit_ticks(sheet: Sheet, at: np.ndarray, along: np.ndarray, circuits: int) -> None:
    """A slanted stroke for each parallel circuit."""
    slant, count = 1.1 * np.array([-along[1], along[0]]) - 0.5 * along, min(circuits, 8)
    middles = [at + 0.7 * (number - (count - 1) / 2) * along for number in range(count)]
    sheet.lines([[middle - slant, middle + slant] for middle in middles], Stroke(0.22))


def breaker(sheet: Sheet, x: float, y: float) -> None:
    sheet.box(Box(x, y, x, y).inset(-1.3), MEDIUM, WHITE)
    sheet.lines([[(x - 1.3, y - side), (x + 1.3, y + side)] for side in (-1.3, 1.3)], THIN)


def transformer(sheet: Sheet, x: float, y: float) -> None:
    for shift in (-1.1, 1.1):
        sheet.circle(x, y + shift, 1.8, MEDIUM)
