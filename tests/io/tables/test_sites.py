import datetime

import openpyxl
import pytest
from openpyxl.styles import Font

from support.imports import SITE, SITE_NODES, as_text, asked, near, places, read, workbook, write
from wfdesigner.model import InputError

TITLED = [
    ["Wind farm layout, revision 2"],
    ["Drawn:", "AB"],
    [],
    *SITE[:2],
    [],
    *SITE[2:],
    ["Total", None, None, None, 7.8],
]


@pytest.mark.parametrize(
    "rows", [SITE, TITLED, [[cell.upper() for cell in SITE[0]], *SITE[1:]]], ids=["plain", "titled", "upper"]
)
@pytest.mark.parametrize(
    ("separator", "decimal", "encoding"),
    [
        (",", ".", "utf-8-sig"),
        (";", ",", "cp1252"),
        ("\t", ",", "utf-16"),
        ("|", ".", "utf-16-be"),
        (" ", ".", "cp850"),
    ],
)
def test_resavings_give_the_same_site(tmp_path, rows, separator, decimal, encoding):
    project = read(write(tmp_path / "site.txt", as_text(rows, separator, decimal), encoding)).project
    assert places(project) == SITE_NODES
    assert [turbine.power_mw for turbine in project.turbines] == [3.6, 4.2]
    assert [substation.id for substation in project.substations] == ["S1"]


@pytest.mark.parametrize(("name", "encoding"), [("Łąka", "cp1250"), ("Ветер", "cp1251"), ("Éole", "cp1252")])
def test_a_code_page_is_found_and_stated(tmp_path, name, encoding):
    imported = read(write(tmp_path / "a.csv", f"id;x;y\n{name};0;0\nT2;500;0\n", encoding))
    assert imported.project.turbines[0].id == name
    assert any(name in note for note in imported.notes)


def test_chinese_and_korean_are_asked_about_only_where_both_fit(tmp_path):
    for name, encoding in (("东山一期", "gbk"), ("영덕풍력 1호기", "cp949")):
        path = write(tmp_path / "a.csv", f"id,x,y\n{name},0,0\n", encoding)
        assert read(path).project.turbines[0].id == name
    path = write(tmp_path / "a.csv", "id,x,y\n赴发蛊敬赴发蛊敬赴发,0,0\n", "gbk")
    assert "may be Chinese" in str(asked(path))


def test_a_stray_western_byte_in_utf_8(tmp_path):
    (path := tmp_path / "a.csv").write_bytes("id,x,y\nÆrø Süd,0,0\n".encode() + b"No\xebl,700,0")
    assert list(places(read(path).project)) == ["Ærø Süd", "Noël"]


def test_workbook_with_cover_sheet_merged_headers_and_numbers_as_text(tmp_path):
    rows = [
        ["Layout"],
        ["Name", "Type", "Position (ft)", None, "Rated power"],
        [None, None, "X", "Y", "kW"],
        ["A", "WTG", "1 000,5", "−2000", 2050],
        ["B", None, 0, 0, None],
        ["C", "OSS", 3000, 0],
        [None, None, None, None, "=SUM(E4:E5)"],
    ]
    merged = ["A1:E1", "A2:A3", "B2:B3", "C2:D2", "B4:B5", "E4:E5"]
    project = read(workbook(tmp_path / "a.xlsx", merged, ["Old"], Data=rows, Cover=[["Read me"]], Old=SITE)).project
    assert places(project) == near({"A": (304.9524, -609.6), "B": (0, 0), "C": (914.4, 0)})
    assert [turbine.power_mw for turbine in project.turbines] == [2.05, 2.05]


TURBINES, STATIONS = [["No", "X", "Y"], [1, 0, 0], [2, 500, 0]], [["No", "X", "Y"], [1, 0, 900]]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Turbines": TURBINES, "Substations": STATIONS},
        {"Site": [["Turbines"], *TURBINES, [], ["Substations"], *STATIONS]},
        {"Site": [*TURBINES, ["Substations"], STATIONS[1]]},
        {"Site": [["Turbine", "X", "Y", None, "Substation", "X", "Y"], [1, 0, 0, None, 1, 0, 900], [2, 500, 0]]},
    ],
    ids=["two sheets", "stacked", "section title", "side by side"],
)
def test_turbines_and_substations_apart(tmp_path, sheets):
    project = read(workbook(tmp_path / "a.xlsx", **sheets)).project
    assert places(project) == {"1": (0, 0), "2": (500, 0), "S1": (0, 900)}
    assert len(project.substations) == 1


