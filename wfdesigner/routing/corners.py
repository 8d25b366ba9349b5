"""The points at which a cheapest route can bend: corners of areas, of clearance circles and of other cables.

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
# How far a probe stands off its corner, and how far a laid cable's bend is taken to stand off what it touches.
PROBE_M = 2e-3
BEND_STANDOFF_M = 2e-4
# A turn smaller than this, in radians, is a straight line.
_STRAIGHT = 1e-12


def free(xy: np.ndarray) -> np.ndarray:
    """Points at which a route may bend in any way."""
    return np.hstack([xy, xy, np.zeros((len(xy), 4))])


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
    return _rows(edges[wanted, :2], leaving[before[wanted]], leaving[wanted]), owner[wanted]


def of_circles(centres: np.ndarray, radius_m: float) -> tuple[np.ndarray, np.ndarray]:
    angles = (np.arange(CIRCLE_SIDES) + 0.5) * math.tau / CIRCLE_SIDES
    xy = radius_m * (1 + CIRCLE_EXCESS) * np.column_stack([np.cos(angles), np.sin(angles)])
    leaving = unit(np.roll(xy, -1, axis=0) - xy)
    rows = np.tile(_rows(xy, np.roll(leaving, 1, axis=0), leaving), (len(centres), 1))
    rows[:, :4] += np.tile(np.repeat(centres, CIRCLE_SIDES, axis=0), 2)
    return rows, np.repeat(np.arange(len(centres)), CIRCLE_SIDES)


def _rows(xy: np.ndarray, arriving: np.ndarray, leaving: np.ndarray) -> np.ndarray:
    # Probing just inside the obstacle lets a route pass between it and a cable that already bends there.
    return np.hstack([xy, xy + PROBE_M * unit(leaving - arriving), arriving, leaving])


def of_cables(segments: np.ndarray, owners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two probes in each gap of a half turn or more between the cables that meet at a point."""
    xy = segments.reshape(-1, 2)
    arms = unit(segments[:, ::-1].reshape(-1, 2) - xy)
    angle = np.arctan2(arms[:, 1], arms[:, 0])
    order = np.lexsort((angle, xy[:, 1], xy[:, 0]))
    is_first = np.r_[True, (xy[order[1:]] != xy[order[:-1]]).any(axis=1)]
    is_last, following = np.roll(is_first, -1), np.roll(order, -1)
    following[is_last] = order[is_first]
    gap = angle[following] - angle[order] + math.tau * is_last
    # Along each cable, so that neighbouring rows lie close together.
    wide = np.flatnonzero(gap > math.pi - 1e-3)
    wide = wide[np.argsort(order[wide])]
    directions = (angle[order[wide], None] + gap[wide, None] * [1 / 3, 2 / 3]).ravel()
    arm, next_arm = np.repeat(order[wide], 2), np.repeat(following[wide], 2)
    probes = xy[arm] + PROBE_M * np.column_stack([np.cos(directions), np.sin(directions)])
    rows = np.hstack([xy[arm], probes, -arms[arm], arms[next_arm]])
    # A gap between two owners' cables belongs to both.
    owner, next_owner = owners[arm // 2], owners[next_arm // 2]
    return np.vstack([rows, rows[owner != next_owner]]), np.r_[owner, next_owner[owner != next_owner]]
