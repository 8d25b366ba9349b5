"""The points at which a cheapest route can bend: corners of areas and of clearance circles.

Each function gives rows with the columns of `kernels.arrays`, and the owner of each row.
"""

import math

import numpy as np
import shapely

from wfdesigner.geometry.planar import cross, unit

# More sides would follow a clearance circle more closely, and give the search more corners to try.
CIRCLE_SIDES = 32
# A clearance circle is a polygon drawn around it, wider by at most this fraction.
CIRCLE_EXCESS = 1 / math.cos(math.pi / CIRCLE_SIDES) - 1
# Probing just inside an obstacle lets a route pass between it and a cable that already bends there.
_PROBE_M = 2e-3
# A turn smaller than this, in radians, is a straight line.
_STRAIGHT = 1e-12


def free(xy: np.ndarray) -> np.ndarray:
    """Points at which a route may bend in any way."""
    return rows(xy, xy, np.zeros_like(xy), np.zeros_like(xy))


def outline_edges(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows of start and end with the shape on their left; each one's shape; and the row of the edge before it."""
    parts, shape = shapely.get_parts(shapes, return_index=True)
    outlines, part = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
    xy, outline = shapely.get_coordinates(outlines, return_index=True)
    is_edge = (outline[1:] == outline[:-1]) & (xy[1:] != xy[:-1]).any(axis=1)
    edges, outline = np.hstack([xy[:-1], xy[1:]])[is_edge], outline[:-1][is_edge]
    before, is_first = np.arange(len(edges)) - 1, np.diff(outline, prepend=-1) > 0
    before[is_first] = np.flatnonzero(np.roll(is_first, -1))
    return edges, shape[part[outline]], before


def of_areas(shapes: np.ndarray, *, inside: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """The corners round which a route bends that keeps out of the shapes, or that keeps inside them."""
    edges, owner, before = outline_edges(shapes)
    leaving = unit(edges[:, 2:] - edges[:, :2])
    wanted = cross(leaving[before], leaving) * (-1 if inside else 1) > _STRAIGHT
    return _probed_inside(edges[wanted, :2], leaving[before[wanted]], leaving[wanted]), owner[wanted]


def of_circles(centres: np.ndarray, radius_m: float) -> tuple[np.ndarray, np.ndarray]:
    angles = (np.arange(CIRCLE_SIDES) + 0.5) * math.tau / CIRCLE_SIDES
    xy = radius_m * (1 + CIRCLE_EXCESS) * np.column_stack([np.cos(angles), np.sin(angles)])
    leaving = unit(np.roll(xy, -1, axis=0) - xy)
    copies = np.tile(_probed_inside(xy, np.roll(leaving, 1, axis=0), leaving), (len(centres), 1))
    copies[:, :4] += np.tile(np.repeat(centres, CIRCLE_SIDES, axis=0), 2)
    return copies, np.repeat(np.arange(len(centres)), CIRCLE_SIDES)


def rows(xy: np.ndarray, probes: np.ndarray, arriving: np.ndarray, leaving: np.ndarray) -> np.ndarray:
    return np.hstack([xy, probes, arriving, leaving])


def _probed_inside(xy: np.ndarray, arriving: np.ndarray, leaving: np.ndarray) -> np.ndarray:
    return rows(xy, xy + _PROBE_M * unit(leaving - arriving), arriving, leaving)
