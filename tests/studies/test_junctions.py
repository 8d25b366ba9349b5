import math
from itertools import combinations

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from support.farms import THICK, farm, published_wf_s3
from support.study_farms import laid, scattered
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.ground.site import Site
from wfdesigner.model import Junction, Zone
from wfdesigner.studies.free_ground import FreeGround
from wfdesigner.studies.junction_search import JunctionSearch, through_placed_junction, without_junction
from wfdesigner.studies.weber import weber_point, weighted_distance

# A metre costs 1, so costs are lengths.
BY_LENGTH = {"cables": (THICK.changed(price_per_m=1, ampacity_a=2000),)}


def fork(c, layout="T1>S1 T2>S1", **fields):
    """Orthodoxou's symmetric case, in kilometres."""
    return laid(farm([(1000, 1000 * c), (1000, -1000 * c)], **BY_LENGTH | fields), layout)


def angles_deg(design, junction_id):
    nodes = {node.id: complex(node.x, node.y) for node in design.project.nodes}
    ends = [({link.from_id, link.to_id} - {junction_id}) for link in design.links]
    rays = [nodes[end.pop()] - nodes[junction_id] for end in ends if len(end) == 1]
    return [abs(math.degrees(np.angle(one / other))) for one, other in combinations(rays, 2)]


@pytest.mark.parametrize(("c", "layout"), [(0.6, "T1>S1 T2>S1"), (1.5, "T1>S1 T2>S1"), (0.2, "T1>S1 T2>T1")])
def test_two_turbines_give_the_closed_form(c, layout):
    design = JunctionSearch(fork(c, layout)).run()
    (junction,) = design.project.junctions
    assert (junction.x, junction.y) == pytest.approx((1000 * (1 - c / math.sqrt(3)), 0), abs=1e-4)
    assert design.evaluation.route_m == pytest.approx(1000 * (1 + c * math.sqrt(3)))
    assert design.evaluation.is_valid


def test_no_junction_where_cables_already_meet_at_120_degrees_or_more():
    assert not JunctionSearch(fork(1.74)).run().project.junctions


def test_a_junction_is_proposed_only_if_it_saves_more_than_its_price():
    gross = 2000 * math.hypot(1, 0.6) - 1000 * (1 + 0.6 * math.sqrt(3))
    assert not JunctionSearch(fork(0.6, economics={"junction_cost": gross + 1})).run().project.junctions
    design = JunctionSearch(fork(0.6, economics={"junction_cost": gross - 1})).run()
    assert without_junction(design, "J1")[0] == pytest.approx(-1)


def test_a_rectangle_gets_its_steiner_tree_with_two_junctions_at_120_degrees():
    project = laid(farm([(0, 1000), (2000, 1000), (2000, 0)], **BY_LENGTH), "T1>S1 T2>T1 T3>T2")
    design = JunctionSearch(project).run()
    assert design.evaluation.route_m == pytest.approx(2000 + 1000 * math.sqrt(3), abs=0.01)
    assert angles_deg(design, "J1") + angles_deg(design, "J2") == pytest.approx([120] * 6, abs=0.02)


def test_a_dearer_trunk_draws_the_junction_towards_the_substation():
    cables = (THICK.changed(price_per_m=1.5), THICK.changed(name="one", ampacity_a=60, price_per_m=1))
    (junction,) = JunctionSearch(fork(0.6, cables=cables)).run().project.junctions
    # The branches' pull, 2 cos θ, balances the trunk's 1.5.
    assert junction.x == pytest.approx(1000 - 600 / math.tan(math.acos(0.75)), abs=1e-3)


def test_junctions_keep_out_of_zones():
    pond = Zone(name="pond", polygon=[(630, -20), (670, -20), (670, 20), (630, 20)])
    design = JunctionSearch(fork(0.6, zones=[pond])).run()
    (junction,) = design.project.junctions
    assert not shapely.intersects_xy(shapely.Polygon(pond.polygon), junction.x, junction.y)
    assert design.evaluation.is_valid


def test_placed_junctions_stay_put_and_are_used_only_if_they_pay():
    placed = [Junction(id="good", x=600, y=10), Junction(id="bad", x=-500, y=0)]
    search = JunctionSearch(fork(0.6, junctions=placed, economics={"junction_cost": 50}))
    assert through_placed_junction(search.design, "bad")[0] < 0
    design = search.run()
    assert design.project.junctions == tuple(placed)
    assert design.evaluation.junction_ids == ("good",)


@settings(max_examples=8)
@given(st.integers(0, 10_000))
def test_every_proposed_junction_pays_and_no_rule_is_broken(seed):
    project = scattered(seed, 4, rules={"clearance_m": 5}, economics={"trench_cost_per_m": 90, "junction_cost": 900})
    project = laid(project, "T1>S1 T2>S1 T3>S1 T4>S1")
    before, design = evaluate(project), JunctionSearch(project).run()
    after = evaluate(design.project, design.links)
    assert after.total_cost <= before.total_cost
    assert len(after.violations) <= len(before.violations)
    assert after.junction_ids == tuple(junction.id for junction in design.project.junctions)
    for junction_id in after.junction_ids:
        found = without_junction(design, junction_id)
        assert found is None or found[0] <= 1e-3


def test_stop_keeps_what_was_found():
    search = JunctionSearch(published_wf_s3(), lambda: len(search.design.project.junctions) == 2)
    design = search.run()
    assert len(design.project.junctions) == 2
    assert design.evaluation.is_valid


@given(st.integers(0, 10_000), st.integers(1, 8))
def test_no_place_nearby_beats_the_weber_point(seed, count):
    draw = np.random.default_rng(seed)
    points, weights = draw.integers(0, 6, (count, 2)) * 500.0, draw.uniform(0.1, 3, count)
    place = weber_point(points, weights)
    others = place + draw.normal(size=(300, 2)) * np.logspace(-2, 3, 300)[:, None]
    assert weighted_distance(place, points, weights) <= weighted_distance(others, points, weights).min() + 1e-6


def test_best_free_place_matches_a_grid_search():
    lake = Zone(name="lake", polygon=[(300, 200), (900, 200), (900, 900), (300, 900)], buffer_m=30)
    site = Site(farm([(0, 100), (1200, 300), (500, 1300)], [(-500, 0)], zones=[lake]))
    points, weights, ground = site.xy[:3], np.array([1, 1.2, 1.1]), FreeGround(site, site.xy, 150)
    grid = np.mgrid[-900:900:4, -900:900:4].reshape(2, -1).T.astype(float)
    place = ground.best_place(points, weights)
    assert shapely.distance(shapely.Polygon(lake.polygon), shapely.Point(site.location(place))) >= 30
    assert (
        weighted_distance(place, points, weights) <= weighted_distance(grid[ground.holds(grid)], points, weights).min()
    )
