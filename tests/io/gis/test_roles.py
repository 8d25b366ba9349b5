"""What features are, going by their values before their layer's name or the file's."""

import json

import pytest

from support.imports import asked, geojson, read, write
from wfdesigner.model import InputError

OUTLINE = "POLYGON ((8.09 55.09, 8.14 55.09, 8.14 55.11, 8.09 55.11, 8.09 55.09))"
SMALL = "(8.105 55.105, 8.106 55.105, 8.106 55.106, 8.105 55.106, 8.105 55.105)"


def points(*properties):
    return [(f"POINT ({8.1 + 0.01 * number} 55.1)", given) for number, given in enumerate(properties)]


def ids(project):
    return [turbine.id for turbine in project.turbines], [substation.id for substation in project.substations]


def generator(ref, **more):
    return {"ref": ref, "power": "generator", "generator:output:electricity": "4.5 MW", **more}


def as_hstore(tags):
    return ",".join(f'"{key}"=>"{value}"' for key, value in tags.items())


@pytest.mark.parametrize(
    "packed",
    [
        lambda tags: tags,
        lambda tags: {"osm_id": str(hash(tags["ref"]) % 999), "name": None, "other_tags": as_hstore(tags)},
        lambda tags: {"type": "node", "id": hash(tags["ref"]) % 999, "tags": tags, "meta": {}},
        lambda tags: {"all_tags": json.dumps(tags)},
    ],
)
def test_openstreetmap_tags_however_they_are_packed(tmp_path, packed):
    tags = [generator("E1"), generator("E2"), generator("E3"), {"ref": "X9", "power": "substation"}]
    project = read(geojson(tmp_path / "a.geojson", *points(*map(packed, tags)))).project
    assert ids(project) == (["E1", "E2", "E3"], ["X9"])
    assert {turbine.power_mw for turbine in project.turbines} == {4.5}


def test_openstreetmap_equipment_that_is_not_the_farm_is_left_out(tmp_path):
    others = [
        generator("PV", **{"generator:source": "solar"}),
        {"power": "tower", "ref": "17"},
        {"power": "transformer"},
        {"demolished:power": "generator", "ref": "Old"},
        {"power": "plant", "name": "Elm Bank", "plant:output:electricity": "9 MW"},
    ]
    planned = {"ref": "E2", "construction:power": "generator", "construction:generator:output:electricity": "6000 kW"}
    yard = f"LINESTRING {SMALL}", {"power": "substation", "ref": "X9", "voltage": "155000;33000"}
    export = "LINESTRING (8.1 55.1, 8.11 55.1)", {"power": "cable", "voltage": "155000"}
    cable = "LINESTRING (8.1 55.1, 8.1055 55.1055)", {"power": "cable", "cables": "3", "circuits": "1;2"}
    imported = read(geojson(tmp_path / "a.json", *points(generator("E1"), planned, *others), yard, export, cable))
    project = imported.project
    assert ids(project) == (["E1", "E2"], ["X9"])
    assert ([turbine.power_mw for turbine in project.turbines], [link.label for link in project.links]) == (
        [4.5, 6],
        ["E1–X9"],
    )
    assert '"solar generator" (1 point)' in " ".join(imported.notes)


def test_an_output_that_is_not_known_is_no_error(tmp_path):
    unknown = {"generator:output:electricity": "yes"}
    path = geojson(tmp_path / "a.json", *points(generator("E1"), generator("E2", **unknown)))
    assert [turbine.power_mw for turbine in read(path, power_mw="3").project.turbines] == [4.5, 3]


@pytest.mark.parametrize(
    "tags",
    [
        {"power": "plant", "plant:source": "wind", "seamark:type": "restricted_area"},
        {"seamark:type": "production_area", "seamark:production_area:category": "wind_farm"},
        {"category": "Restricted area", "name": "Safety zone"},
        {"name": "Fishing exclusion"},
    ],
)
def test_an_outline_around_the_turbines_is_the_boundary_whatever_it_is_called(tmp_path, tags):
    wreck = f"POLYGON ({SMALL})", {"category": "Restricted area", "name": "Wreck"}
    project = read(geojson(tmp_path / "a.json", *points(*map(generator, "ABC")), (OUTLINE, tags), wreck)).project
    assert (len(project.boundary), [zone.name for zone in project.zones]) == (4, ["Wreck"])


def test_a_zone_with_the_turbines_in_its_hole_or_by_an_answer_stays_one(tmp_path):
    around = f"POLYGON ((8 55, 9 55, 9 56, 8 56, 8 55), {OUTLINE[9:-1]})", {"type": "exclusion"}
    assert len(read(geojson(tmp_path / "a.json", *points({}, {}), around)).project.zones) == 1
    path = geojson(tmp_path / "b.json", *points({}, {}), (OUTLINE, {"type": "exclusion"}))
    assert len(read(path, role__exclusion="zone").project.zones) == 1


