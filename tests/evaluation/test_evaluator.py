import math

import pytest

from support.farms import THICK, THIN, farm, links, published_wf_s3
from wfdesigner.checks.standing import standing
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.model import Grid, Junction, Link, Result, Zone

SQUARE = [(1000, 0), (1000, 1000), (0, 1000)]
STRING = "T1>S1 T2>T1 T3>T2"
WRECK = Zone(name="Wreck", polygon=[(400, -50), (600, -50), (500, 80)])


def test_the_published_wf_s3_layout_gives_table_4_of_pires():
    evaluation = evaluate(published_wf_s3())
    figures = [(s.costs.investment, s.costs.active_losses, s.costs.reactive_losses) for s in evaluation.substations]
    table_4 = [(463_373.1, 126_267.6, 69_069.1), (663_759.7, 234_065.8, 138_895.2), (741_715.7, 261_035.2, 139_939.7)]
    for found, published in zip(figures, table_4, strict=True):
        assert found == pytest.approx(published, abs=0.5)
    assert evaluation.total_cost == pytest.approx(2_838_121.1, abs=0.5)
    assert evaluation.is_valid


def test_slack_and_allowances_count_in_cable_and_losses_but_not_in_trench():
    economics = {"trench_cost_per_m": 30, "load_factor": 0.5, "active_price_per_mwh": 100, "discount_rate": 0.05}
    project = farm([(1000, 0)], rules={"slack_percent": 5, "end_allowance_m": 25}, economics=economics)
    costs = evaluate(project, links("T1>S1")).costs
    current_a, years = 2e6 / (math.sqrt(3) * 20e3), sum(1.05**-year for year in range(1, 21))
    assert (costs.trench, costs.cables) == pytest.approx((30 * 1000, 25 * 1100))
    assert costs.active_losses == pytest.approx(3 * (0.5 * current_a) ** 2 * 0.2 * 1.1 * 8760 / 1e6 * years * 100)


def test_the_investment_objective_reports_losses_without_charging_them():
    economics = {"load_factor": 0.5, "active_price_per_mwh": 100}
    evaluation = evaluate(farm([(1000, 0)], rules={"objective": "investment"}, economics=economics), links("T1>S1"))
    assert evaluation.total_cost == 25_000
    assert evaluation.loss_mwh_per_year > 0


def test_a_costly_zone_charges_by_the_metre_and_by_the_stretch():
    u_shape = [(100, -50), (200, -50), (200, 50), (700, 50), (700, -50), (900, -50), (900, 90), (100, 90)]
    zone = Zone(name="Rock", kind="costly", polygon=u_shape, cost_multiplier=3, crossing_cost=500)
    project = farm([(1000, 0)], zones=[zone], economics={"trench_cost_per_m": 10})
    assert evaluate(project, links("T1>S1")).costs.costly_zones == pytest.approx(300 * 20 + 2 * 500)


def test_a_ring_is_sized_for_the_worst_fault():
    project = farm(SQUARE, rules={"topology": "ring", "ring_fault_output": 0.75})
    evaluation = evaluate(project, links("T1>S1 T2>T1 T3>S1 T2~T3"))
    design_mw = [link.design_current_a / project.grid.amperes_per_mw for link in evaluation.links]
    assert design_mw == pytest.approx([4.5, 3, 4.5, 3])
    assert evaluation.is_valid


