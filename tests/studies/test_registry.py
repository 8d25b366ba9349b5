import pytest

from support.farms import THICK, THIN, farm
from support.study_farms import string_of_three
from wfdesigner.io.bundled import load_example
from wfdesigner.model import InputError
from wfdesigner.studies.registry import STUDIES, run_study


def prepared(name, project, **given):
    return STUDIES[name].prepare(project, given)[0]


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_a_form_left_as_it_is_changes_nothing(study):
    windy = prepared("losses", string_of_three(), weibull_scale_m_s=9.123456789012, power_curve="3:0, 12:1")
    for project in (string_of_three(), load_example("cluster-22"), windy):
        shown = {
            p.name: p.value_in(project) if p.kind == "switch" else p.text(p.value_in(project)) for p in study.parameters
        }
        assert study.prepare(project, shown) == study.prepare(project, {})
        assert study.prepare(project, shown)[0] is project


def test_inputs_that_cannot_affect_the_layout_leave_it_current():
    project = string_of_three()
    assert prepared("short-circuit", project, fault_current_ka=20).result_is_current
    assert prepared("reliability", project, failures_per_km_year="0,01", repair_hours=5).result_is_current
    assert not prepared("short-circuit", project, fault_current_ka=20, exclude=True).result_is_current
    assert not prepared(
        "reliability", project, failures_per_km_year=1, repair_hours=5, in_objective=True
    ).result_is_current
    assert not prepared("losses", project, load_factor=0.5).result_is_current


def test_an_empty_wind_scale_goes_back_to_the_load_factor():
    windy = prepared("losses", string_of_three(), weibull_scale_m_s=9, power_curve=[(3, 0), (12, 1)])
    assert windy.economics.wind.power_curve == ((3, 0), (12, 1))
    assert prepared("losses", windy, weibull_scale_m_s="").economics.wind is None


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("flow", {}, "no study flow"),
        ("power-flow", {"output": 5}, "has no output. It takes output_percent"),
        ("power-flow", {"output_percent": 500}, "^Turbine output: must be less than or equal to 200"),
        ("power-flow", {"output_percent": float("nan")}, "not a number"),
        ("power-flow", {"min_voltage_pu": 1.2}, "^the lowest voltage must be below"),
        ("reliability", {"failures_per_km_year": 1}, "^Repair time: needs a value"),
        ("losses", {"power_curve": "3:0, 12:1"}, "without weibull scale"),
        ("losses", {"weibull_scale_m_s": 9, "power_curve": "3, 12"}, "pairs of speed and output"),
        ("siting", {"time_limit_s": 0}, "must be at least"),
        ("substation-count", {"most": 2.5}, "whole number"),
        ("junctions", {"propose": "no"}, "true or false"),
    ],
)
def test_bad_parameters_are_named(name, given, message):
    with pytest.raises(InputError, match=message):
        run_study(string_of_three(), name, **given)


def test_all_methods_are_run_and_compared_with_the_optimum():
    points = [(1000, 0), (1100, 500), (1500, -100), (1700, 600)]
    project = farm(points, cables=(THIN, THICK.changed(price_per_m=60)), rules={"max_branches": 2})
    outcome = run_study(project, "methods", threads=1)
    table = outcome.report.table("Methods")
    rows = {row[0]: dict(zip((column.title for column in table.columns), row, strict=True)) for row in table.rows}
    assert len(rows) == len(outcome.designs) == 6
    assert (rows["Integrated"]["Status"], outcome.best.name) == ("Optimal", "Integrated")
    saved = rows["Two-stage"]["Total cost"] - rows["Integrated"]["Total cost"]
    assert rows["Two-stage"]["Integrated saves"] == pytest.approx(saved)
    assert saved > 0
    assert rows["Nearest substation"]["Integrated saves"] == pytest.approx(0, abs=1e-6)
    assert (rows["Clusters"]["Status"], rows["Clusters"]["Rules broken"]) == ("Breaks rules", "branches")


def test_a_saving_over_a_method_that_ran_out_of_time_is_flagged(monkeypatch):
    def hurried(project, options, *_):
        seconds = options.time_limit_s if options.method == "nearest" else 0
        return project.result.changed(seconds=seconds)

    monkeypatch.setattr("wfdesigner.studies.method_comparison.solve", hurried)
    (flag,) = run_study(string_of_three(), "methods").report.flags
    assert flag.message.startswith("Time ran out for Nearest substation,")
