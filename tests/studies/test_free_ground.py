"""Studies put no node where the roads, lines or terrain of `hill_farm` rule it out."""

import numpy as np
import pytest
import shapely

from support.deliverables import hill_farm
from wfdesigner import Road, Terrain, find_problems, run_study
from wfdesigner.ground.site import Site
from wfdesigner.studies.free_ground import FreeGround
from wfdesigner.studies.junction_search import Design, JunctionSearch, StoppedError


def best_place(project, ideal, **options):
    site = Site(project)
    place = FreeGround(site, site.xy[: site.turbine_count], 50, **options).best_place(
        site.plane.to_metres([ideal]), np.ones(1)
    )
    return site.location(place)


def with_heights(change):
    project = hill_farm()
    heights_m = project.terrain.samples().copy()
    change(heights_m)
    return project.changed(terrain=Terrain.from_samples((-200, -200), (100, 100), heights_m))


def test_a_place_keeps_off_steep_ground():
    x, y = best_place(hill_farm(max_slope_percent=15), (1200, 500))
    assert 995 < x < 1000
    assert y == pytest.approx(500, abs=30)


def test_a_place_keeps_off_blanks_and_off_an_island_among_them():
    def moat(heights_m):
        heights_m[5:10, [3, 7]] = heights_m[[5, 9], 3:8] = np.nan

    assert not shapely.box(0, 200, 600, 800).intersects(shapely.Point(best_place(with_heights(moat), (300, 500))))


def test_a_place_keeps_out_of_a_stand_off():
    assert best_place(hill_farm().changed(terrain=None), (1710, 150)) == pytest.approx((1730, 150), abs=0.5)


@pytest.mark.parametrize(("reach_m", "for_junction", "y"), [(0, False, 0), (120, False, 120), (120, True, 0)])
def test_a_place_is_within_reach_of_a_road_that_leads_to_turbines(reach_m, for_junction, y):
    project = hill_farm(off_road_m=reach_m)
    project = project.changed(
        roads=[*project.roads, Road(name="Cut off", line=((0, 230), (300, 230)), trench_cost_per_m=1)]
    )
    assert best_place(project, (280, 200), for_junction=for_junction) == pytest.approx((280, y), abs=5)


def test_candidate_sites_stand_on_the_roads_where_cables_must_keep_to_them():
    project = hill_farm(off_road_m=0)
    project = project.changed(
        turbines=[project.turbines[0].changed(x=800, y=0), project.turbines[1]], lines=None, result=None
    )
    design = run_study(project, "candidates", spacing_m=200).best.project
    roads = shapely.MultiLineString([road.line for road in project.roads])
    assert len(design.substations) > 2
    assert max(roads.distance(shapely.Point(site.x, site.y)) for site in design.substations) < 1e-6
    assert not [problem for problem in find_problems(design) if problem.rule == "roads"]


def test_the_power_flow_has_the_derated_ampacity_and_the_length_along_the_ground():
    links = run_study(hill_farm(), "power-flow").report.table("Links")
    at = links.column("From").index("T3")
    current_a = links.column("Current")[at]
    assert links.column("Loading")[at] == pytest.approx(100 * current_a / (0.8 * 120))
    ohm = 0.6 * (1 + 1.04**0.5)
    assert links.column("Active loss")[at] == pytest.approx(3 * current_a**2 * ohm / 1e3, rel=1e-4)


def test_stop_ends_the_junction_search_within_a_search_for_a_route():
    project = hill_farm()
    design = Design(project, project.links, should_stop=lambda: True)
    with pytest.raises(StoppedError):
        design.relaid([("T3", "T2", 2)], project)
    assert JunctionSearch(project, lambda: True).run().links == project.links
