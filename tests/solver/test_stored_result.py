"""A solve that is stopped before it begins finds nothing itself, so what it returns is what it has kept."""

import threading

import pytest

from support.farms import farm, links
from wfdesigner import SolveOptions, evaluate, import_files, load, save, save_workbook, solve
from wfdesigner.edits.stored_layout import with_manual_layout
from wfdesigner.solver.running import stored
from wfdesigner.solver.running.inline import solve_inline

OPTIMUM = pytest.approx(10 * (500 + 500 + 1000 + 500))


@pytest.fixture(scope="module")
def proven():
    project = farm([(500, 0), (1000, 0), (0, 1000), (0, 1500)])
    result = solve_inline(project, SolveOptions(gap=0), "prove")
    assert (result.status, result.total_cost) == ("optimal", OPTIMUM)
    return project.changed(result=result)


def stopped(project, **options):
    (stop := threading.Event()).set()
    return solve(project, SolveOptions(**options), stop=stop)


def bound_kept(project, **options):
    return stopped(project, **options).lower_bound == OPTIMUM


def with_result(project, **fields):
    return project.changed(result=project.result.changed(**fields))


def test_a_proof_outlives_saving_and_any_number_of_short_solves(proven, tmp_path):
    save(proven, tmp_path / "p.wfd")
    save_workbook(proven, tmp_path / "p.xlsx")
    for project in (load(tmp_path / "p.wfd"), import_files(tmp_path / "p.xlsx").project):
        for _ in range(2):
            project = project.changed(result=stopped(project))
        assert (project.result.status, project.result.lower_bound) == ("optimal", OPTIMUM)
        assert evaluate(project).total_cost == OPTIMUM


def test_a_proven_project_starts_no_worker(proven):
    events = []
    assert solve(proven, on_progress=events.append).status == "optimal"
    assert {event.phase for event in events} == {"Preparing"}


def test_a_fresh_solve_or_another_input_keeps_nothing(proven):
    assert not bound_kept(proven, warm_start=False)
    assert not bound_kept(proven.changed(rules=proven.rules.changed(allow_crossings=True)))
    assert bound_kept(proven.changed(name="Another name"))


def test_a_bound_that_was_typed_or_comes_from_another_release_is_not_built_upon(proven, monkeypatch):
    dearer = with_manual_layout(proven, links("T1>S1 T2>T1 T3>S1 T4>T3"))
    assert stopped(with_result(dearer, lower_bound=evaluate(dearer).total_cost)).status == "feasible"
    assert not bound_kept(with_result(proven, bound_seal=None))
    assert "The stored bound is not kept" in stopped(with_result(proven, bound_seal=None)).message
    monkeypatch.setattr(stored, "VERSION", "99")
    assert not bound_kept(proven)


def test_a_bound_is_dropped_when_its_layout_no_longer_costs_what_it_says_or_costs_less(proven):
    assert not bound_kept(with_result(proven, total_cost=30_000))
    too_high = with_result(proven, lower_bound=30_000, bound_seal=stored.seal(30_000))
    assert stopped(too_high).status == "feasible"


def test_a_bound_outlives_a_hand_edit_and_a_method_whose_layout_is_valid(proven):
    assert bound_kept(with_manual_layout(proven, links("T1>S1")))
    result = solve(proven, SolveOptions(method="clusters"))
    assert (result.method, result.lower_bound) == ("clusters", OPTIMUM)
    assert bound_kept(proven.changed(result=result))


def test_a_bound_outlives_a_method_whose_cheaper_layout_breaks_a_rule_but_gives_it_no_gap():
    project = farm([(500, 0), (1000, 0)], rules={"feeder_count": 2})
    project = project.changed(result=solve_inline(project, SolveOptions(gap=0), "prove"))
    result = solve(project, SolveOptions(method="clusters"))
    assert (result.status, result.total_cost, result.gap) == ("no_solution", pytest.approx(10_000), None)
    assert stopped(project.changed(result=result)).lower_bound == pytest.approx(15_000)
