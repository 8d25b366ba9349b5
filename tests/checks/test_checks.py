import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.farms import THICK, THIN, farm, links, published_wf_s3
from support.study_farms import laid, random_tree, string_of_three, with_settings
from wfdesigner.checks.cost_of_energy import capital_recovery_factor, cost_of_energy_report
from wfdesigner.checks.every_check import check_reports
from wfdesigner.checks.reliability import reliability_report
from wfdesigner.checks.report import Column
from wfdesigner.checks.scenarios import save_scenario
from wfdesigner.checks.short_circuit import short_circuit_report
from wfdesigner.checks.studied_layout import StudiedLayout
from wfdesigner.checks.yearly_losses import losses_report
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.model import Grid, InputError

OUTAGES = {
    "load_factor": 0.4,
    "active_price_per_mwh": 50,
    "reliability": {"failures_per_km_year": 0.01, "repair_hours": 100},
}
WIND = {"weibull_shape": 2.2, "weibull_scale_m_s": 9, "power_curve": [(3, 0), (8, 0.4), (12, 1), (25, 1)]}
SQUARE = [(1000, 0), (1000, 1000), (0, 1000)]


def run(study, project):
    return study(StudiedLayout.of(project))


def wind_outputs():
    """Evenly spaced quantiles of WIND's output: another way to the means than the product's."""
    speeds = 9 * (-np.log(1 - (np.arange(400_000) + 0.5) / 400_000)) ** (1 / 2.2)
    return np.interp(speeds, *np.array(WIND["power_curve"]).T, left=0, right=0)


def test_short_circuit_flags_thin_sections_only():
    cables = (THIN.changed(section_mm2=50), THICK.changed(section_mm2=150, conductor="copper"))
    grid = Grid(voltage_kv=20, fault_current_ka=10, fault_clearing_s=0.25)
    project = laid(farm([(1000, 0), (2000, 0)], cables=cables, grid=grid), links("T1>S1") + links("T2>T1", "thin"))
    report = run(short_circuit_report, project)
    table = report.table("Links")
    assert table.column("Withstand") == pytest.approx([143 * 150 / 500, 94 * 50 / 500])
    assert table.column("Verdict") == ["Withstands", "Too thin"]
    assert [flag.link_indices for flag in report.flags] == [(1,)]
    source_ohm = 1.1 * 20 / math.sqrt(3) / 10
    assert table.column("Fault current at the link") == pytest.approx(
        [10, 10 * source_ohm / math.hypot(0.2, source_ohm + 0.1)]
    )

    excluding = project.changed(rules=project.rules.changed(short_circuit_withstand=True))
    assert [problem.link_indices for problem in evaluate(excluding).violations] == [(1,)]


def test_short_circuit_never_passes_a_cable_it_knows_nothing_of():
    report = run(short_circuit_report, string_of_three(grid=Grid(voltage_kv=20, fault_current_ka=1)))
    assert (report.figure("Links not checked"), report.figure("Links too thin")) == (3, 0)
    assert "cannot be checked" in report.flags[0].message


def test_losses_reproduce_pires_table_4():
    report = run(losses_report, published_wf_s3())
    published = 126_267.6 + 234_065.8 + 261_035.2 + 69_069.1 + 138_895.2 + 139_939.7
    assert report.figure("Present value of losses") == pytest.approx(published, abs=0.5)


def test_losses_from_the_wind_match_quantile_sums_and_reach_the_objective():
    project = string_of_three(economics={"wind": WIND, "load_factor": 0.9, "active_price_per_mwh": 50})
    report, outputs = run(losses_report, project), wind_outputs()
    full_output_mw = 0.2 * (2**2 + 4**2 + 6**2) / 20**2
    assert report.figure("Mean output") == pytest.approx(100 * outputs.mean(), rel=1e-4)
    assert report.figure("Lost") == pytest.approx(8760 * full_output_mw * (outputs**2).mean(), rel=1e-4)
    assert evaluate(project).costs.active_losses == pytest.approx(report.figure("Lost") * 50 * 20)


def test_reliability_of_a_string():
    report = run(reliability_report, string_of_three(economics=OUTAGES))
    assert report.table("Faults").column("Turbines") == ["T1, T2, T3", "T2, T3", "T3"]
    assert report.figure("Turbines lost in the mean fault") == pytest.approx(2)
    assert report.figure("Energy not supplied") == pytest.approx(0.01 * 100 * (6 + 4 + 2) * 0.4)
    assert report.figure("Present value") == pytest.approx(4.8 * 50 * 20)


@given(st.integers(0, 10_000))
def test_each_fault_loses_the_turbines_that_removing_its_link_strands(seed):
    project = random_tree(seed, 7)
    economics = project.economics.changed(**OUTAGES)
    project = project.changed(economics=economics.changed(reliability=economics.reliability.changed(in_objective=True)))
    expected_mwh, lost = 0, {}
    for item in evaluate(project).links:
        rest = evaluate(project, [link for link in project.links if link.from_id != item.link.from_id])
        lost[item.link.from_id] = 7 - sum(station.turbine_count for station in rest.substations)
        expected_mwh += 0.01 * item.circuit_m / 1e3 * 100 * 2 * lost[item.link.from_id] * 0.4
    report = run(reliability_report, project)
    faults = report.table("Faults")
    assert dict(zip(faults.column("From"), faults.column("Turbines lost until repair"), strict=True)) == lost
    assert report.figure("Energy not supplied") == pytest.approx(expected_mwh)
    assert evaluate(project).costs.outages == pytest.approx(report.figure("Present value"))


