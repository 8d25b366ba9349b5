"""Routes for the brute force: shortest paths through many points. It shares no code with the product.

Zones must be convex. Every route keeps the rules exactly. Round arcs and through dear ground the best route is a limit
of polygons, and these come within a few centimetres of it.
"""

import math
from collections import namedtuple
from functools import cache

import numpy as np
import shapely

Route = namedtuple("Route", "length_m premium points")

_CIRCLE_SIDES = 64
_POINTS_PER_SIDE = 30
# What a metre of route may cost. Each price can favour another route past a costly zone.
_PRICES_PER_M = np.geomspace(10, 400, 14)
# Under a voltage limit, a metre saved may be worth far more than its price.
_PRICES_UNDER_LIMIT = np.geomspace(10, 4000, 60)
_HAIR_M = 1e-6


class Routes:
    def __init__(self, project):
        self.xy = {node.id: (node.x, node.y) for node in project.nodes}
        self.turbines = [turbine.id for turbine in project.turbines]
        self.clearance_m, self.trench_per_m = project.rules.clearance_m, project.economics.trench_cost_per_m
        self.zones = [(zone, _outline(zone)) for zone in project.zones]
        limits_voltage = (
            project.rules.max_cable_voltage_change_percent or project.rules.max_feeder_voltage_change_percent
        )
        is_costly = any(zone.kind == "costly" for zone in project.zones)
        self.prices = (_PRICES_UNDER_LIMIT if limits_voltage else _PRICES_PER_M) if is_costly else ()
        self._between = cache(self._search)

    def between(self, one, other):
        """The routes worth having at some price of cable, shortest first."""
        return self._between(*sorted((one, other)))

    def along(self, one, other, points):
        """The given route, or None if it breaks a rule."""
        points = np.array(points)
        lengths_m, premiums = (np.diagonal(table, 1) for table in self._steps(points, self._passed(one, other)))
        premium = premiums.sum() + self._paid_at_ends(points[[0, -1]])
        return Route(lengths_m.sum(), premium, tuple(map(tuple, points))) if lengths_m.sum() < math.inf else None

    def _passed(self, one, other):
        return [self.xy[name] for name in self.turbines if name not in (one, other) and self.clearance_m]

    def _search(self, one, other):
        ends = np.array([self.xy[one], self.xy[other]])
        if (straight := self.along(one, other, ends)) and not straight.premium:
            return [straight]
        corners, edge_points = [ends], []
        for zone, outline in self.zones:
            corners.append(outline)
            if zone.kind == "costly" and zone.cost_multiplier > 1:
                steps = (np.roll(outline, -1, axis=0) - outline) / _POINTS_PER_SIDE
                edge_points += [
                    (xy + n * step, step)
                    for xy, step in zip(outline, steps, strict=True)
                    for n in range(_POINTS_PER_SIDE)
                ]
        # A turbine's circle has many points, so it is left out until a route runs into it.
        circles = []
        while True:
            fixed = np.vstack([*corners, *(_circle(centre, self.clearance_m) for centre in circles)])
            paths = self._cheapest_paths(fixed, edge_points, circles)
            touched = [
                centre
                for centre in self._passed(one, other)
                if any(
                    shapely.LineString(path).distance(shapely.Point(centre)) < self.clearance_m - _HAIR_M
                    for path in paths
                )
            ]
            if not touched:
                return sorted({self.along(one, other, path) for path in paths})
            circles += touched

    def _cheapest_paths(self, fixed, edge_points, circles):
        """The shortest, and the cheapest at each price. Bends on a dear zone's edge are then placed more finely."""
        points = np.vstack([fixed, *(xy for xy, _ in edge_points)])
        lengths_m, premiums = self._steps(points, circles)
        if not (shortest := _shortest_path(lengths_m)):
            return []
        paths = [points[shortest]]
        for price in self.prices:
            path = _shortest_path(lengths_m + premiums / price)
            near, bends = points, [at - len(fixed) for at in path if at >= len(fixed)]
            if bends:
                finer = [edge_points[at][0] + np.linspace(-1.5, 1.5, 46)[:, None] * edge_points[at][1] for at in bends]
                near = np.vstack([points[:2], points[path[1:-1]], *finer])
                near_m, near_premiums = self._steps(near, circles)
                path = _shortest_path(near_m + near_premiums / price)
            paths.append(near[path])
        return paths

    def _steps(self, points, circles):
        """By two points: the length of the straight step, infinite if it is barred, and its premium."""
        start, step = points[:, None], points[None] - points[:, None]
        lengths_m = np.hypot(step[..., 0], step[..., 1])
        premiums, barred = np.zeros_like(lengths_m), np.zeros(lengths_m.shape, dtype=bool)
        for centre in circles:
            share = (((centre - start) * step).sum(axis=2) / np.maximum(lengths_m, _HAIR_M) ** 2).clip(0, 1)
            barred |= np.linalg.norm(start + share[..., None] * step - centre, axis=2) < self.clearance_m - _HAIR_M
        for zone, outline in self.zones:
            share, is_inside = _share_inside(points, outline)
            if zone.kind == "forbidden":
                barred |= share > 0
            else:
                # Half the price of a stretch is paid where it begins and half where it ends.
                halves = ~is_inside[:, None] / 2 + ~is_inside / 2
                premiums += share * lengths_m * (zone.cost_multiplier - 1) * self.trench_per_m
                premiums += (share > 0) * halves * zone.crossing_cost
        return np.where(barred, np.inf, lengths_m), premiums

    def _paid_at_ends(self, ends):
        """The halves of a stretch's price that fall on nodes inside a zone."""
        return sum(
            zone.crossing_cost / 2 * _share_inside(ends, outline)[1].sum()
            for zone, outline in self.zones
            if zone.crossing_cost
        )


