"""A row that is pasted over keeps nothing out of sight."""

from PySide6.QtCore import QItemSelectionModel

from support.farms import THIN
from support.window_user import cabled_farm
from wfdesigner.model import Cable, Substation, Zone

COPPER = Cable(name="Cu 630", ampacity_a=715, price_per_m=400, section_mm2=630, conductor="copper", short_circuit_ka=90)


def paste_over(user, view, row, text):
    view.selectionModel().setCurrentIndex(view.model().index(row, 0), QItemSelectionModel.SelectionFlag.ClearAndSelect)
    user.paste(view, text)


def test_another_cable_keeps_nothing_of_the_old_one(user):
    user.open(cabled_farm().changed(cables=[THIN, COPPER], result=None))
    paste_over(user, user.window.catalogue.table.view, 1, "Al 500\t600\t250.5\t0.06")
    assert user.project.cables[1] == Cable(name="Al 500", ampacity_a=600, price_per_m=250.5, resistance_ohm_per_km=0.06)
    assert "reset: Section, Conductor, Fault rating" in user.notice


def test_the_same_cable_keeps_its_other_columns_and_a_new_name_alone_is_flagged(user):
    user.open(cabled_farm().changed(cables=[THIN, COPPER], result=None))
    view = user.window.catalogue.table.view
    paste_over(user, view, 1, "Cu 630\t700\t410")
    assert user.project.cables[1] == COPPER.changed(ampacity_a=700, price_per_m=410)
    assert "kept from the table: Section" in user.notice
    paste_over(user, view, 1, "Al 500")
    assert sum("is named as" in problem.message for problem in user.settle().problems) == 2


def test_the_site_tables_do_the_same(user):
    zone = Zone(name="Wood", kind="costly", polygon=((0, 50), (90, 50), (90, 90)), buffer_m=5, cost_multiplier=3)
    project = cabled_farm(zones=[zone]).changed(
        substations=[Substation(id="S1", x=0, y=0, fixed_cost=9, max_feeders=2)]
    )
    first, *others = project.turbines
    user.open(project.changed(turbines=[first.changed(power_mw=7, value=100), *others]))
    tables = user.window.site.tables
    paste_over(user, tables["Substations"].view, 0, "North\t10\t20\nSouth\t10\t-20")
    assert user.project.substations == (Substation(id="North", x=10, y=20), Substation(id="South", x=10, y=-20))
    paste_over(user, tables["Zones"].view, 0, "Lake\tforbidden")
    assert user.project.zones == (Zone(name="Lake", polygon=zone.polygon),)
    # The same turbines in another order keep their own ratings.
    paste_over(user, tables["Turbines"].view, 0, "T2\t2000\t0\nT1\t1000\t0")
    assert [(t.id, t.power_mw, t.value) for t in user.project.turbines[:2]] == [("T2", 2, 0), ("T1", 7, 100)]
