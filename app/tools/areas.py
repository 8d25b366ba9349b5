"""Tools that draw a zone, a hole in one, or the boundary; and the one that measures."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely

from wfdesigner.edits.items import BOUNDARY, Item
from wfdesigner.geometry.planar import norm, path_length_m
from wfdesigner.model import Point, Project

from ..canvas.canvas import Canvas
from ..canvas.drawing import Sketch, pen
from ..canvas.input_handler import Modifiers
from ..canvas.scene import Scene
from ..figures_text import length
from ..theme import translucent
from .tool import PointTool, length_and_bearing


class AreaTool(PointTool):
    def __init__(self, canvas: Canvas, noun: str, add: Callable[[Project, Sequence[Point]], Project]) -> None:
        super().__init__(canvas)
        self.noun, self.add = noun, add
        self.hint = f"Click the {noun}'s corners. Enter closes it; Backspace takes one back."

    def press(self, xy: np.ndarray, modifiers: Modifiers) -> None:
        if len(self.points) > 2 and norm(xy - self.points[0]) <= self.canvas.picker.reach_m:
            self.finish()
        else:
            super().press(xy, modifiers)

    def complete(self, points: list[np.ndarray]) -> None:
        if len(points) < 3:
            self.points = points
            self.document.refused.emit(f"A {self.noun} needs at least three corners. Add more, or press Esc.")
            return
        before, corners = self.document.project, self.canvas.site.to_project(np.array(points))
        if self.edit(f"Draw {self.noun}", lambda project: self.add(project, corners)):
            zones = enumerate(self.document.project.zones)
            drawn = [Item("zone", index) for index, zone in zones if zone not in before.zones[index : index + 1]]
            self.document.selection.select(drawn or [BOUNDARY])

    def paint(self, sketch: Sketch, scene: Scene) -> None:
        if self.points:
            trail, accent = self.trail, sketch.theme.accent
            sketch.area([trail], pen(accent, 1.5), translucent(accent, 0.12))
            self.paint_points(sketch)


class MeasureTool(PointTool):
    hint = "Click along the line to measure. Enter or a double click ends it."

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._measured = np.empty((0, 2))

    @property
    def line(self) -> np.ndarray:
        return self.trail if self.points else self._measured

    @property
    def reading(self) -> str:
        line = self.line
        if len(line) < 2:
            return ""
        if len(line) == 2:
            return length_and_bearing(line[1] - line[0])
        area_km2 = shapely.make_valid(shapely.Polygon(line)).area / 1e6
        return f"{length(path_length_m(line))} in all" + (f", enclosing {area_km2:,.3f} km²" if area_km2 else "")

    def complete(self, points: list[np.ndarray]) -> None:
        self._measured = np.array(points)

    def cancel(self) -> bool:
        had_line, self._measured = len(self.line) > 0, np.empty((0, 2))
        super().cancel()
        return had_line

    def paint(self, sketch: Sketch, scene: Scene) -> None:
        line = self.line
        sketch.circles(line, 3, pen(sketch.theme.accent, 1.5))
        if len(line) > 1:
            sketch.polyline(line, pen(sketch.theme.accent, 1.5, (5, 3)))
            sketch.note(line[-1], self.reading)
