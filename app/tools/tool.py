"""What every map tool shares. Positions are metres in the map's plane."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from wfdesigner.edits.arranging import Shift, move_items
from wfdesigner.edits.items import Item
from wfdesigner.model import Project

from ..canvas.areas import in_metres
from ..canvas.canvas import Canvas
from ..canvas.drawing import Sketch, pen
from ..canvas.input_handler import InputHandler, Modifiers
from ..figures_text import length
from ..waiting import edit_patiently

ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_ANGLE_STEP = math.radians(15)


@dataclass
class Setting:
    """A distance that the strip above the map lets the user set for a tool."""

    title: str
    metres: float


class Tool(InputHandler):
    hint = ""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas, self.document = canvas, canvas.document
        self.settings: list[Setting] = []

    def project_changed(self) -> None: ...

    def edit(self, label: str, change: Callable[[Project], Project]) -> bool:
        return edit_patiently(self.canvas, self.document, label, change)

    def move_by(self, label: str, items: Collection[Item], offset: np.ndarray) -> None:
        shift = self.shift_by(offset)
        self.edit(label, lambda project: move_items(project, items, shift))

    def shift_by(self, offset: np.ndarray) -> Shift:
        scene = self.canvas.site
        return lambda points: np.array(scene.to_project(in_metres(scene.plane, points) + offset))


class PanTool(Tool):
    cursor = Qt.CursorShape.OpenHandCursor
    pans = True
    hint = "Drag to pan, and turn the wheel to zoom. With any tool, drag with the right or middle button."


class PointTool(Tool):
    """A tool that collects points, clicked or typed, and acts when it has enough."""

    # How many points complete it; None if the user says when.
    points_needed: int | None = None
    snaps_to_nodes = True

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self.points: list[np.ndarray] = []
        # The last point placed, from which a typed offset is measured.
        self.last: np.ndarray | None = None
        self.aim: np.ndarray | None = None

    def complete(self, points: list[np.ndarray]) -> None:
        raise NotImplementedError

    def place(self, xy: np.ndarray) -> None:
        if self.points_needed is None and self.points and (xy == self.points[-1]).all():
            return
        self.points.append(xy)
        self.last = self.aim = xy
        if len(self.points) == self.points_needed:
            self.finish()

    def finish(self) -> None:
        points, self.points, self.aim = self.points, [], None
        self.complete(points)

    @property
    def trail(self) -> np.ndarray:
        """The points so far, then the cursor."""
        return np.array([*self.points, *([] if self.aim is None else [self.aim])]).reshape(-1, 2)

    def paint_points(self, sketch: Sketch) -> None:
        """Those placed so far, and how far it is from the last to the cursor."""
        trail = self.trail
        sketch.squares(np.array(self.points), 7, pen(sketch.theme.accent), QColor(sketch.theme.paper))
        if len(trail) > 1 and (trail[-1] != trail[-2]).any():
            sketch.note(trail[-1], length_and_bearing(trail[-1] - trail[-2]))

    def press(self, xy: np.ndarray, modifiers: Modifiers) -> None:
        self.place(self._aimed(xy, modifiers))

    def move(self, xy: np.ndarray, modifiers: Modifiers) -> None:
        self.aim = self._aimed(xy, modifiers)
        self.canvas.redraw()

    def double_click(self, xy: np.ndarray) -> bool:
        self._finish_if_open()
        return True

    def right_click(self, xy: np.ndarray) -> bool:
        return self._finish_if_open() or self.cancel()

    def key(self, key: Qt.Key, modifiers: Modifiers) -> bool:
        if key == Qt.Key.Key_Backspace and self.points:
            self.points.pop()
            return True
        return key in ENTER and self._finish_if_open()

    def cancel(self) -> bool:
        had_points, self.points, self.aim = bool(self.points), [], None
        return had_points

    def _finish_if_open(self) -> bool:
        if self.points_needed is not None or not self.points:
            return False
        self.finish()
        return True

    def _aimed(self, xy: np.ndarray, modifiers: Modifiers) -> np.ndarray:
        if self.points and modifiers & Modifiers.ShiftModifier:
            east, north = xy - self.points[-1]
            angle = round(math.atan2(north, east) / _ANGLE_STEP) * _ANGLE_STEP
            reach_m = self.canvas.rounded(np.array(math.hypot(east, north)))
            return np.asarray(self.points[-1] + reach_m * np.array([math.cos(angle), math.sin(angle)]))
        snapped = self.canvas.snap(xy, nodes=self.snaps_to_nodes)
        return self.canvas.rounded(xy) if snapped is None else snapped


def length_and_bearing(offset: np.ndarray) -> str:
    east, north = offset.tolist()
    return f"{length(math.hypot(east, north))} at {round(math.degrees(math.atan2(east, north)), 1) % 360:.1f}°"
