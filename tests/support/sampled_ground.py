"""What a layout's trenches cost and break, found by walking each route in short steps. It uses none of the product."""

import math

import numpy as np
import shapely
from scipy.interpolate import RegularGridInterpolator

STEP_M = 0.25


class SampledGround:
    """For a project in local metres."""

    def __init__(self, project):
        self.project, self.rules, self.money = project, project.rules, project.economics
        if terrain := project.terrain:
            heights_m = terrain.samples().astype(float)
            self.axes = [terrain.origin[k] + terrain.step[k] * np.arange(heights_m.shape[1 - k]) for k in (0, 1)]
            self.height_m = RegularGridInterpolator(self.axes, heights_m.T, bounds_error=False, fill_value=None)

    def slope_percent(self, xy):
        """Of the gentlest cell within 5 cm."""
        slopes = []
        for nudge in [(-1, -1), (-1, 1), (1, -1), (1, 1)]:
            step, origin = np.array(self.project.terrain.step), self.project.terrain.origin
            centre = (np.floor((xy + 0.05 * np.array(nudge) - origin) / step) + 0.5) * step + origin
            rises = [self.height_m(centre + way / 4) - self.height_m(centre - way / 4) for way in np.eye(2)]
            slopes.append(200 * np.hypot(*rises))
        return np.min(slopes, axis=0)

    def walk(self, links):
        """The cost of all trenches and crossings, the faults, and each link's length and the circuits beside it."""
        lines = [shapely.LineString(link.route) for link in links]
        tree, circuits = shapely.STRtree(lines), np.array([link.circuits for link in links])
        cost, faults, lengths_m, counts = self._crossing_costs(lines), [], [], []
        for line, own in zip(lines, circuits, strict=True):
            xy = shapely.get_coordinates(line.segmentize(STEP_M))
            rise_m = np.diff(self.height_m(xy)) if self.project.terrain else 0
            step_m, middle = np.hypot(np.hypot(*np.diff(xy, axis=0).T), rise_m), (xy[1:] + xy[:-1]) / 2
            price, count = self._prices(middle, faults), np.full(len(middle), own)
            if self.rules.shared_trenches:
                at, other = tree.query(shapely.points(middle), "dwithin", 0.01)
                count = np.bincount(at, circuits[other])
                price = (price + (count - 1) * self.money.extra_circuit_cost_per_m) * own / count
            cost += price @ step_m
            lengths_m.append(step_m.sum())
            counts.append(max([own, *(n for n in set(count) if step_m[count >= n].sum() >= 5)]))
        return cost, faults, lengths_m, counts

    def _prices(self, xy, faults):
        project, points, price = self.project, shapely.points(xy), np.full(len(xy), np.inf)
        roads = shapely.STRtree([shapely.LineString(road.line) for road in project.roads])
        at, road = roads.query(points, "dwithin", 0.01)
        np.minimum.at(price, at, np.array([each.trench_cost_per_m for each in project.roads])[road])
        xy, points, factor = xy[np.isinf(price)], points[np.isinf(price)], 1.0
        if project.terrain and len(xy):
            slope = self.slope_percent(xy)
            percents, multipliers = np.array([(0, 1), *self.money.slope_costs]).T
            factor = multipliers[np.searchsorted(percents, slope, side="right") - 1]
            faults += ["steep"] * bool((slope > (self.rules.max_slope_percent or math.inf)).any())
        for zone in project.zones:
            inside = shapely.contains_xy(shapely.Polygon(zone.polygon).buffer(zone.buffer_m - 0.05), *xy.T)
            faults += ["zone"] * bool(zone.kind == "forbidden" and inside.any())
            factor = factor + inside * (zone.cost_multiplier - 1)
        if self.rules.off_road_m is not None:
            nodes = shapely.multipoints([(node.x, node.y) for node in (*project.turbines, *project.substations)])
            faults += ["off road"] * bool((shapely.distance(nodes, points) > self.rules.off_road_m + 0.1).any())
        price[np.isinf(price)] = factor * self.money.trench_cost_per_m
        return price

    def _crossing_costs(self, lines):
        cost = 0.0
        for record in self.project.lines:
            places = shapely.get_coordinates(shapely.intersection(lines, shapely.LineString(record.line)))
            count = len(np.unique(places.round(1), axis=0)) if self.rules.shared_trenches else len(places)
            cost += count * record.crossing_cost
        return cost
