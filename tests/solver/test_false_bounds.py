import math
import subprocess
import sys

import pytest

from false_bounds import take_false_bounds
from harness import judge
from support.farms import THICK, farm, links
from wfdesigner import Link, Result, SolveOptions, Zone, solve
from wfdesigner.solver.board import Board
from wfdesigner.solver.drafts import Layout
from wfdesigner.solver.running.inline import solve_inline
from wfdesigner.solver.substation_bounds import SubstationBounds

LAYOUT = Layout(1000, (), ())
TWO_TURBINES = farm([(500, 0), (1000, 0)])


@pytest.mark.parametrize("bound", [1000.01, math.inf])
@pytest.mark.parametrize("layout_first", [True, False])
def test_a_bound_above_a_layout_ends_the_proof_and_lets_the_search_go_on(bound, layout_first, caplog):
    board = Board(SolveOptions(), 60)
    steps = [lambda: board.offer(LAYOUT), lambda: (board.raise_bound(bound), board.exhaust())]
    for step in steps if layout_first else steps[::-1]:
        step()
    board.raise_bound(999.999)
    board.checkpoint()
    assert (board.best, board.bound, board.exhausted) == (LAYOUT, -math.inf, False)
    assert take_false_bounds() == caplog.messages != []


def test_a_layout_that_is_not_kept_still_refutes_a_bound():
    board = Board(SolveOptions(), 60)
    board.test_bound(LAYOUT)
    board.raise_bound(1001)
    assert (board.best, board.bound, len(take_false_bounds())) == (None, -math.inf, 1)


def test_a_bound_may_equal_the_cost_but_for_rounding():
    board = Board(SolveOptions(), 60)
    board.offer(LAYOUT)
    board.raise_bound(1000 + 1e-9)
    assert board.closes_gap(board.bound)


def test_a_solve_with_a_false_bound_keeps_its_layout_and_claims_nothing(monkeypatch):
    monkeypatch.setattr(SubstationBounds, "quick_bound", lambda _: 10_001)
    result = solve(TWO_TURBINES, SolveOptions(time_limit_s=0.3, threads=1))
    assert (result.status, result.total_cost, result.lower_bound) == ("feasible", 10_000, None)
    assert {point.bound for point in result.history} == {None}
    assert "no bound is given" in result.message
    assert len(take_false_bounds()) == 1


def test_a_false_bound_in_another_process_fails_a_benchmark():
    code = (
        "from wfdesigner.solver.board import Board, Layout, SolveOptions;"
        "board = Board(SolveOptions(), 1); board.offer(Layout(1, (), ())); board.raise_bound(2)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    assert judge(TWO_TURBINES, links("T2>T1 T1>S1"))[1] == [
        "The bound 2.00 is false: a valid layout costs at most 1.00."
    ]


def test_a_hand_made_route_that_cuts_a_corner_within_the_tolerance_refutes_nothing():
    zone = Zone(name="Z", polygon=[(50, 50), (10, -500), (90, -500)])
    cutting = Link(from_id="T1", to_id="S1", cable="thick", route=[(100, 0), (50, 49.97), (0, 0)])
    stored = Result(status="feasible", links=[cutting])
    project = farm([(100, 0)], zones=[zone], cables=[THICK], result=stored)
    result = solve_inline(project, SolveOptions(gap=0), "prove")
    assert result.total_cost == pytest.approx(25 * 2 * math.hypot(50, 49.97))
    assert result.status == "optimal"
    assert result.lower_bound <= result.total_cost
