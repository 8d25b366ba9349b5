import ezdxf
import numpy as np
import pytest
import shapely

from support.imports import near, places, read, write
from wfdesigner.io.gis import dxf_text
from wfdesigner.io.reference import read_reference_paths


def saved(drawing, folder):
    drawing.saveas(folder / "a.dxf")
    return folder / "a.dxf"


def circle(block, x, y):
    block.add_circle((x, y), 60)


def rotor(block, x, y):
    block.add_circle((x, y), 5)
    for tip in ((0, 80), (69, -40), (-69, -40)):
        block.add_line((x, y), (x + tip[0], y + tip[1]))


def labelled_box(block, x, y):
    block.add_lwpolyline([(x - 9, y - 9), (x + 9, y - 9), (x + 9, y + 9), (x - 9, y + 9)], close=True)
    block.add_attdef("ID", (0, 0))


def nested(block, x, y):
    block.doc.blocks.new("Disc").add_circle((100, 0), 60)
    block.add_blockref("Disc", (x - 100, y))


@pytest.mark.parametrize("draw", [circle, rotor, labelled_box, nested])
def test_a_symbol_drawn_off_its_base_point_stands_where_it_is_seen(tmp_path, draw):
    drawing = ezdxf.new(units=6)
    draw(drawing.blocks.new("WTG", base_point=(1000, 0)), 4000, 2000)
    space = drawing.modelspace()
    space.add_blockref("WTG", (-3000, -2000))
    space.add_blockref("WTG", (4800, -6000), {"rotation": 90, "xscale": 2, "yscale": 2})
    imported = read(path := saved(drawing, tmp_path))
    assert places(imported.project) == near({"T1": (0, 0), "T2": (800, 0)})
    assert 'block "WTG" is drawn away' in " ".join(imported.notes)
    assert places(read(path, block__WTG="insertion").project)["T1"] == (-3000, -2000)


def test_a_tower_stands_at_its_foot(tmp_path):
    drawing = ezdxf.new(units=6)
    tower = drawing.blocks.new("WTG")
    tower.add_line((0, 0), (0, 100))
    tower.add_circle((0, 100), 60)
    drawing.modelspace().add_blockref("WTG", (500, 0))
    assert places(read(saved(drawing, tmp_path)).project) == {"T1": (500, 0)}


@pytest.mark.parametrize("version", ["R12", "R2018"])
def test_vertices_set_aside_come_back_as_ezdxf_reads_them(tmp_path, monkeypatch, version):
    angles = np.linspace(0, 6, 12)
    corners = np.column_stack([500 + 90 * np.cos(angles), 70 * np.sin(angles)]).tolist()
    drawing, mirrored = ezdxf.new(version), {"extrusion": (0, 0, -1)}
    block = drawing.blocks.new("Survey", base_point=(5, 7))
    for space in (drawing.modelspace(), block):
        space.add_polyline2d(corners, close=True, dxfattribs=mirrored)
        space.add_polyline3d([(x, y, 3) for x, y in corners])
        space.add_polyline2d([(x, y, 0.1) for x, y in corners], format="xyb")
        if version != "R12":
            space.add_lwpolyline([(x, y, 2, 2) for x, y in corners], close=True, dxfattribs=mirrored)
            space.add_lwpolyline([(x, y, 0.1 * (x > 580)) for x, y in corners], "xyb")
            paths = space.add_hatch(dxfattribs=mirrored).paths
            paths.add_polyline_path(corners)
            paths.add_polyline_path([(500, 0), (510, 0), (500, 10)], flags=0)
            space.add_hatch().paths.add_edge_path().add_spline(control_points=[*corners, corners[0]])
    drawing.modelspace().add_blockref("Survey", (9e5, 6e6), {"rotation": 30, "xscale": 2})
    runs = dxf_text.StraightRuns()
    runs.set_aside((path := saved(drawing, tmp_path)).read_bytes().replace(b"\r", b""))
    assert len(runs.runs) == (4 if version == "R12" else 8)
    quick, _ = read_reference_paths(path, None)
    monkeypatch.setattr(dxf_text.StraightRuns, "set_aside", lambda _, content: content)
    for one, other in zip(quick, read_reference_paths(path, None)[0], strict=True):
        assert shapely.equals_exact(shapely.LineString(one), shapely.LineString(other), 1e-6)


def test_a_drawing_that_a_script_wrote_without_a_header(tmp_path):
    tags = "0 SECTION 2 ENTITIES 0 LWPOLYLINE 100 AcDbEntity 8 Boundary 100 AcDbPolyline 70 1"
    tags += " 10 0 20 0 10 900 20 0 10 0 20 900 0 ENDSEC 0 EOF "
    assert read(write(tmp_path / "a.dxf", tags.replace(" ", "\n"))).project.boundary == ((0, 0), (900, 0), (0, 900))
