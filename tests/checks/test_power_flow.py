import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.farms import THICK, farm, published_wf_s3
from support.study_farms import laid, random_tree, string_of_three, with_settings
from wfdesigner.checks.power_flow import power_flow
from wfdesigner.checks.power_flow_report import power_flow_report
from wfdesigner.checks.studied_layout import StudiedLayout
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.model import Grid, InputError


def by_pandapower(project):
    pandapower = pytest.importorskip("pandapower")
    settings, grid, net = project.studies.power_flow, project.grid, pandapower.create_empty_network()
    net.f_hz = grid.frequency_hz
    ids = [node.id for node in project.nodes]
    bus = dict(zip(ids, pandapower.create_buses(net, len(ids), grid.voltage_kv), strict=True))
    for substation in project.substations:
        pandapower.create_ext_grid(net, bus[substation.id], settings.substation_voltage_pu)
    power = [turbine.power_mw * settings.output_percent / 100 for turbine in project.turbines]
    tangent = math.tan(math.acos(grid.power_factor)) * {"export": 1, "absorb": -1}[settings.reactive_power]
    pandapower.create_sgens(net, [bus[t.id] for t in project.turbines], power, [mw * tangent for mw in power])
    for item in evaluate(project).links:
        cable, link = item.cable, item.link
        line = pandapower.create_line_from_parameters(
            net,
            *(bus[link.from_id], bus[link.to_id], item.cable_m / 1e3),
            *(cable.resistance_ohm_per_km, cable.reactance_ohm_per_km, cable.capacitance_nf_per_km),
            cable.ampacity_a / 1e3,
            parallel=link.circuits,
        )
        if link.normally_open:
            pandapower.create_switch(net, bus[link.to_id], line, "l", closed=False)
    pandapower.runpp(net, numba=False, tolerance_mva=1e-10, calculate_voltage_angles=True)
    return net, bus


def ring():
    cables = (THICK.changed(capacitance_nf_per_km=300),)
    project = farm([(2000, 500), (4000, 500), (2000, -500), (4000, -900)], rules={"topology": "ring"}, cables=cables)
    return laid(project, "T1>S1 T2>T1 T3>S1 T4>T3 T2~T4")


@pytest.mark.parametrize(
    ("build", "settings"),
    [
        (published_wf_s3, {}),
        (ring, {}),
        (lambda: random_tree(1), {"output_percent": 0}),
        (lambda: random_tree(2), {"output_percent": 40, "substation_voltage_pu": 1.03}),
        (lambda: random_tree(5), {"reactive_power": "absorb"}),
        (lambda: random_tree(6), {"output_percent": 150}),
    ],
)
def test_agrees_with_pandapower(build, settings):
    project = with_settings(build(), power_flow=settings)
    flow, (net, bus) = power_flow(project), by_pandapower(project)
    assert len(flow.links) == len(project.links)
    for node_id, voltage in flow.voltages_pu.items():
        assert voltage == pytest.approx(net.res_bus.vm_pu[bus[node_id]], abs=1e-8)
    for link in flow.links:
        line = net.res_line.loc[link.index]
        assert link.angle_deg == pytest.approx(line.va_from_degree, abs=1e-6)
        assert link.current_a == pytest.approx(1e3 * line.i_ka, abs=1e-4)
        assert link.loading_percent == pytest.approx(line.loading_percent, abs=1e-4)
        assert link.loss_kw == pytest.approx(1e3 * line.pl_mw, abs=1e-4)
        assert link.reactive_loss_kvar - link.charging_kvar == pytest.approx(1e3 * line.ql_mvar, abs=1e-4)
    assert flow.delivered_mw == pytest.approx(-net.res_ext_grid.p_mw.sum(), abs=1e-7)
    assert flow.delivered_mvar == pytest.approx(-net.res_ext_grid.q_mvar.sum(), abs=1e-7)


@given(st.integers(0, 10_000))
def test_power_is_conserved(seed):
    flow = power_flow(random_tree(seed))
    assert flow.generated_mw == pytest.approx(24)
    assert flow.delivered_mw + flow.loss_kw / 1e3 == pytest.approx(24, abs=1e-9)


def test_satisfies_cerveiras_branch_equations():
    project = string_of_three(grid=Grid(voltage_kv=20, power_factor=0.9))
    flow, (r, x) = power_flow(project), (0.2 / 400, 0.1 / 400)
    p = q = 0
    for link in reversed(flow.links):
        p, q, square = p + 2, q + 2 * math.tan(math.acos(0.9)), link.voltage_pu**2
        current_squared = (p**2 + q**2) / square
        near = square - 2 * (r * p + x * q) + (r**2 + x**2) * current_squared
        p, q = p - r * current_squared, q - x * current_squared
        assert (link.delivered_mw, link.delivered_mvar) == pytest.approx((p, q))
        assert flow.voltages_pu[link.link.to_id] ** 2 == pytest.approx(near, abs=1e-12)


def report(project):
    return power_flow_report(StudiedLayout.of(project))


def test_flags_overloads_and_voltages_beyond_limits():
    assert not report(string_of_three()).flags
    found = report(with_settings(string_of_three(), power_flow={"output_percent": 150, "max_voltage_pu": 1.008}))
    assert [(flag.rule, flag.link_indices) for flag in found.flags] == [("ampacity", (0,)), ("voltage", (2,))]
    assert found.table("Links").flagged_rows == {0, 2}
    assert found.table("Feeders").flagged_rows == {0}


def test_flags_the_projects_own_voltage_rules():
    found = report(string_of_three(rules={"max_cable_voltage_change_percent": 0.25}))
    assert [flag.link_indices for flag in found.flags if flag.rule == "voltage"] == [(0,)]


def test_profile_lifts_the_pen_between_branches():
    project = laid(farm([(1000, 0), (2000, 0), (1000, 500)]), "T1>S1 T2>T1 T3>T1")
    (series,) = report(project).charts[0].series
    assert [x if not math.isnan(y) else None for x, y in zip(series.x, series.y, strict=True)] == [
        0,
        1,
        2,
        None,
        1,
        1.5,
    ]


def test_stranded_links_and_stale_layouts_are_flagged():
    project = laid(farm([(1000, 0), (2000, 0), (3000, 0)]), "T1>S1 T3>T2").changed(grid=Grid(voltage_kv=30))
    found = report(project)
    assert found.figure("Generated") == 2
    assert "inputs have changed" in found.flags[0].message
    assert "leaves out 1 link" in found.flags[1].message


def test_voltage_collapse_and_no_layout_are_explained():
    collapsing = with_settings(
        string_of_three(grid=Grid(voltage_kv=0.69, power_factor=0.5)), power_flow={"reactive_power": "absorb"}
    )
    with pytest.raises(InputError, match="does not converge"):
        power_flow(collapsing)
    with pytest.raises(InputError, match="Solve it first"):
        power_flow(farm([(1000, 0)]))
