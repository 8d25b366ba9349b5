"""Roads and lines: their roles and prices, and a drawn network mended."""

from itertools import combinations

import ezdxf
import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import connected_components

from support.farms import farm
from support.imports import at, geojson, read
from wfdesigner import export
from wfdesigner.evaluation.coordinates import coordinate_problems
from wfdesigner.geometry.projection import Plane
from wfdesigner.io.project_file import save_project
from wfdesigner.io.reproject import reproject
from wfdesigner.model import InputError, Line, Road

MAIN = [(0, 0), (3000, 0)]


def site(**fields):
    turbines = [at(1000, 40), at(2000, -70), at(1500, 900)]
    return farm(turbines, [at(0, 0)], crs="EPSG:32631", economics={"trench_cost_per_m": 100}, **fields)


def layer(path, *lines, **shared):
    """Each line is its points, or its points and its attributes."""
    lines = [line if isinstance(line, tuple) else (line, {}) for line in lines]
    features = [(shapely.LineString([at(*point) for point in points]).wkt, shared | own) for points, own in lines]
    return geojson(path, *features, crs="EPSG:32631")


def shapes(project):
    plane = Plane.of(project)
    nodes = {node.id: shapely.Point(plane.to_metres((node.x, node.y))[0]) for node in project.nodes}
    return {road.name: shapely.LineString(plane.to_metres(road.line)) for road in project.roads} | nodes


def apart(project):
    """The roads and nodes that no chain of roads within 1 cm joins to S1."""
    named = shapes(project)
    geometries = np.array(list(named.values()))
    groups = dict(
        zip(named, connected_components(shapely.dwithin(geometries[:, None], geometries, 0.01))[1], strict=True)
    )
    return {name for name, group in groups.items() if group != groups["S1"]}


def says(imported, *parts):
    return any(all(part in note for part in parts) for note in imported.notes)


@pytest.mark.parametrize(
    ("name", "attributes", "roads", "lines"),
    [
        ("Access roads", {}, 1, 0),
        ("Zuwegung", {}, 1, 0),
        ("roads_rev3_final", {}, 1, 0),
        ("roads", {"name": "Cable Street"}, 1, 0),
        ("cable layout", {"type": "Track"}, 1, 0),
        ("a", {"name": "Mill Road"}, 1, 0),
        ("a", {"highway": "track", "name": "Boundary Lane"}, 1, 0),
        ("a", {"other_tags": '"highway"=>"service"'}, 1, 0),
        ("gis_osm_roads_free_1", {"fclass": "footway"}, 0, 0),
        ("a", {"highway": "motorway_link"}, 0, 1),
        ("a", {"waterway": "river"}, 0, 1),
        ("a", {"man_made": "pipeline"}, 0, 1),
        ("a", {"kind": "line", "min_angle_deg": 30}, 0, 1),
        ("Railway tracks", {}, 0, 1),
        ("Public roads", {}, 0, 1),
        ("Road edges", {}, 0, 0),
        ("Mill Road wind farm", {}, 0, 0),
    ],
)
def test_roles_come_from_names_and_tags(tmp_path, name, attributes, roads, lines):
    path = layer(tmp_path / f"{name}.json", [(0, 400), (3000, 400)], **attributes)
    project = read([path, layer(tmp_path / "unknown.json", [(0, 500), (9, 500)])], site()).project
    assert (len(project.roads), len(project.lines)) == (roads, lines)


def test_an_answer_gives_the_role(tmp_path):
    path = layer(tmp_path / "a.json", [(0, 400), (3000, 400)])
    assert len(read(path, site(), role__lines="road").project.roads) == 1
    assert len(read(path, site(), role__lines="crossing").project.lines) == 1


@pytest.mark.parametrize(
    ("name", "attributes"), [("Cables along roads", {}), ("Elk River", {}), ("a", {"name": "Mill Road"})]
)
def test_cables_stay_cables(tmp_path, name, attributes):
    path = layer(tmp_path / f"{name}.json", [(0, 0), (1000, 40), (2000, -70)], [(1000, 40), (1500, 900)], **attributes)
    project = read(path, site()).project
    assert (len(project.links), project.roads, project.lines) == (3, (), ())


