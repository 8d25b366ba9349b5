"""A map with more areas than it paints in each frame."""

import numpy as np
import pytest
import shapely
from PySide6.QtGui import QColor

from support.window_user import cabled_farm
from wfdesigner.edits.items import Item
from wfdesigner.model import Zone
from wfdesigner_app.canvas.layers import Layer


@pytest.fixture
def surveyed(user):
    """Discs of 100 m radius, 300 m apart. Every third has a hole."""
    discs = [shapely.Point(x, y) for x in range(-2150, 4000, 300) for y in range(150, 1500, 300)]
    zones = [
        Zone(name=f"Z{n}", polygon=d.buffer(100).exterior.coords, holes=[d.buffer(30).exterior.coords] * (n % 3 == 0))
        for n, d in enumerate(discs)
    ]
    user.open(cabled_farm(zones=zones).changed(result=None))
    for layer in (Layer.LABELS, Layer.GRID, Layer.PROBLEMS):
        user.canvas.set_layer_visible(layer, False)
    return user


def is_tinted(user, place):
    for _ in range(2):  # the first may only set the picture going
        user.canvas.viewport().repaint()
        user.settle()
    return user.canvas.viewport().grab().toImage().pixelColor(user.pixel(place)) != QColor("white")


def test_the_picture_lies_where_the_zones_are_and_follows_edits_pans_and_undo(surveyed):
    user = surveyed
    assert is_tinted(user, (2710, 1050)) and not is_tinted(user, (2800, 1200))
    assert user.canvas.area_painter._picture is not None
    user.click((2710, 1050))
    user.press("Shift+Right", "Shift+Up")
    user.document.selection.clear()
    assert is_tinted(user, (2800, 1200)) and not is_tinted(user, (2730, 1020))
    user.canvas.look_at(np.add(user.canvas.camera.centre, (400, 100)), 0.11)
    user.run("undo")
    assert is_tinted(user, (2730, 1020)) and not is_tinted(user, (2800, 1200))
    user.canvas.set_layer_visible(Layer.ZONES, False)
    assert not is_tinted(user, (2730, 1020))


def test_picking_agrees_with_shapely(surveyed):
    scene, picker = surveyed.canvas.site, surveyed.canvas.picker
    shapes = [shapely.Polygon(zone.polygon, zone.holes) for zone in surveyed.project.zones]
    for place in np.random.default_rng(0).uniform((-2300, 0), (4000, 1500), (300, 2)):
        inside = np.flatnonzero(shapely.intersects_xy(shapes, *place)).tolist()
        assert picker.zone_at(scene.plane.to_metres(place)[0]) == (Item("zone", inside[0]) if inside else None)


def test_an_edit_keeps_the_zones_that_it_does_not_touch(surveyed):
    user = surveyed
    zones, shapes = user.project.zones, user.canvas.site.areas.shapes
    user.document.selection.select([Item("zone", 0), Item("node", "T1")])
    user.press("Right")
    assert [new is old for new, old in zip(user.project.zones, zones, strict=True)] == [False] + [True] * (
        len(zones) - 1
    )
    assert user.canvas.site.areas.shapes[1:] == shapes[1:]
