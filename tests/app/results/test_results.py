import pytest
from PySide6.QtWidgets import QApplication

from support.deliverables import hill_farm, ring_farm
from support.farms import published_wf_s3
from support.study_farms import too_thin
from support.window_user import cabled_farm


def column(view, title):
    model = view.figures_model
    place = next(n for n, heading in enumerate(model.figures.columns) if heading.title.startswith(title))
    return [row[place] for row in model.figures.rows]


def test_every_table_adds_up_to_the_published_cost(user):
    user.open(published_wf_s3())
    results = user.window.results
    for tab, view in ((0, results.costs), (2, results.schedule), (3, results.feeders), (4, results.substations)):
        results.setCurrentIndex(tab)
        assert sum(column(view, "Cost")) == pytest.approx(2_838_121.1, abs=0.5)
    results.setCurrentIndex(1)
    assert sum(filter(None, column(results.materials, "Amount"))) == pytest.approx(718_755 + 1_150_093, abs=1)


def test_a_feeders_row_selects_its_cables_and_copies_plain_numbers(user):
    user.open(cabled_farm())
    results = user.window.results
    results.setCurrentWidget(results.feeders)
    user.click_cell(results.feeders, 1, 0)
    assert user.selected == {("T2", "T1", False), ("T1", "S1", False)}
    user.press("Ctrl+C")
    assert QApplication.clipboard().text().startswith("S1-F2\t2\t4\t2000\t")


def test_a_failed_check_is_in_the_problems_and_the_status_until_it_passes(user):
    user.open(too_thin())
    window = user.window
    window.results.setCurrentWidget(window.results.problems)
    assert "bears 4.70 kA for 1 s, not 10 kA" in window.results.problems.item(0).text()
    assert window.status.standing.text() == "Fails 1 check"
    user.open(too_thin(4))
    assert window.results.problems.item(0).text() == "No problems found."
    assert window.status.standing.text() == "Optimal"


def test_a_rings_loadings_say_when_they_hold(user):
    user.open(ring_farm())
    results = user.window.results
    for view, name in ((results.schedule, "Loading"), (results.feeders, "Highest loading")):
        results.setCurrentWidget(view)
        assert max(column(view, f"{name} (%)\nin normal operation")) == pytest.approx(48.1, abs=0.1)
        assert max(column(view, f"{name} (%)\nafter a fault")) == pytest.approx(96.2, abs=0.1)


def test_the_grounds_schedules_are_offered_only_where_there_is_such_ground(user):
    results = user.window.results
    views = (results.trenches, results.crossings, results.derating)
    user.open(hill_farm())
    for view in views:
        assert results.isTabVisible(results.indexOf(view))
        results.setCurrentWidget(view)
    assert results.trenches.figures_model.figures.total[-1] == pytest.approx(2200 + 1500 * 1.04**0.5)
    assert column(results.derating, "From") == pytest.approx([100, 800, 1019.8, 1319.8], abs=0.1)
    results.setCurrentWidget(results.crossings)
    user.click_cell(results.crossings, 1, 0)
    assert user.selected == {("T3", "S1", False)}
    user.open(cabled_farm())
    assert not any(results.isTabVisible(results.indexOf(view)) for view in views)
