"""Tools that act on two nodes: connect them, close a ring, force or ban their link."""

from collections.abc import Callable

import numpy as np

from wfdesigner.edits.items import Item
from wfdesigner.model import Project

from ..canvas.canvas import Canvas
from ..canvas.drawing import Sketch, pen
from ..canvas.input_handler import Modifiers
from ..canvas.scene import Scene
from .tool import Tool


class PairTool(Tool):
    """Click one node and then another, or drag from one to the other."""

    def __init__(
        self, canvas: Canvas, label: str, hint: str, join: Callable[[Project, str, str], Project], chains: bool = False
    ) -> None:
        """A tool that chains goes on from the second node, while that has no cable of its own."""
        super().__init__(canvas)
        self.label, self.hint, self.join, self.chains = label, hint, join, chains
        self._first: Item | None = None
        self._aim = np.zeros(2)

    def press(self, xy: np.ndarray, modifiers: Modifiers) -> None:
        self._aim = xy
        if self._first is None:
            self._first = self._node_at(xy)

    def move(self, xy: np.ndarray, modifiers: Modifiers) -> None:
        self._aim = xy
        self.canvas.redraw()

    def release(self, xy: np.ndarray, modifiers: Modifiers) -> None:
        first, second = self._first, self._node_at(xy)
        if first is None or second is None or second == first:
            return
        self._first = None
        done = self.edit(self.label, lambda project: self.join(project, first.key, second.key))
        project = self.document.project
        ends_here = {link.from_id for link in project.links} | {substation.id for substation in project.substations}
        if done and self.chains and second.key not in ends_here:
            self._first = second

    def cancel(self) -> bool:
        had_first, self._first = self._first is not None, None
        return had_first

    def project_changed(self) -> None:
        self._first = None

    def paint(self, sketch: Sketch, scene: Scene) -> None:
        ends = [scene.xy[scene.marker_index[item]] for item in (self._first, self._node_at(self._aim)) if item]
        sketch.circles(np.array(ends), 10, pen(sketch.theme.accent, 2))
        if self._first:
            sketch.polyline(np.array([*ends, self._aim][:2]), pen(sketch.theme.accent, 2, (4, 3)))

    def _node_at(self, xy: np.ndarray) -> Item | None:
        item = self.canvas.picker.marker_at(xy)
        return item if item and item.kind == "node" else None
