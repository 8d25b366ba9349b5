"""The one model of the ground: what is kept between edits, and what a new kind of ground has to provide."""

import numpy as np
import openpyxl
import pytest
import shapely

from support.farms import farm, links
from wfdesigner import Result, SolveOptions, Zone, bill_of_materials, evaluate, export, solve
from wfdesigner.ground import model
from wfdesigner.ground.kind import GroundKind, Patch
from wfdesigner.ground.open_trench import base_price_per_m
from wfdesigner.ground.shapes import interior_of
from wfdesigner.ground.site import Site
from wfdesigner.ground.survey import Item, ProjectInputs
from wfdesigner.routing.finder import Finder
from wfdesigner.routing.router import Router
from wfdesigner.solver.running.inline import solve_inline


def box(*bounds):
    return shapely.box(*bounds).exterior.coords[:-1]


def surveyed():
    zones = [
        Zone(name="Lake", polygon=box(400, -200, 600, 300), buffer_m=10),
        Zone(name="Wood", kind="costly", polygon=box(-200, 400, 300, 600), cost_multiplier=2),
    ]
    turbines = [(1000, 0), (0, 1000), (2000, 100), (9000, 9000), (0, 2000), (0, 3000)]
    return farm(turbines, zones=zones, rules={"clearance_m": 50}, economics={"trench_cost_per_m": 40})


def moved(project, number, x, y):
    return project.changed(turbines=[t.changed(x=x, y=y) if n == number else t for n, t in enumerate(project.turbines)])


@pytest.fixture
def searches(monkeypatch):
    calls, find = [], Finder.find
    monkeypatch.setattr(Finder, "find", lambda self, *given: calls.append(given) or find(self, *given))
    return calls


def test_an_edit_rebuilds_only_the_kind_of_ground_that_it_touches():
    project = surveyed()
    ground = Site(project).ground
    assert Site(moved(project, 0, 1010, 0)).ground is ground
    dearer = Site(project.changed(zones=[project.zones[0], project.zones[1].changed(cost_multiplier=3)])).ground
    assert dearer is not ground
    assert dearer.obstacles is ground.obstacles
    assert [patch.extra_per_m for patch in dearer.patches] == [0, 80]


def test_a_route_is_found_again_only_if_a_turbine_has_come_near(searches):
    project = surveyed()
    first = Router(Site(project)).route(6, 0)
    del searches[:]
    assert Router(Site(moved(project, 3, 9010, 9000))).route(0, 6).length_m == first.length_m
    assert not searches
    in_the_way = moved(moved(project, 2, 500, -240), 3, 10500, 9340)
    assert Site(in_the_way).ground is Site(project).ground
    assert Router(Site(in_the_way)).route(0, 6).length_m > first.length_m + 10


def test_the_routes_that_workers_find_are_kept_for_the_next_solve(searches):
    project = surveyed().changed(economics={"trench_cost_per_m": 41})
    solve(project, SolveOptions(iterations=1, threads=1))
    # This process made only the first layout. Its routes with no clearance are in another book.
    own = [search for search in searches if search[2] > 0]
    assert len(Router(Site(project)).book) > len(own) > 0


class Sand(GroundKind):
    """Ground at a quarter of the price, in a strip along the x axis."""

    def __init__(self, placed):
        self.shape = shapely.Polygon(placed.plane.to_metres(box(-100, -100, 3000, 100)))
        prices = ProjectInputs(placed.project)
        self.item = Item("trench", 0, "sand", "Saving in sand", "In sand (m)", "m", self.saving, prices)
        self.least_price_per_m = base_price_per_m(prices) + self.item.unit_price

    @staticmethod
    def saving(inputs):
        return base_price_per_m(inputs) * -0.75

    @staticmethod
    def inputs(placed):
        return (placed.project.economics,)

    def patches(self):
        yield Patch(self.shape, interior_of(self.shape), extra_per_m=self.item.unit_price)

    def charge(self, survey):
        for route, length_m in enumerate(shapely.length(shapely.intersection(survey.lines, self.shape))):
            survey.charge(route, self.item, float(length_m))


def test_a_new_kind_of_cheap_ground_is_one_class(monkeypatch, tmp_path):
    monkeypatch.setattr(model, "KINDS", [*model.KINDS, Sand])
    project = farm([(2000, 500)], economics={"trench_cost_per_m": 100})
    # Light leaves the sand at the point that makes 35 × the way inside + 110 × the way outside least.
    leaves_x = np.linspace(0, 2000, 20_001)
    least = (35 * np.hypot(leaves_x, 100) + 110 * np.hypot(2000 - leaves_x, 400)).min()
    result = solve_inline(project, SolveOptions(time_limit_s=60, iterations=1), "search")
    assert result.total_cost == pytest.approx(least, rel=1e-3)
    assert (result.lower_bound or 0) <= least

    straight = project.changed(result=Result(status="feasible", links=links("T1>S1", "thin")))
    evaluation, length_m = evaluate(straight), np.hypot(2000, 500)
    assert evaluation.costs.trench == pytest.approx(100 * length_m - 75 * length_m / 5)
    assert bill_of_materials(straight, evaluation).total == pytest.approx(evaluation.costs.investment)
    export(straight, tmp_path / "report.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "report.xlsx", data_only=True)["Bill of materials"].values
    assert {row[1]: row[5] for row in rows}["Saving in sand"] == pytest.approx(-75 * length_m / 5)
