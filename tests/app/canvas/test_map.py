import json
import threading
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QRectF
from PySide6.QtGui import QColor, QHelpEvent, QImage
from PySide6.QtWidgets import QApplication, QToolTip

from support.farms import farm
from support.window_user import cabled_farm
from wfdesigner.io.cable_styles import cable_styles
from wfdesigner.model import Scenario
from wfdesigner_app.canvas.colouring import OVERLOADED, RAMP, ColourBy
from wfdesigner_app.canvas.labels import place_labels
from wfdesigner_app.canvas.layers import Layer
from wfdesigner_app.canvas.overlay import LinkValues, Overlay, OverlayPath, OverlayPoint
from wfdesigner_app.canvas.references import Reference
from wfdesigner_app.studies.overlays import design_overlay
from wfdesigner_app.theme import DARK, LIGHT


def colour_at(user, place):
    return user.canvas.viewport().grab().toImage().pixelColor(user.pixel(place)).name().upper()


def test_cables_are_coloured_by_type_feeder_substation_and_loading(user):
    project = cabled_farm()
    user.open(project.changed(turbines=[*project.turbines[:3], project.turbines[3].changed(power_mw=7)]))
    user.canvas.set_layer_visible(Layer.PROBLEMS, False)
    user.canvas.set_layer_visible(Layer.GRID, False)
    east, north = (500, 0), (0, 500)
    drawn, expected = QColor(colour_at(user, east)), QColor(cable_styles(project)["thick"].colour)
    assert drawn.hue() == pytest.approx(expected.hue(), abs=2)
    user.run(f"colour_{ColourBy.FEEDER.name}")
    assert colour_at(user, east) == colour_at(user, (1500, 0)) != colour_at(user, north)
    user.run(f"colour_{ColourBy.SUBSTATION.name}")
    assert colour_at(user, east) == colour_at(user, north)
    user.run(f"colour_{ColourBy.LOADING.name}")
    assert colour_at(user, north) == OVERLOADED != colour_at(user, east)
    user.canvas.set_layer_visible(Layer.CABLES, False)
    assert colour_at(user, north) == LIGHT.paper
    user.run("theme_dark")
    assert colour_at(user, north) == DARK.paper


def test_hovering_gives_a_cables_figures_as_plain_text(user):
    project = cabled_farm()
    user.open(project)
    at, view = user.pixel((500, 0)), user.canvas.viewport()
    QApplication.sendEvent(view, QHelpEvent(QEvent.Type.ToolTip, at, view.mapToGlobal(at)))
    for fact in ("thick", "1,000.0 m", "4 MW, 2 turbines", "115 A of 240 A", "25,000 EUR"):
        assert fact in QToolTip.text()
    QToolTip.hideText()


def test_an_overlay_is_drawn_until_the_design_changes(user):
    user.open(cabled_farm())
    user.canvas.show_overlay(
        Overlay(
            "Voltages",
            paths=[OverlayPath([(2000, 500), (3000, 500)], "#00FF00", 4, legend="New")],
            points=[OverlayPoint((2000, 0), "#FF0000", "1.02")],
            link_values=LinkValues("Voltage (p.u.)", {("T1", "S1"): 1.0, ("T3", "S1"): 1.1}),
        )
    )
    assert [colour_at(user, place) for place in ((2500, 500), (500, 0), (0, 500))] == ["#00FF00", RAMP[0], RAMP[-1]]
    user.document.apply("Rename", user.project.changed(name="Other"))
    assert user.canvas.overlay is not None
    user.drag((2000, 0), (2000, 200))
    assert user.canvas.overlay is None


@pytest.mark.parametrize("spread_px", [100, 400, 3000])
def test_labels_thin_out_and_never_overlap(spread_px):
    points = np.random.default_rng(1).uniform(-spread_px, spread_px, (150, 2))
    placed = place_labels(points, np.full(150, 5), np.empty((0, 2, 2)), range(150), lambda _: 30, 10)
    boxes = [QRectF(*(points[marker] + offset), 30, 10) for marker, offset in placed.items()]
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    assert not any(box.contains(x, y) for box in boxes for x, y in points)
    assert 0 < len(placed) < 150 if spread_px == 100 else len(placed) > 130


