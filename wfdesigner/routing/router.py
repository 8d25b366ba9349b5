"""The cheapest route between two nodes, around zones, clearances and, if asked, other cables.

A* over the corners that lie in an ellipse about the two nodes. No route that leaves the ellipse is as cheap as its
limit, so a route found within the limit is the best of all; otherwise the ellipse grows. A turbine's
clearance has many corners, so it joins the search only once a route has run into it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from wfdesigner.geometry.planar import (
    distance_to_segment_m,
    norm,
    outward_at_bends,
    path_length_m,
    segments_of,
    straddles,
    turning_rad,
    without_repeats,
)
from wfdesigner.ground.site import BUFFER_EXCESS, EDGE_TOLERANCE_M, Site
from wfdesigner.routing import corners
from wfdesigner.routing.corners import Corners
from wfdesigner.routing.tolls import Tolls

# Routes whose lengths differ by less than this are equally short.
TIE_M = 0.1
_ROUNDING_M = 1e-3
_CLEAR_BY_M = 1e-6
_START, _END = 0, 1


@dataclass(frozen=True)
class Route:
    points: np.ndarray
    length_m: float
    # What costly zones charge for it.
    premium: float = 0
    # False if another route may be just as good.
    unique: bool = True


class LaidCables:
    """Cables that a route may touch but not cross."""

    def __init__(self, routes: list[np.ndarray]) -> None:
        self.corners = corners.of_cables(segments_of(routes)[0])
        self.segments = segments_of([outward_at_bends(route, corners.BEND_STANDOFF_M) for route in routes])[0]


class Router:
    def __init__(self, site: Site, checkpoint: Callable[[], None] = lambda: None) -> None:
        """`checkpoint` is called often during a long search, and may raise to end it."""
        self.site = site
        self.checkpoint = checkpoint
        self.tolls = Tolls(site)
        self._area_corners = corners.of_free_space(site.free_space)
        toll_shapes = [premium.area.shape for premium in self.tolls.items]
        # A route that bends just inside a zone stays in one stretch, where one that bends on its edge would not.
        toll_shapes += [shape.buffer(-2 * EDGE_TOLERANCE_M, join_style="mitre") for shape in toll_shapes]
        self._toll_corners = Corners.free(np.unique(shapely.get_coordinates(toll_shapes), axis=0))
        clearance_m = site.project.rules.clearance_m
        buffer_m = max((area.zone.buffer_m for area in site.areas), default=0)
        self._arc_excess_m = max(buffer_m * BUFFER_EXCESS, clearance_m * corners.CIRCLE_EXCESS)
        self._all_obstacles_m = 4 * (
            norm(np.vstack([site.xy, self._area_corners.xy, self._toll_corners.xy])).max(initial=0) + 2 * clearance_m
        )

    def is_allowed(self, lines: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Which lines, each between the nodes in its row of `ends`, keep to the free space and the clearance."""
        allowed = np.ones(len(lines), dtype=bool)
        if self.site.allowed is not None:
            allowed = shapely.covers(self.site.allowed, lines)
        allowed[self.site.too_near_turbines(lines, ends)[:, 0]] = False
        return allowed

    def runs_straight(self, ends: np.ndarray) -> np.ndarray:
        """For each pair of nodes, whether the straight line is allowed and pays no premium."""
        if self.site.allowed is None and not self.tolls and not self.site.least_clearance_m:
            return np.ones(len(ends), dtype=bool)
        lines = shapely.linestrings(self.site.xy[ends])
        return np.asarray(self.is_allowed(lines, ends) & (self.tolls.of_lines(lines) == 0))

    def least_length_m(self, route: Route) -> float:
        """The route's length if its polygonal arcs were true ones."""
        if len(route.points) == 2:
            return route.length_m
        straight_m = float(norm(route.points[-1] - route.points[0]))
        return max(route.length_m - self._arc_excess_m * turning_rad(route.points), straight_m)

    def route(
        self,
        start: int,
        end: int,
        *,
        cost_per_m: float | None = None,
        by_length: bool = True,
        avoiding: LaidCables | None = None,
        longest_m: float = np.inf,
    ) -> Route | None:
        """The shortest allowed route, or None if there is none within `longest_m`.

        Given `cost_per_m`, tolls are weighed against length; `by_length=False` then counts only those per stretch.
        """
        if self.site.regions[start] != self.site.regions[end] or self.site.regions[start] < 0:
            return None
        toll_weight = 1 / max(cost_per_m, 1e-6) if cost_per_m is not None and self.tolls else 0
        straight_m = float(norm(self.site.xy[start] - self.site.xy[end]))
        slack_m = (
            straight_m * (0.02 if avoiding or self.site.allowed else 0.002) + self.site.project.rules.clearance_m / 4
        )
        in_the_way = self._turbines_touched(self.site.xy[[start, end]], start, end)
        while True:
            limit_m = min(straight_m + slack_m, longest_m)
            if limit_m > self._all_obstacles_m:
                limit_m = longest_m
            found = _Search(self, start, end, limit_m, toll_weight, by_length, avoiding, in_the_way).run()
            if found:
                points, unique = found
                if touched := self._turbines_touched(points, start, end) - in_the_way:
                    in_the_way |= touched
                    continue
                if toll_weight and by_length and not avoiding and self.tolls.by_length:
                    points = self.tolls.refracted(
                        points,
                        1 / toll_weight,
                        lambda lines: self.is_allowed(lines, np.tile([start, end], (len(lines), 1))),
                    )
                return Route(points, path_length_m(points), self.tolls.of_route(points), unique)
            if limit_m >= longest_m:
                return None
            slack_m = 5 * slack_m + 1

    def _turbines_touched(self, points: np.ndarray, start: int, end: int) -> set[int]:
        site = self.site
        if not site.project.rules.clearance_m:
            return set()
        reach_m = site.least_clearance_m + _CLEAR_BY_M
        return set(site.turbine_tree.query(shapely.linestrings(points), "dwithin", reach_m).tolist()) - {start, end}


