"""The tool that draws a road, or a line that must be crossed with care."""

from collections.abc import Callable, Sequence

import numpy as np

from wfdesigner.edits.items import Item, Kind
from wfdesigner.edits.paths import paths_of
from wfdesigner.model import Point, Project

from ..canvas.canvas import Canvas
from ..canvas.drawing import Sketch, pen
from ..canvas.scene import Scene
from .tool import PointTool


class PathTool(PointTool):
    def __init__(self, canvas: Canvas, kind: Kind, add: Callable[[Project, Sequence[Point]], Project]) -> None:
        super().__init__(canvas)
        self.kind, self.add = kind, add
        self.hint = f"Click along the {kind}. Enter or a double click ends it; Backspace takes a point back."
        self.on_first: Callable[[], None] = lambda: None

    def complete(self, points: list[np.ndarray]) -> None:
        if len(points) < 2:
            self.points = points
            self.document.refused.emit(f"A {self.kind} needs at least two points. Add another, or press Esc.")
            return
        line = self.canvas.site.to_project(np.array(points))
        if self.edit(f"Draw {self.kind}", lambda project: self.add(project, line)):
            count = len(paths_of(self.document.project, self.kind))
            self.document.selection.select([Item(self.kind, count - 1)])
            if count == 1:
                self.on_first()

    def paint(self, sketch: Sketch, scene: Scene) -> None:
        if self.points:
            sketch.polyline(self.trail, pen(sketch.theme.accent, 2))
            self.paint_points(sketch)
