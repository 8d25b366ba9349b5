"""A check that fails is told wherever the layout's status is."""

import openpyxl
import pytest

from support.deliverables import rows_of, summary_value, with_layout
from support.farms import THICK, THIN, farm, links
from support.study_farms import laid, string_of_three, too_thin, with_settings
from wfdesigner import Grid, Link, evaluate, export, run_study
from wfdesigner.checks.standing import standing


def standing_of(project):
    return standing(project, evaluate(project))


def test_cables_that_are_too_thin_fail_though_the_layout_is_optimal():
    state = standing_of(too_thin())
    assert (state.title, state.warning) == ("Fails 1 check", "The short-circuit check fails on 2 links.")
    assert (state.gap, state.needs_solve) == (0, False)
    assert [finding.link_indices for finding in state.findings] == [(1, 2)]
    assert state.findings == run_study(too_thin(), "short-circuit").report.flags


def test_a_check_that_passes_or_lacks_its_inputs_fails_nothing():
    for kiloamperes in (None, 4.6):
        state = standing_of(too_thin(kiloamperes))
        assert (state.title, state.warning, state.findings) == ("Optimal", "", ())
    unknown = standing_of(string_of_three(grid=Grid(voltage_kv=20, fault_current_ka=10)))
    assert (unknown.warning, [finding.severity for finding in unknown.findings]) == ("", ["warning"])


def test_findings_point_at_the_stored_links_even_after_one_that_names_a_missing_node():
    project = too_thin()
    project = laid(project, (Link(from_id="T9", to_id="T1", cable="thin"), *project.links))
    state = standing_of(project)
    assert (state.title, state.findings[0].link_indices) == ("Breaks rules", (2, 3))
    assert "short-circuit check fails" in state.warning


@pytest.mark.parametrize("output_percent", [100, 10])
def test_a_voltage_limit_fails_at_full_output_whatever_lower_output_was_last_studied(output_percent):
    # 6, 4 and 2 MW on 0.2 Ω at 20 kV raise the voltage by 0.3, 0.2 and 0.1 %.
    limits = {"max_voltage_pu": 1.004, "output_percent": output_percent}
    state = standing_of(with_settings(string_of_three(), power_flow=limits))
    assert state.warning == "The power-flow check fails on 2 links."
    assert [finding.node_ids for finding in state.findings] == [("T2",), ("T3",)]
    assert state.findings[0].message.startswith("Power flow at 100 % output: T2 is at 1.005")


def test_a_power_flow_that_does_not_converge_fails():
    cables = [THICK.changed(reactance_ohm_per_km=500)]
    assert standing_of(string_of_three(cables=cables)).warning == "The power-flow check fails."


def test_what_a_rule_reports_is_not_reported_again():
    overloaded = laid(farm([(500, 0), (1000, 0), (1500, 0)], cables=[THIN]), links("T1>S1 T2>T1 T3>T2", "thin"))
    project = too_thin()
    ruled_out = laid(project.changed(rules=project.rules.changed(short_circuit_withstand=True)), project.links)
    for state in map(standing_of, (overloaded, ruled_out)):
        assert (state.title, state.findings) == ("Breaks rules", ())


@pytest.mark.parametrize("claims", [{"lower_bound": 75_001}, {"lower_bound": 70_000, "total_cost": 70_000}, {}])
def test_optimal_is_not_repeated_when_the_links_speak_against_it(claims):
    project = string_of_three()
    assert evaluate(project).total_cost == 75_000
    state = standing_of(with_layout(project, project.links, status="optimal", **claims))
    assert (state.title, state.lower_bound, state.gap) == ("Valid, not proven optimal", None, None)


def test_the_workbook_and_the_schedule_say_so(tmp_path):
    export(too_thin(), tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx", data_only=True)
    assert summary_value(book, "Status") == "Fails 1 check"
    assert "The short-circuit check fails on 2 links." in book["Summary"]["A3"].value
    assert "T2–T1 and T3–T2" in rows_of(book["Failed checks"])[-1][1]
    export(too_thin(), tmp_path / "r.csv")
    assert "short-circuit check fails" in (tmp_path / "r.csv").read_text(encoding="utf-8-sig")
