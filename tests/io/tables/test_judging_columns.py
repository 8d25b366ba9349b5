"""Columns are judged by their values as well as their headers. The files are made up, in the form of real ones."""

import pytest

from support.imports import asked, near, places, read, workbook, write
from wfdesigner.model import InputError


def ratings(project):
    return {turbine.id: turbine.power_mw for turbine in project.turbines}


def kinds(project):
    return [turbine.id for turbine in project.turbines], [substation.id for substation in project.substations]


REGISTERS = {
    "Germany, web export": (
        "MaStR-Nr. der Einheit;Anzeige-Name der Einheit;Betriebs-Status;Bruttoleistung der Einheit;"
        "Nettonennleistung der Einheit;Koordinate: Breitengrad (WGS84);Koordinate: Längengrad (WGS84);"
        "Name des Windparks\n"
        "SEE900000000001;WEA 1;In Betrieb;4260;4200;52,431234;10,781234;Ulmenfeld\n"
        "SEE900000000002;WEA 2;In Betrieb;4260;4200;52,436234;10,787234;Ulmenfeld",
        {"WEA 1": 4.2, "WEA 2": 4.2},
        (10.781234, 52.431234),
    ),
    "Germany, with a broken last header": (
        '"Anzeige-Name der Einheit";"Nettonennleistung der Einheit";"Breitengrad";"Längengrad";'
        '"MaStR-Nr. der KWK-Anlage""Elektrische KWK-Leistung""Thermische Nutzleistung in kW"\n'
        '"WEA 1";"4200";"52,431234";"10,781234";""""""\n"WEA 2";"4200";"52,436234";"10,787234";""""""',
        {"WEA 1": 4.2, "WEA 2": 4.2},
        (10.781234, 52.431234),
    ),
    "Germany, bulk export": (
        "EinheitMastrNummer,NameStromerzeugungseinheit,NameWindpark,Nettonennleistung,Nabenhoehe,Laengengrad,"
        "Breitengrad,Typenbezeichnung\nSEE1,Nord,Ulm,2300.000,98,10.78,52.43,E-82\nSEE2,Süd,Ulm,2300.000,98,10.785,52.43,E-82",
        {"Nord": 2.3, "Süd": 2.3},
        (10.78, 52.43),
    ),
    "Brazil": (
        "POT_MW,ALT_TORRE,EOL_VERSAO_ID,NOME_EOL,DEN_AEG,OBJECTID,latitude,longitude\n"
        "2.1,80,70001,Vento Alto,VA-01,1,-5.410,-36.210\n2.1,80,70001,Vento Alto,VA-02,2,-5.413,-36.206",
        {"VA-01": 2.1, "VA-02": 2.1},
        (-36.21, -5.41),
    ),
    "United States": (
        "case_id,faa_ors,eia_id,t_state,p_name,p_tnum,p_cap,t_model,t_cap,t_hh,xlong,ylat\n"
        "3000101,19-000001,56001,IA,Elk Flats,2,3,GE1.5-77,1500,80,-93.518,42.013\n"
        "3000102,19-000002,56001,IA,Elk Flats,2,3,GE1.5-77,1500,-9999,-93.512,42.013",
        {"3000101": 1.5, "3000102": 1.5},
        (-93.518, 42.013),
    ),
    "Denmark": (
        "Møllenummer (GSRN);Dato for oprindelig nettilslutning;Kapacitet (kW);Rotor-diameter (m);Typebetegnelse;"
        "Type af placering;X (øst) koordinat UTM 32 Euref89;Y (nord) koordinat UTM 32 Euref89;Koordinatoprindelse;"
        "2018;2019\n570715000000000011;01-02-2010;3600;120;SWT 3.6;LAND;470100;6200100;KMS;8000123;8100123\n"
        "570715000000000028;01-02-2010;3600;120;SWT 3.6;LAND;470600;6200100;KMS;8000456;8100456",
        {"570715000000000011": 3.6, "570715000000000028": 3.6},
        (470100, 6200100),
    ),
    "Sweden": (
        "Verk-ID;Områdes-ID;Projekteringsområde;Status;N-Koordinat;E-Koordinat;Maxeffekt (MW);Totalhöjd (m)\n"
        "2480-V-01-001;2480-V-01;Åsen;Uppfört;7080100;750100;4,2;200\n"
        "2480-V-01-002;2480-V-01;Åsen;Uppfört;7080700;750100;4,2;200",
        {"2480-V-01-001": 4.2, "2480-V-01-002": 4.2},
        (750100, 7080100),
    ),
    "Canada": (
        "Project name,Total project capacity (MW),Turbine identifier,Turbine number in project,"
        "Turbine rated capacity (kW),Latitude,Longitude\nPine Hill,6,PIH1,1/2,3000,44.101,-80.201\n"
        "Pine Hill,6,PIH2,2/2,3000,44.105,-80.201",
        {"PIH1": 3, "PIH2": 3},
        (-80.201, 44.101),
    ),
    "France": (
        "id_parc;nom_parc;puissance_parc;nom_eolienne;puissance;x_aerogenerateur;y_aerogenerateur\n"
        "17;Les Prés;4,7;E1;2,35;650100;6900100\n17;Les Prés;4,7;E2;2,35;650600;6900100",
        {"E1": 2.35, "E2": 2.35},
        (650100, 6900100),
    ),
    "United Kingdom": (
        "Ref ID,Site Name,Turbine ID,Installed Capacity (MWelec),Turbine Capacity (MW),No. of Turbines,X-coordinate,"
        "Y-coordinate\n41,Black Moss,T1,4.6,2.3,2,290100,650100\n41,Black Moss,T2,4.6,2.3,2,290600,650100",
        {"T1": 2.3, "T2": 2.3},
        (290100, 650100),
    ),
    "Netherlands": (
        "x,y,diam,ash,kw,naam\n160100,510100,117,90,3450,Dijk 1\n160600,510100,117,90,3450,Dijk 2",
        {"Dijk 1": 3.45, "Dijk 2": 3.45},
        (160100, 510100),
    ),
    "China, where X is north": (
        "风机编号,纵坐标X,横坐标Y,单机容量(kW)\nF01,2089000,551000,5000\nF02,2089100,551800,5000",
        {"F01": 5, "F02": 5},
        (551000, 2089000),
    ),
    "China, where X is east": (
        "风机编号,横坐标X,纵坐标Y,额定功率MW\nF01,551000,2089000,5\nF02,551800,2089100,5",
        {"F01": 5, "F02": 5},
        (551000, 2089000),
    ),
    "Japan": (
        "号機,緯度,経度,定格出力(kW)\n1号機,40.101,140.001,4200\n2号機,40.105,140.001,4200",
        {"1号機": 4.2, "2号機": 4.2},
        (140.001, 40.101),
    ),
    "a language that is not known": (
        "Azonosító,Magasság,Kelet,Észak,Névleges (kW)\nK1,105,520100,280100,2000\nK2,105,520600,280400,2000",
        {"K1": 2, "K2": 2},
        (520100, 280100),
    ),
    "the rating in the model's name": (
        "Name,X,Y,Model\nA,0,0,V150-4.2 MW\nB,700,0,N131 3600kW",
        {"A": 4.2, "B": 3.6},
        (0, 0),
    ),
    "the farm's total first": (
        "Name,X,Y,Installed capacity (MW),Capacity (kW)\nA,0,0,96,4800\nB,700,0,96,4800",
        {"A": 4.8, "B": 4.8},
        (0, 0),
    ),
    "words under the header of a figure": (
        "ref,power,Rating,Output (kW),String,Order,x,y\nE1,generator,IEC IIA,3000,a,PO-1,0,0\n"
        "E2,generator,IEC IIA,3000,a,PO-2,700,0",
        {"E1": 3, "E2": 3},
        (0, 0),
    ),
    "Korea": ("번호,위도,경도,설비용량(kW)\nK1,35.101,126.201,3000", {"K1": 3}, (126.201, 35.101)),
    "a name cut to ten letters": ("Name,X,Y,NENNLEIST\nA,0,0,4200", {"A": 4.2}, (0, 0)),
    "powers that are no ratings": (
        "Name,X,Y,Wake (MW),Hozam (kW)\nA,0,0,0.3,1400\nB,700,0,0.3,1450",
        {"A": 8, "B": 8},
        (0, 0),
    ),
    "a row of totals": (
        "MaStR-Nr.,Name,X,Y,MW\nSEE1,WEA 1,0,0,3\nSEE2,WEA 2,700,0,3\nTotal,,,,6",
        {"WEA 1": 3, "WEA 2": 3},
        (0, 0),
    ),
    "the farm's name under Name": (
        "Name,Pad,X,Y,MW\nHigh Moor,P1,0,0,3\nHigh Moor,P2,700,0,3\nHigh Moor,P4,1400,0,3",
        {"P1": 3, "P2": 3, "P4": 3},
        (0, 0),
    ),
}


