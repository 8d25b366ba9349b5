"""Where a study may put a new node."""

import numpy as np
import shapely

from wfdesigner.geometry.planar import lines_of, norm, unit
from wfdesigner.ground.lines import Lines
from wfdesigner.ground.off_road import OffRoad
from wfdesigner.ground.roads import Roads
from wfdesigner.ground.shapes import EDGE_TOLERANCE_M
from wfdesigner.ground.site import Site
from wfdesigner.ground.slopes import Slopes
from wfdesigner.studies.weber import weber_point, weighted_distance

# Places tried along the edge of the allowed area: how near the best one is found, against time.
_EDGE_SAMPLES = 2000
# On terrain and roads, places are tried on so many circles about the best one so far, and so many on each.
_CIRCLES, _BEARINGS = 40, 24
# Kept from every edge, so that rounding and a buffer's polygonal arcs never put a point on the wrong side.
_MARGIN_M = 0.1
_ARC_EXCESS = 1.002
_ON_ROAD_M = 0.005


class FreeGround:
    """Inside the boundary, outside zones and stand-offs, clear of the nodes that stay, and within a cable's reach.

    On a terrain it is known and not too steep. Where cables keep to the roads, it is near enough to one.
    """

    def __init__(self, site: Site, fixed_xy: np.ndarray, distance_m: float, *, for_junction: bool = False) -> None:
        self._site, self._for_junction, obstacles = site, for_junction, site.ground.obstacles
        self._turbines = site.xy[: site.turbine_count]
        self._slopes, self._off_road, self._roads = (
            site.ground.kind(Slopes),
            site.ground.kind(OffRoad),
            site.ground.kind(Roads),
        )
        self._useful_roads = shapely.STRtree(self._roads_to_turbines())
        # Ground that no cable from a turbine could reach is of no use.
        regions = set(obstacles.regions(self._turbines).tolist()) - {-1}
        ground = shapely.union_all([obstacles.region_shape(region) for region in regions])
        # The regions reach a little way into the obstacles.
        ground = ground.buffer(-EDGE_TOLERANCE_M, join_style="mitre")
        blocked = [*shapely.buffer(shapely.points(fixed_xy), distance_m * _ARC_EXCESS, quad_segs=16)]
        blocked += [] if for_junction else [area.shape for area in site.areas if area.zone.kind == "costly"]
        if lines := site.ground.kind(Lines):
            widths_m = [line.standoff_m * _ARC_EXCESS + _MARGIN_M for line in lines.records]
            blocked += [*shapely.buffer(lines_of(lines.paths), widths_m, quad_segs=16)]
        self.shape = ground.difference(shapely.union_all(blocked)).buffer(-_MARGIN_M, join_style="mitre")
        shapely.prepare(self.shape)

    def holds(self, places: np.ndarray) -> np.ndarray:
        xy = places.reshape(-1, 2)
        is_free = shapely.intersects_xy(self.shape, xy)
        is_free[is_free] = self._suits(xy[is_free])
        return np.asarray(is_free.reshape(places.shape[:-1]))

    def is_near(self, place: np.ndarray) -> bool:
        """Whether the place is free but for the margin."""
        return bool(shapely.dwithin(self.shape, shapely.Point(place), 2 * _MARGIN_M) and self._suits(place[None])[0])

    def drawn_to_roads(self, places: np.ndarray, most_m: float) -> np.ndarray:
        """Where cables keep to the roads, a place that is out of their reach moves onto one, if one is so near."""
        on_road = self._nearest_on_roads(places)
        moves = (norm(on_road - places) < most_m) & ~self._suits(places)
        return np.where(moves[:, None], on_road, places)

    def best_place(self, points: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        """The free place with the least weighted distance, or None if there is no free ground."""
        place = weber_point(points, weights)
        if self.holds(place):
            return place
        if self.shape.is_empty:
            return None
        if self._slopes or self._off_road:
            return self._best_around(place, points, weights)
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

    def _best_around(self, ideal: np.ndarray, points: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        """Gentle ground and roads have no outline to follow, so circles are tried, ever closer about the best."""
        angles = np.linspace(0, 2 * np.pi, _BEARINGS, endpoint=False)
        best, reach_m = ideal, float(norm(self._site.xy - ideal).max()) + 1
        for _ in range(3):
            radii_m = np.geomspace(reach_m / 1000, reach_m, _CIRCLES)[:, None, None]
            samples = np.vstack([best, *(best + radii_m * np.column_stack([np.cos(angles), np.sin(angles)]))])
            if self._off_road:
                on_roads = self._nearest_on_roads(samples)
                samples = np.vstack([samples, on_roads, on_roads + self._off_road.reach_m * unit(ideal - on_roads)])
            if not len(samples := samples[self.holds(samples)]):
                return None
            found = samples[weighted_distance(samples, points, weights).argmin()]
            best, reach_m = found, float(norm(found - best)) + _MARGIN_M
        return best

    def _suits(self, xy: np.ndarray) -> np.ndarray:
        """By the terrain and the roads."""
        suits = np.ones(len(xy), dtype=bool)
        if self._slopes and len(xy):
            # On every side, since a route may touch a steep cell but a building may not.
            for shift in _MARGIN_M * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]):
                places = self._slopes.relief.places(xy + shift)
                suits &= self._slopes.relief.gentlest_cells(places, places)[2] <= self._slopes.steepest_percent
            suits &= self._joins_turbines(self._slopes, xy)
        if self._off_road and len(xy):
            if self._for_junction:
                suits &= self._joins_turbines(self._off_road, xy)
            else:
                # Cables may leave the roads around a substation, wherever that stands.
                near = self._useful_roads.query(shapely.points(xy), "dwithin", self._off_road.reach_m + _ON_ROAD_M)[0]
                suits &= np.isin(np.arange(len(xy)), near)
        return suits

    def _joins_turbines(self, kind: Slopes | OffRoad, xy: np.ndarray) -> np.ndarray:
        labels = kind.regions(np.vstack([xy, self._turbines]), self._roads)
        return np.isin(labels[: len(xy)], labels[len(xy) :])

    def _roads_to_turbines(self) -> np.ndarray:
        """Empty unless cables keep to the roads."""
        if self._off_road is None or self._roads is None:
            return np.empty(0, dtype=object)
        starts = shapely.get_coordinates(shapely.get_point(self._roads.lines, 0))
        return np.asarray(self._roads.lines[self._joins_turbines(self._off_road, starts)])

    def _nearest_on_roads(self, places: np.ndarray) -> np.ndarray:
        """The places themselves, unless cables keep to the roads."""
        if not len(self._useful_roads) or not len(places):
            return places
        points = shapely.points(places)
        roads = self._useful_roads.geometries[self._useful_roads.nearest(points)]
        return np.asarray(shapely.get_coordinates(shapely.shortest_line(roads, points))[::2])
