"""The router against shortest paths through every corner, on seeded random ground."""

import math
import sys

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra

from support.farms import farm
from wfdesigner.geometry.crossings import find_crossings
from wfdesigner.ground.site import Site
from wfdesigner.model import Zone
from wfdesigner.routing import finder
from wfdesigner.routing.finder import Finder
from wfdesigner.routing.kernels.polish import polish
from wfdesigner.routing.kernels.search import advance
from wfdesigner.routing.router import Router

TRENCH_PER_M, COST_PER_M = 30, 50


@pytest.fixture(autouse=True, scope="module")
def compiled():
    Finder(Site(farm([(1, 1)])), lambda: None).load_kernels(may_compile=True)


def star(random, centre, corners, radii_m):
    angles = (np.arange(corners) + random.uniform(0, 0.9, corners)) * math.tau / corners
    return centre + random.uniform(*radii_m, (corners, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])


def random_ground(seed, count=9, clearance_m=0, boundary=False, **prices):
    """Zones that overlap and cross the boundary. With prices, every other one is costly."""
    random = np.random.default_rng(seed)
    zones = [
        Zone(
            name=f"Z{n}",
            polygon=star(random, centre, 7, (80, 450)).tolist(),
            **{"kind": "costly", **prices} if prices and n % 2 else {},
        )
        for n, centre in enumerate(random.uniform(200, 2800, (count, 2)))
    ]
    outline = star(random, (1500, 1500), 11, (1300, 2200)).tolist() if boundary else None
    free = shapely.Polygon(outline) if outline else shapely.box(-1e4, -1e4, 1e4, 1e4)
    free -= shapely.union_all([shapely.Polygon(zone.polygon) for zone in zones if zone.kind == "forbidden"])
    nodes = []
    while len(nodes) < 6:
        xy = random.uniform(0, 3000, 2).tolist()
        if free.buffer(-5).contains(shapely.Point(xy)) and all(
            math.dist(xy, other) > 2.2 * clearance_m for other in nodes
        ):
            nodes.append(xy)
    rules, economics = {"clearance_m": clearance_m}, {"trench_cost_per_m": TRENCH_PER_M}
    return farm(nodes[1:], nodes[:1], zones=zones, boundary=outline, rules=rules, economics=economics), free


def least_costs(points, free, price=shapely.length):
    """From the first point to each."""
    one, other = np.triu_indices(len(points), 1)
    lines = shapely.linestrings(np.stack([points[one], points[other]], axis=1))
    allowed = free.buffer(1e-3)
    shapely.prepare(allowed)
    clear, costs = shapely.covers(allowed, lines), np.zeros((len(points), len(points)))
    costs[one[clear], other[clear]] = price(lines[clear]) + 1e-9
    return dijkstra(costs, directed=False, indices=0)


def node_points(project):
    """The substation first."""
    return np.array([(node.x, node.y) for node in (*project.substations, *project.turbines)])


def feeders(project, cost_per_m=None, aim="shortest"):
    site = Site(project)
    return site, Router(site).routes(np.array([(site.first_substation, n) for n in range(5)]), cost_per_m, aim)


@pytest.mark.parametrize("seed", range(25))
def test_shortest_routes_among_zones_and_a_boundary(seed):
    project, free = random_ground(seed, boundary=seed % 2)
    expected = least_costs(np.vstack([node_points(project), np.unique(shapely.get_coordinates(free), axis=0)]), free)
    site, routes = feeders(project)
    assert [route.length_m if route else math.inf for route in routes] == pytest.approx(expected[1:6], abs=0.1)
    assert all(free.buffer(0.05).covers(shapely.LineString(site.plane.to_project(r.points))) for r in routes if r)


@pytest.mark.parametrize("seed", range(6))
def test_the_floor_lies_under_true_clearance_circles_and_the_route_just_over(seed):
    project, free = random_ground(seed, count=3, clearance_m=250)
    nodes, (site, routes) = node_points(project), feeders(project)
    # Polygons inside the true circles, whose sides fall short by 0.2 %.
    free -= shapely.multipoints(nodes[2:]).buffer(250, quad_segs=12)
    least_m = least_costs(np.vstack([nodes[:2], np.unique(shapely.get_coordinates(free), axis=0)]), free)[1]
    assert least_m - 0.1 <= routes[0].length_m <= least_m * 1.002
    assert Router(site).floors(np.array([[0, 5]]), 1)[0].length_m <= least_m + 0.7


@pytest.mark.parametrize("seed", range(10))
def test_cheapest_routes_over_dear_ground_match_a_fine_graph(seed):
    project, free = random_ground(seed, count=6, cost_multiplier=2.5)
    dear = [shapely.Polygon(zone.polygon) for zone in project.zones if zone.kind == "costly"]

    def price(lines):
        inside_m = sum(shapely.length(shapely.intersection(lines, zone.buffer(-1e-3))) for zone in dear)
        return COST_PER_M * shapely.length(lines) + 1.5 * TRENCH_PER_M * inside_m

    bends = np.unique(shapely.get_coordinates([free, *shapely.segmentize(dear, 90)]), axis=0)
    expected = least_costs(np.vstack([node_points(project), bends]), free, price)[1:6]
    site, routes = feeders(project, COST_PER_M, "polished")
    floors = Router(site).floors(np.array([(n, 5) for n in range(5)]), COST_PER_M)
    for route, floor, cost in zip(routes, floors, expected, strict=True):
        assert route.cost(COST_PER_M) == pytest.approx(
            price(shapely.LineString(site.plane.to_project(route.points))), rel=1e-3
        )
        assert route.cost(COST_PER_M) <= 1.015 * cost
        assert COST_PER_M * floor.length_m + floor.premium <= cost + 1e-3


