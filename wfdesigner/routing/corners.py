"""The points at which a shortest route can bend: corners of areas, of clearance circles and of other cables."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from wfdesigner.geometry.planar import cross, unit
from wfdesigner.ground.site import EDGE_TOLERANCE_M

_CIRCLE_SIDES = 32
# A clearance circle is a polygon drawn around it, wider by at most this fraction.
CIRCLE_EXCESS = 1 / math.cos(math.pi / _CIRCLE_SIDES) - 1
# How far a probe stands off its corner, and how far a laid cable's bend is taken to stand off what it touches.
PROBE_M = 2e-3
BEND_STANDOFF_M = 2e-4


@dataclass(frozen=True)
class Corners:
    xy: np.ndarray
    # Where the route is taken to pass, a hair's breadth away, when asking whether it crosses a cable.
    probe: np.ndarray
    # The directions of the edges that arrive and leave. Zero where a route may bend in any way.
    arriving: np.ndarray
    leaving: np.ndarray

    @classmethod
    def free(cls, xy: np.ndarray, probe: np.ndarray | None = None) -> "Corners":
        return cls(xy, xy if probe is None else probe, np.zeros_like(xy), np.zeros_like(xy))

    @classmethod
    def joined(cls, parts: list["Corners"]) -> "Corners":
        return cls(*(np.concatenate(arrays) for arrays in zip(*(vars(part).values() for part in parts), strict=True)))

    def __getitem__(self, chosen: np.ndarray) -> "Corners":
        return Corners(self.xy[chosen], self.probe[chosen], self.arriving[chosen], self.leaving[chosen])


def is_tangent(arriving: np.ndarray, leaving: np.ndarray, rays: np.ndarray) -> np.ndarray:
    """Whether the lines along the rays graze their corners. A shortest route meets a corner in no other way."""
    before, after = cross(arriving, rays), cross(leaving, rays)
    return np.asarray((before * after <= 0) | (np.minimum(np.abs(before), np.abs(after)) <= 1.5 * EDGE_TOLERANCE_M))


def of_free_space(space: shapely.Geometry | None) -> Corners:
    """The corners that jut into the free space."""
    parts = [Corners.free(np.empty((0, 2)))]
    if space is not None:
        # Oriented, every ring has the free space on its left, so the corners wanted are its right turns.
        for ring in shapely.get_rings(
            shapely.get_parts(shapely.orient_polygons(shapely.remove_repeated_points(space)))
        ):
            corners = _of_ring(shapely.get_coordinates(ring)[:-1])
            parts.append(corners[cross(corners.arriving, corners.leaving) < -1e-12])
    return Corners.joined(parts)


def of_circles(centres: np.ndarray, radius_m: float) -> Corners:
    angles = (np.arange(_CIRCLE_SIDES) + 0.5) * math.tau / _CIRCLE_SIDES
    circle = _of_ring(radius_m * (1 + CIRCLE_EXCESS) * np.column_stack([np.cos(angles), np.sin(angles)]))
    copies = circle[np.tile(np.arange(_CIRCLE_SIDES), len(centres))]
    shift = np.repeat(centres, _CIRCLE_SIDES, axis=0)
    return Corners(copies.xy + shift, copies.probe + shift, copies.arriving, copies.leaving)


def _of_ring(xy: np.ndarray) -> Corners:
    arriving, leaving = unit(xy - np.roll(xy, 1, axis=0)), unit(np.roll(xy, -1, axis=0) - xy)
    # Probing just inside the obstacle lets a route pass between it and a cable that already bends there.
    return Corners(xy, xy + PROBE_M * unit(leaving - arriving), arriving, leaving)


def of_cables(segments: np.ndarray) -> Corners:
    """Two probes in each gap of a half turn or more between the cables that meet at a point."""
    xy = segments.reshape(-1, 2)
    if not len(xy):
        return Corners.free(xy)
    arms = segments[:, ::-1].reshape(-1, 2) - xy
    angle = np.arctan2(arms[:, 1], arms[:, 0])
    order = np.lexsort((angle, xy[:, 1], xy[:, 0]))
    xy, angle = xy[order], angle[order]
    first = np.r_[True, (xy[1:] != xy[:-1]).any(axis=1)]
    following = np.roll(angle, -1)
    following[np.roll(first, -1)] = angle[first] + math.tau
    gap = following - angle
    wide = gap > math.pi - 1e-3
    directions = (angle[wide, None] + gap[wide, None] * [1 / 3, 2 / 3]).ravel()
    xy = np.repeat(xy[wide], 2, axis=0)
    return Corners.free(xy, xy + PROBE_M * np.column_stack([np.cos(directions), np.sin(directions)]))