@pytest.mark.parametrize(("text", "expected", "first_place"), REGISTERS.values(), ids=REGISTERS)
def test_ids_ratings_and_places(text, expected, first_place):
    project = read(text).project
    assert ratings(project) == expected
    assert (project.turbines[0].x, project.turbines[0].y) == first_place


@pytest.mark.parametrize(
    ("name", "encoding"), [("China, where X is north", "gbk"), ("Japan", "cp932"), ("Korea", "cp949")]
)
def test_the_same_in_the_countrys_code_page(tmp_path, name, encoding):
    text, expected, _ = REGISTERS[name]
    assert ratings(read(write(tmp_path / "a.csv", text, encoding)).project) == expected


def test_every_column_that_is_not_read_is_named():
    assert 'Clipboard: not read: "Owner", "Hub (m)", column F.' in read("id,x,y,Owner,Hub (m)\nA,0,0,Us,90,new").notes


def test_a_slip_in_a_column_that_is_needed_is_still_an_error():
    with pytest.raises(InputError, match='"three" is not a number'):
        read("id,x,y,power (MW)\nA,0,0,3\nB,700,0,three")


def test_a_rating_that_a_register_does_not_know_is_asked_about():
    assert asked("case_id,t_cap,xlong,ylat\n1,1500,-93.518,42.013\n2,-9999,-93.512,42.013").setting.topic == "power-mw"


