"""The figures of `hill_farm` are worked out by hand."""

import math
import random

import pytest
import shapely

from support.deliverables import farm_with_every_cost, hill_farm, with_layout
from support.farms import farm
from wfdesigner import Link, Road, Scenario, bill_of_materials, evaluate
from wfdesigner.checks.scenarios import compare_scenarios
from wfdesigner.edits.cabling import with_best_cables
from wfdesigner.evaluation.trenches import Trenches
from wfdesigner.ground.site import Site

# Metres on the ground for a metre eastwards on the slope.
SLOPE = math.hypot(1, 0.2)


def trenches_of(project):
    return Trenches.of(project, evaluate(project))


def test_metres_by_surface_and_circuits():
    found = {surface.title: list(surface.length_m.values()) for surface in trenches_of(hill_farm()).surfaces}
    assert found == {
        "Open ground": pytest.approx([400 + 1000 * SLOPE, 500 * SLOPE, 0, 0]),
        "Roads at 12 EUR/m": pytest.approx([0, 0, 400, 600]),
        "Roads at 18 EUR/m": pytest.approx([800, 0, 0, 0]),
        "Slopes from 10 %": pytest.approx([300 + 1000 * SLOPE, 500 * SLOPE, 0, 0]),
        "Marsh": pytest.approx([0, 200 * SLOPE, 0, 0]),
    }


def test_links_in_one_trench_cross_together_and_pay_once():
    found = [
        (one.line, one.links, tuple(map(round, one.location)), round(one.angle_deg), one.is_on_road, one.cost)
        for one in trenches_of(hill_farm()).crossings
    ]
    assert found == [
        (0, (0, 1, 2, 3), (300, 0), 45, True, 6_000),
        (1, (2,), (1700, 0), 90, False, 20_000),
        (1, (3,), (1700, 300), 90, False, 20_000),
    ]
    assert evaluate(hill_farm()).costs.line_crossings == 46_000


def test_derating_arises_wherever_the_links_own_factor_does():
    """Three circuits keep as little as four, so the stretch starts where the third joins."""
    found = {one.link: (one.from_m, one.to_m, *one.start, one.circuits) for one in trenches_of(hill_farm()).deratings}
    assert found[0] == pytest.approx((100, 700, 600, 0, 4))
    assert found[2] == pytest.approx((1000 * SLOPE, 1000 * SLOPE + 1000, 1000, 0, 4))
    steeper = trenches_of(hill_farm(trench_derating=(1, 0.9, 0.8, 0.7))).deratings
    assert [(one.start, one.beside) for one in steeper if one.link == 2] == [(pytest.approx((600, 0)), (0, 1, 3))]


def test_parallel_circuits_derate_each_other_from_end_to_end():
    (stretch,) = trenches_of(farm_with_every_cost()).deratings
    assert (stretch.link, stretch.from_m, stretch.to_m, stretch.circuits, stretch.beside) == (0, 0, 1000, 2, ())


@pytest.mark.parametrize("seed", range(20))
def test_sections_cover_the_union_of_the_routes_once(seed):
    """Routes wander over a grid, so they share trenches in both directions, on a road and off it."""
    draw, routes = random.Random(seed), []
    for x, y in draw.sample([(x, y) for x in range(-3, 4) for y in range(1, 5)], 6):
        via, turn = draw.choice([n for n in range(-3, 4) if n != x]), draw.randrange(-1, y)
        corners = [(x, y), (via, y), (via, turn), (0, turn), (0, 0)] if via else [(x, y), (0, y), (0, 0)]
        routes.append([(100 * east, 100 * north) for east, north in corners])
    routes = [route for route in routes if shapely.LineString(route).is_simple]
    road = Road(name="Track", line=((-250, 100), (150, 100)), trench_cost_per_m=1)
    project = farm([route[0] for route in routes], rules={"shared_trenches": True}, roads=[road])
    layout = [
        Link(from_id=f"T{number}", to_id="S1", cable="thin", route=route, circuits=draw.randint(1, 2))
        for number, route in enumerate(routes, 1)
    ]
    project, lines = with_layout(project, layout), [shapely.LineString(route) for route in routes]
    trenches, dug_m = trenches_of(project), shapely.union_all(lines).length
    assert evaluate(project).trench_m == pytest.approx(dug_m)
    assert sum(section.length_m for section in trenches.sections) == pytest.approx(dug_m)
    for section in trenches.sections:
        own = shapely.LineString(trenches.site.plane.to_project(section.points))
        assert section.links == tuple(at for at, line in enumerate(lines) if line.buffer(0.01).covers(own))
        assert section.circuits == sum(layout[at].circuits for at in section.links)
    for count in trenches.circuit_counts:
        by_section = sum(section.length_m for section in trenches.sections if section.circuits == count)
        assert sum(surface.length_m[count] for surface in trenches.surfaces) == pytest.approx(by_section)


def test_priced_joints_and_drums_stand_apart_from_the_investment():
    """The runs are about 700, 1,800, 2,020 and 2,320 m long, three cables each, on drums of 900 m."""
    evaluation = evaluate(hill_farm())
    bill = bill_of_materials(hill_farm(), evaluation)
    assert bill.total == pytest.approx(evaluation.costs.investment)
    quantities = {item.unit: item.quantity for item in bill.extras}
    assert quantities["joints"] == 3 * (0 + 1 + 2 + 2)
    assert bill.extras_total == 700 * quantities["joints"] + 250 * quantities["drums"]
    assert not bill_of_materials(farm_with_every_cost(), evaluate(farm_with_every_cost())).extras


def test_scenarios_tell_trench_from_route_and_see_other_ground():
    project = hill_farm()
    other = project.changed(terrain=None, roads=project.roads[:1], rules=project.rules.changed(shared_trenches=False))
    report = compare_scenarios(project.changed(scenarios=[Scenario(name="Apart", project=other)]))
    figures = {row[0]: row[1:] for row in report.table("Side by side").rows}
    assert figures["Trench length (km)"] == pytest.approx((2.2 + 1.5 * SLOPE, 6.8))
    inputs = {row[0]: row[1:] for row in report.table("Inputs that differ").rows}
    assert (inputs["roads"], inputs["terrain"]) == (("3 items", "1 item"), ("25 × 13 samples", "not set"))


@pytest.mark.parametrize("max_cable_types", [None, 1])
def test_the_methods_size_each_cable_for_its_trench(max_cable_types):
    """A turbine draws 58 A. The thin cable, which is cheaper, keeps 48 A and the thick one 96 A."""
    project = hill_farm(trench_derating=(1, 0.4), objective="investment", max_cable_types=max_cable_types)
    assert {link.cable for link in with_best_cables(Site(project), project.links)} == {"thick"}
    assert {link.cable for link in with_best_cables(Site(project), project.links[:1])} == {"thin"}
