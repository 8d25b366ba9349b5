import pytest
from PySide6.QtWidgets import QApplication

from support.farms import published_wf_s3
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
