"""The proof among roads, shared trenches and lines."""

import contextlib
import math

import pytest

from against_brute_force import compare
from support.brute_force_roads import RoadBruteForce
from support.farms import THICK, farm
from support.random_roads import road_farm
from wfdesigner import SolveOptions
from wfdesigner.model import Line, Link, Road
from wfdesigner.routing.finder import Finder
from wfdesigner.routing.lattice_finder import LatticeFinder
from wfdesigner.solver.board import Board, Finished
from wfdesigner.solver.exact import columns, prover
from wfdesigner.solver.exact.prover import Prover
from wfdesigner.solver.exact.roads import paths
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.running.outcome import offer_first_layout

ON_ROADS = {"off_road_m": 0, "shared_trenches": True, "allow_crossings": True}


@pytest.fixture(autouse=True, scope="module")
def _compiled_router():
    """In plain Python, one lattice takes longer than all these tests."""
    for finder in (Finder, LatticeFinder):
        finder(Instance(farm([(500, 0)])).site, lambda: None).load_kernels(may_compile=True)


def proven(project, *, from_first_layout=False):
    board = Board(SolveOptions(gap=0), 600)
    with contextlib.suppress(Finished):
        instance = Instance(project, board.checkpoint)
        if from_first_layout:
            offer_first_layout(instance, board)
        Prover(instance, board).run()
    assert not board.is_refuted
    return board


def roads(*lines, price=30):
    return [Road(name=f"R{n}", line=line, trench_cost_per_m=price) for n, line in enumerate(lines)]


@pytest.mark.parametrize("seed", range(11, 31))
def test_the_proof_along_roads_agrees_with_brute_force(seed):
    assert compare(road_farm(seed)).faults == []


@pytest.mark.parametrize(("module", "limit"), [(paths, "_MOST_PATHS"), (columns, "MOST_COLUMNS")])
def test_the_bound_holds_where_paths_are_too_many_to_list(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 0)
    monkeypatch.setattr(paths, "_NEIGHBOURS", 1)
    monkeypatch.setattr(paths, "_FEEDER_FACTOR", 1)
    shares = []
    for project in map(road_farm, range(30, 42)):
        if 0 < (optimum := RoadBruteForce(project).optimum()) < math.inf:
            shares.append(proven(project).bound / optimum)
    assert len(shares) > 3
    assert 0.3 < min(shares) < 0.999
    assert max(shares) <= 1 + 1e-7


def test_the_bound_follows_the_roads_where_cables_may_leave_them_near_nodes():
    """The best route cuts from each node to where the road leaves its circle of 100 m."""
    project = farm(
        [(1000, 0)],
        roads=roads([(-60, -500), (-60, 900), (1060, 900), (1060, -500)]),
        rules=ON_ROADS | {"off_road_m": 100},
    )
    on_road_m = 2 * (900 - 80) + 1120
    assert proven(project).bound == pytest.approx(30 * on_road_m + 10 * (on_road_m + 200), rel=1e-3)


def test_freer_routes_are_never_bounded_above_a_layout_that_keeps_to_the_roads(monkeypatch):
    monkeypatch.setattr(prover, "floors_are_close", lambda *_: False)
    shares = []
    for seed, project in enumerate(map(road_farm, range(30, 42))):
        if 0 < (optimum := RoadBruteForce(project).optimum()) < math.inf:
            freer = project.changed(rules=project.rules.changed(off_road_m=[1, 60, 500, 5000][seed % 4]))
            shares.append(proven(freer).bound / optimum)
    assert 0.9 < max(shares) <= 1 + 1e-7


def test_a_feeder_takes_the_long_way_round_to_escape_derating():
    """Together in the short road, neither would carry its turbine."""
    project = farm(
        [(1000, 0), (1000, 100)],
        roads=roads([(0, 0), (1000, 0), (1000, 100)], [(1000, 100), (1000, 900), (0, 900), (0, 0)]),
        cables=[THICK.changed(ampacity_a=60)],
        rules=ON_ROADS | {"trench_derating": [1, 0.9]},
    )
    board = proven(project)
    assert (board.cost, board.bound) == (pytest.approx((30 + 25) * (1000 + 2700)),) * 2


