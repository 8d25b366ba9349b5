"""Cables that a route may touch but not cross, as the search sees them.

Cables that bend at one corner touch, yet a route may pass between any two of them. So each is taken to stand a
hair's breadth outside the one within it, and has a corner of its own, with a probe just outside it.
"""

import math

import numpy as np

from wfdesigner.geometry.groups import group_labels
from wfdesigner.geometry.planar import cross, segments_of, unit
from wfdesigner.routing import corners
from wfdesigner.routing.kernels.arrays import CABLES, CORNER_COLUMNS, Layer
from wfdesigner.routing.layers import indexed

# From a cable to the probe outside it, and on to the next cable. A node's probes lie well within the first cable.
_HAIR_M, _NODE_PROBE_M = 5e-4, 5e-5
# A turn smaller than this, in radians, is a straight line, and a gap this much short of a half turn is still one.
_STRAIGHT, _NEARLY = 1e-9, 1e-3
_AS_COMPLEX = np.array([1, 1j])


def cable_layer(routes: list[np.ndarray], substations_xy: np.ndarray) -> Layer:
    """A feeder is one owner, since a route must go round all of it."""
    if not routes:
        nothing = np.empty(0, dtype=int)
        return indexed(CABLES, np.empty((0, 4)), nothing, (np.empty((0, CORNER_COLUMNS)), nothing), 0)
    segments, route = segments_of(routes)
    along, is_first = unit(segments[:, 1] - segments[:, 0]), np.diff(route, prepend=-1) > 0
    feeder = _feeders(segments[is_first, 0], segments[np.roll(is_first, -1), 1], substations_xy)[route]
    # By segment: the turn at its start, to the left.
    before = np.roll(along, 1, axis=0)
    turn = np.where(is_first, 0, np.arctan2(cross(before, along), (before * along).sum(axis=1)))
    is_bend = np.abs(turn) > _STRAIGHT
    bends, xy = np.flatnonzero(is_bend), segments[is_bend, 0]
    outward = _HAIR_M * unit(before[bends] - along[bends])
    hairs = 2 * _cables_within(bends, xy, along, turn, route)[:, None] + 1
    moved = segments.copy()
    moved[bends - 1, 1] = moved[bends, 0] = xy + hairs * outward
    at_bends = corners.rows(xy, xy + (hairs + 1) * outward, before[bends], along[bends])
    starts, stops = ~is_bend, ~np.roll(is_bend, -1)
    at_nodes, node_owner = _in_wide_gaps(
        np.vstack([segments[starts, 0], segments[stops, 1]]),
        np.vstack([along[starts], -along[stops]]),
        np.r_[feeder[starts], feeder[stops]],
    )
    owned = np.vstack([at_bends, at_nodes]), np.r_[feeder[bends], node_owner]
    return indexed(CABLES, moved.reshape(-1, 4), feeder, owned, len(routes))


def _feeders(starts: np.ndarray, stops: np.ndarray, substations_xy: np.ndarray) -> np.ndarray:
    """For each route, the first that it is joined to, other than at a substation."""
    ends = np.vstack([starts, stops]) @ _AS_COMPLEX
    joins = np.flatnonzero(~np.isin(ends, substations_xy @ _AS_COMPLEX))
    _, first, node = np.unique(ends[joins], return_index=True, return_inverse=True)
    return group_labels(len(starts), np.array([joins, joins[first][node]]) % len(starts))


def _cables_within(
    bends: np.ndarray, xy: np.ndarray, along: np.ndarray, turn: np.ndarray, route: np.ndarray
) -> np.ndarray:
    """For each bend, how many cables bend at the same corner further in. Where two part, the inner turns more."""
    _, corner, counts = np.unique(xy @ _AS_COMPLEX, return_inverse=True, return_counts=True)
    shared, within = np.flatnonzero(counts[corner] > 1), np.zeros(len(bends), dtype=int)
    first, last = (np.searchsorted(route, route[bends[shared]], side).tolist() for side in ("left", "right"))
    turns, against, heading = turn.tolist(), (-turn).tolist(), (along @ _AS_COMPLEX).tolist()
    groups: dict[int, list[tuple[tuple[list[float], list[float]], int]]] = {}
    reference: dict[int, complex] = {}
    for at, bend, start, stop in zip(shared.tolist(), bends[shared].tolist(), first, last, strict=True):
        # Each cable is followed the way in which it turns left here, and then back, where further in is to the right.
        if turns[bend] > 0:
            arriving, leaving, ahead, behind = (
                heading[bend - 1],
                heading[bend],
                turns[bend + 1 : stop],
                turns[bend - 1 : start : -1],
            )
        else:
            arriving, leaving, ahead, behind = (
                -heading[bend],
                -heading[bend - 1],
                against[bend - 1 : start : -1],
                against[bend + 1 : stop],
            )
        base = reference.setdefault(corner[at], (arriving + leaving).conjugate())
        inwards = [_angle(leaving * base), *ahead], [-_angle(arriving * base), *behind]
        groups.setdefault(corner[at], []).append((inwards, at))
    for group in groups.values():
        within[[at for _, at in sorted(group, reverse=True)]] = np.arange(len(group))
    return within


def _angle(direction: complex) -> float:
    return math.atan2(direction.imag, direction.real)


def _in_wide_gaps(xy: np.ndarray, arms: np.ndarray, owners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two probes in each gap of a half turn or more between the cables that meet at a point, and their owners."""
    angle = np.arctan2(arms[:, 1], arms[:, 0])
    order = np.lexsort((angle, xy[:, 1], xy[:, 0]))
    is_first = np.r_[True, (xy[order[1:]] != xy[order[:-1]]).any(axis=1)]
    is_last, following = np.roll(is_first, -1), np.roll(order, -1)
    following[is_last] = order[is_first]
    gap = angle[following] - angle[order] + math.tau * is_last
    wide = gap > math.pi - _NEARLY
    directions = (angle[order[wide], None] + gap[wide, None] * [1 / 3, 2 / 3]).ravel()
    arm, next_arm = np.repeat(order[wide], 2), np.repeat(following[wide], 2)
    probes = xy[arm] + _NODE_PROBE_M * np.column_stack([np.cos(directions), np.sin(directions)])
    rows = corners.rows(xy[arm], probes, -arms[arm], arms[next_arm])
    # A gap between two owners' cables belongs to both.
    is_between = owners[arm] != owners[next_arm]
    return np.vstack([rows, rows[is_between]]), np.r_[owners[arm], owners[next_arm[is_between]]]
