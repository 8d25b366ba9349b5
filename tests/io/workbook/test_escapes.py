"""Text that looks like a workbook's _xHHHH_ escapes, or needs one, comes back as it went in."""

import zipfile
from itertools import product

import pytest

from support.deliverables import renamed
from support.study_farms import string_of_three
from wfdesigner.io.workbook import read_project_workbook, write_project_workbook, write_report
from wfdesigner.io.workbook.book import Book
from wfdesigner.io.workbook.cells import open_sheets
from wfdesigner.io.xlsx_text import unescaped

NAMES = {"T1": "_x000D_", "T2": "_x005F_x000D_x0041_", "T3": "ax005F_b", "S1": "<r>_x000a_</r>", "thick": "_x1_"}


def test_every_short_mix_of_awkward_pieces(tmp_path):
    pieces = ("_", "x000D", "x005F", "x00e9_", "\r", "\x00", "\ufffe", "<r>", "</r>", "😀")
    texts = ["".join(mix) for count in (1, 2, 3) for mix in product(pieces, repeat=count)]
    texts += ["_x000D_x000D_", "_x005F_x000D_", "<r>\r_x000D_</r>"]
    book = Book("Texts")
    page = book.page("Texts")
    for row, text in enumerate(texts):
        page.put(row, 0, text, {})
    book.save(tmp_path / "t.xlsx")
    with open_sheets(tmp_path / "t.xlsx") as sheets:
        assert [unescaped(row[1].value) for row in sheets.rows("Texts")] == texts


@pytest.mark.parametrize("write", [write_project_workbook, write_report])
def test_ids_and_names_round_trip_and_are_stored_as_the_standard_says(write, tmp_path):
    project = renamed(string_of_three(), NAMES).changed(name="_x0041_", description="a\r_x000D\r")
    write(project, tmp_path / "p.xlsx")
    assert read_project_workbook(tmp_path / "p.xlsx") == project
    with zipfile.ZipFile(tmp_path / "p.xlsx") as archive:
        assert b"<t>_x005F_x000D_</t>" in archive.read("xl/sharedStrings.xml")
        assert not any("\ue000".encode() in archive.read(name) for name in archive.namelist() if name.endswith("xml"))


def test_escapes_that_other_programs_write():
    assert unescaped("_x0041__x00e9_ _xD83D__xDE00_ _xD83D_ _x41_") == "Aé 😀 \ufffd _x41_"