def test_a_drawing_gives_roads_loops_and_pipelines(tmp_path):
    drawing = ezdxf.new()
    space = drawing.modelspace()
    space.add_line(at(0, 0), at(3000, 0), {"layer": "C-ROAD-CNTR"})
    space.add_lwpolyline([at(1400, 0), at(1600, 500), at(1400, 900)], close=True, dxfattribs={"layer": "C-ROAD-CNTR"})
    space.add_point(at(5, 5), {"layer": "C-ROAD-CNTR"})
    space.add_line(at(500, -500), at(500, 0), {"layer": "Gas pipeline"})
    space.add_line(at(500, 0), at(500, 500), {"layer": "Gas pipeline"})
    space.add_line(at(500, 500), at(500, 0), {"layer": "Gas pipeline"})
    drawing.saveas(tmp_path / "a.dxf")
    project = read(tmp_path / "a.dxf", site(), crs="EPSG:32631").project
    assert len(project.turbines) == 3 and not apart(project)
    assert [shapely.LineString(line.line).length for line in project.lines] == [1000]


def test_prices_and_limits_come_from_attributes_then_answers_then_defaults(tmp_path):
    roads = layer(tmp_path / "roads.json", (MAIN, {"Price (USD/km)": 30_000}), ([(1500, 0), (1500, 900)], {"cost": 7}))
    given = {"CROSSING_C": "0", "min_angle_": 45, "Stand-off (ft)": 100}
    lines = layer(tmp_path / "rivers.json", ([(500, -500), (500, 500)], given), [(700, -500), (700, 500)])
    imported = read([roads, lines], site(), exchange_rate="0.9", crossing_angle="80")
    assert [road.trench_cost_per_m for road in imported.project.roads] == pytest.approx([27, 70, 27, 27])
    figures = [(line.crossing_cost, line.min_angle_deg, line.standoff_m) for line in imported.project.lines]
    assert figures == [(0, 45, pytest.approx(30.48)), (20_000, 80, 0)]
    assert says(imported, "70 EUR/m", "for 1 of them") and says(imported, 'not read: "cost"')
    with pytest.raises(InputError, match=r"feature 1.*min_angle"):
        read(layer(tmp_path / "rivers.json", MAIN, min_angle=120), site())


@pytest.mark.parametrize("crs", ["EPSG:32631", "EPSG:4326", "EPSG:3857"])
def test_a_drawn_network_is_mended(tmp_path, crs):
    drawn = {
        "west": [(0, 0), (1200, 0)],
        "east": [(1203, 1), (3000, 0)],
        "west again": [(1100, 0.4), (100, -0.3)],
        "north": [(1500, -8), (1500, 870)],
        "stub": [(600, 6), (600, 300)],
        "far": [(2500, 45), (2500, 500)],
    }
    path = layer(tmp_path / "roads.json", *((points, {"name": name}) for name, points in drawn.items()))
    imported = read(path, reproject(site(), crs))
    lengths_m = {name: shape.length for name, shape in shapes(imported.project).items() if shape.length}
    expected = {"west": 1203.2, "east": 1797, "north": 869.2, "stub": 300, "far": 455}
    assert lengths_m == pytest.approx(expected | {"Spur to T1": 40, "Spur to T2": 70.6, "Spur to T3": 30}, rel=3e-3)
    assert apart(imported.project) == {"far"} and says(imported, "Cut off", "far", "gap is 45 m")
    assert says(imported, "2 gaps", "1 overshoot", "1 duplicate")
    assert not apart(read(path, reproject(site(), crs), road_gap_m="50").project)
    strict = read(path, site(), road_gap_m="0", road_spur_m="50")
    assert {"east", "stub", "T2", "T3"} <= apart(strict.project) and says(strict, "No road reaches T2 (71 m)")


@pytest.mark.parametrize("seed", range(5))
def test_a_shaken_grid_of_roads_keeps_every_way_through(tmp_path, seed):
    corners = [np.array([x, y]) for x in range(0, 2001, 500) for y in range(0, 1001, 500)]
    pairs = [np.array(pair) for pair in combinations(corners, 2) if np.abs(pair[0] - pair[1]).sum() == 500]
    random = np.random.default_rng(seed)
    lines = [(pair + random.uniform(-6, 6, (2, 2))).tolist() for pair in pairs]
    project = read(layer(tmp_path / "roads.json", *lines, *lines[:5]), site()).project
    assert not apart(project) - {"T3"}
    roads = shapely.union_all([shapely.LineString(road.line).buffer(0.005) for road in project.roads])
    assert sum(shapely.Polygon(hole).area > 200_000 for hole in roads.interiors) == 8


def test_roads_whose_bends_nearly_touch_are_joined_and_short_pieces_are_left_alone(tmp_path):
    curve = [[(3000 + 3 * n, n * n / 10), (3003 + 3 * n, (n + 1) ** 2 / 10)] for n in range(10)]
    imported = read(layer(tmp_path / "roads.json", MAIN, [(1400, 900), (1500, 5), (1500, 900)], *curve), site())
    assert not apart(imported.project) and says(imported, "1 gap closed (up to 5.00 m).")