def crossing_count(one, other):
    """Of two routes. Those that bend round the same thing cross only if they change sides there."""
    first, second = np.array(one.points), np.array(other.points)
    shared_ends = {one.points[0], one.points[-1]} & {other.points[0], other.points[-1]}
    touch = not set(one.points[1:-1]).isdisjoint(other.points[1:-1])
    if touch and shared_ends:
        return 0
    if touch:
        second = second + np.random.default_rng(0).normal(scale=1e-4, size=second.shape)
    a, b, c, d = first[:-1, None], first[1:, None], second[:-1], second[1:]
    count = int(((_side(a, b, c) * _side(a, b, d) < 0) & (_side(c, d, a) * _side(c, d, b) < 0)).sum())
    return count % 2 if touch else count


def _side(start, end, point):
    """Positive on the left of the line, in proportion to the distance."""
    along, towards = end - start, point - start
    return along[..., 0] * towards[..., 1] - along[..., 1] * towards[..., 0]


def _circle(centre, radius_m):
    """A polygon around the circle."""
    angles = np.arange(_CIRCLE_SIDES) * math.tau / _CIRCLE_SIDES
    return centre + radius_m / math.cos(math.pi / _CIRCLE_SIDES) * np.column_stack([np.cos(angles), np.sin(angles)])


def _outline(zone):
    """With its buffer, anticlockwise."""
    points = [_circle(xy, zone.buffer_m) for xy in zone.polygon] if zone.buffer_m else [zone.polygon]
    hull = shapely.MultiPoint(np.vstack(points)).convex_hull.exterior
    return np.array(hull.coords[:-1] if hull.is_ccw else hull.coords[:0:-1])


def _share_inside(points, outline):
    """By two points, the share of the step between them that is inside a convex outline; and which points are."""
    following = np.roll(outline, -1, axis=0)
    depth_m = _side(outline, following, points[:, None]) / np.linalg.norm(following - outline, axis=1) - _HAIR_M
    is_beyond = depth_m <= 0
    # A step misses the outline if both its ends are beyond the same side.
    one, other = np.nonzero(np.triu(is_beyond.astype(np.float32) @ is_beyond.T.astype(np.float32) == 0))
    with np.errstate(divide="ignore", invalid="ignore"):
        meets = depth_m[one] / (depth_m[one] - depth_m[other])
    enters, leaves = (
        meets.max(axis=1, where=is_beyond[one], initial=0),
        meets.min(axis=1, where=is_beyond[other], initial=1),
    )
    share = np.zeros((len(points),) * 2)
    share[one, other] = share[other, one] = (leaves - enters).clip(0)
    return share, ~is_beyond.any(axis=1)


def _shortest_path(costs):
    """From point 0 to point 1, by Bellman and Ford. Empty if there is none."""
    reached, before = costs[0].copy(), np.zeros(len(costs), dtype=int)
    while (better := (through := reached[:, None] + costs).min(axis=0) < reached - _HAIR_M).any():
        reached[better], before[better] = through.min(axis=0)[better], through.argmin(axis=0)[better]
    path = [1]
    while path[-1]:
        path.append(int(before[path[-1]]))
    return path[::-1] if reached[1] < math.inf else []