class _Search:
    """One A* run within one ellipse. Costs are in metres."""

    def __init__(
        self,
        router: Router,
        start: int,
        end: int,
        limit_m: float,
        toll_weight: float,
        by_length: bool,
        cables: LaidCables | None,
        turbines: set[int],
    ) -> None:
        self.router, self.limit_m, self.toll_weight, self.by_length = router, limit_m, toll_weight, by_length
        site = router.site
        ends = site.xy[[start, end]]

        def via_m(points: np.ndarray) -> np.ndarray:
            return np.asarray(norm(points - ends[0]) + norm(points - ends[1]))

        parts = [router._area_corners, *([router._toll_corners] if toll_weight else [])]
        self.turbines = site.xy[sorted(turbines)]
        if turbines:
            parts.append(corners.of_circles(self.turbines, site.project.rules.clearance_m))
        self.cables = np.empty((0, 2, 2))
        if cables:
            parts.append(cables.corners)
            lengths_m = norm(cables.segments[:, 1] - cables.segments[:, 0])
            self.cables = cables.segments[via_m(cables.segments.mean(axis=1)) <= limit_m + lengths_m + 1]
        self.corners = Corners.joined([Corners.free(ends), *(part[via_m(part.xy) <= limit_m] for part in parts)])

    def run(self) -> tuple[np.ndarray, bool] | None:
        xy, arriving, leaving = self.corners.xy, self.corners.arriving, self.corners.leaving
        to_go = norm(xy - xy[_END])
        so_far = np.full(len(xy), np.inf)
        so_far[_START] = 0
        previous, tied = np.zeros(len(xy), dtype=int), np.zeros(len(xy), dtype=bool)
        waiting = np.ones(len(xy), dtype=bool)
        while True:
            self.router.checkpoint()
            estimate = np.where(waiting, so_far + to_go, np.inf)
            estimate[_END] = np.inf
            here = int(estimate.argmin())
            ceiling = min(self.limit_m, so_far[_END]) + TIE_M
            if not estimate[here] < ceiling:
                break
            waiting[here] = False
            rays = xy - xy[here]
            reached = so_far[here] + norm(rays)
            targets = np.flatnonzero(waiting & (reached < so_far + TIE_M) & (reached + to_go < ceiling))
            targets = targets[
                corners.is_tangent(arriving[targets], leaving[targets], rays[targets])
                & corners.is_tangent(arriving[here], leaving[here], rays[targets])
            ]
            targets, toll_m = self._visible(here, targets)
            # The small charge for a step keeps needless bends out of a straight line.
            cost = reached[targets] + toll_m + 1e-6
            tied[targets[np.abs(cost - so_far[targets]) < TIE_M]] = True
            tied[targets[cost <= so_far[targets] - TIE_M]] = False
            better = cost < so_far[targets]
            so_far[targets[better]], previous[targets[better]] = cost[better], here
        if not so_far[_END] < self.limit_m + _ROUNDING_M:
            return None
        path = [_END]
        while path[-1] != _START:
            path.append(int(previous[path[-1]]))
        points = without_repeats(xy[path[::-1]])
        return points, len(points) == 2 or not tied[path].any()

    def _visible(self, here: int, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray | float]:
        """The targets that a straight step reaches, and the premium of each step in metres."""
        site, xy = self.router.site, self.corners.xy
        if len(self.turbines) and len(targets):
            nearest_m = distance_to_segment_m(xy[here], xy[targets, None], self.turbines).min(axis=1)
            targets = targets[nearest_m > site.least_clearance_m + _CLEAR_BY_M]
        if len(self.cables) and len(targets):
            steps = _fan(self.corners.probe, here, targets)
            step, cable = np.nonzero(straddles(self.cables[None], steps[:, None], 1e-7))
            # The negative margin makes a step through a cable's very end count: the probes beside it decide the side.
            blocked = step[straddles(steps[step], self.cables[cable], -1e-7)]
            targets = np.delete(targets, blocked)
        if not len(targets) or (site.allowed is None and not self.toll_weight):
            return targets, 0
        lines = shapely.linestrings(_fan(xy, here, targets))
        if site.allowed is not None:
            inside = shapely.covers(site.allowed, lines) | (norm(xy[targets] - xy[here]) == 0)
            targets, lines = targets[inside], lines[inside]
        if not self.toll_weight:
            return targets, 0
        return targets, self.toll_weight * self.router.tolls.of_steps(xy[here], lines, by_length=self.by_length)


def _fan(points: np.ndarray, origin: int, targets: np.ndarray) -> np.ndarray:
    steps = np.empty((len(targets), 2, 2))
    steps[:, 0], steps[:, 1] = points[origin], points[targets]
    return steps
