"""The inputs that the studies add to the objective and the rules must change what the solver builds."""

import math

import pytest

from support.farms import THICK, THIN, farm
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.model import Grid, SolveOptions
from wfdesigner.solver.methods.pool import SolvePool

PAIR = [(1000, 0), (2000, 100)]


@pytest.fixture(scope="module")
def solved():
    with SolvePool(1, lambda: False) as pool:
        yield lambda project: evaluate(project, next(pool.solve_all([(project, SolveOptions(gap=1e-9))]))[1])


def tree(evaluation):
    return {item.link.from_id: item.link.to_id for item in evaluation.links}


def cables(evaluation):
    return {item.cable.name for item in evaluation.links}


def test_a_windier_site_buys_thicker_cable(solved):
    def at(scale_m_s):
        wind = {"weibull_scale_m_s": scale_m_s, "power_curve": [(3, 0), (12, 1), (25, 1)]}
        return farm(PAIR[:1], economics={"wind": wind, "load_factor": 0.01, "active_price_per_mwh": 100})

    assert (cables(solved(at(4))), cables(solved(at(11)))) == ({"thin"}, {"thick"})


def test_thin_cable_is_excluded_on_request(solved):
    fields = {
        "cables": (THIN.changed(section_mm2=50), THICK.changed(section_mm2=240)),
        "grid": Grid(voltage_kv=20, fault_current_ka=16),
    }
    assert cables(solved(farm(PAIR, **fields))) == {"thin"}
    assert cables(solved(farm(PAIR, **fields, rules={"short_circuit_withstand": True}))) == {"thick"}


def test_costly_outages_shorten_the_way_home(solved):
    def counting(in_objective):
        reliability = {"failures_per_km_year": 0.1, "repair_hours": 1000, "in_objective": in_objective}
        economics = {"reliability": reliability, "load_factor": 0.4, "active_price_per_mwh": 50}
        return farm([(1000, 0), (1000, 500)], economics=economics, rules={"objective": "investment"})

    assert (tree(solved(counting(False)))["T2"], tree(solved(counting(True)))["T2"]) == ("T1", "S1")


def test_the_export_cable_decides_between_sites(solved):
    def connected_at(x):
        grid = Grid(voltage_kv=20, connection={"x": x, "y": 0, "price_per_m": 100})
        return farm([(1000, 0)], [(0, 0), (2100, 0)], grid=grid)

    assert (tree(solved(connected_at(-900))), tree(solved(connected_at(9000)))) == ({"T1": "S1"}, {"T1": "S2"})


def test_a_placed_junction_is_built_only_when_it_pays(solved):
    def priced(price):
        fields = {"cables": (THICK.changed(price_per_m=1),), "junctions": [{"id": "J1", "x": 650, "y": 0}]}
        return farm([(1000, 600), (1000, -600)], economics={"junction_cost": price}, **fields)

    saving = 2 * math.hypot(1000, 600) - 650 - 2 * math.hypot(350, 600)
    assert (solved(priced(saving - 1)).junction_ids, solved(priced(saving + 1)).junction_ids) == (("J1",), ())


@pytest.mark.parametrize(
    ("turbines", "substation", "length"),
    [
        ([(0, 6), (2, 6), (4, 6), (5, 5), (6, 6)], (8, 6), 8.828),
        ([(1, 5), (2, 3), (3, 5), (5, 5), (6, 3)], (8, 4), 10.708),
        ([(0, 8), (3, 3), (4, 7), (6, 2), (6, 5)], (6.5, 5), 13.614),
    ],
)
def test_orthodoxous_examples(solved, turbines, substation, length):
    kilometres = [(1000 * x, 1000 * y) for x, y in (substation, *turbines)]
    project = farm(kilometres[1:], kilometres[:1], cables=(THICK.changed(ampacity_a=999),))
    assert solved(project).route_m / 1000 == pytest.approx(length, abs=1e-3)
