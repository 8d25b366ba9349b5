"""The optimum of a tiny project whose cables keep to the roads, by trying every path and cable for every layout.

It shares no code with the product. Crossings must be free, and the terrain must be a plane.
"""

import math
from collections import Counter, defaultdict, namedtuple
from functools import cache
from itertools import pairwise, product

import shapely

from support.brute_force import BruteForce, depth, link_key

# `pieces` are straight, and `tolls` are the places where it meets lines, each with its price.
Path = namedtuple("Path", "pieces length_m zone_fees tolls")
Way = namedtuple("Way", "cost percent cable circuits path")


class RoadBruteForce(BruteForce):
    def __init__(self, project):
        super().__init__(project)
        self.place = {node.id: _rounded((node.x, node.y)) for node in project.nodes}
        self.beside, self.length_m, self.price = defaultdict(list), {}, {}
        roads = [shapely.LineString(road.line) for road in project.roads]
        corners = {*self.place.values(), *map(_rounded, shapely.get_coordinates(shapely.union_all(roads)).tolist())}
        for road in project.roads:
            for segment in map(shapely.LineString, pairwise(road.line)):
                on_it = [xy for xy in corners if segment.distance(shapely.Point(xy)) < 1e-3]
                for ends in pairwise(sorted(on_it, key=lambda xy: segment.project(shapely.Point(xy)))):
                    self._add_piece(frozenset(ends), road.trench_cost_per_m)
        self.paths, self.ways = cache(self._paths), cache(self._ways)

    def _add_piece(self, piece, price):
        one, other = piece
        if piece not in self.price:
            self.beside[one].append(other)
            self.beside[other].append(one)
        self.price[piece] = min(price, self.price.get(piece, math.inf))
        self.length_m[piece] = math.hypot(math.dist(one, other), self._height_m(one) - self._height_m(other))

    def _height_m(self, xy):
        if not (terrain := self.project.terrain):
            return 0
        heights = terrain.samples().astype(float)
        rises = heights[0, 1] - heights[0, 0], heights[1, 0] - heights[0, 0]
        return sum(rise * along / step for rise, along, step in zip(rises, xy, terrain.step, strict=True))

    def _walks(self, walk, goal):
        if walk[-1] == goal:
            yield walk
            return
        for onward in self.beside[walk[-1]]:
            if onward not in walk:
                yield from self._walks([*walk, onward], goal)

    def _paths(self, key):
        walks = list(self._walks([self.place[key[0]]], self.place[key[1]]))
        if locked := self.locked.get(key):
            given = shapely.LineString(locked.route).buffer(0.01)
            walks = [walk for walk in walks if given.covers(shapely.LineString(walk))]
        return [path for walk in walks if (path := self._path(key, walk))]

    def _path(self, key, walk):
        line, fees = shapely.LineString(walk), 0
        for name in self.turbines - {*key[:2]}:
            if line.distance(shapely.Point(self.place[name])) < self.rules.clearance_m:
                return None
        for zone in self.project.zones:
            inside = line.intersection(shapely.Polygon(zone.polygon))
            if inside.length and zone.kind == "forbidden":
                return None
            fees += zone.crossing_cost * shapely.get_num_geometries(shapely.line_merge(inside)) if inside.length else 0
        tolls = {
            (other.name, _rounded(xy, 2)): other.crossing_cost
            for other in self.project.lines
            for xy in shapely.get_coordinates(line.intersection(shapely.LineString(other.line).buffer(1e-4))).tolist()
        }
        pieces = [frozenset(ends) for ends in pairwise(walk)]
        return Path(pieces, sum(self.length_m[piece] for piece in pieces), fees, _apart(tolls))

    def _ways(self, link):
        """Their costs leave out the trench and the lines. Cheapest first."""
        ways = [
            Way(laid[0] + path.zone_fees, laid[1], cable, circuits, path)
            for (cable, circuits), path in product(self.options, self.paths(link_key(*link[:3])))
            if link.design_mw * self.amperes <= self._ampacity_a(cable, circuits)
            and (laid := self._laid(link, cable, circuits, path.length_m))
        ]
        return sorted(ways, key=lambda way: way.cost)

    def _ampacity_a(self, cable, circuits, in_trench=0):
        if not self.rules.shared_trenches:
            return super()._ampacity_a(cable, circuits)
        factors = self.rules.trench_derating or [1]
        return cable.ampacity_a * circuits * factors[min(max(circuits, in_trench), len(factors)) - 1]

    def _sizings(self, links):
        """Only a floor, since feeders share trenches. The rest is added once the layout is whole."""
        return {frozenset(): sum(self.ways(link)[0].cost for link in links)} if all(map(self.ways, links)) else {}

    def _shared_cost(self, chosen, complete):
        cost = super()._shared_cost(chosen, complete)
        if not complete or cost == math.inf:
            return cost
        up = {link.tail: link.head for design in chosen for link in design.links if not link.is_open}
        links = sorted((link for design in chosen for link in design.links), key=lambda link: depth(link.tail, up))
        return cost + self._least_extra(links, [], self.best - cost - sum(design.cost for design in chosen))

    def _least_extra(self, links, ways, ceiling):
        """Above the floors, given the ways of the first links. Infinite unless it is below the ceiling."""
        laid = list(zip(links, ways, strict=False))
        circuits = Counter()
        for way in ways:
            circuits.update(dict.fromkeys(way.path.pieces, way.circuits))
        extra = sum(way.cost - self.ways(link)[0].cost for link, way in laid) + self._ground_cost(ways, circuits)
        if extra >= ceiling or not self._keeps_rules(laid, circuits):
            return math.inf
        if len(ways) == len(links):
            return extra
        least = math.inf
        for way in self.ways(links[len(ways)]):
            least = min(least, self._least_extra(links, [*ways, way], min(ceiling, least)))
        return least

    def _ground_cost(self, ways, circuits):
        if not self.rules.shared_trenches:
            trenches = sum(self.price[piece] * self.length_m[piece] for way in ways for piece in way.path.pieces)
            return trenches + sum(sum(way.path.tolls.values()) for way in ways)
        further = self.money.extra_circuit_cost_per_m
        trenches = sum((self.price[piece] + further * (n - 1)) * self.length_m[piece] for piece, n in circuits.items())
        return trenches + sum(_apart({at: fee for way in ways for at, fee in way.path.tolls.items()}).values())

    def _keeps_rules(self, laid, circuits):
        rules, voltage = self.rules, defaultdict(float)
        for link, way in laid:
            if not link.is_open:
                voltage[link.tail] = voltage[link.head] + way.percent
            if rules.shared_trenches:
                count, beside_m = way.circuits, 0
                for piece in sorted(way.path.pieces, key=circuits.get, reverse=True):
                    if (beside_m := beside_m + self.length_m[piece]) >= 5:
                        count = circuits[piece]
                        break
                if count > (rules.max_circuits_per_trench or count):
                    return False
                if link.design_mw * self.amperes > self._ampacity_a(way.cable, way.circuits, count):
                    return False
        if len({way.cable.name for _, way in laid}) > (rules.max_cable_types or math.inf):
            return False
        return max(voltage.values(), default=0) <= (rules.max_feeder_voltage_change_percent or math.inf)


def _rounded(xy, digits=6):
    return round(xy[0], digits), round(xy[1], digits)


def _apart(tolls):
    """One of those that lie within 10 cm on the same line."""
    kept = {}
    for (name, xy), fee in tolls.items():
        if not any(name == other and math.dist(xy, place) < 0.1 for other, place in kept):
            kept[name, xy] = fee
    return kept
