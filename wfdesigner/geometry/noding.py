"""Turning loose segments into a graph, whose edges meet only at their ends."""

from dataclasses import dataclass

import numpy as np
import shapely

from wfdesigner.geometry.groups import each, group_labels
from wfdesigner.geometry.overlaps import COINCIDE_M, SegmentIndex
from wfdesigner.geometry.planar import cross, norm

_AS_COMPLEX = np.array([1, 1j])


@dataclass(frozen=True)
class Noded:
    # The given points come first.
    xy: np.ndarray
    # Rows of two vertices, the lower first. Segments that run together share their edges.
    edges: np.ndarray
    # Two rows: each segment, and an edge that is part of it.
    parts: np.ndarray


def noded(segments: np.ndarray, points: np.ndarray, *, at_crossings: bool, longest_m: float = np.inf) -> Noded:
    """Segments are cut wherever a point or another's end lies on them, and so that no edge is much too long."""
    if not len(segments):
        return Noded(points, np.empty((0, 2), dtype=int), np.empty((2, 0), dtype=int))
    index, span = SegmentIndex(segments), segments[:, 1] - segments[:, 0]
    cuts = np.ceil(norm(span) / longest_m).clip(1).astype(int)
    segment, step = each(cuts - 1)
    found = [segments.reshape(-1, 2), segments[segment, 0] + span[segment] * ((step + 1) / cuts[segment])[:, None]]
    if at_crossings:
        found.insert(1, _crossing_points(index))
    others = np.vstack(found)
    xy = np.vstack([points, others[np.sort(np.unique(others @ _AS_COMPLEX, return_index=True)[1])]])
    places = shapely.points(xy)
    same = group_labels(len(xy), shapely.STRtree(places).query(places, "dwithin", COINCIDE_M))
    same[: len(points)] = np.arange(len(points))
    vertex, segment = index.near(places, COINCIDE_M)
    order = np.lexsort((((xy[vertex] - segments[segment, 0]) * span[segment]).sum(axis=1), segment))
    kept, number = np.unique(same, return_inverse=True)
    vertex, segment = number[vertex[order]], segment[order]
    is_edge = (segment[1:] == segment[:-1]) & (vertex[1:] != vertex[:-1])
    ends = np.sort(np.column_stack([vertex[:-1], vertex[1:]])[is_edge], axis=1)
    keys, edge = np.unique(ends[:, 0] * len(kept) + ends[:, 1], return_inverse=True)
    return Noded(xy[kept], np.column_stack(np.divmod(keys, len(kept))), np.array([segment[1:][is_edge], edge]))


def _crossing_points(index: SegmentIndex) -> np.ndarray:
    one, other = index.near(shapely.linestrings(index.segments), 0.0)
    (start, end), (near, far) = (index.segments[side[one < other]].transpose(1, 0, 2) for side in (one, other))
    before, after = cross(far - near, start - near), cross(far - near, end - near)
    # Those that only touch, or run together, meet at an end of one of them.
    is_clean = (before * after < 0) & (np.minimum(np.abs(before), np.abs(after)) > COINCIDE_M * norm(far - near))
    return np.asarray(
        start[is_clean] + (end - start)[is_clean] * (before / np.where(is_clean, before - after, 1))[is_clean, None]
    )
