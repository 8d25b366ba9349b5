"""Zones as shapes in the plane, and an index over shapes."""

import math
import threading
import weakref
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from wfdesigner.geometry.projection import Plane
from wfdesigner.model import Point, Zone

# A route may reach this far into a zone or past the boundary, since coordinates are rounded.
EDGE_TOLERANCE_M = 0.04
# More segments would follow a buffer's arcs more closely, and give the router more corners to try.
_ARC_SEGMENTS_PER_QUARTER = 16
# A buffer's corners are polygons drawn around the true arc, wider than it by at most this fraction.
BUFFER_EXCESS = 1 / math.cos(0.75 * math.pi / 2 / _ARC_SEGMENTS_PER_QUARTER) - 1


class ZoneShapes:
    """One zone in one plane. It outlives edits of everything else."""

    def __init__(self, plane: Plane, zone: Zone) -> None:
        self.plane, self._buffer_m = plane, zone.buffer_m
        # Perhaps not valid.
        self.drawn = polygon_of(plane, zone.polygon, zone.holes)
        self.is_valid: bool = self.drawn.is_valid

    @cached_property
    def buffered(self) -> shapely.Geometry:
        shape = self.drawn if self.is_valid else mended(self.drawn)
        if not self._buffer_m:
            return shape
        around_arcs = shape.buffer(self._buffer_m * (1 + BUFFER_EXCESS), quad_segs=_ARC_SEGMENTS_PER_QUARTER)
        return around_arcs.intersection(shape.buffer(self._buffer_m, join_style="mitre", mitre_limit=2))

    @cached_property
    def interior(self) -> shapely.Geometry:
        return interior_of(self.buffered)


@dataclass(frozen=True)
class Area:
    """A zone, with its place in the project's list."""

    index: int
    zone: Zone
    shapes: ZoneShapes

    @property
    def shape(self) -> shapely.Geometry:
        """With its buffer."""
        return self.shapes.buffered


_SHAPES_BY_ZONE: dict[int, ZoneShapes] = {}


def shapes_of(plane: Plane, zone: Zone) -> ZoneShapes:
    """Kept for as long as the zone exists."""
    known = _SHAPES_BY_ZONE.get(id(zone))
    if known is None:
        weakref.finalize(zone, _SHAPES_BY_ZONE.pop, id(zone), None)
    if known is None or known.plane != plane:
        known = _SHAPES_BY_ZONE[id(zone)] = ZoneShapes(plane, zone)
    return known


def polygon_of(plane: Plane, outline: tuple[Point, ...], holes: tuple[tuple[Point, ...], ...] = ()) -> shapely.Polygon:
    return shapely.Polygon(plane.to_metres(outline), [plane.to_metres(hole) for hole in holes])


def mended(polygon: shapely.Polygon) -> shapely.Geometry:
    """Something to compute with while the engineer has yet to mend a polygon that crosses itself."""
    return polygon if polygon.is_valid else shapely.make_valid(polygon, method="structure", keep_collapsed=False)


def interior_of(shape: shapely.Geometry) -> shapely.Geometry:
    """The shape less its edge, along which cables may run freely."""
    return shape.buffer(-EDGE_TOLERANCE_M, quad_segs=2)


class ShapeIndex:
    """Answers which of many shapes others meet."""

    # A prepared shape must not be used by two threads at once, and indexes share their shapes.
    _lock = threading.Lock()

    def __init__(self, shapes: list[shapely.Geometry]) -> None:
        self.shapes = np.array(shapes, dtype=object)
        self._tree = shapely.STRtree(self.shapes)

    def __len__(self) -> int:
        return len(self.shapes)

    def meeting(self, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The positions of each other geometry and each shape that meet, in the order of the others."""
        other, shape = self._tree.query(others)
        meets = self.meet(shape, others[other])
        return other[meets], shape[meets]

    def meet(self, positions: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Whether the shape at each position meets the other geometry at the same place."""
        with self._lock:
            shapely.prepare(self.shapes[positions])
            return np.asarray(shapely.intersects(self.shapes[positions], others), dtype=bool)
