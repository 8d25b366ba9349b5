"""An import into a project in use keeps its money, layout and records right."""

import pytest

from support.farms import farm, links
from support.imports import asked, laid_out_farm, read
from wfdesigner import Result, Scenario, evaluate, save
from wfdesigner.io.project_file import save_project
from wfdesigner.model import Turbine, Zone

COSTS = "id,type,x,y,{}\nT9,turbine,900,900,\nS9,substation,0,900,{}\n"


@pytest.mark.parametrize(("header", "cell"), [("fixed cost", "12 MEUR"), ("fixed cost (kEUR)", "12000")])
def test_a_fixed_cost_takes_its_scale_from_the_cell_or_the_header(header, cell):
    assert read(COSTS.format(header, cell), farm([(500, 0)])).project.substations[-1].fixed_cost == 12e6


def test_a_fixed_cost_in_another_currency_needs_a_rate():
    text, project = COSTS.format("fixed cost (USD)", 1000), farm([(500, 0)])
    assert "exchange rate" in str(asked(text, project))
    assert read(text, project, exchange_rate="0.9").project.substations[-1].fixed_cost == 900


def test_cores_times_a_section_is_in_the_columns_unit():
    text = "name,section (kcmil),ampacity (A),price per circuit (EUR/m)\nA,3x500,400,50\nB,3x750,500,70\n"
    assert read(text).project.cables[0].section_mm2 == pytest.approx(253.4, abs=0.1)


def test_a_new_catalogue_takes_over_the_layout():
    text = "name,ampacity (A),price per circuit (EUR/m)\nA,130,50\nB,500,70\n"
    project = read(text, laid_out_farm()).project
    assert [link.cable for link in project.links] == ["A", "B", "A"]
    assert evaluate(project).route_m == pytest.approx(evaluate(laid_out_farm()).route_m)


def test_cables_follow_updated_positions_in_degrees():
    layout = [link.link for link in evaluate(farm([(3.01, 54)], [(3, 54)], crs="EPSG:4326"), links("T1>S1")).links]
    project = farm([(3.01, 54)], [(3, 54)], crs="EPSG:4326", result=Result(status="feasible", links=layout))
    text = "id,type,longitude,latitude\nT1,turbine,3.02,54\nS1,substation,3,54.001\n"
    assert read(text, project, "update").project.links[0].route == ((3.02, 54), (3, 54.001))


def test_replacing_the_site_with_another_project_keeps_the_scenarios(tmp_path):
    save(laid_out_farm(), tmp_path / "other.wfd")
    project = farm([(500, 0)], scenarios=[Scenario(name="Early", project=farm([(700, 0)]))])
    assert read(tmp_path / "other.wfd", project, "replace").project.scenarios == project.scenarios


def test_every_price_of_a_joining_project_is_converted(tmp_path):
    road = Zone(name="Road", kind="costly", polygon=[(0, 100), (90, 100), (0, 190)], crossing_cost=1000)
    other = farm([], [], zones=[road], economics={"currency": "USD"})
    other = other.changed(cables=None, turbines=[Turbine(id="New", x=0, y=900, power_mw=2, value=100)])
    save_project(other, tmp_path / "other.wfd")
    joined = read(tmp_path / "other.wfd", farm([(500, 0)]), exchange_rate="0.9").project
    assert (joined.zones[0].crossing_cost, joined.turbines[-1].value) == (900, 90)
