import pytest

from support.farms import farm
from support.imports import asked, at, laid_out_farm, near, places, read
from wfdesigner.model import InputError


@pytest.mark.parametrize(
    ("longitude", "latitude"), [(1.38, 53.26), (-8.3, 42.0), (-101.5, 35.2), (-70.5, 41.1), (143.2, -37.6)]
)
def test_swapped_latitude_and_longitude_are_asked_about(longitude, latitude):
    rows = f"A,{longitude},{latitude}\nB,{longitude + 0.01},{latitude}"
    assert "swapped" in str(asked("id,lat,lon\n" + rows))
    assert places(read("id,lat,lon\n" + rows, axes="swap").project) == places(read("id,lon,lat\n" + rows).project)


def test_one_swapped_row_is_named():
    assert "row 4: C is" in str(question := asked("id,lat,lon\nA,52.4,1.1\nB,52.41,1.1\nC,1.1,52.42"))
    assert "swapped" in str(question)


@pytest.mark.parametrize(("rows", "unit"), [("A,0,0\nB,600,0\nC,0,900", "m"), ("A,0,0\nB,0.6,0\nC,0,0.9", "km")])
def test_lengths_under_headers_that_say_degrees(rows, unit):
    text = "id,longitude,latitude\n" + rows
    assert asked(text).setting.topic == "units"
    project = read(text, units=unit).project
    assert (project.crs, places(project)) == (None, near({"A": (0, 0), "B": (600, 0), "C": (0, 900)}))


def test_a_projected_crs_explains_metres_under_degree_headers():
    project = read("id,lon,lat\nA,500000,5700000\nB,500600,5700000", crs="EPSG:32631").project
    assert (project.crs, places(project)["B"]) == ("EPSG:32631", at(600, 0))


@pytest.mark.parametrize("rows", ["A,0,0\nB,0.6,0\nC,0,0.9", "A,0,0\nB,600000,0\nC,0,900000"])
def test_implausible_spacing_is_asked_about(rows):
    assert "apart" in str(asked("id,x,y\n" + rows))


def test_a_unit_for_all_files_leaves_one_that_states_its_own():
    imported = read("id,x_ft,y_ft\nA,0,0\nB,1000,0", units="km")
    assert places(imported.project)["B"] == (304.8, 0)
    assert any("not applied" in note for note in imported.notes)


@pytest.mark.parametrize(
    ("zone", "northing", "crs"),
    [
        ("32U", 5700000, "EPSG:32632"),
        ("54H", 5800000, "EPSG:32754"),
        ("54S", 5800000, "EPSG:32754"),
        ("32N", 5700000, "EPSG:32632"),
    ],
)
def test_utm_zones(zone, northing, crs):
    assert read(f"id,zone,easting,northing\nA,{zone},500000,{northing}\nB,{zone},500600,{northing}").project.crs == crs


def test_an_ambiguous_s_is_asked_about():
    text = "Coordinates in UTM zone 30S\nid,easting,northing\nA,500000,4100000\nB,500600,4100000"
    assert "band S" in str(asked(text))
    assert [read(text, hemisphere=half).project.crs for half in ("north", "south")] == ["EPSG:32630", "EPSG:32730"]
    assert asked(text.partition("\n")[2], crs="UTM 30S").setting.topic == "hemisphere"


@pytest.mark.parametrize("title", ["ETRS89 / UTM zone 32N", "EPSG:25832", "UTM32N ETRS 89"])
def test_a_crs_named_above_the_table(title):
    assert read(f"{title}\nid,x,y\nA,500000,5700000\nB,500600,5700000").project.crs == "EPSG:25832"


def test_a_file_in_another_crs_is_converted_and_said_to_be():
    imported = read("id,lat,lon\nNew,51.4511822,3", farm([at(500, 0)], [at(0, 900)], crs="EPSG:32631"))
    assert places(imported.project)["New"] == pytest.approx(at(0, 0), abs=0.02, rel=0)
    assert any("converted from EPSG:4326" in note for note in imported.notes)


def test_a_missing_crs_on_either_side_is_asked_for():
    assert asked("id,x,y\nNew,500900,5700900", laid_out_farm()).setting.topic == "crs"
    local = laid_out_farm().changed(crs=None)
    assert asked("id,lat,lon\nNew,51.452,3", local).setting.topic == "project-crs"
    assert read("id,lat,lon\nNew,51.452,3", local, project_crs="32631").project.crs == "EPSG:32631"


def test_feet_and_metres_in_a_crs_that_counts_us_survey_feet():
    rows = "A,2000000,10000000\nB,2003937,10000000"
    assert places(read("id,x_ft,y_ft\n" + rows, crs="EPSG:2277").project)["B"] == (2003937, 10000000)
    in_metres = read("id,x_m,y_m\nA,600000,3000000\nB,601200,3000000", crs="EPSG:2277").project
    assert places(in_metres)["B"] == pytest.approx((1972437, 9842500), abs=1e-3, rel=0)


def test_a_crs_whose_own_axes_are_north_first_is_still_east_first():
    # Poland's CS92 has its central meridian, 19° E, at an easting of 500 km.
    assert places(read("id,lat,lon\nA,52,19\nB,52.01,19", crs="EPSG:2180").project)["A"][0] == pytest.approx(500_000)


def test_coordinates_outside_the_crs_are_asked_about():
    assert asked("id,x,y\nA,5700000,500000\nB,5700600,500000", crs="EPSG:32631").setting.topic == "axes"
    assert asked("id,x,y\nA,500000,5700000\nB,500600,5700000", crs="EPSG:27700").setting.topic == "outside-crs"


@pytest.mark.parametrize("crs", ["foo", "EPSG:999999", "EPSG:4978", "+proj=utm +zone=31 +nadgrids=other.gsb"])
def test_an_unusable_crs_is_refused(crs):
    with pytest.raises(InputError, match="CRS"):
        read("id,x,y\nA,0,0\nB,500,0", crs=crs)


@pytest.mark.parametrize(("title", "extra"), [("NAD83 Texas Central (ftUS)", "z"), ("Layout", "Elevation (ft)")])
def test_coordinates_without_a_unit_are_asked_about_where_feet_are_spoken_of(title, extra):
    text = f"{title}\nid,easting,northing,{extra}\nA,0,0,5\nB,2000,0,5"
    assert asked(text).setting.topic == "units"
    assert places(read(text, units="ft").project)["B"] == (609.6, 0)


def test_x_and_y_are_asked_about_in_a_grid_whose_x_is_north():
    rows = "\nA,650000,420000\nB,650600,420000"
    assert asked("id,X,Y" + rows, crs="EPSG:2180").setting.topic == "axes"
    assert places(read("id,X,Y" + rows, crs="EPSG:2180", axes="swap").project)["A"] == (420000, 650000)
    assert places(read("id,easting,northing" + rows, crs="EPSG:2180").project)["A"] == (650000, 420000)


@pytest.mark.parametrize(("crs", "easting"), [("EPSG:25832", 512_345), ("EPSG:4647", 32_512_345)])
def test_a_zone_number_in_front_of_the_eastings(crs, easting):
    project = read("id,Ostwert,Nordwert\nA,32512345,5912345\nB,32512945,5912345", crs=crs).project
    assert places(project)["A"] == (easting, 5_912_345)
