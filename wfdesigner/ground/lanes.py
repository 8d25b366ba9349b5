"""Routes that share a trench, set side by side so that a map or a drawing shows each of them."""

from dataclasses import dataclass

import numpy as np

from wfdesigner.geometry.overlaps import SegmentIndex
from wfdesigner.geometry.planar import norm, unit
from wfdesigner.ground.pieces import Pieces

# At a sharp bend, a lane's corner lies at most this many times as far out as the lane.
_LONGEST_MITRE = 1.5


@dataclass(frozen=True)
class Lanes:
    """All routes end to end. A route that is alone in its trench stays where it is."""

    xy: np.ndarray
    route: np.ndarray
    # How far each point is set aside, if the lanes are one metre apart.
    shifts: np.ndarray

    def points(self, spacing_m: float) -> np.ndarray:
        return np.asarray(self.xy + spacing_m * self.shifts)


def side_by_side(routes: list[np.ndarray]) -> Lanes:
    """The routes are in metres. The lanes of a trench are centred on it, in the order of the routes."""
    pieces = Pieces.of(routes, np.ones(len(routes), dtype=int))
    pieces = pieces[norm(pieces.segments[:, 1] - pieces.segments[:, 0]) > 0]
    if not len(pieces):
        return Lanes(np.empty((0, 2)), np.empty(0, dtype=int), np.empty((0, 2)))
    pieces, along, lane = _lanes(pieces)
    shifts = np.repeat((lane[:, None] * along[:, ::-1] * (-1, 1))[:, None], 2, axis=1)
    # Where a route stays in its lane, the two pieces meet in one point. Elsewhere it steps across.
    joins = np.flatnonzero((pieces.route[1:] == pieces.route[:-1]) & (lane[1:] == lane[:-1]))
    half_turn_cos2 = (1 + (along[joins] * along[joins + 1]).sum(axis=1, keepdims=True)) / 2
    shifts[joins, 1] = (shifts[joins, 1] + shifts[joins + 1, 0]) / 2 / half_turn_cos2.clip(_LONGEST_MITRE**-2)
    kept = np.ones((len(pieces), 2), dtype=bool)
    kept[joins + 1, 0] = False
    return Lanes(pieces.segments[kept], np.column_stack([pieces.route] * 2)[kept], shifts[kept])


def _lanes(whole: Pieces) -> tuple[Pieces, np.ndarray, np.ndarray]:
    """The pieces, cut where a neighbour comes or goes; their directions; and how many lanes to its left each lies."""
    piece, other, shares = SegmentIndex(whole.segments).overlaps(whole.segments)
    differ = whole.route[piece] != whole.route[other]
    pieces, stretch, within = whole.cut(piece[differ], shares[differ])
    other = other[differ][stretch]
    # Each neighbouring route once, in rising order.
    _, once = np.unique(within * (int(whole.route.max()) + 1) + whole.route[other], return_index=True)
    within, other = within[once], other[once]
    is_earlier = whole.route[other] < pieces.route[within]
    lane = np.bincount(within, is_earlier, len(pieces)) - np.bincount(within, minlength=len(pieces)) / 2
    along = unit(pieces.segments[:, 1] - pieces.segments[:, 0])
    # Left and right are those of the trench's first route, which others may run against.
    led, first = np.unique(within[is_earlier], return_index=True)
    leading = whole.segments[other[is_earlier][first]]
    lane[led] *= np.sign((along[led] * (leading[:, 1] - leading[:, 0])).sum(axis=1))
    return pieces, along, lane
