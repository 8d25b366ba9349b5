"""Turning a crossing into a stretch of common trench."""

import numpy as np
import shapely
from shapely.ops import substring

from wfdesigner.geometry.crossings import XY

# Half the common stretch. A longer one is easier to dig, but more often meets something in its way.
_HALF_STRETCHES_M = (20, 8)


def swaps_of_side(route: np.ndarray, trench: np.ndarray, crossing: XY) -> list[np.ndarray]:
    """Paths like the route that run in the trench about the crossing, the likeliest to do first."""
    own, other, point = shapely.LineString(route), shapely.LineString(trench), shapely.Point(crossing)
    own_m, other_m, paths = own.project(point), other.project(point), []
    for half_m in _HALF_STRETCHES_M:
        before, after = _between(own, 0, own_m - half_m), _between(own, own_m + half_m, own.length)
        common = _between(other, other_m - half_m, other_m + half_m)
        if (common[-1] - common[0]) @ (after[0] - before[-1]) < 0:
            common = common[::-1]
        paths += [np.vstack([route[:1], before[1:], way, after[:-1], route[-1:]]) for way in (common, common[::-1])]
    return paths


def _between(line: shapely.LineString, start_m: float, end_m: float) -> np.ndarray:
    return np.array(substring(line, *np.clip([start_m, end_m], 0, line.length).tolist()).coords)
