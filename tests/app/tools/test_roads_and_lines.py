import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from support.farms import farm
from wfdesigner.geometry.projection import Plane
from wfdesigner.ground.roads import Roads
from wfdesigner.ground.site import Site
from wfdesigner.model import Line, Road
from wfdesigner_app.canvas.layers import Layer
from wfdesigner_app.canvas.paths import Paths

ROAD = Road(name="Track", line=((500, 500), (1500, 500), (2500, 1200)), trench_cost_per_m=3)
PIPE = Line(name="Pipe", line=((3000, 0), (3000, 1500)), standoff_m=30)


def test_drawn_roads_snap_together_and_the_first_offers_shared_trenches(user):
    user.open(farm([(2000, 1300)]))
    offer = user.window.map_area.offer
    user.press("O")
    user.click((20, -20))
    user.press("Return")
    assert "two points" in user.notice
    user.double_click((2030, 1280))
    assert offer.isVisible()
    user.click((500, 1500), (1010, 700))
    user.press("Return", "L")
    user.click((3000, 0), (3000, 1000))
    user.press("Return")
    assert user.project.roads[0].line == ((0, 0), (2000, 1300))
    assert Site(user.project).ground.kind(Roads).networks.tolist() == [0, 0]
    assert [each.name for each in (*user.project.roads, *user.project.lines)] == ["Road 1", "Road 2", "Line 1"]
    offer.button.click()
    assert user.project.rules.shared_trenches
    assert "100%, 85%, 75%, 70%" in user.notice
    assert not offer.isVisible()


def test_a_road_is_reshaped_moved_copied_and_deleted(user):
    user.open(farm([(0, 1000)], roads=[ROAD], lines=[PIPE]))
    user.click((700, 500))
    assert user.window.properties.title.text() == "Track, a road"
    assert user.window.site.tables["Roads"].isVisible()
    user.drag((500, 500), (20, 980))
    user.drag((2000, 850), (2000, 1500))
    assert user.project.roads[0].line == ((0, 1000), (1500, 500), (2000, 1500), (2500, 1200))
    user.click((1500, 500))
    user.press("Delete")
    assert user.project.roads[0].line == ((0, 1000), (2000, 1500), (2500, 1200))
    user.drag((400, 1100), (400, 900))
    assert user.project.roads[0].line == ((0, 800), (2000, 1300), (2500, 1000))
    user.type("7", into=user.window.properties.form.editors["trench_cost_per_m"])
    user.canvas.setFocus()
    user.drag((-500, 1800), (3300, -200))
    user.press("Ctrl+C", "Ctrl+V")
    assert [(road.name, road.trench_cost_per_m) for road in user.project.roads] == [("Track", 7), ("Road 1", 7)]
    assert [(line.name, line.standoff_m) for line in user.project.lines] == [("Pipe", 30), ("Line 1", 30)]
    user.press("Delete")
    assert (len(user.project.roads), user.project.lines, user.selected) == (1, (PIPE,), set())
    user.document.undo_stack.setIndex(0)
    assert user.project.roads == (ROAD,)
    user.canvas.set_layer_visible(Layer.ROADS, False)
    user.click((700, 500))
    assert not user.selected


def test_problems_select_their_road_or_line(user):
    project = farm([(2500, 1200), (3010, 700)], roads=[ROAD.changed(line=((0, 0), (900, 0))), ROAD], lines=[PIPE])
    user.open(project.changed(rules=project.rules.changed(off_road_m=50)))
    problems = user.window.results.problems
    user.window.results.setCurrentWidget(problems)
    QApplication.processEvents()
    for words, wanted in (("The roads at S1", ("road", 0)), ("stand-off", ("line", 0))):
        problems.itemClicked.emit(next(i for n in range(problems.count()) if words in (i := problems.item(n)).text()))
        assert wanted in user.document.selection.items


def test_paths_taken_over_from_an_earlier_scene_are_in_their_places():
    random, plane = np.random.default_rng(0), Plane(None, (0, 0))
    pool = [ROAD.changed(line=random.random((size, 2)).tolist()) for size in random.integers(2, 6, 12)]
    paths = None
    for count in (3, 8, 0, 5, 12, 4):
        project = farm([], roads=[pool[at] for at in random.choice(12, count)], lines=[PIPE] * (count % 2))
        paths = Paths(project, plane, paths)
        for number, path in enumerate((*project.roads, *project.lines)):
            assert paths.points(number) == pytest.approx(np.array(path.line))
