"""Small made-up sites, each in the form of a real public file."""

from pathlib import Path

import pytest

from support.imports import places, read

FOLDER = Path(__file__).parents[2] / "data" / "sites"


@pytest.mark.parametrize(
    ("name", "turbines", "power_mw", "substations", "corners"),
    [
        ("block_drawn_off_origin.dxf", "T1 T2 T3", 8, "S1", 0),
        ("osm_plant_outline.geojson", "E1 E2 E3", 4.5, "X9", 4),
        ("osm_other_tags.geojson", "E1 E2 E3", 4.5, "X9", 0),
        ("lines_60m_off.geojson", "T1 T2 T3", 8, "OSS", 0),
        ("ids_in_attr1.geojson", "T01 T02 T04", 8, "", 0),
        ("kml_models.kml", "T0 T1 T2 T3 T4 T5 T6", 8, "", 0),
        ("kml_comma_between_tuples.kml", "T1 T2 T3", 8, "", 4),
        ("ard_turbine_key.yaml", "T1 T2 T3", 4.1, "", 0),
        ("windio_two_farms.yaml", "T1 T2 T3 T4", 4.1, "", 0),
        ("optiwindnet_site.yaml", "A1 A2", 6, "OSS", 0),
        ("floris_input.yaml", "T1 T2 T3", 5, "", 0),
    ],
)
def test_what_a_file_holds(name, turbines, power_mw, substations, corners):
    project = read(FOLDER / name).project
    assert {turbine.id: turbine.power_mw for turbine in project.turbines} == dict.fromkeys(turbines.split(), power_mw)
    assert [substation.id for substation in project.substations] == substations.split()
    assert (len(project.boundary or ()), project.zones) == (corners, ())


def test_where_they_stand_and_how_they_are_linked():
    assert places(read(FOLDER / "block_drawn_off_origin.dxf").project)["T1"] == (500_000, 6_000_000)
    assert places(read(FOLDER / "optiwindnet_site.yaml").project)["OSS"] == pytest.approx((8.1, 55.1))
    assert {link.label for link in read(FOLDER / "lines_60m_off.geojson").project.links} == {"T3–T2", "T2–T1", "T1–OSS"}