def test_the_first_roads_switch_on_shared_trenches_and_make_room(tmp_path):
    path = layer(tmp_path / "roads.json", MAIN)
    imported = read(path, site(rules={"clearance_m": 50}))
    rules, economics = imported.project.rules, imported.project.economics
    assert (rules.shared_trenches, rules.trench_derating, rules.clearance_m) == (True, (1, 0.85, 0.75, 0.7), 40)
    assert economics.extra_circuit_cost_per_m == 15 and says(imported, "85%", "15 EUR/m")
    own = read(path, site(rules={"clearance_m": 60}), shared_trenches="no")
    assert own.project.rules == site(rules={"clearance_m": 60}).rules and says(own, "T1", "lower it to 40 m")
    again = read(path, own.project).project
    assert again.roads == own.project.roads and not again.rules.shared_trenches


def test_spurs_follow_nodes_that_are_imported_later(tmp_path):
    project = read(layer(tmp_path / "roads.json", MAIN), site()).project
    moved = read("id,x,y\nT1,500800,5700030\nT4,502500,5700050", project, "update", crs="EPSG:32631").project
    assert [road.name for road in moved.roads] == ["roads", "Spur to T1", "Spur to T4"] and not apart(moved)
    other = read(layer(tmp_path / "tracks.json", [(0, 0), (900, 0)]), moved, "update").project
    assert [road.name for road in other.roads] == ["tracks", "Spur to T1"]
    assert not read("id,x,y\nA,0,0\nB,500,0", project, "replace").project.roads


def test_a_road_of_one_point_and_roads_far_away_name_the_cure(tmp_path):
    path = layer(tmp_path / "roads.json", [(0, 0), (90_000, 0)], [(7, 7), (7, 7)])
    path.write_text(path.read_text().replace("[500007.0, 5700007.0], ", ""))
    imported = read(path, site())
    assert says(imported, "feature 2 is a single point", "second point") and says(imported, "cut short")
    assert imported.project.roads[0].line[-1] == at(5000, 0)
    with pytest.raises(InputError, match="Check its CRS"):
        read(layer(tmp_path / "roads.json", [(50_000, 0), (60_000, 0)]), site())


def with_ground():
    roads = [
        Road(name="Long", line=[at(-9000, 0), at(9000, 0)], trench_cost_per_m=30),
        Road(name="Side", line=[at(1500, 0), at(1500, 900)], trench_cost_per_m=40),
    ]
    return site(roads=roads, lines=[Line(name="Gas", line=[at(500, -500), at(500, 500)], crossing_cost=1000)])


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32632", "EPSG:28992", None])
def test_roads_still_meet_in_another_crs(crs):
    moved = reproject(with_ground(), crs)
    assert apart(moved) == {"T1", "T2"}
    line = shapely.LineString(Plane.of(moved).to_metres(moved.lines[0].line))
    assert line.distance(shapes(moved)["S1"]) == pytest.approx(500, abs=2)


@pytest.mark.parametrize("suffix", [".geojson", ".kml", ".gpkg", ".dxf"])
def test_exported_roads_and_lines_come_back(tmp_path, suffix):
    project = with_ground()
    project = project.changed(lines=[project.lines[0].changed(name="Export cable")])
    export(project, tmp_path / f"a{suffix}")
    back = read(tmp_path / f"a{suffix}", crs="EPSG:32631", road_margin_m="20000", road_spur_m="1").project
    assert [(road.name, road.trench_cost_per_m) for road in back.roads] == [("Long", 30), ("Side", 40)]
    assert [line.model_dump(exclude={"line"}) for line in back.lines] == [project.lines[0].model_dump(exclude={"line"})]
    assert apart(back) == {"T1", "T2"}


def test_a_merged_project_brings_its_roads_and_lines_at_the_exchange_rate(tmp_path):
    other = with_ground().changed(turbines=[], substations=[], economics={"currency": "USD"})
    save_project(reproject(other, "EPSG:4326"), tmp_path / "other.wfd")
    project = read(tmp_path / "other.wfd", site(), exchange_rate="0.5").project
    assert [(road.name, road.trench_cost_per_m) for road in project.roads[:2]] == [("Long", 15), ("Side", 20)]
    assert project.lines[0].crossing_cost == 500 and not apart(project)


@pytest.mark.parametrize(("field", "name"), [("roads", "Road Long"), ("lines", "Line Gas")])
def test_roads_and_lines_in_metres_are_no_places_in_degrees(field, name):
    (problem,) = coordinate_problems(reproject(site(), "EPSG:4326").changed(**{field: getattr(with_ground(), field)}))
    assert problem.message.startswith(f"{name} is at")
