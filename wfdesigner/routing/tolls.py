"""What a route pays, beyond its length, for passing through costly zones."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from wfdesigner.geometry.planar import norm, path_length_m
from wfdesigner.ground.site import Area, Site

# Tells which of some lines keep clear of every obstacle.
Allowed = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Toll:
    area: Area
    per_m: float
    per_stretch: float


class Tolls:
    def __init__(self, site: Site) -> None:
        trench_per_m = site.project.economics.trench_cost_per_m
        tolls = (
            Toll(area, (area.zone.cost_multiplier - 1) * trench_per_m, area.zone.crossing_cost)
            for area in site.costly_areas
        )
        self.items = [toll for toll in tolls if toll.per_m or toll.per_stretch]

    def __bool__(self) -> bool:
        return bool(self.items)

    @property
    def by_length(self) -> bool:
        return any(toll.per_m for toll in self.items)

    def of_lines(self, lines: np.ndarray) -> np.ndarray:
        total = np.zeros(len(lines))
        for toll in self.items:
            length_m, stretches = toll.area.passages(lines)
            total += toll.per_m * length_m + toll.per_stretch * stretches
        return total

    def of_route(self, points: np.ndarray) -> float:
        return float(self.of_lines(np.array([shapely.linestrings(points)]))[0]) if self.items else 0.0

    def of_steps(self, start: np.ndarray, lines: np.ndarray, *, by_length: bool) -> np.ndarray:
        """What steps from one point add to a route. A stretch that is already under way is not paid again."""
        total = np.zeros(len(lines))
        for toll in self.items:
            length_m, stretches = toll.area.passages(lines)
            under_way = shapely.intersects_xy(toll.area.interior, *start)
            total += by_length * toll.per_m * length_m + toll.per_stretch * np.maximum(stretches - under_way, 0)
        return total

    def of_stretches(self, points: np.ndarray) -> float:
        """The part of a route's toll that does not go by the metre."""
        line = np.array([shapely.linestrings(points)])
        return float(sum(toll.per_stretch * toll.area.passages(line)[1][0] for toll in self.items))

    def least_by_length(self, start: np.ndarray, end: np.ndarray) -> float:
        """What no route between two points can avoid paying by the metre: the way out of the zones they stand in."""
        total = 0.0
        for toll in self.items:
            shape, ends = toll.area.shape, shapely.points([start, end])
            inside = shapely.intersects(toll.area.interior, ends)
            if toll.per_m and inside.any():
                way_out_m = float(shapely.distance(shape.boundary, ends[inside]).sum())
                total += toll.per_m * min(way_out_m, float(norm(end - start)))
        return total

    def refracted(self, points: np.ndarray, cost_per_m: float, is_allowed: Allowed) -> np.ndarray:
        """The route with a bend wherever it enters or leaves a dear zone, slid along the edge to its best place."""
        edges = [toll.area.shape.boundary for toll in self.items if toll.per_m]
        line = shapely.linestrings(points)
        entries = [
            (line.project(shapely.Point(xy)), xy, ring)
            for ring in shapely.get_parts(edges)
            for xy in shapely.get_coordinates(line.intersection(ring))
            if norm(points - xy).min() > 0.1
        ]
        if not entries:
            return points
        stops = sorted(
            [(line.project(shapely.Point(xy)), xy, None) for xy in points[1:-1]] + entries, key=lambda s: s[0]
        )
        bent = np.array([points[0], *(xy for _, xy, _ in stops), points[-1]])
        for reach in (0.5, 0.2, 0.08, 0.03, 0.01, 0.004):
            for at, (_, _, ring) in enumerate(stops, 1):
                if ring is not None:
                    self._slide(bent, at, ring, reach, cost_per_m, is_allowed)
        saving = (
            self.of_route(points) - self.of_route(bent) + cost_per_m * (path_length_m(points) - path_length_m(bent))
        )
        return bent if saving > 0.1 * cost_per_m else points

    def _slide(
        self, route: np.ndarray, at: int, ring: shapely.Geometry, reach: float, cost_per_m: float, is_allowed: Allowed
    ) -> None:
        shifts_m = np.linspace(-1, 1, 21) * reach * norm(route[[at - 1, at + 1]] - route[at]).min() * 2
        places = shapely.line_interpolate_point(ring, (ring.project(shapely.Point(route[at])) + shifts_m) % ring.length)
        trials = np.repeat(route[None, at - 1 : at + 2], len(places), axis=0)
        trials[:, 1] = shapely.get_coordinates(places)
        lines = shapely.linestrings(trials)
        costs = np.where(is_allowed(lines), cost_per_m * shapely.length(lines) + self.of_lines(lines), np.inf)
        if np.isfinite(costs.min()):
            route[at] = trials[costs.argmin(), 1]
