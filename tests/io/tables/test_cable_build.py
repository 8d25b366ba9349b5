import pytest

from support.farms import THICK, THIN, farm
from support.imports import asked, read
from wfdesigner.evaluation.problems import find_problems
from wfdesigner.io.importing import Pasted, import_files


def cable_with(header, cell, name="A"):
    return read(f"name\tampacity\tprice (EUR/m per circuit)\t{header}\n{name}\t300\t10\t{cell}").project.cables[0]


@pytest.mark.parametrize(
    ("header", "cell", "rated_kv"),
    [
        ("Rated voltage [kV]", "20", 20),
        ("Nennspannung U0/U", "12/20 kV", 20),
        ("U0/U (Um) kV", "18/30 (36)", 30),
        ("Voltage", "19/33(36)kV", 33),
        ("Tensión", "8,7/15 (17,5) kV", 15),
        ("Voltage (kV)", "38/66/72.5", 66),
        ("Voltage (kV)", "36/60-69 (72.5)", 69),
        ("Voltage (kV)", "33/36", 33),
        ("Voltage rating", "19000/33000 V", 33),
        ("Voltage class", "35kV", 35),
        ("Rated Voltage K V", "20", 20),
        ("Um (kV)", "72.5", 66),
        ("U0 (kV)", "12", 20),
        ("Test voltage (kV)", "42", None),
        ("Voltage drop (mV/A/m)", "0.4", None),
    ],
)
def test_the_rated_voltage_is_the_one_between_phases(header, cell, rated_kv):
    assert cable_with(header, cell).rated_voltage_kv == rated_kv


@pytest.mark.parametrize(
    ("name", "rated_kv", "conductor"),
    [
        ("N2XS2Y 1x150", None, "copper"),
        ("N2XS(FL)2Y 1x150/25 12/20 kV", 20, "copper"),
        ("NA2XS(F)2Y 1x240 RM/25 Cu 18/30kV", 30, "aluminium"),
        ("2XS(FL)2YRAA 3x630 38/66 (72.5) kV", 66, "copper"),
        ("XRUHKXS 1x120/50", None, "copper"),
        ("XRUHAKXS 1x120/50", None, "aluminium"),
        ("YJV22-26/35kV 3x240", 35, "copper"),
        ("YJLV22 3x240", None, "aluminium"),
        ("RG7H1R 1x185", None, "copper"),
        ("XLPE_630mm_66kV", 66, "aluminium"),
        ("240 Cu/XLPE/Al", None, "copper"),
        ("240 with Cu wire screen", None, "aluminium"),
    ],
)
def test_what_a_name_tells(name, rated_kv, conductor):
    cable = cable_with("Remark", "", name)
    assert (cable.rated_voltage_kv, cable.conductor) == (rated_kv, conductor)


@pytest.mark.parametrize(("ohm_per_km", "conductor"), [(0.124, "copper"), (0.16, "copper"), (0.206, "aluminium")])
def test_a_resistance_that_aluminium_cannot_have_tells_copper(ohm_per_km, conductor):
    assert cable_with("Size (mm2)\tR (ohm/km)", f"150\t{ohm_per_km}").conductor == conductor


@pytest.mark.parametrize(
    ("header", "cell", "topic", "unit", "field", "value"),
    [
        ("Capacitance (nF/km)", "0.19", "capacitance", "uF/km", "capacitance_nf_per_km", 190),
        ("C (µF/km)", "190", "capacitance", "nF/km", "capacitance_nf_per_km", 190),
        ("Short circuit (kA)", "14300", "short_circuit", "A", "short_circuit_ka", 14.3),
        ("Drum length (m)", "0.8", "drum_length", "km", "drum_length_m", 800),
    ],
)
def test_a_figure_that_belies_its_unit_is_asked_about(header, cell, topic, unit, field, value):
    text = f"name,ampacity,price_per_m,{header}\nA,300,10,{cell}"
    assert asked(text).setting.topic == f"unit:{topic}"

    (cable,) = import_files(Pasted(text), answers={f"unit:{topic}": unit}).project.cables
    assert getattr(cable, field) == value


def test_columns_that_are_not_needed_stop_nothing():
    imported = read(
        "name,ampacity,price_per_m,Use,Drum length (m),Size\nA,300,10,Buried,on request,small\nB,400,20,Sea,900,large"
    )
    assert [(cable.enabled, cable.drum_length_m) for cable in imported.project.cables] == [(True, None), (True, 900)]
    assert 'not read: "Use", "Size"' in str(imported.notes)


def test_standard_types_saved_from_pandapower():
    project = read(
        ";r_ohm_per_km;x_ohm_per_km;c_nf_per_km;max_i_ka;type;q_mm2\n"
        "KA 1x150 20 kV;0.21;0.12;250;0.31;cs;150\nKA 1x150 30 kV;0.21;0.13;190;0.32;cs;150",
        column__price="none",
    ).project
    assert {cable.name: cable.ampacity_a for cable in project.cables} == {"KA 1x150 20 kV": 310, "KA 1x150 30 kV": 320}
    assert project.grid.voltage_kv == 20


def test_a_project_in_use_keeps_its_voltage_and_the_cable_is_an_error():
    text = "Name,Rated voltage [kV],Rated current [A],Price [EUR/m]\nA,20,400,60"
    project = read(text, farm([(0, 500)], grid={"voltage_kv": 66}), catalogue="replace").project
    (error,) = [problem.message for problem in find_problems(project) if problem.severity == "error"]
    assert error.startswith("Cable A is rated 20 kV, below the grid's 66 kV.")


@pytest.mark.parametrize(
    ("rated_kv", "enabled", "severities"),
    [(20, True, ["error"]), (20, False, []), (30, True, ["warning"]), (33, True, []), (None, True, [])],
)
def test_a_cable_rated_below_a_33_kv_grid(rated_kv, enabled, severities):
    cables = (THIN.changed(rated_voltage_kv=rated_kv, enabled=enabled), THICK)
    problems = find_problems(farm([(0, 500)], cables=cables, grid={"voltage_kv": 33}))
    assert [problem.severity for problem in problems if "rated" in problem.message] == severities
