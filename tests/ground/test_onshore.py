"""Roads, shared trenches, terrain and lines in the evaluator, against figures worked out by hand."""

import math

import numpy as np
import pyproj
import pytest
from scipy import ndimage

from support.farms import farm
from wfdesigner import InputError, Line, Link, Road, Terrain, Zone, bill_of_materials, evaluate, find_problems
from wfdesigner.geometry.groups import cell_groups

PRICES = {"trench_cost_per_m": 50, "extra_circuit_cost_per_m": 10}


def link(tail, *route, head="S1", circuits=1):
    return Link(from_id=tail, to_id=head, cable="thick", route=route, circuits=circuits)


def road(*line, price=20):
    return Road(name="Track", line=line, trench_cost_per_m=price)


def ground(height, step=100):
    """From (−500, −500) to (2500, 1500)."""
    x, y = np.meshgrid(np.arange(-500, 2501, step), np.arange(-500, 1501, step))
    return Terrain.from_samples((-500, -500), (step, step), height(x, y) + 0.0 * x)


def messages(problems):
    return " ".join(problem.message for problem in problems)


@pytest.mark.parametrize(("first", "second"), [(30, 20), (20, 30)])
def test_a_metre_on_roads_costs_the_least_of_them_and_no_multiplier(first, second):
    wood = Zone(name="Wood", kind="costly", polygon=[(100, -50), (900, -50), (900, 50), (100, 50)], cost_multiplier=3)
    roads = [
        road((0, 0), (600, 0), price=first),
        road((400, 0), (700, 0), price=second),
        road((800, -9), (800, 9), price=1),
    ]
    project = farm([(1000, 0)], roads=roads, zones=[wood], economics=PRICES)
    evaluation = evaluate(project, [link("T1")])
    assert evaluation.costs.trench == pytest.approx(400 * first + 200 * 20 + 100 * second + 300 * 50)
    assert evaluation.costs.costly_zones == pytest.approx(200 * 100)
    assert bill_of_materials(project, evaluation).total == pytest.approx(evaluation.costs.investment)


@pytest.mark.parametrize(("together_m", "count"), [(4, 1), (6, 3), (500, 3)])
def test_a_shared_trench_is_paid_once_and_derates_from_five_metres_on(together_m, count):
    rules = {"shared_trenches": True, "trench_derating": [1, 0.8, 0.5], "max_parallel_circuits": 2}
    project = farm([(1000, 0), (together_m, 300)], rules=rules, economics=PRICES)
    layout = [link("T1"), link("T2", (together_m, 300), (together_m, 0), (0, 0), circuits=2)]
    evaluation = evaluate(project, layout)
    assert evaluation.costs.trench == pytest.approx(1300 * 50)
    assert evaluation.costs.extra_circuits == pytest.approx((300 + 2 * together_m) * 10)
    assert [row.circuits_in_trench for row in evaluation.links] == [count, max(count, 2)]
    assert evaluation.links[0].ampacity_a == 240 * [1, 0.8, 0.5][count - 1]
    limited = project.changed(rules=project.rules.changed(max_circuits_per_trench=2))
    assert evaluate(limited, layout).is_valid == (count < 3)


@pytest.mark.parametrize("shares", [False, True])
def test_cables_may_swap_sides_only_in_a_shared_trench(shares):
    project = farm([(1000, 200), (1000, -200)], [(0, -200), (0, 200)], rules={"shared_trenches": shares})
    layout = [
        link("T1", (1000, 200), (700, 0), (300, 0), (0, -200)),
        link("T2", (1000, -200), (700, 0), (300, 0), (0, 200), head="S2"),
    ]
    assert evaluate(project, layout).is_valid == shares


def test_lengths_follow_the_ground_and_slopes_multiply_the_price():
    terrain = ground(lambda x, y: 0.3 * np.clip(x - 600, 0, None))
    project = farm([(1000, 0)], terrain=terrain, economics=PRICES | {"slope_costs": [(10, 1.5), (25, 3)]})
    climb_m, evaluation = math.hypot(400, 120), evaluate(project, [link("T1")])
    assert evaluation.route_m == pytest.approx(600 + climb_m)
    assert evaluation.costs.slopes == pytest.approx(climb_m * 100)
    steep = project.changed(rules=project.rules.changed(max_slope_percent=29))
    assert "slope of 30.0 %" in messages(evaluate(steep, [link("T1")]).violations)
    assert evaluate(steep.changed(roads=[road((500, 0), (1000, 0))]), [link("T1")]).is_valid


@pytest.mark.parametrize(("x", "is_valid"), [(600, True), (600.03, True), (600.2, False)])
def test_a_route_may_run_along_the_edge_of_steep_ground(x, is_valid):
    terrain = ground(lambda x, y: np.clip(x - 600, 0, None))
    project = farm([(600, 900)], terrain=terrain, rules={"max_slope_percent": 50})
    assert evaluate(project, [link("T1", (600, 900), (x, 850), (x, 50), (0, 0))]).is_valid == is_valid


