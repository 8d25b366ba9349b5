"""Finished work is not lost because one of its outputs fails."""

import errno
import io
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from support.farms import farm
from support.study_farms import string_of_three
from wfdesigner import InputError, load, save
from wfdesigner.cli import study
from wfdesigner.cli.main import main
from wfdesigner.io import project_file, workbook

SOLVE = ["solve", "farm.wfd", "--method", "clusters"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    save(string_of_three(), "farm.wfd")


def written():
    return json.loads(Path("out.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("words", [["study", "power-flow", "farm.wfd"], SOLVE])
def test_pipes_that_nobody_reads(words):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "wfdesigner", *words, "--json", "out.json"]
    with os.fdopen(writing, "wb") as pipe:
        assert subprocess.call(command, stdout=pipe, stderr=pipe) == 0
    assert written().keys() & {"figures", "links"}


def test_standard_output_on_a_full_disk(monkeypatch, capsys):
    class Full(io.StringIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(sys, "stdout", Full())
    assert main([*SOLVE, "--json", "out.json"]) == 2
    assert "cannot write to standard output" in capsys.readouterr().err
    assert len(written()["links"]) == 3


def test_a_console_without_the_letters(monkeypatch):
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["study", "power-flow", "farm.wfd", "--json", "out.json"]) == 0
    assert b"Power flow" in console.buffer.getvalue()


def test_a_writer_that_crashes_costs_no_other_file_and_leaves_a_copy_of_the_solve(monkeypatch, capsys, caplog):
    monkeypatch.setattr(workbook, "write_report", lambda *_: 1 / 0)
    assert main([*SOLVE, "--xlsx", "out.xlsx", "--export", "out.csv"]) == 2
    errors = capsys.readouterr().err
    assert "Cannot write out.xlsx" in errors
    assert "ZeroDivisionError" in caplog.text
    assert Path("out.csv").exists()
    assert load(re.search(r"A copy is kept in (.*)\.", errors)[1]).result.method == "clusters"


def test_a_study_goes_on_while_its_file_is_locked(monkeypatch):
    write, calls = study._write_json, []

    def locked_at_first(outcome, path):
        calls.append(path)
        if len(calls) == 1:
            raise InputError("It is open in another program.")
        write(outcome, path)

    monkeypatch.setattr(study, "_write_json", locked_at_first)
    save(farm([(500, 0)]), "farm.wfd")
    assert main(["study", "sweep", "farm.wfd", "--vary", "voltage", "--values", "20", "--json", "out.json"]) == 0
    assert len(calls) > 1
    assert written()["complete"]


def test_text_that_cannot_be_encoded_is_named_and_the_old_file_stays():
    with pytest.raises(InputError, match=r"farm\.wfd: the text 'a\\ud800' holds a broken character"):
        project_file.write_text("farm.wfd", "a\ud800")
    assert load("farm.wfd") == string_of_three()
