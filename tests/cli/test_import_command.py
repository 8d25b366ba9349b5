import json
import shlex

import pytest

from support.imports import SITE, as_text, places, register, write
from wfdesigner.cli.main import main
from wfdesigner.io.bundled import load_catalogue
from wfdesigner.io.project_file import load_project


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda words: main(["import", "-o", "out.wfd", *shlex.split(words)])


def test_it_writes_a_project_and_lists_the_defaults(run, tmp_path, capsys):
    write(tmp_path / "site.csv", as_text(SITE))
    assert run("site.csv --voltage-kv 33") == 0
    assert load_project("out.wfd").grid.voltage_kv == 33
    output = capsys.readouterr()
    assert "2 turbines, 1 substation" in output.out
    assert "economics are defaults" in output.err


@pytest.mark.parametrize(
    ("text", "cure", "place"),
    [
        ("id,lon,lat\nA,16.2,35.7\nB,14.9,33.4", "--units km", (16200, 35700)),
        ("id,lon,lat\nA,53.2,1.3\nB,53.21,1.3", "--answer axes=swap", (1.3, 53.2)),
    ],
)
def test_a_question_exits_2_changes_nothing_and_prints_its_cure(run, tmp_path, capsys, text, cure, place):
    write(tmp_path / "a.csv", text)
    old = write(tmp_path / "out.wfd", "old")
    assert run("a.csv") == 2
    assert cure in capsys.readouterr().err
    assert old.read_bytes() == b"old"
    assert run(f"a.csv {cure}") == 0
    assert places(load_project(old))["A"] == pytest.approx(place)


def test_answers_for_one_file_and_importing_into_a_project(run, tmp_path):
    write(tmp_path / "a.csv", "id,x,y\nA,0,0\nB,1000,0")
    write(tmp_path / "b.csv", "id,x,y\nC,0,1000")
    write(tmp_path / "c.csv", "id,x,y\nOSS,500,500")
    assert run("a.csv b.csv --answer units@b.csv=ft") == run("c.csv --into out.wfd") == 0
    assert places(load_project("out.wfd")) == {"A": (0, 0), "B": (1000, 0), "C": (0, 304.8), "OSS": (500, 500)}


def test_a_source_is_never_overwritten(run, tmp_path):
    source = write(tmp_path / "a.csv", as_text(SITE))
    assert run("a.csv -o a.csv") == 2
    assert source.read_text(encoding="utf-8") == as_text(SITE)


def test_a_catalogue_saved_from_the_window_brings_its_voltage_frequency_and_currency(run, tmp_path):
    catalogue = load_catalogue("acsr-34kv")
    write(tmp_path / "mine.json", json.dumps(catalogue.to_data()))
    assert run("mine.json") == 0
    project = load_project("out.wfd")
    assert project.cables == catalogue.cables
    assert (project.grid.voltage_kv, project.grid.frequency_hz, project.economics.currency) == (34.5, 60, "USD")


def test_an_imported_layout_is_current_when_the_project_is_opened(run, tmp_path):
    write(tmp_path / "site.csv", as_text(SITE))
    write(tmp_path / "links.csv", "from,to\nT2,Tø1\nTø1,S1")
    assert run("site.csv links.csv") == 0
    assert load_project("out.wfd").result_is_current


def test_flags_cannot_be_shortened(run):
    with pytest.raises(SystemExit, match="2"):
        run("site.csv --volt 33")


def test_a_register_lists_its_largest_farms_and_how_to_pick_one(run, tmp_path, capsys):
    write(tmp_path / "us.csv", as_text(register()))
    assert run("us.csv") == 2
    message = capsys.readouterr().err
    assert message.count('--answer "farm=Peña') == 20
    assert "There are 40 more" in message
    assert "--answer box=WEST,SOUTH,EAST,NORTH" in message
    assert run("us.csv --answer box=-110.1,39,-109.9,41") == 0
    assert len(load_project("out.wfd").turbines) == 100
