import json
from pathlib import Path

import openpyxl
import pypdf
import pytest

from support.deliverables import summary_value, unfinished_farm
from support.study_farms import too_thin
from wfdesigner import save
from wfdesigner.cli.main import main


@pytest.fixture
def export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(project, *names):
        save(project, "farm.wfd")
        return main(["export", "farm.wfd", *names])

    return run


def result_file():
    return json.loads(Path("r.json").read_text(encoding="utf-8"))


def test_it_writes_the_stored_layout_and_its_proof_in_every_kind_of_format(export, capsys, qapp):
    assert export(too_thin(4), "r.xlsx", "r.PDF", "r.csv", "r.dxf", "r.json") == 0
    assert capsys.readouterr().out == "Optimal, gap 0.000 %.\n"
    assert summary_value(openpyxl.load_workbook("r.xlsx", data_only=True), "Total cost") == 45_000
    assert "Optimal, gap 0.00 %" in " ".join(pypdf.PdfReader("r.PDF").pages[0].extract_text().split())
    assert "T3,T2,thin" in Path("r.csv").read_text(encoding="utf-8-sig")
    assert "LWPOLYLINE" in Path("r.dxf").read_text(encoding="utf-8")
    assert (result_file()["status"], result_file()["links"][0]["route"]) == ("optimal", [[1000, 0], [0, 0]])


def test_an_out_of_date_layout_is_priced_again_and_claims_no_bound(export, capsys):
    project = too_thin(4)
    assert export(project.changed(economics={"trench_cost_per_m": 1}), "r.json") == 0
    assert capsys.readouterr().out.startswith("Out of date.")
    assert [result_file()[name] for name in ("status", "total_cost", "lower_bound")] == ["feasible", 48_000, None]


def test_a_failed_check_is_told_but_the_layout_is_still_a_result(export, capsys):
    assert export(too_thin(), "r.json") == 0
    printed = capsys.readouterr()
    assert "The short-circuit check fails on 2 links." in printed.out
    assert "Warning: Cable thin bears 4.70 kA" in printed.err
    assert result_file()["message"] == "The short-circuit check fails on 2 links."


def test_without_a_valid_layout_it_writes_what_it_can_and_exits_1(export, capsys):
    assert export(unfinished_farm(), "r.json") == 1
    assert (result_file()["status"], len(result_file()["links"])) == ("no_solution", 4)
    assert export(too_thin().changed(result=None), "r.xlsx", "r.dxf") == 1
    assert "Cannot write r.xlsx: The project has no layout to report." in capsys.readouterr().err
    assert Path("r.dxf").exists()


@pytest.mark.parametrize(
    ("name", "message"), [("r.shp", "end its name with"), ("no/r.csv", "does not exist"), ("a.csv", "named twice")]
)
def test_a_bad_name_exits_2_before_anything_is_written(export, name, message, capsys):
    assert export(too_thin(4), "a.csv", name) == 2
    assert message in capsys.readouterr().err
    assert not Path("a.csv").exists()
