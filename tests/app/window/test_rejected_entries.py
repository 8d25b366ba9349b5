"""Nothing runs on the old value while the user's new one stands rejected."""

import pytest
from PySide6.QtWidgets import QApplication

from support.window_user import cabled_farm
from wfdesigner.model import Zone


def start_typing(user, text, into):
    into.setFocus()
    into.selectAll()
    user.qtbot.keyClicks(into, text)


@pytest.fixture
def power_factor(user):
    user.open(cabled_farm())
    return user.window.design.forms["Collector grid"].form.editors["power_factor"]


def test_solve_waits_until_the_entry_is_corrected(user, power_factor):
    start_typing(user, "95", power_factor)
    for solve in (lambda: user.press("F5"), user.window.map_area.standing.button.click):
        solve()
        assert not user.window.solver.is_running
        assert "Power factor: must be less than or equal to 1" in user.notice
        assert (power_factor.text(), QApplication.focusWidget()) == ("95", power_factor)
    start_typing(user, "0.95", power_factor)
    user.press("F5")
    assert user.window.solver.is_running and user.project.grid.power_factor == 0.95


def test_saving_exports_and_studies_wait_too_even_after_other_edits(user, power_factor, tmp_path):
    user.type("95", into=power_factor)
    user.window.design.setCurrentIndex(2)
    user.drag((1000, 0), (1200, 300))
    (folder := tmp_path / "out").mkdir()
    user.will_choose_file(folder / "farm")
    for command in ("save", "save_as", "export.xlsx", "export.geojson", "export_project", "print"):
        user.run(command)
    assert not list(folder.iterdir()) and power_factor.isVisible()
    study = user.window.studies.open("power-flow")
    assert "Power factor" in study.banner.text() and not study.background.is_running
    study.close()
    user.return_to_window()
    power_factor.setFocus()
    user.press("Esc", "Ctrl+S")
    assert (folder / "farm.wfd").exists()


def test_a_cell_that_is_still_being_typed_or_a_refused_paste_stops_a_solve(user):
    user.open(cabled_farm())
    view = user.window.site.tables["Turbines"].view
    user.click_cell(view, 0, 3)
    for character in "-5":
        user.qtbot.keyClicks(QApplication.focusWidget(), character)
    user.press("F5")
    assert not user.window.solver.is_running and "Rating" in user.notice
    view.set_text(1, 3, "4")
    assert user.project.turbines[1].power_mw == 4 and not user.document.may_run()
    user.press("Esc")
    assert user.document.may_run()
    user.paste(view, "1\t2\t3\t4")
    assert not user.document.may_run()
    user.open(cabled_farm())
    assert user.document.may_run()


def test_selecting_something_else_says_that_the_entry_was_dropped(user):
    user.open(cabled_farm())
    user.click((1000, 0))
    start_typing(user, "lots", user.window.properties.form.editors["power_mw"])
    user.click((2000, 0))
    assert user.notice.startswith("Turbine T1 was not changed. Rating")
    assert user.window.properties.form.editors["power_mw"].text() == "2" and user.document.may_run()


def test_dialogs_do_not_close_over_a_rejected_entry(user):
    user.open(cabled_farm(zones=[Zone(name="A", polygon=((2000, 1000), (3000, 1000), (3000, 2000)))]))
    user.click((2900, 1200))
    stayed = []

    def spoil(dialog):
        if hasattr(dialog, "form"):
            start_typing(user, "soon", dialog.form.editors["time_limit_s"])
        else:
            user.paste(dialog.tabs.widget(0).view, "east\tnorth")
        dialog.accept()
        dialog.accept()
        stayed.append(dialog.isVisible())

    for command in ("coordinates", "solve_options"):
        user.in_next_dialog(spoil)
        user.run(command)
    assert stayed == [True, True]
