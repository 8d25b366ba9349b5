"""The roads, for cables that may leave them near the nodes. There, straight shortcuts stand for any route."""

import numpy as np
import shapely

from wfdesigner.geometry.noding import noded
from wfdesigner.geometry.overlaps import COINCIDE_M
from wfdesigner.ground.off_road import TOLERANCE_M, OffRoad
from wfdesigner.ground.roads import Roads
from wfdesigner.ground.site import Site
from wfdesigner.solver.exact.roads.stretches import Stretches, chains_of, hops_over_gaps

# A circle is drawn this much too large, so that its polygon holds the true one.
_OUTSIDE_CIRCLE = 1.01
# With more shortcuts than this the free ground is so wide that straight lines are nearly as good a floor.
_MOST_SHORTCUTS = 20_000


def with_shortcuts(site: Site) -> Stretches | None:
    """It gives floors, but no routes. None if cables may leave the roads anywhere, or nearly so."""
    limit, roads = site.ground.kind(OffRoad), site.ground.kind(Roads)
    if limit is None or roads is None:
        return None
    circles = shapely.buffer(
        shapely.points(limit.centres), _OUTSIDE_CIRCLE * (limit.reach_m + TOLERANCE_M), quad_segs=8
    )
    free = shapely.union_all(circles)
    gates = np.unique(shapely.get_coordinates(shapely.intersection(roads.lines, free.boundary)), axis=0)
    stops, segments = np.vstack([site.xy, gates]), roads.corridors()
    graph = noded(segments, stops, at_crossings=True)
    if len(hops := hops_over_gaps(graph.xy, graph.edges)):
        graph = noded(np.concatenate([segments, hops]), stops, at_crossings=True)
    is_outside = ~shapely.contains_xy(free, *graph.xy[graph.edges].mean(axis=1).T)
    chains = chains_of(graph.edges[is_outside], len(stops))
    area, stop = shapely.STRtree(shapely.points(stops)).query(shapely.get_parts(free), "dwithin", COINCIDE_M)
    if (np.bincount(area) ** 2).sum() > 2 * _MOST_SHORTCUTS:
        return None
    members = [stop[area == at] for at in np.unique(area).tolist()]
    shortcuts = [pair for each in members for pair in each[np.transpose(np.triu_indices(len(each), 1))].tolist()]
    return Stretches.along(site, graph.xy, chains + shortcuts, len(shortcuts))
