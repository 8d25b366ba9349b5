import pytest

from support.farms import farm, links
from support.study_farms import laid, string_of_three
from wfdesigner.checks.scenarios import (
    compare_scenarios,
    delete_scenario,
    link_differences,
    rename_scenario,
    restore_scenario,
    save_scenario,
)
from wfdesigner.io.project_file import load_project, save_project
from wfdesigner.model import Grid, InputError


def two_designs():
    first = save_scenario(string_of_three(), "20 kV")
    return laid(first.changed(grid=Grid(voltage_kv=33)), links("T1>S1 T3>T1") + links("T2>T1", "thin"))


def test_a_scenario_survives_the_file_and_brings_back_inputs_and_layout(tmp_path):
    save_project(two_designs().changed(name="Renamed"), tmp_path / "farm.wfd")
    restored = restore_scenario(load_project(tmp_path / "farm.wfd"), "20 kV")
    assert (restored.grid.voltage_kv, restored.links) == (20, string_of_three().links)
    assert restored.result_is_current
    assert (restored.name, len(restored.scenarios)) == ("Renamed", 1)


def test_names_are_kept_apart():
    project = save_scenario(save_scenario(two_designs(), " B "), "20 kV")
    assert [(s.name, s.project.grid.voltage_kv) for s in project.scenarios] == [("20 kV", 33), ("B", 33)]
    assert [s.name for s in delete_scenario(rename_scenario(project, "B", "C"), "20 kV").scenarios] == ["C"]
    for refused, message in [
        (lambda: rename_scenario(project, "B", "20 kV"), "give each its own"),
        (lambda: save_scenario(project, " "), "a name of its own"),
        (lambda: restore_scenario(project, "D"), "has 20 kV and B"),
    ]:
        with pytest.raises(InputError, match=message):
            refused()


def test_side_by_side():
    report = compare_scenarios(two_designs())
    rows = {row[0]: row[1:] for row in report.table("Side by side").rows}
    assert rows["Total cost"] == (85_000, 75_000)
    assert rows["More than the current design"] == (0, -10_000)
    assert report.table("Inputs that differ").rows == (("grid.voltage_kv", "33", "20"),)
    assert {row[1:3] for row in report.table("Links that differ").rows} == {
        ("T3–T1", "Removed"),
        ("T2–T1", "Other cable"),
        ("T3–T2", "Added"),
    }


def test_a_link_is_the_same_in_either_direction():
    project = farm([(1000, 0), (0, 1000)])
    found = link_differences(laid(project, "T1>S1 T2>T1"), laid(project, "T2>S1 T1>T2"))
    assert sorted(item.kind for item in found) == ["Added", "Removed"]


def test_unsolved_designs_and_other_currencies_are_not_subtracted():
    project = save_scenario(string_of_three(), "Dollars", string_of_three(economics={"currency": "USD"}))
    report = compare_scenarios(save_scenario(project, "Empty", farm([(5, 5)])))
    rows = {row[0]: row[1:] for row in report.table("Side by side").rows}
    assert rows["More than the current design"] == (0, None, None)
    assert rows["Status"][2] == "No layout"
    assert "different currencies" in report.flags[0].message
