import math

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra

from support.farms import farm
from wfdesigner.geometry.crossings import find_crossings
from wfdesigner.ground.site import Site
from wfdesigner.model import Zone
from wfdesigner.routing.router import Router


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def routed(project, **options):
    """From T1 to S1."""
    site = Site(project)
    return Router(site).route(0, site.first_substation, **options)


@pytest.mark.parametrize("seed", range(12))
def test_routes_among_concave_overlapping_zones_equal_a_full_visibility_graph(seed):
    random = np.random.default_rng(seed)
    rings = []
    for centre in random.uniform(500, 2500, (5, 2)):
        angles = (np.arange(7) + random.uniform(0, 0.9, 7)) * math.tau / 7
        rings.append(centre + random.uniform(80, 480, (7, 1)) * np.column_stack([np.cos(angles), np.sin(angles)]))
    blocked = shapely.union_all(shapely.polygons(rings)).buffer(-1e-3)
    points = np.vstack([(0, 0), (3000, 3000), *rings])
    ends = np.stack(np.broadcast_arrays(points[:, None], points[None]), axis=2)
    lines = shapely.linestrings(ends.reshape(-1, 2, 2))
    lengths_m = np.where(shapely.intersects(lines, blocked), 0, shapely.length(lines)).reshape(len(points), -1)

    zones = [Zone(name=f"Z{n}", polygon=ring.tolist()) for n, ring in enumerate(rings)]
    assert routed(farm([(3000, 3000)], zones=zones)).length_m == pytest.approx(
        dijkstra(lengths_m, indices=0)[1], abs=0.1
    )


def test_a_buffer_is_rounded_by_tangents_and_arcs():
    project = farm([(2000, 0)], zones=[Zone(name="Wreck", polygon=box(999.999, -0.001, 1000.001, 0.001), buffer_m=300)])
    exact_m = 2 * math.sqrt(1000**2 - 300**2) + 2 * 300 * math.asin(0.3)
    route = routed(project)
    assert exact_m <= route.length_m <= exact_m + 1
    assert Router(Site(project)).floors(np.array([[0, 1]]), 1)[0].length_m <= exact_m + 0.01


def test_a_clearance_is_kept_from_other_turbines_only():
    project = farm([(2000, 0), (1000, 0)], rules={"clearance_m": 100})
    exact_m = 2 * math.sqrt(1000**2 - 100**2) + 2 * 100 * math.asin(0.1)
    route = routed(project)
    assert exact_m <= route.length_m <= exact_m + 0.3
    assert not route.unique


def test_zones_that_meet_leave_no_slit():
    zones = [Zone(name="A", polygon=box(400, 0, 600, 300)), Zone(name="B", polygon=box(400, -500, 600, 0))]
    assert routed(farm([(1000, 0)], zones=zones)).length_m == pytest.approx(2 * 500 + 200, abs=0.05)


def test_a_zone_that_touches_the_boundary_is_passed_on_its_other_side():
    project = farm(
        [(1000, 0)], boundary=box(-10, -100, 1010, 900), zones=[Zone(name="A", polygon=box(400, -100, 600, 300))]
    )
    assert routed(project).length_m == pytest.approx(1200, abs=0.05)


def test_a_concave_boundary_bends_the_route_and_nodes_may_stand_on_it():
    boundary = [(0, 0), (500, 400), (1000, 0), (1000, 900), (0, 900)]
    assert routed(farm([(1000.3, 0)], boundary=boundary)).length_m == pytest.approx(2 * math.hypot(500, 400), abs=0.5)


def test_a_hole_is_free_inside_but_has_no_way_out():
    zones = [Zone(name="Moat", polygon=box(-900, -900, 900, 900), holes=[box(-500, -500, 500, 500)])]
    assert routed(farm([(300, 0)], zones=zones)).length_m == 300
    assert routed(farm([(1300, 0)], zones=zones)) is None


@pytest.mark.parametrize(("price", "length_m", "premium"), [(1_000, 1000, 1_000), (3_000, 1200, 0)])
def test_a_price_for_crossing_is_weighed_against_going_round(price, length_m, premium):
    road = Zone(name="Road", kind="costly", polygon=box(400, -300, 600, 300), crossing_cost=price)
    route = routed(farm([(1000, 0)], zones=[road]), cost_per_m=10)
    assert (route.length_m, route.premium) == pytest.approx((length_m, premium))


def test_a_route_refracts_through_dear_ground():
    rock = Zone(name="Rock", kind="costly", polygon=box(400, -9000, 600, 9000), cost_multiplier=5)
    route = routed(farm([(1000, 1000)], zones=[rock], economics={"trench_cost_per_m": 10}), cost_per_m=10)
    rise = np.linspace(0, 1000, 100_001)
    least = (10 * np.hypot(800, 1000 - rise) + 50 * np.hypot(200, rise)).min()
    assert 10 * route.length_m + route.premium == pytest.approx(least, rel=2e-3)


def test_a_detour_goes_round_the_nearer_end_of_a_string():
    project = farm([(1000, 0), (500, -400), (500, 100), (500, -100)])
    site = Site(project)
    string = [site.xy[[1, 3]], site.xy[[3, 2]]]
    route = Router(site).detour(0, site.first_substation, Router(site).along(string), 1, math.inf)
    assert route.length_m == pytest.approx(2 * math.hypot(500, 100))
    assert not find_crossings([route.points, *string])


def test_a_detour_passes_between_two_cables_that_bend_at_the_same_corners():
    # Three feeders round one wall. The middle one is laid last, and has no other way past the strings beyond.
    wall = Zone(name="Wall", polygon=box(400, -9000, 600, 300))
    site = Site(farm([(1000, -300), (1000, 0), (1000, 200), (1000, -8000), (9000, 200)], zones=[wall]))
    router = Router(site)
    inner, middle, outer, *strings = router.routes(np.array([(0, 5), (1, 5), (2, 5), (3, 0), (4, 2)]), None, "shortest")
    route = router.detour(1, 5, [inner, outer, *strings], 1, math.inf)
    assert route.length_m == pytest.approx(middle.length_m)
