import math

import pytest

from support.brute_force import BruteForce
from support.random_farms import random_farm
from wfdesigner import SolveOptions, evaluate
from wfdesigner.solver.board import Board
from wfdesigner.solver.exact.ring_bound import bound_rings
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.running.inline import solve_inline
from wfdesigner.solver.substation_bounds import SubstationBounds

EXACTLY = SolveOptions(gap=0, time_limit_s=120)


def assert_same(result, optimum):
    if optimum == math.inf:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal"
        assert result.total_cost == pytest.approx(optimum, rel=1e-6)
        assert result.lower_bound <= optimum + 1e-9 * abs(optimum)


@pytest.mark.parametrize("seed", range(120))
def test_the_proof_finds_the_optimum_under_any_mix_of_rules(seed):
    project = random_farm(seed)
    result = solve_inline(project, EXACTLY, "prove")
    assert_same(result, BruteForce(project).optimum())
    assert not result.links or evaluate(project, result).is_valid


def test_the_search_alone_is_never_wrong_and_nearly_always_optimal():
    matched = possible = 0
    for seed in range(200, 240):
        project = random_farm(seed)
        optimum = BruteForce(project).optimum()
        result = solve_inline(project, SolveOptions(iterations=30), "search")
        cost = result.total_cost if result.links else math.inf
        assert cost >= optimum - 1e-6 * abs(optimum) or cost == optimum
        possible += optimum < math.inf
        matched += optimum < math.inf and cost == pytest.approx(optimum, rel=1e-6)
    assert matched >= 0.8 * possible > 0


@pytest.mark.parametrize("seed", [seed for seed in range(300, 345) if not random_farm(seed).rules.allow_crossings])
def test_detours_lie_between_free_crossings_and_straight_cables(seed):
    straight = random_farm(seed)
    free = straight.changed(
        rules=straight.rules.changed(allow_crossings=True), economics=straight.economics.changed(crossing_cost=0)
    )
    least, most = BruteForce(free).optimum(), BruteForce(straight).optimum()
    result = solve_inline(straight.changed(rules=straight.rules.changed(detours=True)), EXACTLY, "prove")
    assert (result.status == "infeasible") == (least == math.inf)
    if most < math.inf:
        assert least - 1e-6 * abs(least) <= result.total_cost <= most + 1e-6 * abs(most)
        # A detour's cost is unknown to the bound, which must therefore stay at that of free crossings.
        assert result.lower_bound <= least + 1e-6 * abs(least)


def test_the_ring_bound_alone_never_exceeds_the_optimum_and_mostly_meets_it():
    met = bounded = 0
    for project in map(random_farm, range(400, 700)):
        if project.rules.topology == "ring" and (optimum := BruteForce(project).optimum()) < math.inf:
            board = Board(EXACTLY, 120)
            bounded += bound_rings(SubstationBounds(Instance(project)), board)
            assert board.bound <= optimum + 1e-9 * abs(optimum)
            met += board.bound == pytest.approx(optimum, rel=1e-6)
    assert met >= 0.5 * bounded > 10
