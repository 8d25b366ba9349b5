"""The corridors that routes may follow, as a graph: roads, and the trenches of other cables."""

from dataclasses import dataclass

import numpy as np
import shapely

from wfdesigner.geometry.noding import noded
from wfdesigner.geometry.overlaps import COINCIDE_M
from wfdesigner.ground.site import Site
from wfdesigner.routing.kernels.arrays import NONE, SEVERAL


@dataclass(frozen=True)
class Corridors:
    """Its first vertices are the site's nodes. Edges that enter a forbidden zone or leave the boundary are left out."""

    xy: np.ndarray
    edges: np.ndarray
    # By edge: the turbine whose clearance it breaks, NONE or SEVERAL. Only that turbine's own links may use it.
    near_turbine: np.ndarray

    @classmethod
    def of(cls, site: Site, longest_m: float = np.inf, trenches: np.ndarray | None = None) -> "Corridors":
        """`trenches` are further segments. A route can join or leave a corridor only at a vertex."""
        roads = np.concatenate([kind.corridors() for kind in site.ground.kinds])
        segments = roads if trenches is None else np.concatenate([roads, trenches])
        graph = noded(
            segments, np.vstack([site.xy, _nearest_points(roads, site.xy)]), at_crossings=True, longest_m=longest_m
        )
        edges = graph.edges
        if not len(edges):
            return cls(graph.xy, edges, np.empty(0, dtype=int))
        lines = shapely.linestrings(graph.xy[edges])
        allowed = ~site.ground.obstacles.forbids(lines)
        edges, near_turbine = edges[allowed], np.full(allowed.sum(), NONE)
        edge, turbine = site.too_near_turbines(lines[allowed], np.full(edges.shape, NONE)).T
        near_turbine[edge] = np.where(np.bincount(edge)[edge] > 1, SEVERAL, turbine)
        return cls(graph.xy, edges, near_turbine)


def _nearest_points(roads: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """On the roads, for each point that is off them."""
    if not len(roads):
        return np.empty((0, 2))
    lines, points = shapely.linestrings(roads), shapely.points(xy)
    ways = shapely.shortest_line(lines[shapely.STRtree(lines).nearest(points)], points)
    return np.unique(shapely.get_coordinates(ways[shapely.length(ways) > COINCIDE_M])[::2], axis=0)
