import json

import openpyxl
import pytest

from support.farms import farm
from support.study_farms import laid, string_of_three
from wfdesigner.cli.main import main
from wfdesigner.io.project_file import load_project, save_project
from wfdesigner.studies.registry import STUDIES


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_project(string_of_three(), "farm.wfd")
    return lambda line: main(["study", *line.split()])


@pytest.mark.parametrize("name", ["", *STUDIES])
def test_help(study, name, capsys):
    with pytest.raises(SystemExit) as ended:
        study(f"{name} --help")
    assert ended.value.code == 0
    assert f"usage: wfdesigner study {name}" in capsys.readouterr().out


def test_a_check_prints_and_writes_json_and_a_workbook(study, tmp_path, capsys):
    assert study("power-flow farm.wfd --output-percent 50 --json out.json --xlsx out.xlsx") == 0
    assert "3.000 MW" in capsys.readouterr().out
    data = json.loads((tmp_path / "out.json").read_text(encoding="utf-8"))
    assert {figure["title"]: figure["value"] for figure in data["figures"]}["Generated"] == 3
    assert data["complete"] is True
    assert any(row[:2] == ("Generated", 3) for row in openpyxl.load_workbook("out.xlsx")["Power flow"].values)
    assert load_project("farm.wfd") == string_of_three()


def test_exit_codes(study, capsys):
    assert study("power-flow farm.wfd --output-percent 190") == 1
    assert "FLAG: T1–S1 carries" in capsys.readouterr().out
    for line, message in [
        ("short-circuit farm.wfd", "no fault current"),
        ("power-flow farm.wfd --output-percent lots", "not a number"),
        ("power-flow farm.wfd --json farm.wfd", "named twice"),
        ("power-flow farm.wfd --xlsx nowhere/out.xlsx", "folder does not exist"),
        ("scenarios farm.wfd --save A", "with -o"),
    ]:
        assert study(line) == 2
        assert message in capsys.readouterr().err


def test_output_holds_the_improved_design(study):
    save_project(
        laid(farm([(1000, 600), (1000, -600)], economics={"trench_cost_per_m": 90}), "T1>S1 T2>S1"), "fork.wfd"
    )
    assert study("junctions fork.wfd --junction-cost 1000 -o better.wfd --xlsx better.xlsx") == 0
    better = load_project("better.wfd")
    assert (len(better.junctions), better.economics.junction_cost, better.result_is_current) == (1, 1000, True)
    assert any("Junction" in name for name in openpyxl.load_workbook("better.xlsx").sheetnames)


def test_scenarios_are_saved_compared_restored_and_deleted(study, capsys):
    assert study("scenarios farm.wfd --save String -o farm.wfd") == 0
    assert study("methods farm.wfd --method clusters -o farm.wfd") == 0
    assert study("scenarios farm.wfd") == 0
    assert "Removed" in capsys.readouterr().out
    assert study("scenarios farm.wfd --restore String -o farm.wfd") == 0
    assert study("scenarios farm.wfd --delete String -o farm.wfd") == 0
    assert load_project("farm.wfd") == string_of_three()


def test_a_sweep_of_an_unsolved_project_gives_a_workbook_and_scenarios(study):
    save_project(farm([(1000, 0)]), "new.wfd")
    assert study("sweep new.wfd --vary voltage --values 20,33 --xlsx sweep.xlsx -o swept.wfd") == 0
    assert "Sweep" in openpyxl.load_workbook("sweep.xlsx").sheetnames
    assert [scenario.name for scenario in load_project("swept.wfd").scenarios] == ["Voltage 20 kV", "Voltage 33 kV"]


def test_a_study_run_twice_keeps_both_sets_of_scenarios(study):
    assert study("sweep farm.wfd --vary voltage --values 33 -o farm.wfd") == 0
    assert study("sweep farm.wfd --vary voltage --values 33 -o farm.wfd") == 0
    assert [scenario.name for scenario in load_project("farm.wfd").scenarios] == ["Voltage 33 kV", "Voltage 33 kV (2)"]


def test_the_cost_of_energy_warns_when_it_borrows_the_load_factor(study, capsys):
    save_project(string_of_three(economics={"load_factor": 0.6}), "farm.wfd")
    for flags, warns in (("", True), ("--capacity-factor-percent 40", False)):
        assert study(f"cost-of-energy farm.wfd --turbine-cost-per-mw 1000000 {flags}") == 0
        assert ("stands in for the capacity factor" in capsys.readouterr().out) == warns
