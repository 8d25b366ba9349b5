import math

import pytest

from support.farms import THIN, farm
from wfdesigner.model import InputError, Link, Result, Rules, Scenario, SolveOptions, Turbine, Wind
from wfdesigner.model.limits import MAX_TURBINES


@pytest.mark.parametrize(
    ("field", "value", "reason"),
    [
        ("x", math.nan, "finite"),
        ("y", math.inf, "finite"),
        ("power_mw", 0, "greater than 0"),
        ("power_mw", -2, "greater than 0"),
        ("power_mw", True, "not true or false"),
        ("x", "east", "valid number"),
    ],
)
def test_a_bad_value_names_the_turbine_and_the_field(field, value, reason):
    with pytest.raises(InputError, match=f"Turbine T7 {field}: .*{reason}"):
        Turbine(**{"id": "T7", "x": 0, "y": 0, "power_mw": 2, field: value})


def test_ids_are_unique_across_turbines_and_substations():
    project = farm([(100, 0)])
    with pytest.raises(InputError, match="2 turbines, substations or junctions have the id S1"):
        project.changed(turbines=[project.turbines[0].changed(id="S1")])


def test_cable_names_are_unique():
    with pytest.raises(InputError, match="2 cables have the name thin"):
        farm([], cables=[THIN, THIN])


def test_an_unknown_rule_is_refused_by_name():
    with pytest.raises(InputError, match=r"rules\.max_bend_radius_m: is not a field"):
        farm([]).changed(rules={"max_bend_radius_m": 3})


def test_null_stands_for_the_default():
    assert Rules.from_data({"detours": None, "clearance_m": None, "link_limits": None}) == Rules()


def test_too_many_turbines_are_refused():
    with pytest.raises(InputError, match="more than the 2,000"):
        farm([(n, 0) for n in range(MAX_TURBINES + 1)])


def test_a_power_curve_must_rise_in_speed():
    with pytest.raises(InputError, match="must rise"):
        Wind(power_curve=[(5, 0.1), (4, 0.5)])


def test_scenarios_do_not_nest():
    project = farm([])
    with pytest.raises(InputError, match="cannot hold scenarios"):
        Scenario(name="outer", project=project.changed(scenarios=[Scenario(name="inner", project=project)]))


def test_a_result_goes_out_of_date_with_the_inputs_and_not_with_the_name():
    project = farm([(100, 0)])
    solved = project.changed(result=Result(status="feasible", inputs_digest=project.inputs_digest))
    assert solved.changed(name="Renamed").result_is_current
    assert not solved.changed(rules=Rules(clearance_m=1)).result_is_current


def test_a_link_is_stored_under_from_and_to():
    assert {"from": "T1", "to": "S1"}.items() <= Link(from_id="T1", to_id="S1", cable="a").to_data().items()


def test_options_refuse_a_time_limit_of_zero():
    with pytest.raises(InputError, match="time_limit_s"):
        SolveOptions(time_limit_s=0)
