"""What lies under the cursor or inside a rubber band. Hidden layers cannot be picked."""

from collections.abc import Collection

import numpy as np
import shapely

from wfdesigner.edits.items import Item, link_key

from .layers import SYMBOL_LAYERS, Layer
from .scene import Scene, nearest_point, nearest_segment

REACH_PX = 9
LINE_REACH_PX = 5


class Picker:
    def __init__(self, scene: Scene, px_per_m: float, hidden: Collection[Layer]) -> None:
        self.scene, self.hidden = scene, hidden
        self.reach_m, self.line_reach_m = REACH_PX / px_per_m, LINE_REACH_PX / px_per_m
        shown = [symbol for symbol, layer in SYMBOL_LAYERS.items() if layer not in hidden]
        self.shown_markers = np.flatnonzero(np.isin(scene.symbols, shown))
        self.rings = {
            outline: ring
            for outline, ring in scene.rings.items()
            if (Layer.ZONES if outline.item.kind == "zone" else Layer.BOUNDARY) not in hidden
        }

    def item_at(self, xy: np.ndarray) -> Item | None:
        return self.marker_at(xy) or self.link_at(xy) or self.edge_at(xy) or self.zone_at(xy)

    def marker_at(self, xy: np.ndarray) -> Item | None:
        found = nearest_point(self.scene.xy[self.shown_markers], xy, self.reach_m)
        return None if found is None else self.scene.markers[self.shown_markers[found]]

    def link_at(self, xy: np.ndarray) -> Item | None:
        if Layer.CABLES in self.hidden:
            return None
        segments, links = self.scene.segments()
        found = nearest_segment(segments[:, 0], segments[:, 1], xy, self.line_reach_m)
        return None if found is None else Item("link", link_key(self.scene.links[links[found]]))

    def edge_at(self, xy: np.ndarray) -> Item | None:
        for outline, ring in reversed(self.rings.items()):
            if nearest_segment(ring, np.roll(ring, -1, axis=0), xy, self.line_reach_m) is not None:
                return outline.item
        return None

    def zone_at(self, xy: np.ndarray) -> Item | None:
        for (item, number), ring in reversed(self.rings.items()):
            in_box = item.kind == "zone" and number == 0 and (ring.min(axis=0) <= xy).all()
            if in_box and (xy <= ring.max(axis=0)).all() and shapely.intersects_xy(self.scene.shape(item), *xy):
                return item
        return None

    def items_within(self, corner: np.ndarray, opposite: np.ndarray, *, cables: bool = True) -> set[Item]:
        """Nodes and whole areas; or, if there are none, the cables that the box touches."""
        low, high = np.minimum(corner, opposite), np.maximum(corner, opposite)

        def inside(points: np.ndarray) -> np.ndarray:
            return np.asarray(((low <= points) & (points <= high)).all(axis=1))

        scene = self.scene
        items = {scene.markers[index] for index in self.shown_markers[inside(scene.xy[self.shown_markers])]}
        items |= {outline.item for outline, ring in self.rings.items() if not outline.number and inside(ring).all()}
        if items or not cables or not scene.links or Layer.CABLES in self.hidden:
            return items
        segments, links = scene.segments()
        touched = shapely.intersects(shapely.box(*low, *high), shapely.linestrings(segments))
        return {Item("link", link_key(scene.links[link])) for link in links[touched]}
