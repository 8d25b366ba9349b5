import pytest

from support.farms import farm
from support.window_user import SHIFT
from wfdesigner.io.bundled import new_project
from wfdesigner_app.window.toolbox import parse_point


def places(nodes):
    return [(node.x, node.y) for node in nodes]


def test_nodes_are_placed_by_click_and_by_typing(user):
    user.open(farm([], []))
    user.press("T")
    user.click((100, 200))
    user.type("1234.5, 600")
    user.type("@100, -50")
    user.press("S")
    user.click((0, 1000))
    user.press("J")
    user.click((500, 500))
    user.run("tool_connection")
    user.click((3000, 0))
    user.press("Esc")
    assert places(user.project.nodes) == [(100, 200), (1234.5, 600), (1334.5, 550), (500, 500), (0, 1000)]
    assert [node.id for node in user.project.nodes] == ["T1", "T2", "T3", "J1", "S1"]
    assert places([user.project.grid.connection]) == [(3000, 0)]
    assert user.window.toolbox.current == "select"


def test_a_first_point_in_degrees_may_be_anywhere_on_earth(user):
    user.open(new_project().changed(crs="EPSG:4326"))
    user.press("T")
    user.type("121.5, -33.25")
    user.type("500000, 6000000")
    assert "degrees" in user.notice
    assert places(user.project.turbines) == [(121.5, -33.25)]


def test_rows_and_grids_keep_their_spacing(user):
    user.open(farm([], []))
    user.press("R")
    user.window.toolbox.settings[0][1].setValue(500)
    user.click((0, 0), (1290, 0))
    assert places(user.project.turbines) == [(0, 0), (500, 0), (1000, 0)]
    user.press("Ctrl+Z", "G")
    user.click((0, 0))
    user.click((1200, 50), modifier=SHIFT)
    user.click((1700, 2100))
    assert places(user.project.turbines) == [(x, y) for y in (0, 1000, 2000) for x in (0, 1000)]


def test_a_grid_past_the_limit_is_refused(user):
    user.open(farm([], []))
    user.press("G")
    for _, box in user.window.toolbox.settings:
        box.setValue(1)
    user.click((0, 0), (100, 0), (100, 2000))
    assert not user.project.turbines
    assert "2,000" in user.notice


def test_zones_holes_and_the_boundary_are_drawn(user):
    user.open(farm([(0, 1000)]))
    user.press("Z")
    user.click((1000, 0), (3000, 0), (2500, 500))
    user.press("Backspace", "Return")
    assert "three corners" in user.notice
    user.click((3000, 2000), (1000, 2000))
    user.press("Return")
    user.run("tool_hole")
    user.click((1500, 500), (2000, 500))
    user.double_click((2000, 1000))
    user.run("tool_costly_zone")
    user.click((-1000, 0), (-500, 0), (-500, 500), (-1000, 0))
    user.press("B")
    user.click((30, 30), (3020, 20), (-20, 1040))
    user.press("Return")
    forbidden, costly = user.project.zones
    assert forbidden.polygon == ((1000, 0), (3000, 0), (3000, 2000), (1000, 2000))
    assert forbidden.holes == (((1500, 500), (2000, 500), (2000, 1000)),)
    assert (costly.kind, len(costly.polygon)) == ("costly", 3)
    assert user.project.boundary == ((0, 0), (3000, 0), (0, 1000))  # each corner snapped


def test_snapping_to_the_grid(user):
    user.open(farm([], []))
    user.press("F9", "T")
    user.click((1030, 570))
    assert user.node("T1") == (1000, 600)


def test_measuring_changes_nothing(user):
    user.open(farm([(1200, 1600)]))
    user.press("D")
    user.click((20, 20), (1210, 1590))
    user.press("Return")
    assert user.canvas.tool.reading == "2,000.0 m at 36.9°"
    user.click((0, 0), (1200, 0), (1200, 1600))
    user.press("Return")
    assert user.canvas.tool.reading == "2,800.0 m in all, enclosing 0.960 km²"
    assert not user.document.is_modified


@pytest.mark.parametrize("text", ["1.5,20", "1.5, 20", "1,5; 20", "1,5 20", "1,5, 20", " 1.5\t20 "])
def test_typed_points(text):
    assert parse_point(text) == (1.5, 20)
