import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication

from support.farms import farm
from support.window_user import SHIFT, cabled_farm
from wfdesigner_app.tables.attribute import block_decimal_mark
from wfdesigner_app.theme import LIGHT

ID, X, Y, RATING = range(4)


@pytest.fixture
def table(user):
    user.open(cabled_farm())
    return user.window.site.tables["Turbines"]


def test_a_sorted_table_edits_and_selects_the_right_turbine(user, table):
    table.view.sortByColumn(X, Qt.SortOrder.DescendingOrder)
    user.click_cell(table.view, 0, ID)
    assert user.selected == {"T2"}
    user.type("TS")  # both are also tools' shortcuts
    assert user.node("TS") == (2000, 0)
    assert user.project.links[0].from_id == "TS"
    user.click((0, 1000))
    assert table.view.selected_rows() == [3]
    user.click((0, 0))
    assert user.window.site.currentWidget() is user.window.site.tables["Substations"]


def test_many_rows_are_edited_in_one_step(user, table):
    user.click_cell(table.view, 0, RATING)
    user.click_cell(table.view, 2, RATING, SHIFT)
    user.type("3,6")
    assert [turbine.power_mw for turbine in user.project.turbines] == [3.6, 3.6, 3.6, 2]
    assert user.document.undo_stack.count() == 1


def test_a_block_with_decimal_commas_overwrites_and_adds_rows(user, table):
    user.click_cell(table.view, 3, ID)
    user.paste(table.view, "A\t1.234,5\t10,25\t3,000\r\nB\t2.000\t−7\t4\r\n")
    assert [(t.id, t.x, t.y, t.power_mw) for t in user.project.turbines[3:]] == [
        ("A", 1234.5, 10.25, 3),
        ("B", 2000, -7, 4),
    ]


@pytest.mark.parametrize(
    ("block", "cell", "reason"),
    [
        ("A\t1\t2\t3\nB\t5\tabc\t3", (1, Y), "not a number"),
        ("A\t1\t2\t-3", (0, RATING), "greater than 0"),
        ("A\t1,234\t2\t3", (0, X), "may be 1.234 or 1234"),
        ("T4\t1\t2\t3", (0, ID), "have the id T4"),
        ("A\t\t2\t3", (0, X), "must not be empty"),
    ],
)
def test_a_bad_cell_is_marked_with_its_reason_and_nothing_changes(user, table, block, cell, reason):
    user.click_cell(table.view, 0, ID)
    user.paste(table.view, block)
    index = table.view.model().index(*cell)
    assert reason in index.data(Qt.ItemDataRole.ToolTipRole)
    corner = table.view.visualRect(index).topLeft()
    assert table.view.viewport().grab().toImage().pixelColor(corner) == QColor(LIGHT.error)
    assert reason in table.fault.text()
    assert user.project == cabled_farm()


def test_what_is_copied_pastes_back_and_is_never_a_formula(user):
    project = farm([(1 / 3, 6_000_000.125), (5, 6_000_100)], [])
    user.open(project.changed(turbines=[project.turbines[0].changed(id="=1+1"), project.turbines[1]]))
    view, before = user.window.site.tables["Turbines"].view, user.project
    view.selectAll()
    view.copy(with_headings=True)
    text = QApplication.clipboard().text()
    assert text.splitlines()[1].startswith("'=1+1\t")
    view.setFocus()
    user.press("Delete")
    assert not user.project.turbines
    user.paste(view, text)
    assert [(t.id, t.y) for t in user.project.turbines] == [(t.id, t.y) for t in before.turbines]


def test_an_emptied_limit_means_any(user, table):
    view = user.window.site.tables["Substations"].view
    user.click((0, 0))
    user.click_cell(view, 0, 3)
    user.type("4")
    assert user.project.substations[0].max_feeders == 4
    user.press("Delete")
    assert user.project.substations[0].max_feeders is None


def test_the_catalogue_takes_inductance_and_core_prices(user, table):
    panel = user.window.catalogue
    view = panel.table.view
    assert [view.model().index(row, view.model().columnCount() - 1).data() for row in (0, 1)] == ["2", "4"]
    for action in panel.entry_menu.actions():
        action.trigger()
    user.paste(view, "400 Al\t500\t30\t0.1\t0.35")
    added = user.project.cables[-1]
    assert (added.price_per_m, added.reactance_ohm_per_km) == pytest.approx((90, 100 * math.pi * 0.35e-3))
    view.model().setData(view.model().index(0, 11), Qt.CheckState.Unchecked, Qt.ItemDataRole.CheckStateRole)
    assert not user.project.cables[0].enabled


@pytest.mark.parametrize(
    ("cells", "mark"),
    [(["1,5", "1.234"], ","), (["1.5", "1,234"], "."), (["1,234", "7"], None), (["1,5", "2.5"], None)],
)
def test_a_block_shows_its_decimal_mark(cells, mark):
    assert block_decimal_mark(cells) == mark


def test_where_the_comma_is_the_decimal_mark_a_lone_point_is_not_guessed(user, table, monkeypatch):
    monkeypatch.setattr("wfdesigner_app.tables.attribute.system_decimal_mark", lambda: ",")
    user.click_cell(table.view, 0, X)
    user.paste(table.view, "1.500")
    assert "may be 1,500 or 1500" in table.fault.text()
    user.paste(table.view, "1,500")
    assert user.node("T1") == (1.5, 0)
