import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtGui import Qt, QWheelEvent
from PySide6.QtWidgets import QApplication

from support.window_user import MIDDLE, NONE, RIGHT, SHIFT, cabled_farm
from wfdesigner.model import Zone
from wfdesigner_app.canvas.layers import Layer

SQUARE = ((2000, 1000), (3000, 1000), (3000, 2000), (2000, 2000))


def test_click_shift_click_rubber_band_and_escape(user):
    user.open(cabled_farm())
    user.click((1000, 0))
    user.click((2000, 0), (0, 1000), (1000, 0), modifier=SHIFT)
    assert user.selected == {"T2", "T3"}
    user.drag((-300, 1300), (1300, -300))
    assert user.selected == {"S1", "T1", "T3"}
    user.drag((1400, 200), (1600, -200))
    assert user.selected == {("T2", "T1", False)}
    user.press("Esc")
    assert user.selected == set()
    user.canvas.set_layer_visible(Layer.TURBINES, False)
    user.press("Ctrl+A")
    assert user.selected == {"S1"}
    assert not user.document.is_modified


def test_a_drag_is_one_undo_step_and_escape_cancels_it(user):
    user.open(original := cabled_farm())
    user.drag((1000, 0), (1200, 300), midway=lambda: user.press("Esc"))
    assert user.project == original
    user.drag((1000, 0), (1200, 300))
    assert user.node("T1") == (1200, 300)
    assert user.settle().standing.title == "Out of date"
    assert "inputs have changed" in user.window.map_area.standing.text
    assert user.window.isWindowModified()
    user.press("Ctrl+Z")
    assert user.project == original
    assert user.settle().standing.warning == ""
    assert not user.window.isWindowModified()
    user.press("Ctrl+Y")
    assert user.node("T1") == (1200, 300)


def test_nudges_are_metres_even_in_degrees(user):
    from pyproj import Geod

    project = cabled_farm()
    places = {n.id: n.changed(x=7 + n.x / 6e4, y=55 + n.y / 1e5) for n in project.nodes}
    user.open(project.changed(crs="EPSG:4326", turbines=list(places.values())[:4], substations=[places["S1"]]))
    before = user.node("T2")
    user.click(before)
    user.press("Right", "Shift+Right", "Ctrl+Left")
    bearing, _, metres = Geod(ellps="WGS84").inv(*before, *user.node("T2"))
    assert (bearing, metres) == pytest.approx((90, 109), abs=0.05)


def test_the_move_tool_snaps_and_takes_a_typed_offset(user):
    user.open(cabled_farm(zones=[Zone(name="Wreck", polygon=SQUARE)]))
    user.press("M")
    user.click((2030, 20), (1980, 1030))
    assert user.node("T2") == (2000, 1000)
    user.type("@-0.25, 30")
    assert user.node("T2") == (1999.75, 1030)


def test_vertices_are_moved_inserted_nudged_and_deleted(user):
    user.open(cabled_farm(zones=[Zone(name="Wreck", polygon=SQUARE)]))
    user.click((2500, 1500))
    user.drag((3000, 2000), (3200, 2200))
    user.press("Up")
    user.drag((2500, 1000), (2500, 700))
    user.double_click((2000, 1200))
    corners = ((2000, 1000), (2500, 700), (3000, 1000), (3200, 2210), (2000, 2000), (2000, 1200))
    assert user.project.zones[0].polygon == corners
    user.choose_from_menu((2500, 700), "Delete this vertex")
    for corner in ((2000, 1200), (3200, 2210), (3000, 1000)):
        user.click(corner)
        user.press("Delete")
    assert user.project.zones[0].polygon == ((2000, 1000), (3000, 1000), (2000, 2000))
    assert "three corners" in user.notice
    user.drag((2200, 1200), (2300, 1200))
    assert user.project.zones[0].polygon[0] == (2100, 1000)
    user.press("Delete")
    assert user.project.zones == ()


def test_copy_and_paste_gives_new_ids_and_keeps_the_shape(user):
    user.open(cabled_farm())
    user.drag((800, 200), (2200, -200))
    user.press("Ctrl+C")
    assert QApplication.clipboard().text() == "T1\t1000\t0\t2\nT2\t2000\t0\t2\n"
    user.choose_from_menu((2500, 2000), "Paste")
    assert user.selected == {"T5", "T6"}
    assert (user.node("T5"), user.node("T6")) == ((2000, 2000), (3000, 2000))
    user.press("Ctrl+X")
    assert len(user.project.turbines) == 4


def test_the_wheel_zooms_at_the_cursor_and_three_buttons_pan(user):
    user.open(cabled_farm())
    at = user.pixel((2000, 0))
    wheel = QWheelEvent(
        QPointF(at), QPointF(), QPoint(), QPoint(0, 120), Qt.MouseButton.NoButton, NONE, Qt.NoScrollPhase, False
    )
    QApplication.sendEvent(user.canvas.viewport(), wheel)
    assert user.pixel((2000, 0)) == at
    assert (at - user.pixel((1000, 0))).x() == (user.pixel((0, 0)) - user.pixel((0, 1000))).y() == 125
    user.press("H")
    for button in (RIGHT, MIDDLE, Qt.MouseButton.LeftButton):
        target = user.pixel((1400, 400))
        user.drag((1000, 0), (1400, 400), button)
        assert user.pixel((1000, 0)) == target
    user.press("F")
    camera = user.canvas.camera
    assert np.all(camera.sees(camera.to_screen(user.canvas.site.xy), -10))
    assert not user.document.is_modified
