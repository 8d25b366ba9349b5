"""In `ring_farm`, T1–S1 carries two turbines in normal operation and four after a fault: 48.1 and 96.2 % of 240 A."""

import csv

import openpyxl
import pytest

from support.deliverables import cell_at, ring_farm, rows_of, summary_value
from support.study_farms import string_of_three
from wfdesigner import Scenario, export, run_study
from wfdesigner.cli.study_text import report_text

NORMAL, AFTER_FAULT = (pytest.approx(percent, abs=0.06) for percent in (48.1, 96.2))


def test_the_power_flow_and_the_scenarios_say_which_loading_they_give():
    project = ring_farm().changed(scenarios=[Scenario(name="String", project=string_of_three())])
    flow = run_study(project, "power-flow").report
    assert flow.figure("Highest loading") == pytest.approx(48.1, abs=0.2)
    assert "Highest loading in normal operation  48." in report_text(flow)
    assert "After a fault, the highest loading is 96.2 %" in flow.notes[-1]
    rows = {title: values for title, *values in run_study(project, "scenarios").report.table("Side by side").rows}
    assert rows["Highest loading in normal operation (%)"] == [NORMAL, pytest.approx(72.2, abs=0.06)]
    assert rows["Highest loading after a fault (%)"] == [AFTER_FAULT, None]
    assert "Highest loading (%)" not in rows


def test_the_workbook_gives_both(tmp_path):
    export(ring_farm(), tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx", data_only=True)
    for condition, percent in (("in normal operation", NORMAL), ("after a fault", AFTER_FAULT)):
        assert summary_value(book, f"Highest cable loading {condition}") == percent
        assert 100 * cell_at(book["Cable schedule"], "T1", f"Loading {condition}").value == percent
        assert cell_at(book["Cable schedule"], "T1", f"Current {condition} (A)").value / 2.4 == percent
        assert 100 * cell_at(book["Feeders"], "S1-F1", f"Highest loading {condition}").value == percent
    headings = [text for sheet in book for row in rows_of(sheet) for text in row if isinstance(text, str)]
    assert not [text for text in headings if text.lower().removesuffix(" (%)").endswith("loading")]


def test_the_schedule_gives_both_only_for_rings(tmp_path):
    def first_line(project):
        export(project, tmp_path / "s.csv")
        return next(csv.DictReader((tmp_path / "s.csv").read_text(encoding="utf-8-sig").splitlines()))

    line = first_line(ring_farm())
    assert (float(line["normal_loading_percent"]), float(line["after_fault_loading_percent"])) == (NORMAL, AFTER_FAULT)
    assert (line["normal_current_a"], line["after_fault_current_a"]) == ("115.5", "230.9")
    assert (line["current_a"], line["loading_percent"]) == ("115.5", "96.2")
    assert "after_fault_current_a" not in first_line(string_of_three())
