"""The Weber point: where the weighted sum of distances to some points is least."""

import numpy as np
import shapely

from wfdesigner.geometry.planar import norm, unit
from wfdesigner.ground.shapes import EDGE_TOLERANCE_M
from wfdesigner.ground.site import Site

# Steps near a node converge slowly. More would gain a little position there, and slow every junction tried.
_MOST_STEPS = 200
# Places tried along the edge of the allowed area: how near the best one is found, against time.
_EDGE_SAMPLES = 2000
# Kept from every edge, so that rounding and a buffer's polygonal arcs never put a point on the wrong side.
_MARGIN_M = 0.1
_ARC_EXCESS = 1.002


def weighted_distance(places: np.ndarray, points: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The sum to minimise, at one place or at each of many."""
    return np.asarray(norm(places[..., None, :] - points) @ weights)


def weber_point(points: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Weiszfeld's iteration, with Newton's step wherever that does better."""
    if not weights.any():
        return np.asarray(points.mean(axis=0))
    corner = points[weighted_distance(points, points, weights).argmin()]
    here = norm(points - corner) == 0
    pull = weights @ unit(points - corner)
    if norm(pull) <= weights[here].sum() * (1 + 1e-12):
        return np.array(corner)
    # Starting just downhill of the best given point, descent can meet none of them, where the sum has no gradient.
    stiffness = (weights[~here] / norm(points[~here] - corner)).sum()
    place = corner + unit(pull) * (norm(pull) - weights[here].sum()) / stiffness
    for _ in range(_MOST_STEPS):
        rays = unit(points - place)
        springs = weights / np.maximum(norm(points - place), 1e-12)
        pull = weights @ rays
        if norm(pull) <= 1e-10 * weights.sum():
            break
        hessian = springs.sum() * (1 + 1e-12) * np.eye(2) - (springs * rays.T) @ rays
        newton = np.linalg.solve(hessian, pull)
        steps = place + np.array([newton, newton / 4, newton / 16, pull / springs.sum()])
        place = steps[weighted_distance(steps, points, weights).argmin()]
    return np.asarray(place)


class FreeGround:
    """Where a new node may stand: inside the boundary, outside zones and clear of the nodes that stay."""

    def __init__(self, site: Site, fixed_xy: np.ndarray, distance_m: float, *, in_costly_zones: bool = False) -> None:
        # Ground that no cable from a turbine could reach is of no use.
        regions = set(site.regions[: site.turbine_count].tolist()) - {-1}
        ground = shapely.union_all([site.ground.obstacles.region_shape(region) for region in regions])
        # The regions reach a little way into the obstacles.
        ground = ground.buffer(-EDGE_TOLERANCE_M, join_style="mitre")
        blocked = [*shapely.buffer(shapely.points(fixed_xy), distance_m * _ARC_EXCESS, quad_segs=16)]
        blocked += [] if in_costly_zones else [area.shape for area in site.areas if area.zone.kind == "costly"]
        self.shape = ground.difference(shapely.union_all(blocked)).buffer(-_MARGIN_M, join_style="mitre")
        shapely.prepare(self.shape)

    def holds(self, places: np.ndarray) -> np.ndarray:
        return np.asarray(shapely.intersects_xy(self.shape, places[..., 0], places[..., 1]))

    def is_near(self, place: np.ndarray) -> bool:
        """Whether the place is free but for the margin."""
        return bool(shapely.dwithin(self.shape, shapely.Point(place), 2 * _MARGIN_M))

    def best_place(self, points: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        """The free place with the least weighted distance, or None if there is no free ground."""
        place = weber_point(points, weights)
        if self.holds(place):
            return place
        if self.shape.is_empty:
            return None
        # The sum is convex, so the answer is on the edge of the free ground. Sample that, ever closer about the best.
        edge = self.shape.boundary
        best = shapely.get_coordinates(shapely.shortest_line(edge, shapely.Point(place)))[0]
        reach_m = 2 * float(max(norm(points - best).max(), norm(place - best))) + 1
        for _ in range(3):
            nearby = shapely.clip_by_rect(edge, *(best - reach_m), *(best + reach_m))
            step_m = max(nearby.length / _EDGE_SAMPLES, 1e-3)
            samples = np.vstack([best, shapely.get_coordinates(shapely.segmentize(nearby, step_m))])
            best, reach_m = samples[weighted_distance(samples, points, weights).argmin()], 2 * step_m
        return np.asarray(best)
