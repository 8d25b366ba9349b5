"""Pulling the cursor to nodes, vertices and round coordinates."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from wfdesigner.edits.items import Item

from .areas import in_metres
from .furniture import grid_step
from .map_view import MapView
from .picking import Picker
from .scene import nearest_point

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
            targets = np.vstack(
                [
                    scene.xy[markers if nodes else []],
                    *(outline for item, area in near if item not in ignore for outline in area.outlines),
                    *(placed.xy for placed in view.references if not placed.reference.images),
                ]
            )
            if (found := nearest_point(targets, xy, picker.reach_m)) is not None:
                return np.asarray(targets[found])
        if self.to_grid:
            step = grid_step(view.camera, scene.plane) / GRID_DIVISIONS
            return np.asarray(in_metres(scene.plane, (scene.plane.to_project(xy) / step).round() * step)[0])
        return None
