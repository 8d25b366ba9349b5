import struct
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from support.farms import THIN, farm
from support.imports import SITE, SITE_NODES, places, read, workbook, write
from wfdesigner.io.tables.writing import save_catalogue
from wfdesigner.io.workbook import write_project_workbook
from wfdesigner.model import InputError

# site.xls and site.ods were saved by LibreOffice. They have a merged title, a formula and a hidden sheet.
DATA = Path(__file__).parents[2] / "data" / "workbooks"


def assert_is_the_site(path):
    project = read(path).project
    assert places(project) == SITE_NODES
    assert [turbine.power_mw for turbine in project.turbines] == [3.6, 4.2]


def rewritten(path, changes):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    assert all(any(before in part for part in parts.values()) for before in changes)
    with zipfile.ZipFile(path, "w") as new:
        for name, part in parts.items():
            for before, after in changes.items():
                part = part.replace(before, after)
            new.writestr(name, part)
    return path


@pytest.mark.parametrize("name", ["site.xls", "site.ods"])
def test_other_formats_whatever_their_names(tmp_path, name):
    assert_is_the_site(DATA / name)
    (renamed := tmp_path / "site.xlsx").write_bytes((DATA / name).read_bytes())
    assert_is_the_site(renamed)


def test_a_binary_workbook(tmp_path):
    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, 3, 0, 4)) + record(145)
    for number, row in enumerate(SITE):
        sheet += record(0, struct.pack("<I", number) + bytes(21))
        for column, value in enumerate(row):
            start = struct.pack("<2I", column, 0)
            if value is not None:
                sheet += (
                    record(6, start + text(value))
                    if isinstance(value, str)
                    else record(5, start + struct.pack("<d", value))
                )
    with zipfile.ZipFile(path := tmp_path / "site.xlsb", "w") as archive:
        listed = record(143) + record(156, struct.pack("<2I", 0, 1) + text("rId1") + text("Site")) + record(144)
        archive.writestr("xl/workbook.bin", record(131) + listed + record(132))
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
        for name, target, kind in (
            ("_rels/", "xl/workbook", "officeDocument"),
            ("xl/_rels/workbook.bin", "worksheets/sheet1", "worksheet"),
        ):
            relation = f'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"'
            archive.writestr(
                f"{name}.rels",
                f'<Relationships><Relationship Id="rId1" {relation} Target="{target}.bin"/></Relationships>',
            )
    assert_is_the_site(path)


@pytest.mark.parametrize("name", ["strict_open_xml.xlsx", "print_titles_na.xlsx"])
def test_strict_xml_and_a_broken_print_range(name):
    project = read(DATA / name).project
    assert (len(project.turbines), project.turbines[1].x, project.turbines[1].power_mw) == (6, 500_700, 5)


@pytest.mark.parametrize(
    "changes",
    [
        {b"<patternFill />": b""},
        {b'<family val="2"': b'<family val="34"'},
        {b"<workbookView ": b'<workbookView WindowWidth="1" '},
        {b'<dcterms:created xsi:type="dcterms:W3CDTF">': b'<dcterms:created xsi:type="dcterms:W3CDTF">May '},
        {b"<sheetView ": b'<sheetView showZeroes="1" '},
    ],
    ids=["empty fill", "font family", "unknown attribute", "bad date", "unknown view"],
)
def test_faults_that_openpyxl_stops_at(tmp_path, changes):
    assert_is_the_site(rewritten(workbook(tmp_path / "a.xlsx", Site=SITE), changes))


def test_a_web_page_and_excel_2003_xml_under_the_name_xls(tmp_path):
    rows = "".join("<tr>" + "".join(f"<td>{'&nbsp;' if cell is None else cell}" for cell in row) for row in SITE)
    page = f"<html><head><style>td {{}}</style></head><body><table><tr><th colspan=5>Layout</th></tr>{rows}</table>"
    assert_is_the_site(write(tmp_path / "a.xls", page))

    def cell(column, value):
        data = f'<Data ss:Type="{"String" if isinstance(value, str) else "Number"}">{value}</Data>'
        return f'<Cell ss:Index="{column}">{data}<Comment><Data>7</Data></Comment></Cell>' * (value is not None)

    rows = "".join(f"<Row>{''.join(cell(*pair) for pair in enumerate(row, 2))}</Row>" for row in SITE)
    xml = f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="Site"><Table>{rows}</Table></Worksheet></Workbook>'
    assert_is_the_site(write(tmp_path / "a.xls", xml))


def test_a_password_is_named(tmp_path):
    (path := tmp_path / "a.xlsx").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le"))
    with pytest.raises(InputError, match="has a password"):
        read(path)


@pytest.mark.parametrize("inline", [False, True])
def test_escapes_in_cells_are_undone_once(tmp_path, inline):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx", {"constant_memory": inline}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(
            [["Turbine\r\nID", "X\r\n(m)", "Y"], ["_x000D_", 0, 0], ["A\rB", 700, 0], ["x005F_", 0, 700]]
        ):
            sheet.write_row(number, 0, row)
    assert list(places(read(path).project)) == ["_x000D_", "A B", "x005F_"]


def test_text_that_looks_like_an_escape_comes_back_from_our_own_workbooks(tmp_path):
    project = farm([(0, 500)], cables=[THIN.changed(name="_x0041_", rated_voltage_kv=33)])
    project = project.changed(turbines=[project.turbines[0].changed(id="_x000D_")], description="a\rb _x005F_")
    write_project_workbook(project, path := tmp_path / "project.xlsx")
    assert read(path).project == project
    save_catalogue(project, path := tmp_path / "cables.xlsx")
    assert read(path).project.cables == project.cables


def test_a_project_workbook_is_read_whole_or_not_at_all(tmp_path):
    write_project_workbook(project := farm([(0, 500)]), path := tmp_path / "a.xlsx")
    strict = {
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/main": b"http://purl.oclc.org/ooxml/spreadsheetml/main"
    }
    assert read(rewritten(path, strict)).project == project
    with pytest.raises(InputError, match="save it as xlsx"):
        read(rewritten(path, {b'<family val="2"/>': b'<family val="34"/>'}))
