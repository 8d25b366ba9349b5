"""Making the places where paths meet into corners, which stay together in any CRS."""

import numpy as np
import shapely

from wfdesigner.geometry.planar import norm, segments_of


def with_corners_at(paths: list[np.ndarray], points: np.ndarray, within_m: float) -> list[np.ndarray]:
    """Each path with those of the points that lie on it, unless it has a corner there."""
    if not paths or not len(points):
        return paths
    points, (segments, owner) = np.unique(points, axis=0), segments_of(paths)
    tree = shapely.STRtree(shapely.linestrings(segments))
    point, segment = tree.query(shapely.points(points), predicate="dwithin", distance=within_m)
    from_ends_m = norm(segments[segment] - points[point, None])
    order = np.lexsort((from_ends_m[:, 0], segment))
    order = order[from_ends_m[order].min(axis=1) > 2 * within_m]
    point, segment, result = point[order], segment[order], list(paths)
    for path in np.unique(owner[segment]).tolist():
        own = slice(*np.searchsorted(owner[segment], [path, path + 1]))
        after = segment[own] - np.searchsorted(owner, path) + 1
        result[path] = np.insert(paths[path], after, points[point[own]], axis=0)
    return result