def test_a_register_of_whole_farms_is_not_taken_for_turbines():
    text = (
        "Ref ID,Site Name,Installed Capacity (MWelec),Turbine Capacity (MW),No. of Turbines,X-coordinate,Y-coordinate\n"
        "41,Black Moss,27.6,2.3,12,290100,650100\n42,Hare Hill,18,3,6,295600,652100"
    )
    assert "a row is a whole farm" in str(asked(text))
    assert list(ratings(read(text, whole_farms="keep").project).values()) == [2.3, 3]


ROWS = "Name,X,Y\nA01,1000,0\nA02,1800,100\nA03,2600,0\n"


@pytest.mark.parametrize("name", ["Layout with OSS", "OSS", "Substation option 2", "Umspannwerk Nord", "joints"])
def test_a_file_name_does_not_outvote_the_rows(tmp_path, name):
    marked = "OSS" if name != "joints" else "Joint 1"
    project = read(write(tmp_path / f"{name}.csv", f"{ROWS}{marked},0,0")).project
    assert (kinds(project)[0], len(project.nodes)) == (["A01", "A02", "A03"], 4)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Site without substation", ROWS),
        ("OSS", ROWS.replace("A0", "WTG")),
        ("Feeders of substation North", "Name,X,Y,MW\nA01,1000,0,8\nA02,1800,100,8\nA03,2600,0,8"),
    ],
)
def test_nor_rows_that_are_plainly_turbines(tmp_path, name, text):
    assert len(read(write(tmp_path / f"{name}.csv", text)).project.turbines) == 3


def test_nor_does_a_sheets_name(tmp_path):
    rows = [["Name", "X", "Y"], ["A01", 1000, 0], ["A02", 1800, 0], ["OSS", 0, 0]]
    assert kinds(read(workbook(tmp_path / "a.xlsx", **{"OSS option 1": rows})).project) == (["A01", "A02"], ["OSS"])


