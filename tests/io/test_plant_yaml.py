import json

import pytest

from support.imports import asked, near, places, read, write
from wfdesigner.model import InputError


@pytest.fixture
def imported(tmp_path):
    return lambda text, name="a.yaml", **answers: read(write(tmp_path / name, text), **answers)


def ratings(imported):
    return [turbine.power_mw for turbine in imported.project.turbines]


def farm(name, y, turbine="turbines: {performance: {rated_power: 4100000.0}}"):
    return f"{{name: {name}, layouts: [{{coordinates: {{x: [0, 700], y: [{y}, {y}]}}}}], {turbine}}}"


@pytest.mark.parametrize(
    "turbine",
    [
        "turbine: {name: Acme, performance: {rated_power: 4100000.0}}",
        "turbines: [{name: Acme, performance: {rated_power: 4.1e6}}]",
        "turbines: {acme: {performance: {rated_power: 4100}}}",
        "turbine_types: {0: {performance: {power_curve: {power_values: [0, 4100000]}}}}",
        "wind_turbine: {rated_power: 4.1}",
    ],
)
@pytest.mark.parametrize("whole", ["wind_farm: %s", "modeling_options: {windIO_plant: {wind_farm: %s}}"])
def test_a_windio_rating_wherever_it_stands(imported, turbine, whole):
    assert ratings(imported(whole % farm("Elm", 0, turbine))) == [4.1, 4.1]


@pytest.mark.parametrize(
    "whole", ["- %s\n- %s", "wind_farm: [%s, %s]", "%s\n---\n%s", "- wind_farm: %s\n- wind_farm: %s"]
)
def test_several_windio_farms_are_all_read_or_one_on_request(imported, whole):
    text = "# Two farms\n" + whole % (farm("North", 2000), farm("South", 0))
    assert ratings(imported(text)) == [4.1] * 4
    assert "all are read: North and South" in " ".join(imported(text).notes)
    south = imported(text, farm="south").project
    assert (south.name, places(south)) == ("South", {"T1": (0, 0), "T2": (700, 0)})


def test_each_windio_farm_keeps_its_own_links_and_site(imported):
    def system(name, y):
        more = f"electrical_substations: [{{coordinates: {{x: [-700], y: [{y}]}}}}], "
        more += "electrical_collection_array: {edges: [[1, 0], [0, -1]]}"
        corners = f"{{x: [100, 200, 100], y: [{y + 100}, {y + 100}, {y + 200}]}}"
        return f"- {{wind_farm: {farm(name, y, more)}, site: {{exclusions: {{polygons: [{corners}]}}}}}}\n"

    text = system("North", 2000) + system("South", 0)
    assert {link.label for link in imported(text).project.links} == {"T2–T1", "T1–S1", "T4–T3", "T3–S2"}
    assert [zone.polygon[0] for zone in imported(text, farm="South").project.zones] == [(100, 100)]


FLORIS = "name: elm\nfarm:\n  layout_x: [0.0, 700.0]\n  layout_y: [0.0, 50.0]\n  turbine_type: %s\n"
TABLE = "{turbine_type: mine, power_thrust_table: {power: [0, 3300.0, 0]}}"


@pytest.mark.parametrize(
    ("types", "expected"),
    [
        ("[nrel_5MW]", [5, 5]),
        ("[iea_3p4MW, iea_15MW]", [3.4, 15]),
        (f"[{TABLE}]", [3.3, 3.3]),
        ("[!include library/mine.yaml]", [3.3, 3.3]),
        ("[mine]\n  turbine_library_path: library", [3.3, 3.3]),
        ("[{turbine_type: old_2MW, power_thrust_table: {power: [0, 0.44]}}]", [2, 2]),
    ],
)
def test_a_floris_input(imported, tmp_path, types, expected):
    (tmp_path / "library").mkdir()
    write(tmp_path / "library" / "mine.yaml", TABLE)
    result = imported(FLORIS % types)
    assert (places(result.project), ratings(result)) == ({"T1": (0, 0), "T2": (700, 50)}, expected)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", json.dumps({"farm": {"properties": {"layout_x": [0, 700], "layout_y": [0, 50]}}}, indent="\t")),
        ("a.yaml", "definitions: {position: {items: {xc: [0., 700.], yc: [0., 50.]}}}"),
    ],
)
def test_other_lists_of_x_and_y(imported, name, text):
    assert places(imported(text, name).project) == {"T1": (0, 0), "T2": (700, 50)}


@pytest.mark.parametrize(
    "line",
    [
        "A1 55°06.000'N 08°30.000'W",
        "A1 55°06'00\"N, 8°30'00\"W",
        "A1 55° 06.000' N 08° 30.000' W",
        "A1 (55.1°N; 8.5°W)",
        "A1 8.5°W 55.1°N",
        "A1 [55.1, -8.5]  # moved in May",
    ],
)
def test_an_optiwindnet_position(imported, line):
    project = imported(f"HANDLE: elm\nTURBINES: |-\n  {line}\n").project
    assert (project.crs, places(project)) == ("EPSG:4326", near({"A1": (-8.5, 55.1)}))


PLANAR = """COORDINATE_FORMAT: planar
EXTENTS: [[-99, -99], [2000, -99], [0, 2000]]
OBSTACLES:
  - |-
    100 100
    200 100
    100 200
SUBSTATIONS: [[0, 0]]
TURBINES: [[N-1, 0, 700], [S-1, 700, 0], [N-2, 700, 700]]
TURBINE: %s
"""


@pytest.mark.parametrize(
    ("models", "expected"),
    [
        ("{power_MW: 6}", [6, 6, 6]),
        ("[{power_MW: 6, qty: 2}, {power_MW: 7, qty: 1}]", [6, 6, 7]),
        ("[{power_MW: 6, qty: 2, prefix: N-}, {power_MW: 7, qty: 1, prefix: S-}]", [6, 7, 6]),
    ],
)
def test_an_optiwindnet_site_in_metres(imported, models, expected):
    result = imported(PLANAR % models)
    project = result.project
    assert (ratings(result), places(project)["N-1"], len(project.boundary), len(project.zones)) == (
        expected,
        (0, 700),
        3,
        1,
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLANAR % "[{power_MW: 6, qty: 1}, {power_MW: 7, qty: 1}]", "add up to 2"),
        ("TURBINES: |-\n  A1 55°N 8°E\n  A2 7000 6000", "TURBINES, entry 2"),
        ("TURBINES: |-\n  A1 55°N 8°S", "east or west"),
        ("TURBINES: |-\n  A1 55.1 8.1 95.5", "two coordinates"),
        (FLORIS % "[a, b, c]", "3 types for 2 turbines"),
        ("colour: red", "not a windIO plant"),
    ],
)
def test_a_fault_is_named(imported, text, words):
    with pytest.raises(InputError, match=words):
        imported(text)


def test_a_site_without_a_unit_is_asked_about(tmp_path):
    path = write(tmp_path / "a.yaml", "COORDINATE_FORMAT: planar\nTURBINES: [[0.1, 0.2], [0.3, 0.2], [0.5, 0.2]]")
    assert asked(path).setting.topic == "units"