def test_two_versions_of_a_site_are_asked_about(tmp_path):
    path = workbook(tmp_path / "a.xlsx", A=TURBINES, B=TURBINES)
    assert len(read(path, **{asked(path).setting.key: "ignore"}).project.turbines) == 2


@pytest.mark.parametrize(
    "text",
    [
        "Name,Lat,Lon\nA,52.4,-0.95\nB,52.41,-0.95",
        "Name;Longitude;Latitude\nA;-0,95;52,4\nB;-0,95;52,41",
        "Name\tLat\tLon\nA\t52°24'0\"N\t0°57'0\"W\nB\t52°24'36\"N\t0°57'0\"W",
        "Name,Lon,Lat\nA,N52.4,W0.95\nB,N52.41,W0.95",
        "Name,Latitude (°N),Longitude (°W)\nA,52.4,0.95\nB,52.41,0.95",
        "Name,Lat,NS,Lon,EW\nA,52.4,N,0.95,W\nB,52.41,N,0.95,W",
        "Name,Lat deg,Lat min,Lat sec,Lon deg,Lon min,Lon sec\nA,52,24,0,-0,57,0\nB,52,24,36,-0,57,0",
        "Name,Latitude,,,Longitude,,\n,Deg,Min,Sec,Deg,Min,Sec\nA,52,24,0,-0,57,0\nB,52,24,36,-0,57,0",
        'Name,Lat/Lon\nA,"52.4, -0.95"\nB,"52.41, -0.95"',
        "Name,WKT\nA,POINT (-0.95 52.4)\nB,POINT (-0.95 52.41)",
        "Name,Easting,Northing,Lat,Lon\nA,471000,278000,52.4,-0.95\nB,471000,279112,52.41,-0.95",
        "Name,X,Y\nA,-0.95,52.4\nB,-0.95,52.41",
        "A 52.4 -0.95\nB 52.41 -0.95",
        "A 52,4 -0,95\nB 52,41 -0,95",
        "A,-0.95,52.4\nB,-0.95,52.41",
    ],
)
def test_ways_to_write_degrees(text):
    project = read(text).project
    assert project.crs == "EPSG:4326"
    assert places(project) == near({"A": (-0.95, 52.4), "B": (-0.95, 52.41)})


def test_the_grid_pair_is_read_when_its_crs_is_given():
    project = read(
        "Name,Lat,Lon,Easting,Northing\nA,52.4,-0.95,471000,278000\nB,52.41,-0.95,471000,279112", crs="EPSG:27700"
    ).project
    assert (project.crs, places(project)["A"]) == ("EPSG:27700", (471000, 278000))


def test_no_header_and_no_ids():
    imported = read("0\t0\n500\t100\n1000\t0\n")
    assert places(imported.project) == {"T1": (0, 0), "T2": (500, 100), "T3": (1000, 0)}
    assert any("columns A and B" in note for note in imported.notes)


def test_unknown_headers_are_asked_about_and_can_be_named():
    text = "foo,bar,baz,qux\nA,1,0,500\nB,1,700,0\n"
    assert asked(text).setting.topic == "table"
    assert places(read(text, table="site", column__x="qux", column__y="C").project) == {"A": (500, 0), "B": (0, 700)}


def test_a_model_in_the_type_column_is_no_kind_and_names_tell_the_substation():
    project = read("id,type,x,y\nT1,V164,0,0\nT2,V164,900,0\nOSS 1,,0,900\nMet mast,,50,50").project
    assert (len(project.turbines), [s.id for s in project.substations]) == (2, ["OSS 1"])


