"""What lies under the cursor or inside a rubber band. Hidden layers cannot be picked."""

from collections.abc import Collection

import numpy as np
import shapely

from wfdesigner.edits.items import Item, link_key

from .areas import Area
from .layers import SYMBOL_LAYERS, Layer
from .scene import Scene, nearest_point, nearest_segment

# A longer reach makes things easier to hit, and harder to tell from their neighbours.
REACH_PX = 9
LINE_REACH_PX = 5


class Picker:
    def __init__(self, scene: Scene, px_per_m: float, hidden: Collection[Layer]) -> None:
        self.scene, self.hidden, self.px_per_m = scene, hidden, px_per_m
        self.reach_m, self.line_reach_m = REACH_PX / px_per_m, LINE_REACH_PX / px_per_m
        shown = [symbol for symbol, layer in SYMBOL_LAYERS.items() if layer not in hidden]
        self.shown_markers = np.flatnonzero(np.isin(scene.symbols, shown))
        self.shown_areas = scene.areas.shown(Layer.ZONES not in hidden, Layer.BOUNDARY not in hidden)
        self.shown_paths = scene.paths.shown(Layer.ROADS not in hidden, Layer.LINES not in hidden)

    def item_at(self, xy: np.ndarray) -> Item | None:
        return self.marker_at(xy) or self.link_at(xy) or self.path_at(xy) or self.edge_at(xy) or self.zone_at(xy)

    def marker_at(self, xy: np.ndarray) -> Item | None:
        found = nearest_point(self.scene.xy[self.shown_markers], xy, self.reach_m)
        return None if found is None else self.scene.markers[self.shown_markers[found]]

    def link_at(self, xy: np.ndarray) -> Item | None:
        if Layer.CABLES in self.hidden:
            return None
        segments, links = self.scene.drawn_segments(self.px_per_m)
        found = nearest_segment(segments[:, 0], segments[:, 1], xy, self.line_reach_m)
        return None if found is None else Item("link", link_key(self.scene.links[links[found]]))

    def paths_near(self, xy: np.ndarray, reach_m: float) -> np.ndarray:
        """A mask of the roads and lines whose bounds are within reach."""
        return np.asarray(self.shown_paths & self.scene.paths.touching(xy - reach_m, xy + reach_m))

    def path_at(self, xy: np.ndarray) -> Item | None:
        # Further than for a cable, so that a road can be picked beside the cable on it.
        segments, paths = self.scene.paths.segments(self.paths_near(xy, self.reach_m))
        found = nearest_segment(segments[:, 0], segments[:, 1], xy, self.reach_m)
        return None if found is None else self.scene.paths.item(paths[found])

    def areas_near(self, xy: np.ndarray, reach_m: float) -> list[tuple[Item, Area]]:
        """Those whose bounds are within reach: zones from the topmost down, and then the boundary."""
        areas = self.scene.areas
        numbers = np.flatnonzero(self.shown_areas & areas.touching(xy - reach_m, xy + reach_m)).tolist()
        near = [(areas.item(number), areas.shapes[number]) for number in reversed(numbers)]
        return sorted(near, key=lambda pair: pair[0].kind != "zone")

    def edge_at(self, xy: np.ndarray) -> Item | None:
        for item, area in self.areas_near(xy, self.line_reach_m):
            for outline in area.outlines:
                if nearest_segment(outline, np.roll(outline, -1, axis=0), xy, self.line_reach_m) is not None:
                    return item
        return None

    def zone_at(self, xy: np.ndarray) -> Item | None:
        zones = ((item, area) for item, area in self.areas_near(xy, 0) if item.kind == "zone")
        return next((item for item, area in zones if shapely.intersects_xy(area.shape, *xy)), None)

    def items_within(self, corner: np.ndarray, opposite: np.ndarray, *, cables: bool = True) -> set[Item]:
        """Nodes, and whole areas, roads and lines; or, if there are none, the cables that the box touches."""
        low, high = np.minimum(corner, opposite), np.maximum(corner, opposite)

        def inside(points: np.ndarray) -> np.ndarray:
            return np.asarray(((low <= points) & (points <= high)).all(axis=1))

        scene = self.scene
        items = {scene.markers[index] for index in self.shown_markers[inside(scene.xy[self.shown_markers])]}
        enclosed = self.shown_areas & inside(scene.areas.low) & inside(scene.areas.high)
        items.update(map(scene.areas.item, np.flatnonzero(enclosed).tolist()))
        enclosed = self.shown_paths & inside(scene.paths.low) & inside(scene.paths.high)
        items.update(map(scene.paths.item, np.flatnonzero(enclosed).tolist()))
        if items or not cables or not scene.links or Layer.CABLES in self.hidden:
            return items
        segments, links = scene.drawn_segments(self.px_per_m)
        touched = shapely.intersects(shapely.box(*low, *high), shapely.linestrings(segments))
        return {Item("link", link_key(scene.links[link])) for link in links[touched]}
