"""The tools that select and move things, and edit the vertices of what is selected."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from wfdesigner.edits.chains import Chain, chains_of, set_vertices, vertices
from wfdesigner.edits.items import Item
from wfdesigner.geometry.planar import norm

from ..canvas.canvas import ARROWS, Canvas
from ..canvas.drawing import Sketch, pen
from ..canvas.input_handler import Modifiers
from ..canvas.scene import Scene, feet, nearest_point, nearest_segment
from .gestures import Drag, MoveDrag, RubberBand, Vertex, VertexDrag
from .tool import PointTool, Tool, length_and_bearing

NUDGE_M, COARSE_NUDGE_M, FINE_NUDGE_M = 10, 100, 1
_ADDING = Modifiers.ShiftModifier | Modifiers.ControlModifier
# With more vertices in view, their handles hide the outline and slow each frame. They can still be dragged.
_MOST_HANDLES = 2000
# A shorter edge has no handle at its middle.
_SHORTEST_SPLIT_PX = 36


class SelectTool(Tool):
    cursor = Qt.CursorShape.ArrowCursor
    hint = "Click or drag a box to select; Shift adds. Drag to move. Right-drag pans, the wheel zooms."

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        # The vertex last clicked, which Delete and the arrow keys then act on.
        self.vertex: Vertex | None = None
        # Where the last right click could insert a vertex.
        self.insertion: VertexDrag | None = None
        self._drag: Drag | None = None
        self._dragging = False
        # What a click selects, if the press turns out not to be a drag.
        self._clicked: set[Item] | None = None
        self.document.selection.changed.connect(self._forget_vertex)

    def press(self, xy: np.ndarray, modifiers: Modifiers) -> None:
        selection, picker = self.document.selection, self.canvas.picker
        self._dragging, self._clicked, self.vertex = False, None, None
        if handle := self._handle_at(xy):
            self.vertex = None if handle.is_new else handle
            self._drag = VertexDrag(self, xy, handle)
            return
        item = self._item_at(xy)
        hit = {item} if item else set()
        if modifiers & _ADDING:
            self._clicked = set(selection.items ^ hit)
            grabbed = item is not None and item.kind != "link" and item in selection.items
            self._drag = MoveDrag(self, xy, item) if item and grabbed else RubberBand(self, xy, selection.items)
            return
        self._clicked = hit
        # An area or a road moves only once it is selected, so that a box can be drawn over it.
        if item is None or (item not in selection.items and not picker.marker_at(xy) and item.kind != "link"):
            self._drag = RubberBand(self, xy, ())
        elif item.kind == "link":
            selection.select(hit)
            self._drag = self._insertion_at(xy)
        else:
            selection.select(selection.items if item in selection.items else hit)
            self._drag = MoveDrag(self, xy, item)

    def move(self, xy: np.ndarray, modifiers: Modifiers) -> None:
        if self._drag is None:
            over = self._handle_at(xy) or self.canvas.picker.marker_at(xy)
            self.canvas.viewport().setCursor(Qt.CursorShape.SizeAllCursor if over else self.cursor)
        elif self._dragging or self.canvas.has_dragged(self.canvas.camera.point(xy)):
            self._dragging = True
            self._drag.move(xy, modifiers)
            self.canvas.redraw()

    def release(self, xy: np.ndarray, modifiers: Modifiers) -> None:
        drag, dragged, clicked, vertex = self._drag, self._dragging, self._clicked, self.vertex
        self._end_drag()
        if drag is not None and dragged:
            drag.commit()
            self.vertex = vertex
        elif clicked is not None:
            self.document.selection.select(clicked)

    def double_click(self, xy: np.ndarray) -> bool:
        handle = self._handle_at(xy)
        insertion = None if handle and not handle.is_new else self._insertion_at(xy)
        if insertion:
            insertion.commit()
        return insertion is not None

    def right_click(self, xy: np.ndarray) -> bool:
        if self._end_drag():
            return True
        handle, item = self._handle_at(xy), self._item_at(xy)
        if handle is None and item is not None and item not in self.document.selection.items:
            self.document.selection.select([item])
        self.vertex = handle if handle and not handle.is_new else None
        self.insertion = None if self.vertex else self._insertion_at(xy)
        return False

    def key(self, key: Qt.Key, modifiers: Modifiers) -> bool:
        items, vertex = self.document.selection.items, self.vertex
        if key not in ARROWS or not items:
            return False
        coarse, fine = modifiers & Modifiers.ShiftModifier, modifiers & Modifiers.ControlModifier
        offset = np.array(ARROWS[key]) * (COARSE_NUDGE_M if coarse else FINE_NUDGE_M if fine else NUDGE_M)
        if vertex:
            VertexDrag(self, self.canvas.site.corners(vertex.chain)[vertex.index] + offset, vertex).commit()
            self.vertex = vertex
        else:
            self.move_by("Nudge", items, offset)
        return True

    def cancel(self) -> bool:
        had_vertex, self.vertex = self.vertex is not None, None
        return self._end_drag() or had_vertex

    def project_changed(self) -> None:
        self._end_drag()
        self._forget_vertex()

    def insert_vertex(self) -> None:
        if self.insertion:
            self.insertion.commit()

    def delete_vertex(self) -> None:
        if vertex := self.vertex:
            points = list(vertices(self.document.project, vertex.chain))
            del points[vertex.index]
            label = f"Delete {vertex.chain.vertex_noun}"
            self.edit(label, lambda project: set_vertices(project, vertex.chain, points))

    def preview(self, scene: Scene) -> Scene:
        return self._drag.preview(scene) if self._drag and self._dragging else scene

    def paint(self, sketch: Sketch, scene: Scene) -> None:
        edge, paper = pen(sketch.theme.accent, 1.5), QColor(sketch.theme.paper)
        for chain in self._editable_chains():
            corners = scene.corners(chain)
            if sketch.camera.sees(sketch.camera.to_screen(corners)).sum() <= _MOST_HANDLES:
                sketch.circles(self._middles(scene, chain)[0], 3, edge, paper)
                sketch.squares(corners, 8, edge, paper)
            if self.vertex and self.vertex.chain == chain:
                sketch.squares(corners[self.vertex.index], 9, edge, QColor(sketch.theme.accent))
        if self._drag and self._dragging:
            self._drag.paint(sketch)

    def _item_at(self, xy: np.ndarray) -> Item | None:
        """The cables of a running solve are not yet the project's, so they cannot be selected."""
        picker = self.canvas.picker
        item = picker.item_at(xy)
        if item is None or item.kind != "link":
            return item
        if self.document.is_previewing:
            return picker.path_at(xy) or picker.zone_at(xy)
        # Once a road is selected, the cables on it do not keep it from being dragged.
        path = picker.path_at(xy)
        return path if path in self.document.selection.items else item

    def _editable_chains(self) -> list[Chain]:
        items, scene = self.document.selection.items, self.canvas.site
        if len(items) != 1:
            return []
        [item] = items
        if item.kind == "link":
            return [Chain(item)] if item in scene.link_index and not self.document.is_previewing else []
        is_there = scene.areas.number(item) is not None or scene.paths.number(item) is not None
        return chains_of(scene.project, item) if is_there else []

    def _middles(self, scene: Scene, chain: Chain) -> tuple[np.ndarray, np.ndarray]:
        """The middles of the longer edges, and the number of each edge."""
        path = scene.path(chain)
        edges = np.flatnonzero(norm(np.diff(path, axis=0)) * self.canvas.camera.px_per_m > _SHORTEST_SPLIT_PX)
        return (path[edges] + path[edges + 1]) / 2, edges

    def _handle_at(self, xy: np.ndarray) -> Vertex | None:
        scene, reach_m = self.canvas.site, 7 / self.canvas.camera.px_per_m
        for chain in self._editable_chains():
            if (corner := nearest_point(scene.corners(chain), xy, reach_m)) is not None:
                return Vertex(chain, corner)
            middles, edges = self._middles(scene, chain)
            if (middle := nearest_point(middles, xy, reach_m)) is not None:
                return Vertex(chain, int(edges[middle]) + (not chain.is_route), is_new=True)
        return None

    def _insertion_at(self, xy: np.ndarray) -> VertexDrag | None:
        for chain in self._editable_chains():
            path = self.canvas.site.path(chain)
            if (edge := nearest_segment(path[:-1], path[1:], xy, self.canvas.picker.line_reach_m)) is not None:
                # A road keeps its line, or it would part from the roads that end on it.
                on_line = feet(path[edge : edge + 1], path[edge + 1 : edge + 2], xy)[0]
                place = on_line if chain.item.kind == "road" else self.canvas.rounded(xy)
                return VertexDrag(self, place, Vertex(chain, edge + (not chain.is_route), is_new=True))
        return None

    def _end_drag(self) -> bool:
        was_dragging = self._dragging
        self._drag, self._dragging, self._clicked = None, False, None
        return was_dragging

    def _forget_vertex(self) -> None:
        self.vertex = self.insertion = None


class MoveTool(PointTool):
    """Moves the selection from a base point to a target, either of which may be snapped or typed."""

    points_needed = 2
    hint = "Click a base point, then where it goes; or type an offset such as @100, 0."

    def press(self, xy: np.ndarray, modifiers: Modifiers) -> None:
        selection = self.document.selection
        if not selection.items and (item := self.canvas.picker.item_at(xy)) and item.kind != "link":
            selection.select([item])
        if selection.items:
            super().press(xy, modifiers)
        else:
            self.document.refused.emit("Select what to move first.")

    def complete(self, points: list[np.ndarray]) -> None:
        self.move_by("Move", self.document.selection.items, points[1] - points[0])

    def preview(self, scene: Scene) -> Scene:
        trail = self.trail
        return scene.moved(self.document.selection.items, trail[1] - trail[0]) if len(trail) == 2 else scene

    def paint(self, sketch: Sketch, scene: Scene) -> None:
        if len(trail := self.trail) == 2:
            sketch.polyline(trail, pen(sketch.theme.accent, 1, (4, 4)))
            sketch.note(trail[1], length_and_bearing(trail[1] - trail[0]))