def test_thousands_are_not_guessed():
    text = "id;x;y\nA;1.250;2.500\nB;3.750;2.500"
    assert "1.250 or 1250" in str(asked(text))
    assert places(read(text, decimal="comma").project)["A"] == (1250, 2500)
    assert places(read("id;x;y;MW\nA;1.250;0;3,6\nB;3.750;0;3,6").project)["A"] == (1250, 0)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("=A1*2", "formula without a stored value"),
        ("#REF!", "Excel error"),
        (datetime.date(2024, 5, 1), "date"),
        ("ca. 5", "not a number"),
    ],
)
def test_a_bad_cell_is_named_by_sheet_row_and_column(tmp_path, cell, cause):
    path = workbook(tmp_path / "a.xlsx", Site=[*SITE, ["T3", "turbine", cell, 0, 3]])
    with pytest.raises(InputError, match=rf'a\.xlsx, sheet "Site", row 5, column C \("x \(m\)"\).*{cause}'):
        read(path)


@pytest.mark.parametrize(
    ("row", "topic"),
    [
        ("T3,turbine,,5,3", "incomplete-rows"),
        ("T3,turbine,900,900,", "power-mw"),
        ("T3,turbine,900,900,3600", "unit:power"),
        ("T2,turbine,900,900,3", "repeated-ids"),
        ("T3,turbine,900,9000000,3", "far-nodes"),
        ("T3,house,900,900,3", "role:house"),
    ],
)
def test_a_doubtful_row_is_asked_about(row, topic):
    assert asked(as_text(SITE) + row).setting.topic == topic


def test_unquoted_decimal_commas_do_not_shift_the_columns():
    with pytest.raises(InputError, match="row 2 has 5 cells under 3 headers"):
        read("id,x,y\nA,100,5,200,5\nB,900,5,200,5")


def test_a_turbine_named_like_a_total_or_a_comment_is_kept():
    assert len(read("id,x,y\nSummit,0,0\nTotal 2,500,0\n#3,900,0\nAverage,466,0").project.turbines) == 3


def test_orbit_array_gives_the_substation_and_strings():
    project = read(
        "id,substation_id,name,Longitude,Latitude,String,Order,cable_length,bury_speed\n"
        "HUB,HUB,HUB,1.38,53.26,,,,\nA2,HUB,A2,1.36,53.26,0,1,0,0\nA1,HUB,A1,1.37,53.26,0,0,0,0\nB1,HUB,B1,1.39,53.26,1,0,0,0"
    ).project
    assert {link.label for link in project.links} == {"A1–HUB", "A2–A1", "B1–HUB"}
    assert project.result_is_current


@pytest.mark.parametrize(
    "text",
    [
        "id,x,y,is_substation\nA,0,0,FALSE\nB,500,0,FALSE\nC,0,900,TRUE",
        "Turbine,x,y,Substation,x,y\nA,0,0,C,0,900\nB,500,0,,,",
        "id,x,y,type\nA,0,0,T\nB,500,0,T\nC,0,900,S\n\nTurbines:,2\nPrepared by,AB",
    ],
)
def test_other_ways_to_mark_the_substation(text):
    project = read(text).project
    assert ([t.id for t in project.turbines], [(s.id, s.y) for s in project.substations]) == (["A", "B"], [("C", 900)])


def test_a_catalogue_on_its_side_is_not_taken_for_points():
    with pytest.raises(InputError, match="Transpose"):
        read("Size,95,240\nAmpacity (A),247,408\nPrice (€/m),20,40")


def test_rows_that_may_be_no_turbines_are_told_of(tmp_path):
    rows = [["Name", "X", "Y", "Status"], ["WTG1", 0, 0, "built"], ["WTG2", 700, 0, "spare"], ["Yard", 0, 900, "built"]]
    book = openpyxl.load_workbook(path := workbook(tmp_path / "a.xlsx", A=rows))
    book.active["A3"].font = Font(strike=True)
    book.save(path)
    notes = " ".join(read(path).notes)
    for words in ("struck-out cells are read too: row 3", '"built" and "spare"', "unlike the others: Yard"):
        assert words in notes


def test_minutes_after_the_point_are_not_taken_for_decimals():
    with pytest.raises(InputError, match="after the decimal point"):
        read("id,Lat (DD.MMSS),Lon (DD.MMSS)\nA,52.2402,1.5649\nB,52.2432,1.5659")
