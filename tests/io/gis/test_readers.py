import zipfile

import ezdxf
import numpy as np
import pytest
import shapely
from pyogrio.raw import write as write_layer

from support.farms import farm
from support.imports import asked, at, geojson, near, places, read, write
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.model import InputError

POINTS = [("POINT (11.2 56.6)", {"sort": "turbine"}), ("POINT Z (11.21 56.6 5)", {"sort": "turbine"})]


def test_geojson_with_the_role_in_a_property_and_an_unnamed_boundary(tmp_path):
    imported = read(
        geojson(
            tmp_path / "a.geojson",
            *POINTS,
            ("POINT (11.2 56.61)", {"myType": "offshore_substation"}),
            ("POLYGON ((11.1 56.5, 11.3 56.5, 11.2 56.7, 11.1 56.5))", {"myType": "pixel"}),
            ("LINESTRING (11.2 56.61, 11.21 56.6)", {"myType": "export_cable"}),
        )
    )
    project = imported.project
    assert (len(project.turbines), len(project.substations), len(project.boundary), project.links) == (2, 1, 3, ())
    assert any("export_cable" in note for note in imported.notes)


def test_an_unexplained_area_is_asked_about(tmp_path):
    path = geojson(
        tmp_path / "a.json", *POINTS, ("POLYGON ((11.1 56.5, 11.12 56.5, 11.1 56.52, 11.1 56.5))", {"name": "Reef"})
    )
    (zone,) = read(path, **{asked(path).setting.key: "zone"}).project.zones
    assert (zone.name, zone.kind) == ("Reef", "forbidden")


def test_geojson_in_metres_needs_a_crs_of_its_own_or_given(tmp_path):
    points = [("MULTIPOINT (500000 5700000, 500600 5700000)", {})]
    named = geojson(
        tmp_path / "a.geojson", *points, crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32631"}}
    )
    bare = geojson(tmp_path / "b.geojson", *points)
    assert "not a longitude and latitude" in str(asked(bare))
    for project in (read(named).project, read(bare, crs="EPSG:32631").project):
        assert (project.crs, places(project)["T2"]) == ("EPSG:32631", at(600, 0))


def test_kml_by_folder_and_name(tmp_path):
    def mark(name, shape):
        return f"<Placemark><name>{name}</name>{shape}</Placemark>"

    text = (
        '<?xml version="1.0" encoding="ISO-8859-1"?><kml xmlns="http://earth.google.com/kml/2.1"><Document><Folder><name>WTGs</name>'
        + mark("Å1", "<Point><coordinates>3, 51, 0</coordinates></Point>")
        + mark("OSS", "<Point><coordinates>\n3.01,51\n</coordinates></Point>")
        + "</Folder>"
        + mark("Lease area", "<LineString><coordinates>2.9,50.9 3.1,50.9 3,51.1</coordinates></LineString>")
        + "</Document></kml>"
    )
    project = read(write(tmp_path / "a.kml", text, "latin-1")).project
    assert places(project) == {"Å1": (3, 51), "OSS": (3.01, 51)}
    assert (project.substations[0].id, len(project.boundary)) == ("OSS", 3)


def test_shapefile_loose_zipped_and_incomplete(tmp_path):
    columns = [np.array(["Æ1", "Æ2"], dtype=object), np.array([3600, 4200])]
    points = shapely.to_wkb(shapely.points([at(0, 0), at(600, 0)]))
    write_layer(
        str(tmp_path / "wtg.shp"), points, columns, ["NAME", "POWER_KW"], geometry_type="Point", crs="EPSG:25831"
    )
    parts = sorted(tmp_path.iterdir())
    with zipfile.ZipFile(tmp_path / "a!b.zip", "w") as archive:
        for part in parts:
            archive.write(part, f"gis/{part.name}")
    for source in (parts, tmp_path / "a!b.zip"):
        project = read(source).project
        assert (project.crs, places(project)) == ("EPSG:25831", {"Æ1": at(0, 0), "Æ2": at(600, 0)})
        assert [turbine.power_mw for turbine in project.turbines] == [3.6, 4.2]
    (tmp_path / "wtg.shx").unlink()
    with pytest.raises(InputError, match=r"wtg\.shx is missing"):
        read(tmp_path / "wtg.shp")


@pytest.mark.parametrize(("version", "form"), [("R2000", "asc"), ("R2018", "bin")])
def test_dxf_as_drawn_in_cad(tmp_path, version, form):
    drawing = ezdxf.new(version, units=6)
    space = drawing.modelspace()
    drawing.blocks.new("SYMBOL").add_circle((0, 0), 20)
    space.add_blockref("SYMBOL", (500, 0), {"layer": "E-WTG"}).add_attrib("ID", "A1")
    # Mirrored: its own x axis points west.
    space.add_blockref("SYMBOL", (-1000, 0), {"layer": "E-WTG", "extrusion": (0, 0, -1)}).add_attrib("ID", "A2")
    space.add_lwpolyline([(-20, -20), (20, -20), (20, 20), (-20, 20)], close=True, dxfattribs={"layer": "Substation"})
    space.add_lwpolyline([(1000, 0), (500, 0), (20, 0)], dxfattribs={"layer": "Cable thick"})
    space.add_line((0, 3000), (900, 3000), {"layer": "Roads"})
    space.add_circle((500, 500), 100, {"layer": "Exclusion"})
    for start, end in [((-99, -99), (2000, -99)), ((2000, -99), (0, 2000)), ((-99, -99), (0, 2000))]:
        space.add_line(start, end, {"layer": "Site boundary"})
    drawing.saveas(tmp_path / "a.dxf", fmt=form)
    project = read(tmp_path / "a.dxf", farm([], [])).project
    assert places(project) == near({"A1": (500, 0), "A2": (1000, 0), "S1": (0, 0)})
    assert {(link.label, link.cable) for link in project.links} == {("A2–A1", "thick"), ("A1–S1", "thick")}
    assert shapely.Polygon(project.zones[0].polygon).area == pytest.approx(np.pi * 100**2, rel=0.005)
    assert len(project.boundary) == 3


