import openpyxl
import psutil
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeySequence

from support.farms import farm
from support.study_farms import laid, scattered, string_of_three
from wfdesigner.model import Grid
from wfdesigner.studies.registry import STUDIES
from wfdesigner_app.plain_text import Button
from wfdesigner_app.theme import apply_theme
from wfdesigner_app.window.main_window import MainWindow

PATIENCE_MS = 120_000


@pytest.fixture
def window(qtbot, tmp_path, monkeypatch):
    monkeypatch.setenv("WFDESIGNER_USER_DIR", str(tmp_path))
    made = MainWindow()
    qtbot.addWidget(made, before_close_func=lambda widget: widget.document.undo_stack.setClean())
    made.document.reset(string_of_three())
    made.show()
    return made


@pytest.fixture
def finished(qtbot):
    def wait(dialog):
        qtbot.waitUntil(lambda: not dialog.background.is_running, timeout=PATIENCE_MS)
        return dialog

    return wait


@pytest.fixture
def study(window, finished):
    def open_study(name, **values):
        title = f"{STUDIES[name].title}…"
        next(action for action in window.studies_menu.actions() if action.text() == title).trigger()
        dialog = finished(window.studies.dialogs[name])
        for key, value in values.items():
            dialog.form.set_value(key, value)
        if values:
            dialog.run_button.click()
        return dialog

    return open_study


def test_opening_every_study_changes_nothing(window, study):
    for name in STUDIES:
        assert study(name).isVisible()
    assert not window.document.is_modified


def test_power_flow_runs_at_once_and_colours_the_map(window, study, finished):
    assert study("power-flow").outcome.report.figure("Generated") == 6
    dialog = finished(study("power-flow", output_percent="190"))
    assert "T1–S1 carries" in dialog.banner.text()
    dialog.choice.setCurrentText("Loading")
    dialog.map_button.click()
    overlay = window.canvas.overlay
    assert overlay.link_values.values["T1", "S1"] > 100
    assert [path.points for path in overlay.paths] == [((1000, 0), (0, 0))]
    assert window.document.current_reports() == [dialog.outcome.report]
    window.document.undo_stack.undo()
    assert dialog.form.values()["output_percent"] == "100"


def test_bad_and_missing_input_is_explained_in_place(window, study):
    assert "no fault current" in study("short-circuit").banner.text()
    assert "Fault current: " in study("short-circuit", fault_current_ka="<b>x").banner.text()
    assert not window.document.is_modified


def test_an_edit_marks_the_report_as_out_of_date(window, study):
    dialog = study("power-flow")
    window.document.apply("Edit", window.document.project.changed(grid=Grid(voltage_kv=33)))
    assert "Run it again" in dialog.banner.text()
    assert not dialog.map_button.isEnabled()


def test_junctions_are_previewed_used_undone_and_saved(window, study, finished, tmp_path):
    window.document.reset(laid(farm([(1000, 600), (1000, -600)], economics={"trench_cost_per_m": 90}), "T1>S1 T2>S1"))
    dialog = finished(study("junctions", junction_cost="500"))
    dialog.map_button.click()
    assert [point.label for point in window.canvas.overlay.points] == ["J1"]
    assert not window.document.project.junctions
    dialog.keep_button.click()
    dialog.keep_button.click()
    dialog.use_button.click()
    project = window.document.project
    assert (len(project.junctions), project.result_is_current) == (1, True)
    assert [scenario.name for scenario in project.scenarios] == ["With junctions", "With junctions (2)"]
    dialog.save_workbook(tmp_path / "study.xlsx")
    finished(dialog)
    assert any("Junction" in name for name in openpyxl.load_workbook(tmp_path / "study.xlsx").sheetnames)
    window.document.undo_stack.undo()
    assert not window.document.project.junctions


def test_scenarios_are_saved_compared_overlaid_and_restored(window, study, finished, monkeypatch):
    dialog = study("scenarios")
    dialog.name.setText("String")
    dialog.save_button.click()
    window.document.apply("Edit", laid(window.document.project, "T1>S1 T2>T1 T3>T1"))
    assert len(finished(dialog).outcome.report.table("Links that differ").rows) == 2
    dialog.map_button.click()
    assert len(window.canvas.overlay.paths) == 2
    monkeypatch.setattr("wfdesigner_app.studies.scenarios_dialog.ask", lambda *_: Button.Yes)
    study("scenarios").use_button.click()
    assert window.document.project.links == string_of_three().links
    dialog.name.setText("Old")
    dialog.rename_button.click()
    assert dialog.names.item(0).text() == "Old"
    dialog.delete_button.click()
    assert (window.document.project.scenarios, dialog.outcome) == ((), None)


def test_stop_keeps_a_sweeps_finished_results(study, finished, qtbot):
    dialog = study("sweep", vary="trench-cost", values=", ".join(map(str, range(1, 99))), threads="1")
    qtbot.waitUntil(lambda: bool(dialog.outcome and dialog.outcome.designs), timeout=PATIENCE_MS)
    assert dialog.progress.isVisible()
    dialog.stop_button.click()
    assert not finished(dialog).outcome.complete
    assert dialog.choice.count() == len(dialog.outcome.designs) >= 1


def test_closing_the_window_ends_a_running_study(window, study, qtbot):
    window.document.reset(scattered(1, 30, [(0, 0), (3300, 3300)]))
    before = len(psutil.Process().children())
    dialog = study("methods", method="genetic", time_limit_s="600", threads="1")
    qtbot.waitUntil(lambda: len(psutil.Process().children()) > before, timeout=PATIENCE_MS)
    window.close()
    assert not dialog.background.is_running
    assert len(psutil.Process().children()) <= before


def test_tables_copy_as_plain_numbers_and_survive_a_change_of_theme(study, qtbot):
    dialog = study("power-flow")
    apply_theme("dark")
    apply_theme("light")
    table = dialog.view.tabs.widget(1)
    table.selectAll()
    qtbot.keySequence(table, QKeySequence(Qt.Modifier.CTRL | Qt.Key.Key_C))
    assert QGuiApplication.clipboard().text().split("\t")[:2] == ["S1-F1", "5.972"]


def test_typing_replaces_a_studys_first_value(study, qtbot):
    dialog = study("power-flow")
    qtbot.keyClicks(dialog.focusWidget(), "60")
    assert dialog.form.values()["output_percent"] == "60"


def test_no_study_is_left_covering_the_map(study):
    other = study("losses")
    study("power-flow").map_button.click()
    assert not other.isVisible()


def test_a_study_does_not_colour_a_running_solves_layout_with_its_own_figures(window, study):
    dialog = study("power-flow")
    window.document.preview(laid(window.document.project, "T1>S1 T2>T1 T3>S1").result)
    dialog.map_button.click()
    assert window.canvas.overlay is None
    assert "running solve" in dialog.banner.text()