def test_a_file_name_tells_what_its_rows_do_not_and_says_so(tmp_path):
    imported = read(write(tmp_path / "Substations.csv", "Name,X,Y,Capacity (MW)\nOSS North,0,0,400\nBravo,5000,0,400"))
    assert kinds(imported.project) == ([], ["OSS North", "Bravo"])
    assert "going by the file's name" in str(imported.notes)


@pytest.mark.parametrize(
    ("header", "marks"),
    [
        ("", ("", "", "", "OSS")),
        ("", ("", "moved", "", "Substation")),
        ("Remarks", ("", "next to the substation", "", "Offshore substation")),
        ("", ("T", "T", "T", "S")),
        ("Description", ("OSS side", "", "", "33/132 kV substation")),
        ("Label", ("A", "B", "C", "Substation North")),
        ("Substation", ("", "", "", "x")),
        ("OSS?", ("no", "no", "no", "yes")),
        ("Typ", ("Acme A120", "Borea B90", "WEA", "UW")),
        ("Type", ("V150", "Vestas", "", "Subestación")),
        ("备注", ("", "", "", "220kV升压站")),
    ],
)
def test_markers_and_models(header, marks):
    rows = [f"{number},{700 * number},0,{mark}" for number, mark in enumerate(marks, 1)]
    assert kinds(read("\n".join([f"Name,X,Y,{header}", *rows])).project) == (["1", "2", "3"], ["4"])


@pytest.mark.parametrize(
    ("header", "marks"),
    [("Substation", ("OSS1", "", "")), ("Connected to", ("OSS", "1", "2")), ("Group", ("OSS1", "OSS1", "OSS2"))],
)
def test_the_substation_that_a_turbine_feeds_is_no_marker(header, marks):
    rows = [f"{number},{700 * number},0,{mark}" for number, mark in enumerate(marks, 1)]
    assert kinds(read("\n".join([f"Name,X,Y,{header}", *rows])).project) == (["1", "2", "3"], [])


@pytest.mark.parametrize(
    "text",
    [
        "5000\t1000 -1\n5800\t1100  1\n6600\t1000  1\n",
        "5000 1000\t-1\n5800 1100\t1\n6600 1000\t1\n",
        "5000\t1000\t-1\n5800 1100 1\n 6600\t1000 1\n",
    ],
)
def test_tabs_mixed_with_spaces_and_a_column_of_codes(text):
    assert places(read(text).project) == {"S1": (5000, 1000), "T1": (5800, 1100), "T2": (6600, 1000)}


def test_other_codes_are_offered_as_kinds():
    text = "5000 1000 0\n5800 1100 1\n6600 1000 1\n"
    assert "column C may give the kind" in str(read(text).notes)
    assert asked(text, column__kind="C").setting.topic == "role:0"
    assert kinds(read(text, column__kind="C", role__0="substation").project) == (["T1", "T2"], ["S1"])


@pytest.mark.parametrize(
    ("west", "north"),
    [
        ("97.200? W", "40.100? N"),
        ("97.2\ufffdW", "40.1\ufffdN"),
        ("97.2Â° W", "40.1Â° N"),
        ("97?12?00?W", "40?06?00?N"),
        ("97ø12'W", "40ø6'N"),
    ],
)
def test_lost_degree_signs(west, north):
    project = read(f"<Feature Name>,X,Y\nS00,{west},{north}\nT01,97.19 W,40.104 N").project
    assert places(project) == near({"S00": (-97.2, 40.1), "T01": (-97.19, 40.104)})
    assert kinds(project) == (["T01"], ["S00"])


def test_a_forked_string():
    imported = read(
        "id,substation_id,latitude,longitude,string,order\nOSS,OSS,54,2,,\nA1,OSS,54,2.015,0,0\n"
        "A2,OSS,54.008,2.03,0,1\nA3,OSS,53.992,2.03,0,1\nA4,OSS,53.992,2.045,0,2"
    )
    assert {link.label for link in imported.project.links} == {"A1–OSS", "A2–A1", "A3–A1", "A4–A3"}
    assert "read as a fork" in str(imported.notes)