def test_a_full_ring_loses_nothing_but_an_unclosed_one_does():
    project = farm(SQUARE, rules={"topology": "ring"}, economics=OUTAGES)
    closed = run(reliability_report, laid(project, "T1>S1 T2>T1 T3>S1 T2~T3"))
    assert (closed.figure("Energy not supplied"), closed.figure("Turbines lost in the worst fault")) == (0, 0)
    assert sorted(closed.table("Faults").column("Turbines cut off")) == [0, 1, 1, 2]
    unclosed = run(reliability_report, laid(project, "T1>S1 T2>T1 T3>S1"))
    assert unclosed.figure("Energy not supplied") == pytest.approx(0.01 * 100 * (4 + 2 + 2) * 0.4)


def test_a_partly_rated_ring_sheds_what_its_cables_cannot_carry():
    cables = (THICK, THIN, THIN.changed(name="tie", ampacity_a=40))
    rules = {"topology": "ring", "ring_fault_output": 0.3}
    project = farm(SQUARE, rules=rules, economics=OUTAGES | {"wind": WIND}, cables=cables)
    report = run(reliability_report, laid(project, links("T1>S1 T2>T1 T3>S1", "thin") + links("T2~T3", "tie")))
    thin_mw, tie_mw, output_mw = 120 * math.sqrt(3) / 50, 40 * math.sqrt(3) / 50, 2 * wind_outputs()

    def shed_mw(*capacities_mw):
        """Along a string from its far end, each turbine adds its output and each cable passes what it can."""
        flow_mw = 0
        for capacity_mw in capacities_mw:
            flow_mw = np.minimum(flow_mw + output_mw, capacity_mw)
        return (len(capacities_mw) * output_mw - flow_mw).mean()

    faults = report.table("Faults")
    ends = map(">".join, zip(faults.column("From"), faults.column("To"), strict=True))
    assert dict(zip(ends, faults.column("Energy not supplied"), strict=True)) == pytest.approx(
        {
            "T1>S1": shed_mw(thin_mw, tie_mw, thin_mw),
            "T2>T1": shed_mw(tie_mw, thin_mw),
            "T3>S1": shed_mw(tie_mw, thin_mw, thin_mw),
            "T2>T3": 0,
        },
        rel=1e-4,
    )
    assert "simpler estimate" in report.notes[-1]


@pytest.mark.parametrize("rate", [0, 0.07, 0.5])
def test_capital_recovery_repays_the_loan(rate):
    owed = 1
    for _ in range(20):
        owed = owed * (1 + rate) - capital_recovery_factor(rate, 20)
    assert owed == pytest.approx(0, abs=1e-9)


def test_cost_of_energy_counts_wind_losses_and_outages():
    project = with_settings(string_of_three(economics=OUTAGES | {"wind": WIND}), finance={"turbine_cost_per_mw": 1e6})
    outputs = wind_outputs()
    delivered = 8760 * (6 * outputs.mean() - 0.028 * (outputs**2).mean()) - 12 * outputs.mean()
    yearly = 6_075_000 * 1.05 * (0.75 * 0.0943929 + 0.25 * 0.15 + 0.03)
    assert run(cost_of_energy_report, project).figure("Cost of energy") == pytest.approx(yearly / delivered, rel=1e-4)


@pytest.mark.parametrize(
    ("study", "cure"),
    [
        (short_circuit_report, "fault current"),
        (losses_report, "load factor"),
        (reliability_report, "failure rate"),
        (cost_of_energy_report, "cost per MW"),
    ],
)
def test_a_missing_input_is_named(study, cure):
    with pytest.raises(InputError, match=cure):
        run(study, string_of_three())


def test_quick_checks_follow_the_inputs_given():
    assert check_reports(farm(SQUARE)) == []
    assert [report.title for report in check_reports(string_of_three())] == ["Power flow"]
    full = string_of_three(economics=OUTAGES, grid=Grid(voltage_kv=20, fault_current_ka=5))
    reports = check_reports(save_scenario(with_settings(full, finance={"turbine_cost_per_mw": 1}), "Base"))
    assert len(reports) == 6
    for report in reports:
        assert json.loads(json.dumps(report.to_data(), allow_nan=False))["title"] == report.title
        assert all(len(row) == len(table.columns) for table in report.tables for row in table.rows)


def test_a_quick_check_that_fails_says_why():
    reports = check_reports(with_settings(string_of_three(), finance={"turbine_cost_per_mw": 1}))
    assert "capacity factor" in reports[-1].flags[0].message


def test_cells_show_no_negative_zero():
    assert [Column("x", "", 1).text(value) for value in (-0.01, 1234.56, None, "a")] == ["0.0", "1,234.6", "", "a"]