@pytest.mark.parametrize(
    ("changes", "layout", "message"),
    [
        ({}, links("T1>S1 T2>T1"), "T3 does not reach a substation"),
        ({}, links("T1>S1 T2>T3 T3>T2"), "T2 and T3 do not reach"),
        ({}, links(STRING + " T3>S1"), "T3 has more than one link"),
        ({}, links(STRING + " T9>S1"), "T9, which is not on the site"),
        ({}, links(STRING, "thin"), "T1–S1 carries 173.2 A; cable thin takes 120.0 A"),
        ({}, links("T1>S1 T2>S1 T3>T1"), "T2–S1 crosses T3–T1"),
        ({"zones": [WRECK]}, links(STRING), "T1–S1 enters zone Wreck"),
        ({"boundary": [(0, 0), (500, 100), *SQUARE]}, links(STRING), "T1–S1 leaves the boundary"),
        ({"rules": {"clearance_m": 800}}, links("T1>S1 T2>S1 T3>S1"), "T2–S1 passes 707.1 m from T1"),
        ({"rules": {"topology": "radial"}}, links("T1>S1 T2>T1 T3>T1"), "strings may not branch"),
        ({"rules": {"topology": "ring"}}, links(STRING), "ending at T3 is not closed"),
        ({}, links(STRING + " T3~S1"), "there are no rings"),
        ({"rules": {"feeder_count": 2}}, links(STRING), "has 1 feeder; it must have 2"),
        ({"rules": {"max_turbines_per_feeder": 2}}, links(STRING), "has 3 turbines; the most is 2"),
        ({"rules": {"min_turbines_per_feeder": 2}}, links("T1>S1 T2>T1 T3>S1"), "has 1 turbine; the least is 2"),
        ({"rules": {"max_cable_types": 1}}, links("T1>S1 T2>T1") + links("T3>T2", "thin"), "uses 2 cable types"),
        ({"rules": {"max_cable_voltage_change_percent": 0.25}}, links(STRING), "0.300 % along T1–S1"),
        ({"rules": {"max_feeder_voltage_change_percent": 0.5}}, links(STRING), "0.600 % from S1 to T3"),
        ({"rules": {"forced_links": [("S1", "T3")]}}, links(STRING), "forced link T3–S1 is missing"),
        ({"rules": {"banned_links": [("T1", "T2")]}}, links(STRING), "T2–T1 is banned"),
        ({"rules": {"locked_links": links("T1>S1")}}, links(STRING), "T2–T1 joins a locked feeder"),
        ({"rules": {"turbine_count": 2}}, links(STRING), "connects 3 turbines; 2 are to be built"),
        ({"cables": [THIN, THICK.changed(enabled=False)]}, links(STRING), "switched off"),
        ({"junctions": [Junction(id="J", x=500, y=5)]}, links("J>S1 T1>J T2>T1 T3>T2"), "Fewer than two cables merge"),
        (
            {"rules": {"short_circuit_withstand": True}, "grid": Grid(voltage_kv=20, fault_current_ka=20)},
            links(STRING),
            "too thin for the fault current",
        ),
        (
            {"rules": {"link_limits": [{"name": "Walkway", "turbines": ["T2"], "max_links": 1}]}},
            links(STRING),
            "Group Walkway has 2 links",
        ),
        (
            {"rules": {"detours": False}},
            (Link(from_id="T1", to_id="S1", cable="thick", route=[(1000, 0), (500, -90), (0, 0)]), *links(STRING)[1:]),
            "detours are off",
        ),
    ],
)
def test_each_broken_rule_is_named(changes, layout, message):
    assert evaluate(farm(SQUARE), links(STRING)).is_valid
    assert any(message in fault.message for fault in evaluate(farm(SQUARE, **changes), layout).violations)


def test_a_stale_layout_loses_its_bound():
    project = farm(SQUARE)
    result = Result(status="optimal", lower_bound=75_000, links=links(STRING), inputs_digest=project.inputs_digest)
    solved = project.changed(result=result)
    edited = solved.changed(cables=[THIN, THICK.changed(price_per_m=1)])
    assert standing(solved, evaluate(solved)).gap == 0
    assert (standing(edited, evaluate(edited)).title, standing(edited, evaluate(edited)).gap) == ("Out of date", None)


@pytest.mark.parametrize(("aside_m", "is_valid"), [(0.005, True), (0.05, False), (6, False)])
def test_with_detours_off_a_cable_may_not_swing_aside_though_that_adds_little_length(aside_m, is_valid):
    project = farm([(1000, 0)], rules={"detours": False})
    link = Link(from_id="T1", to_id="S1", cable="thin", route=[(1000, 0), (500, aside_m), (0, 0)])
    assert evaluate(project, [link]).is_valid == is_valid


def test_a_route_that_leaves_a_costly_zone_along_its_edge_pays_only_for_the_way_out():
    zone = Zone(name="Rock", kind="costly", polygon=[(500, 0), (1500, 0), (1500, 900), (500, 900)], cost_multiplier=3)
    project = farm([(1000, 100)], zones=[zone], economics={"trench_cost_per_m": 10})
    link = Link(from_id="T1", to_id="S1", cable="thin", route=[(1000, 100), (1000, 0), (0, 0)])
    assert evaluate(project, [link]).costs.costly_zones == pytest.approx(100 * 20)
