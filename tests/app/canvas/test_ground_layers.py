import numpy as np
import pytest
from PySide6.QtGui import QColor

from support.farms import farm
from wfdesigner.geometry.projection import Plane
from wfdesigner.model import Line, Link, Result, Road, Terrain
from wfdesigner_app.canvas.colouring import ColourBy
from wfdesigner_app.canvas.describing import describe
from wfdesigner_app.canvas.layers import Layer


def colour_at(user, place):
    user.canvas.repaint()
    user.settle()
    return QColor(user.canvas.viewport().grab().toImage().pixel(user.pixel(place)))


@pytest.mark.parametrize(
    ("crs", "origin", "step"), [(None, (0, 0), (100, 100)), ("EPSG:4326", (10, 70), (0.0026, 0.0009))]
)
def test_hills_steep_ground_and_blanks_are_painted_in_their_places(user, crs, origin, step):
    def place(column, row):
        return tuple((np.array([column, row]) * step + origin).tolist())

    # A ridge from south to north, with a cliff further east and a blank in the north-west.
    heights = np.tile(np.interp(np.arange(21), [2, 6, 10, 14, 16], [0, 80, 0, 0, 200]), (21, 1))
    heights[16:, :4] = np.nan
    project = farm([place(1, 1), place(19, 19)], [place(19, 1)]).changed(
        crs=crs, terrain=Terrain.from_samples(origin, step, heights)
    )
    user.window.set_theme("light")
    user.open(project.changed(rules=project.rules.changed(max_slope_percent=50)))
    user.canvas.fit()
    for layer in (Layer.GRID, Layer.LABELS, Layer.LEGEND, Layer.PROBLEMS):
        user.canvas.set_layer_visible(layer, False)
    west, level, east, cliff = (colour_at(user, place(column, 8)) for column in (4, 12, 8, 15))
    assert west.lightness() > level.lightness() > east.lightness()
    assert cliff.green() + 15 < min(cliff.red(), cliff.blue())
    assert colour_at(user, place(13.7, 8)).green() >= colour_at(user, place(13.7, 8)).red()
    blank = [colour_at(user, place(1.5 + offset, 18)) for offset in np.linspace(0, 0.6, 5)]
    assert any(colour.red() > colour.green() + 20 for colour in blank)
    user.canvas.set_layer_visible(Layer.STEEP, False)
    assert colour_at(user, place(15, 8)).lightness() > 245
    terrain = user.window.site.terrain
    east_m = Plane(crs, place(10, 10)).to_metres([place(11, 10)])[0, 0]
    assert f"Step: {east_m:.4g} m" in terrain.facts.text()
    assert "Heights: 0 to 200 m above sea level\nBlank samples: 20" in terrain.facts.text()
    terrain.remove_button.click()
    assert colour_at(user, place(8, 8)).lightness() == 255


def sharing_farm():
    """Both cables follow a road for their last 1,000 m, which falls by 3 in 4. T2 first crosses a pipe."""
    project = farm(
        [(1000, 0), (1000, 1000)],
        roads=[Road(name="Track", line=((0, 0), (1000, 0)), trench_cost_per_m=1)],
        lines=[Line(name="Pipe", line=((500, 600), (1500, 600)))],
        terrain=Terrain.from_samples((0, 0), (1000, 1000), np.array([[0, 750], [0, 750]])),
    )
    routes = {"T1": (), "T2": ((1000, 1000), (1000, 0), (0, 0))}
    links = [Link(from_id=name, to_id="S1", cable="thick", route=route) for name, route in routes.items()]
    rules = project.rules.changed(shared_trenches=True, trench_derating=(1, 0.8))
    return project.changed(rules=rules, result=Result(status="feasible", links=links))


def test_each_circuit_in_a_trench_is_clicked_by_itself_and_tells_its_derating(user):
    user.open(sharing_farm())
    found = []
    for north in (30, -30):
        user.document.selection.clear()
        user.click((500, north))
        found += user.document.selection.items
    assert [item.key[0] for item in found] == ["T1", "T2"]
    words = "2 circuits, derated to 80 %"
    assert words in user.window.properties.facts.text()
    assert words in describe(found[0], user.project, user.settle())
    user.canvas.set_colour_by(ColourBy.TRENCH)
    assert [title for title, _ in user.canvas._painter.colouring.entries] == [words]


def test_the_long_profile_follows_the_selection(user):
    user.open(sharing_farm())
    view = user.window.results.profile
    user.choose_from_menu((1000, 300), "Long profile")
    user.wait(lambda: view.profile is not None)
    profile = view.profile
    assert view.summary.text().startswith("T2 to S1: 2,250.0 m; 1,250.0 m along roads; slopes up to 75 %")
    assert profile.height_m[[0, -1]] == pytest.approx([750, 0], abs=1e-6)
    assert np.array(profile.stretches(profile.circuits)) == pytest.approx(np.array([(0, 1000, 1), (1000, 2250, 2)]))
    assert profile.crossings == [(pytest.approx(400), "Pipe")]
    user.document.selection.clear()
    assert (view.profile, view.chart.isVisible()) == (None, False)