def test_an_image_lies_where_its_world_file_says(user, tmp_path):
    user.open(cabled_farm())
    image = QImage(40, 20, QImage.Format.Format_RGB32)
    image.fill(QColor("#0000FF"))
    for x in range(20):
        for y in range(10):
            image.setPixelColor(x, y, QColor("#FF0000"))
    image.save(str(tmp_path / "chart.png"))
    user.will_choose_file(tmp_path / "chart.png")
    user.run("reference")
    assert "has no world file (chart.pgw)" in user.told[0]
    (tmp_path / "chart.pgw").write_text("25\n0\n0\n-25\n2212.5\n1487.5\n", encoding="utf-8")
    user.run("reference")
    places = [(2220, 1480), (2180, 1480), (2220, 1520), (3180, 1020), (3220, 1020)]
    assert [colour_at(user, place) for place in places] == ["#FF0000", "#FFFFFF", "#FFFFFF", "#0000FF", "#FFFFFF"]
    user.window.layers.opacity.setValue(50)
    assert QColor(colour_at(user, places[0])).green() == pytest.approx(127, abs=2)
    user.window.layers.remove_button.click()
    assert not user.project.reference_layers


def test_a_gis_layer_is_snapped_to_and_a_missing_one_is_marked(user, tmp_path):
    from wfdesigner.io.bundled import new_project

    line = {"type": "LineString", "coordinates": [[7.0, 55.0], [7.02, 55.0], [7.04, 55.02]]}
    path = tmp_path / "pipeline.geojson"
    path.write_text(json.dumps({"type": "Feature", "properties": {}, "geometry": line}), encoding="utf-8")
    user.open(new_project().changed(crs="EPSG:4326"))
    user.window.layers.add_reference(path)
    user.press("T")
    user.click((7.0202, 55.0001))
    assert user.node("T1") == (7.02, 55.0)
    path.unlink()
    user.open(user.project)
    assert "is not there" in user.window.layers.list.item(0).toolTip()


def test_a_reference_layer_follows_the_datum_shift_of_the_site(user, tmp_path):
    (tmp_path / "a.geojson").write_text('{"type": "Point", "coordinates": [3, 47.4]}', encoding="utf-8")
    layers = [{"name": "a", "path": str(tmp_path / "a.geojson")}]
    user.open(farm([(3, 47.3)], [(3.01, 47.3)], crs="EPSG:4230", reference_layers=layers))
    assert "ED50 to WGS 84 (17)" in user.window.layers.list.item(0).toolTip()
    user.document.edit("Move", lambda project: project.changed(turbines=[project.turbines[0].changed(y=47.5)]))
    user.settle()
    assert "ED50 to WGS 84 (18)" in user.window.layers.list.item(0).toolTip()


def test_a_project_opens_before_its_reference_layers_are_read(user):
    released = threading.Event()

    def read_slowly(*_):
        assert released.wait(60)
        return Reference([np.array([(0, 0), (900, 900)])])

    user.monkeypatch.setattr("wfdesigner_app.canvas.reference_library.read_reference", read_slowly)
    user.document.reset(cabled_farm(reference_layers=[{"name": name, "path": f"{name}.dxf"} for name in "ab"]))
    assert not user.canvas.references
    released.set()
    user.settle()
    assert [placed.layer.name for placed in user.canvas.references] == ["a", "b"]


def test_a_comparison_fades_the_links_that_both_designs_have(user):
    user.open(cabled_farm())
    plain = colour_at(user, (1500, 0))
    other = Scenario(name="Other", project=cabled_farm("T2>T1 T1>S1 T4>T1 T3>S1"))
    user.canvas.show_overlay(design_overlay(user.project, other))
    assert QColor(colour_at(user, (1500, 0))).lightness() > max(QColor(plain).lightness(), 190)
    user.run("colour_TYPE")
    assert colour_at(user, (1500, 0)) == plain