@pytest.mark.parametrize(
    "make",
    [
        lambda number, name: {"ATTR_1": name, "ATTR_2": "Mine"},
        lambda number, name: {"OBJECTID": number, "Field3": name, "built": f"2020-01-0{number + 1}"},
        lambda number, name: {"id": number + 1, "name": "Elm Bank", "kennung": name},
        lambda number, name: {"attributes": {"code_1": name}},
    ],
)
def test_ids_are_known_by_their_look(tmp_path, make):
    features = points(*(make(number, name) for number, name in enumerate(["A01", "A02", "A04", "OSS"])))
    assert ids(read(geojson(tmp_path / "a.json", *features)).project) == (["A01", "A02", "A04"], ["OSS"])


@pytest.mark.parametrize(
    ("of_turbine", "of_substation"),
    [
        ({"f7": "T"}, {"f7": "S"}),
        ({"is_substation": False}, {"is_substation": True}),
        ({"remark": ""}, {"remark": "Offshore substation"}),
        ({"substation": "OSS", "kind": "WTG"}, {"kind": "OSS"}),
        ({"substation": "OSS", "connects_to": "Substation"}, {"f7": "Substation"}),
    ],
)
def test_a_substation_is_known_by_any_attribute_but_not_by_being_fed(tmp_path, of_turbine, of_substation):
    given = [{"name": name, **of_turbine} for name in ("A1", "A2", "A3")] + [{"name": "Hub", **of_substation}]
    assert ids(read(geojson(tmp_path / "a.json", *points(*given))).project) == (["A1", "A2", "A3"], ["Hub"])


@pytest.mark.parametrize("stem", ["Layout with OSS", "OSS", "Elm substation study", "Layout and exclusions"])
def test_a_files_name_does_not_outvote_its_features(tmp_path, stem):
    named = points(*({"name": name} for name in ("A1", "A2", "A3", "OSS")))
    project = read(geojson(tmp_path / f"{stem}.geojson", *named, (OUTLINE, {}))).project
    assert (ids(project), len(project.boundary)) == ((["A1", "A2", "A3"], ["OSS"]), 4)


def test_a_files_name_tells_what_its_features_do_not(tmp_path):
    path = geojson(tmp_path / "Substations.geojson", *points({"name": "Alpha"}, {"name": "Beta"}))
    assert ids(read(path).project) == ([], ["Alpha", "Beta"])


def test_unexplained_points_beside_a_file_of_turbines_are_asked_about(tmp_path):
    turbines = geojson(tmp_path / "a.json", *points({"f1": "Turbine 4"}, {"f1": "Turbine 5"}))
    houses = geojson(tmp_path / "b.json", ("MULTIPOINT (8.1 55.12, 8.11 55.12)", {}))
    key = asked([turbines, houses]).setting.key
    assert ids(read([turbines, houses], **{key: "ignore"}).project) == (["Turbine 4", "Turbine 5"], [])


def test_attributes_that_are_not_needed_fail_nothing_and_are_listed(tmp_path):
    odd = {"owner": ["a", "b"], "fixed_cost": "ask", "hub": 1e300, "when": "2020-01-01"}
    roads = [(f"LINESTRING (8.2 55.{n}, 8.3 55.{n})", {"circuits": text}) for n, text in ((2, "1"), (3, "1 or 2"))]
    boundary = OUTLINE, {"kind": "boundary", "buffer_m": "varies"}
    path = geojson(
        tmp_path / "a.json", *points(*({"name": f"T{n}", "kind": "WTG", **odd} for n in (1, 2))), *roads, boundary
    )
    notes = " ".join(read(path).notes)
    assert '"WTG": not read: "owner", "fixed_cost", "hub", "when".' in notes
    assert '"boundary": not read: "buffer_m".' in notes


def test_a_kml_folder_that_only_mentions_a_substation(tmp_path):
    marks = "".join(
        f"<Placemark><name>{name}</name><Point><coordinates>8.1{n},55</coordinates></Point></Placemark>"
        for n, name in enumerate(["A1", "A2", "Substation"])
    )
    path = write(tmp_path / "a.kml", f"<kml><Folder><name>Layout incl. OSS</name>{marks}</Folder></kml>")
    assert ids(read(path).project) == (["A1", "A2"], ["Substation"])


def test_openstreetmaps_own_json_is_refused_with_the_cure(tmp_path):
    with pytest.raises(InputError, match="Export it as GeoJSON"):
        read(write(tmp_path / "a.json", '{"version": 0.6, "elements": [{"type": "node", "lat": 55, "lon": 8}]}'))