def test_dxf_circles_take_their_labels_and_loose_segments_make_one_route(tmp_path):
    drawing = ezdxf.new(units=2)
    space = drawing.modelspace()
    for name, x, layer in (("North", 0, "Turbines"), ("South", 4000, "Turbines"), ("Yard", 8000, "Substation")):
        space.add_circle((x, 0), 50, {"layer": layer})
        space.add_circle((x, 0), 150, {"layer": layer})
        space.add_text(name, dxfattribs={"insert": (x + 60, 60)})
    space.add_line((0, 0), (2000, 1500))
    space.add_line((4000, 0), (2000, 1500))
    space.add_line((4000, 0), (8000, 0))
    drawing.saveas(tmp_path / "a.dxf")
    project = read(tmp_path / "a.dxf").project
    assert [link.label for link in project.links] == ["South–Yard", "North–South"]
    assert evaluate(project).route_m == pytest.approx(9000 * 0.3048, abs=0.05)


def test_a_wreck_becomes_a_zone_once_its_clearance_is_given(tmp_path):
    path = geojson(tmp_path / "a.geojson", *POINTS, ("POINT (11.205 56.61)", {"type": "wreck"}))
    assert asked(path).setting.topic == "buffer-m"
    assert read(path, buffer_m="75").project.zones[0].buffer_m == 75


def test_a_fixed_cost_in_another_currency_needs_a_rate(tmp_path):
    path = geojson(tmp_path / "a.json", *POINTS, ("POINT (11.2 56.61)", {"kind": "substation", "fixed_cost_usd": 2e6}))
    assert asked(path).setting.topic == "exchange-rate"
    assert read(path, exchange_rate="0.9").project.substations[0].fixed_cost == 1.8e6


def test_a_buffer_is_read_in_capitals_and_as_text(tmp_path):
    reef = "POLYGON ((11.1 56.5, 11.12 56.5, 11.1 56.52, 11.1 56.5))", {"TYPE": "exclusion", "BUFFER_M": "12,5"}
    assert read(geojson(tmp_path / "a.json", *POINTS, reef)).project.zones[0].buffer_m == 12.5


def test_openstreetmap_tags(tmp_path):
    turbine = "POINT (11.2 56.6)", {"power": "generator", "generator:output:electricity": "3600 kW"}
    project = read(geojson(tmp_path / "a.json", turbine, ("POINT (11.2 56.61)", {"power": "substation"}))).project
    assert ([turbine.power_mw for turbine in project.turbines], len(project.substations)) == ([3.6], 1)


@pytest.fixture
def drawing():
    drawing = ezdxf.new()
    drawing.modelspace().add_point((0, 0), {"layer": "Substation"})
    drawing.modelspace().add_point((800, 0), {"layer": "WTG"})
    return drawing


def read_drawing(drawing, folder):
    drawing.saveas(folder / "a.dxf")
    return read(folder / "a.dxf")


def test_dxf_smoothed_polyline_is_read_without_its_frame(drawing, tmp_path):
    line = drawing.modelspace().add_polyline2d([], dxfattribs={"layer": "Cable", "flags": 4})
    line.append_vertices([(0, 0)], {"flags": 16})
    line.append_vertices([(0, 0), (400, 300), (800, 0)], {"flags": 8})
    line.append_vertices([(400, 600), (800, 0)], {"flags": 16})
    assert evaluate(read_drawing(drawing, tmp_path).project).route_m == pytest.approx(1000)


def test_dxf_bulge_in_a_mirrored_polyline(drawing, tmp_path):
    mirrored = {"layer": "Cable", "extrusion": (0, 0, -1)}
    drawing.modelspace().add_lwpolyline([(0, 0, 1), (-800, 0, 0)], "xyb", dxfattribs=mirrored)
    assert evaluate(read_drawing(drawing, tmp_path).project).route_m == pytest.approx(np.pi * 400, rel=1e-3)


@pytest.mark.parametrize(("name", "inner", "outer"), [("Survey", "Exclusion", "0"), ("A$C0F3", "0", "Exclusion")])
def test_dxf_zone_inside_a_block(drawing, tmp_path, name, inner, outer):
    drawing.blocks.new(name).add_lwpolyline([(0, 0), (90, 0), (0, 90)], close=True, dxfattribs={"layer": inner})
    drawing.modelspace().add_blockref(name, (100, 300), {"layer": outer})
    assert read_drawing(drawing, tmp_path).project.zones[0].polygon == ((100, 300), (190, 300), (100, 390))


def test_dxf_turbines_on_a_frozen_layer_are_told_of(drawing, tmp_path):
    drawing.layers.add("WTG old").freeze()
    drawing.modelspace().add_point((820, 300), {"layer": "WTG old"})
    notes = " ".join(read_drawing(drawing, tmp_path).notes)
    assert "frozen are read too: WTG old" in notes
    assert '"WTG" (1 point) and "WTG old" (1 point)' in notes
