"""Pulling the cursor to nodes, vertices, roads and round coordinates."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from wfdesigner.edits.items import Item

from .areas import in_metres
from .furniture import grid_step
from .layers import Layer
from .map_view import MapView
from .picking import Picker
from .scene import feet, nearest_point

GRID_DIVISIONS = 10


@dataclass
class Snapping:
    to_points: bool = True
    to_grid: bool = False

    def snap(self, view: MapView, xy: np.ndarray, *, nodes: bool, ignore: Collection[Item]) -> np.ndarray | None:
        """The place that the cursor is pulled to, if any. `ignore` is what is being dragged."""
        scene = view.site
        if self.to_points:
            picker = Picker(scene, view.camera.px_per_m, view.hidden)
            markers = picker.shown_markers[~scene.marker_mask(ignore)[picker.shown_markers]]
            near = picker.areas_near(xy, picker.reach_m)
            paths = picker.paths_near(xy, picker.reach_m) & ~scene.paths.mask(ignore)
            segments, path = scene.paths.segments(paths)
            targets = np.vstack(
                [
                    scene.xy[markers if nodes else []],
                    *(outline for item, area in near if item not in ignore for outline in area.outlines),
                    segments.reshape(-1, 2),
                    _bends_to_share(view, ignore),
                    *(placed.xy for placed in view.references if not placed.reference.images),
                ]
            )
            roads = segments[scene.paths.is_road[path]]
            # Anywhere along a road will do, but a vertex comes first.
            for points in (targets, feet(roads[:, 0], roads[:, 1], xy)):
                if (found := nearest_point(points, xy, picker.reach_m)) is not None:
                    return np.asarray(points[found])
        if self.to_grid:
            step = grid_step(view.camera, scene.plane) / GRID_DIVISIONS
            return np.asarray(in_metres(scene.plane, (scene.plane.to_project(xy) / step).round() * step)[0])
        return None


def _bends_to_share(view: MapView, dragged: Collection[Item]) -> np.ndarray:
    """A cable's bend is pulled to those of the others, so that it can be laid in their trench."""
    scene = view.site
    own = [scene.link_index[item] for item in dragged if item in scene.link_index]
    if not own or not scene.project.rules.shared_trenches or Layer.CABLES in view.hidden:
        return np.empty((0, 2))
    link = scene.route_link
    is_bend = (link[1:-1] == link[:-2]) & (link[1:-1] == link[2:])
    return np.asarray(scene.route_xy[1:-1][is_bend & ~np.isin(link[1:-1], own)])