def test_a_locked_link_is_not_charged_for_the_trench_twice():
    locked = Link(from_id="T1", to_id="S1", cable="thin")
    for rules in (ON_ROADS, {"shared_trenches": True}):
        project = farm(
            [(1000, 0), (1010, 0)],
            roads=roads([(0, 0), (1010, 0)]),
            rules=rules | {"locked_links": [locked]},
            economics={"trench_cost_per_m": 30},
        )
        assert 10 * 2010 < proven(project).bound <= 30 * 1010 + 10 * 2010 + 1e-6


def test_a_gap_that_a_route_may_hop_does_not_part_the_roads():
    round_about = [(0, 0), (0, 900), (1000, 900), (1000, 0)]
    project = farm([(1000, 0)], roads=roads([(0, 0), (500, 0)], [(500.05, 0), (1000, 0)], round_about), rules=ON_ROADS)
    board = proven(project)
    assert (board.cost, board.bound) == (pytest.approx((30 + 10) * 1000, abs=2),) * 2


def test_roads_that_part_narrowly_share_their_first_metres():
    """They stay within 2 cm for 20 m, which saves 600."""
    project = farm(
        [(1000, 0), (1000, 1)],
        roads=roads([(0, 0), (1000, 0)], [(0, 0), (1000, 1)]),
        rules=ON_ROADS | {"max_branches": 0},
    )
    board = proven(project)
    assert (board.cost, board.bound) == (pytest.approx((30 + 10) * 2000 - 600, abs=1),) * 2


def test_paths_that_cross_prove_nothing_impossible():
    """Both forced links run straight over the crossroads, but one could double back along the other's trench."""
    project = farm(
        [(-500, 0), (0, 500), (0, -500)],
        [(500, 0)],
        roads=roads([(-500, 0), (500, 0)], [(0, -500), (0, 500)]),
        rules=ON_ROADS | {"allow_crossings": False, "forced_links": [("T1", "S1"), ("T2", "T3")]},
    )
    board = proven(project)
    assert board.bound == pytest.approx(30 * 2000 + 10 * 3000)
    assert not board.exhausted


def test_a_route_that_the_router_misses_proves_nothing_impossible(monkeypatch):
    monkeypatch.setattr(Instance, "link", lambda *_, **__: None)
    board = proven(farm([(500, 0)], roads=roads([(0, 0), (500, 0)], price=0)))
    assert board.bound == pytest.approx(10 * 500)
    assert not board.exhausted


def test_free_routes_pay_for_opening_their_trenches_and_give_no_hints():
    """Three nodes a kilometre apart are joined by no less than √3 km of trench."""
    project = farm(
        [(1000, 0), (500, 500 * math.sqrt(3))], rules={"shared_trenches": True}, economics={"trench_cost_per_m": 100}
    )
    board = proven(project, from_first_layout=True)
    assert 0.9 < board.bound / (100 * 1000 * math.sqrt(3) + 10 * 2000) <= 1
    assert not board.hint
    assert not board.exhausted


@pytest.mark.parametrize(
    ("line", "least"),
    [
        ([(500, -9000), (500, 9000)], 10 * 1000 + 5000),
        ([(500, -9000), (500, 200)], 10 * 2 * math.hypot(500, 200)),
        ([(900, -100), (1100, -100), (1100, 100), (900, 100), (900, -100)], 10 * 1000 + 5000),
        ([(400, -9000), (500, 1), (600, -9000)], 10 * 1000),
    ],
    ids=["crossed", "gone round", "closed", "met twice"],
)
def test_the_bound_knows_a_line_that_must_be_crossed_or_gone_round(line, least):
    board = proven(farm([(1000, 0)], lines=[Line(name="Pipe", line=line, crossing_cost=5000)]))
    assert board.bound == pytest.approx(least)