@pytest.mark.parametrize("seed", range(10))
def test_fees_are_traded_against_length_exactly(seed):
    project, free = random_ground(seed, count=8, crossing_cost=9_000)
    priced = [shapely.Polygon(zone.polygon) for zone in project.zones if zone.kind == "costly"]
    project = project.changed(
        zones=[z for z in project.zones if z.kind == "forbidden"]
        + [
            Zone(name="Field", kind="costly", polygon=zone.convex_hull.exterior.coords, crossing_cost=9_000)
            for zone in priced
        ]
    )
    hulls = [zone.convex_hull.buffer(-1e-3) for zone in priced]

    def price(lines):
        # Half at each crossing of a convex zone's edge. The halves at the two ends of the route are added below.
        crossings = sum(shapely.get_num_coordinates(shapely.intersection(lines, hull.boundary)) for hull in hulls)
        return COST_PER_M * shapely.length(lines) + 4_500 * crossings

    nodes = node_points(project)
    bends = np.unique(shapely.get_coordinates([free, *shapely.convex_hull(priced)]), axis=0)
    at_ends = 4_500 * sum(shapely.contains_xy(hull, nodes).astype(int) for hull in hulls)
    expected = least_costs(np.vstack([nodes, bends]), free, price)[1:6] + at_ends[0] + at_ends[1:]
    site, routes = feeders(project, COST_PER_M, "cheapest")
    floors = Router(site).floors(np.array([(n, 5) for n in range(5)]), COST_PER_M)
    assert [route.cost(COST_PER_M) for route in routes] == pytest.approx(expected, abs=5)
    assert [COST_PER_M * floor.length_m + floor.premium for floor in floors] == pytest.approx(expected, abs=5)


@pytest.mark.parametrize("seed", range(15))
def test_a_detour_is_the_shortest_way_round_a_string(seed):
    project, free = random_ground(seed, count=4)
    site, nodes = Site(project), node_points(project)
    string = [site.xy[[1, 2]], site.xy[[2, 3]], site.xy[[3, 4]]]
    free -= shapely.LineString(nodes[2:]).buffer(0.01, quad_segs=2)
    least_m = least_costs(np.vstack([nodes[:2], np.unique(shapely.get_coordinates(free), axis=0)]), free)[1]
    route = Router(site).detour(0, 5, Router(site).along(string), 1, math.inf)
    assert (route.length_m if route else math.inf) == pytest.approx(least_m, abs=0.2)
    assert not route or not any(0 in crossing.routes for crossing in find_crossings([route.points, *string]))


def test_plain_python_and_a_search_short_of_room_give_the_same_route(monkeypatch):
    site = Site(random_ground(3, clearance_m=100, cost_multiplier=1.3)[0])

    def paths():
        return [path.tolist() for n in range(5) for path in Finder(site, lambda: None).find(5, n, 50, "polished").paths]

    expected = paths()
    assert len(expected) > 5
    monkeypatch.setattr(advance, "_compiled", advance.plain)
    monkeypatch.setattr(polish, "_compiled", polish.plain)
    monkeypatch.setattr(finder, "_FIRST_POINTS", 3)
    monkeypatch.setattr(finder, "_FIRST_STEPS", 2)
    assert paths() == expected


def test_a_search_that_turns_greedy_keeps_a_true_floor(monkeypatch):
    site = Site(random_ground(5, count=20, crossing_cost=20_000)[0])
    exact = [Finder(site, lambda: None).find(5, n, 50, "stretches") for n in range(5)]
    monkeypatch.setitem(finder._EXACT_STEPS, "stretches", 2)
    hurried = [Finder(site, lambda: None).find(5, n, 50, "stretches") for n in range(5)]
    assert all(quick.floor_m <= best.cost_m <= quick.cost_m + 1e-3 for quick, best in zip(hurried, exact, strict=True))
    assert any(quick.floor_m < best.floor_m - 1 for quick, best in zip(hurried, exact, strict=True))


def test_routes_are_still_found_where_numba_cannot_be_loaded(monkeypatch, caplog):
    site = Site(random_ground(3)[0])
    expected = Finder(site, lambda: None).find(5, 0, 0, "shortest").cost_m
    monkeypatch.setitem(sys.modules, "numba", None)
    monkeypatch.setattr(advance, "_compiled", None)
    monkeypatch.setattr(advance, "_next_try_s", -1)
    assert Finder(site, lambda: None).find(5, 0, 0, "shortest").cost_m == expected
    assert "numba cannot be loaded" in caplog.text
