"""The benchmark must be right before its figures mean anything. Nothing here is timed."""

import sys
from itertools import product

import pytest

from compare_tables import tables
from generated_farms import generated_farm
from harness import judge
from rivals import Case, beyond_optiwindnet, beyond_textbook, run_rival
from support.farms import farm, links
from wfdesigner.evaluation.problems import find_problems

TURBINES = [(0, 900), (300, 1500), (1200, 1400), (1900, 700)]


def cheapest_by_trying_all(case):
    costs = []
    for heads in product(range(len(case.site.ids)), repeat=len(TURBINES)):
        if all(tail != head and (head >= len(heads) or heads[head] != tail) for tail, head in enumerate(heads)):
            cost, faults = judge(case.project, case.links({"links": [[*ends, []] for ends in enumerate(heads)]}))
            costs += [] if faults else [cost]
    return min(costs)


def test_the_textbook_model_finds_what_trying_every_layout_finds():
    walkway = {"name": "walkway", "turbines": ["T1", "T3"], "max_links": 2}
    project = farm(
        TURBINES,
        [(0, 0), (2000, 0)],
        rules={"allow_crossings": True, "max_substations": 1, "link_limits": [walkway]},
        economics={"trench_cost_per_m": 20, "load_factor": 0.35, "active_price_per_mwh": 100},
    )
    case = Case(project)
    answer = run_rival(sys.executable, "rival_textbook.py", case.task() | {"time_limit_s": 60, "cores": 1, "gap": 0})
    (layout,) = answer["layouts"]
    assert answer["status"] == "optimal"
    assert judge(project, case.links(layout)) == (pytest.approx(layout["cost"]), [])
    assert layout["cost"] == pytest.approx(cheapest_by_trying_all(case))


def test_a_rival_is_not_given_rules_that_it_cannot_keep():
    assert beyond_textbook(farm(TURBINES)) == ["no crossings"]
    assert beyond_optiwindnet(farm(TURBINES)) == []
    project = farm(TURBINES, rules={"clearance_m": 50}, economics={"branch_cost": 1})
    assert beyond_optiwindnet(project) == ["branch_cost", "clearance_m"]


def test_the_outside_checker_can_refuse_a_layout(tmp_path):
    checker = tmp_path / "checker.py"
    checker.write_text("print('too ugly'); raise SystemExit(1)", encoding="utf-8")
    layout = links("T1>S1 T2>T1 T3>T2 T4>T3")
    assert judge(farm(TURBINES), layout)[1] == []
    assert judge(farm(TURBINES), layout, checker)[1] == ["outside checker: too ugly"]


def test_the_product_is_set_against_the_better_router_and_never_with_a_faulty_layout():
    common = {"status": "feasible", "seconds": 60, "time_limit_s": 60, "first_layout_s": 1, "turbines": 9}
    common |= {"detours": True, "outside_checker": False, "machine": "a machine"}
    costs = {"product": 99, "hgs": 110, "milp": 100}
    runs = {("a", name): common | {"case": "a", "contender": name, "cost": cost} for name, cost in costs.items()}
    assert "| a | 110 | 100 | – | 99 | – | -1.000% |" in tables(runs, {})
    runs["a", "product"]["faults"] = ["two cables cross"]
    assert "| a | 110 | 100 | – | – | – | – |" in tables(runs, {})
    assert "two cables cross" in tables(runs, {})


@pytest.mark.parametrize(("turbines", "substations", "zones"), [(50, 1, 5), (200, 2, 20), (1000, 10, 50)])
def test_generated_farms_are_repeatable_and_have_no_problem(turbines, substations, zones):
    project = generated_farm(turbines, substations, zones, clearance_m=50, seed=1)
    assert (len(project.turbines), len(project.substations), len(project.zones)) == (turbines, substations, zones)
    assert project == generated_farm(turbines, substations, zones, clearance_m=50, seed=1)
    assert find_problems(project) == []
