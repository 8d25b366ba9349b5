"""Where segments run along each other."""

import numpy as np
import shapely

from wfdesigner.geometry.planar import cross, norm, unit

# Routes this close lie on one line. It is twice what the format promises, which leaves room for rounding.
COINCIDE_M = 0.02
# Segments that cross or part are that close for a moment too. Shorter than this, it does not count.
_PASSING_M = 0.5


class SegmentIndex:
    def __init__(self, segments: np.ndarray) -> None:
        self.segments = segments
        self._tree = shapely.STRtree(shapely.linestrings(segments) if len(segments) else [])

    def near(self, geometries: np.ndarray, reach_m: float | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The positions of each geometry and each indexed segment within reach of each other."""
        if not len(geometries) or not len(self.segments):
            return np.empty(0, dtype=int), np.empty(0, dtype=int)
        one, other = self._tree.query(geometries, predicate="dwithin", distance=reach_m)
        return one, other

    def overlaps(self, segments: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each given segment and indexed one that run together, and from what share to what share of the given one."""
        if not len(segments):
            return np.empty(0, dtype=int), np.empty(0, dtype=int), np.empty((0, 2))
        # Boxes are far quicker than distances, and the sums below reject what they let through.
        corners = np.hstack([segments.min(axis=1) - COINCIDE_M, segments.max(axis=1) + COINCIDE_M])
        one, other = self._tree.query(shapely.box(*corners.T))
        span = self.segments[other, 1] - self.segments[other, 0]
        ends, direction = segments[one] - self.segments[other, :1], unit(span)[:, None]
        along_m, aside_m = (ends * direction).sum(axis=2), cross(direction, ends)
        beside, close = _between(along_m, 0, norm(span)), _between(aside_m, -COINCIDE_M, COINCIDE_M)
        shares = np.column_stack([np.maximum(beside[:, 0], close[:, 0]), np.minimum(beside[:, 1], close[:, 1])])
        length_m = (shares[:, 1] - shares[:, 0]) * norm(ends[:, 1] - ends[:, 0])
        stays_close = (close[:, 0] <= beside[:, 0]) & (close[:, 1] >= beside[:, 1])
        counts = (length_m > _PASSING_M) | (stays_close & (length_m > 1e-6))
        return one[counts], other[counts], shares[counts]


def _between(values: np.ndarray, low: float, high: np.ndarray | float) -> np.ndarray:
    """For values that run evenly from the first column to the second: the shares between which they are in range."""
    change = values[:, 1] - values[:, 0]
    change = np.where(np.abs(change) < 1e-12, 1e-12, change)
    return np.sort(np.column_stack([low - values[:, 0], high - values[:, 0]]) / change[:, None], axis=1).clip(0, 1)