def test_terrain_in_degrees_is_measured_on_the_ellipsoid():
    latitudes = 55 + 0.001 * np.arange(61)
    north_m = pyproj.Geod(ellps="WGS84").inv([8] * 61, [55] * 61, [8] * 61, latitudes)[2]
    terrain = Terrain.from_samples((8, 55), (0.002, 0.001), np.tile(0.2 * np.array(north_m)[:, None], 51))
    project = farm(
        [(8.09, 55.05)], [(8.09, 55.01)], crs="EPSG:4326", terrain=terrain, rules={"max_slope_percent": 20.01}
    )
    evaluation = evaluate(project, [link("T1")])
    assert evaluation.is_valid
    assert evaluation.route_m == pytest.approx((north_m[50] - north_m[10]) * math.hypot(1, 0.2), rel=1e-5)
    assert not evaluate(project.changed(rules={"max_slope_percent": 19.99}), [link("T1")]).is_valid


@pytest.mark.parametrize(
    ("bends", "fault"),
    [
        ([], ""),
        ([(600, 200), (400, -200)], "at 26.6°"),
        ([(520, 10), (400, 0)], "comes within 50 m"),
        ([(560, 300), (540, 200), (560, 100), (560, 0)], "comes within 50 m"),
    ],
)
def test_a_line_is_crossed_squarely_and_not_lingered_at(bends, fault):
    pipe = Line(name="Gas", line=[(500, -900), (500, 900)], crossing_cost=700, min_angle_deg=60, standoff_m=50)
    project, route = farm([(1000, 0)], lines=[pipe]), [(1000, 0), *bends, (0, 0)]
    evaluation = evaluate(project, [link("T1", *route)])
    assert evaluation.costs.line_crossings == 700
    assert fault in messages(evaluation.violations)
    assert evaluation.is_valid == (not fault)
    assert evaluate(project.changed(roads=[road(*route)]), [link("T1", *route)]).is_valid


@pytest.mark.parametrize(("shares", "cost"), [(False, 1400), (True, 700)])
def test_a_shared_crossing_is_paid_once(shares, cost):
    pipe = Line(name="Gas", line=[(500, -900), (500, 0), (500, 900)], crossing_cost=700)
    project = farm([(1000, 0), (800, 300)], lines=[pipe], rules={"shared_trenches": shares})
    assert evaluate(project, [link("T1"), link("T2", (800, 300), (800, 0), (0, 0))]).costs.line_crossings == cost


@pytest.mark.parametrize(("reach_m", "is_valid"), [(59, False), (61, True)])
def test_a_route_leaves_the_roads_only_near_a_node(reach_m, is_valid):
    project = farm([(1000, 60)], roads=[road((0, 0), (2000, 0))], rules={"off_road_m": reach_m})
    assert evaluate(project, [link("T1", (1000, 60), (1000, 0), (0, 0))]).is_valid == is_valid


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"roads": [road((0, 0), (2000, 0))], "rules": {"off_road_m": 50}}, "T2 is 340 m from the nearest road"),
        (
            {"roads": [road((0, 0), (1000, 0)), road((1003, 0), (1500, 340))], "rules": {"off_road_m": 0}},
            "The roads at T2 do not lead to a substation. The next road is 3 m away.",
        ),
        ({"rules": {"off_road_m": 0}}, "there are none"),
        ({"terrain": ground(lambda x, y: np.where(x > 1200, np.nan, 0))}, "no heights at T2"),
        (
            {
                "terrain": ground(lambda x, y: 400 * (np.hypot(x - 1500, y - 340) < 300)),
                "rules": {"max_slope_percent": 40},
            },
            "steeper than 40 % or blank cuts T2 off",
        ),
        ({"lines": [Line(name="Gas", line=[(1520, 0), (1520, 900)], standoff_m=50)]}, "T2 stands inside the stand-off"),
    ],
)
def test_what_cannot_be_reached_is_named_before_solving(fields, message):
    problems = find_problems(farm([(1000, 0), (1500, 340)], **fields))
    assert message in messages(problem for problem in problems if problem.severity == "error")


def test_a_road_up_the_cliff_reaches_the_turbine():
    terrain = ground(lambda x, y: 400 * (np.hypot(x - 1500, y - 340) < 300))
    roads = [road((900, 340), (1450, 340))]
    assert not find_problems(farm([(1500, 340)], terrain=terrain, roads=roads, rules={"max_slope_percent": 40}))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: road((5, 5)), "Road Track line: needs at least two different points"),
        (lambda: road((5, 5), (5, 5)), "two different points"),
        (lambda: Terrain(origin=(0, 0), step=(1, 1), columns=2, heights="not base64!"), "import it again"),
        (lambda: Terrain.from_samples((0, 0), (1, 1), np.zeros((2001, 2000))), "4,000,000 samples"),
        (lambda: Terrain.from_samples((0, 0), (1, 1), np.full((2, 2), -32768)), "mark blanks as NaN"),
        (lambda: farm([], rules={"trench_derating": [0.8, 1]}), "fall or stay"),
        (lambda: farm([], economics={"slope_costs": [(30, 2), (15, 1.5)]}), "must rise"),
    ],
)
def test_bad_ground_is_refused_with_its_cure(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("seed", range(5))
def test_groups_of_cells_are_those_that_scipy_finds(seed):
    is_set = np.random.default_rng(seed).random((30, 40)) < 0.4
    expected, count = ndimage.label(is_set, np.ones((3, 3)))
    groups = cell_groups(is_set)
    assert len(np.unique(groups)) == len(np.unique([groups.ravel(), expected.ravel()], axis=1).T) == count + 1
