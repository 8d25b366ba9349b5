import json

import pytest

from support.imports import as_text, asked, read, register, write
from wfdesigner.io.importing import run_interview
from wfdesigner.io.reading.interview import Interview

ROWS = register()
TEXT = as_text(ROWS)


def ids(imported):
    return [int(turbine.id) for turbine in imported.project.turbines]


def test_a_register_asks_for_a_farm_and_gives_only_that():
    setting = asked(TEXT).setting
    assert (setting.topic, len(setting.choices), setting.choices["Peña 7"]) == ("farm", 60, "Peña 7 (100)")
    imported = read(TEXT, **{setting.key: "peña 7"})
    assert ids(imported) == list(range(701, 801))
    assert (imported.project.name, imported.project.turbines[0].power_mw) == ("Peña 7", 3)
    assert '100 of its 6,000 points are read: "Peña 7"' in str(imported.notes)


def test_a_part_of_a_name_finds_the_farms_that_have_it():
    assert list(asked(TEXT, farm="pena 5").setting.choices) == ["Peña 5", *(f"Peña {n}" for n in range(50, 60))]


def test_several_farms():
    assert ids(read(TEXT, farm="Peña 1|Peña 2")) == list(range(101, 301))


@pytest.mark.parametrize(
    "box", ["-109.6,39.9,-109.455,40.005", "-109,455; 40,005; -109,6; 39,9", "-109.6 39.9 -109.455 40.005"]
)
def test_a_box(box):
    imported = read(TEXT, box=box)
    assert ids(imported) == [101, 102, 103, 104, 105]
    assert "only a part of Peña 1 (5 of 100)" in str(imported.notes)


@pytest.mark.parametrize(
    ("answers", "topic", "words"),
    [
        ({"box": "0,0,1,1"}, "box", "between -110 and -80.41 east"),
        ({"box": "near Denver"}, "box", "four numbers"),
        ({"box": "-120,30,-99,50"}, "farm", "the part picked has 2,210 points"),
        ({"farm": "State 0"}, "box", "the part picked has 3,000 points"),
        ({"farm": "*"}, "farm", "at most 2,000"),
    ],
)
def test_a_pick_that_will_not_do_is_asked_again(answers, topic, words):
    question = asked(TEXT, **answers)
    assert question.setting.topic == topic
    assert words in str(question)


def test_the_column_is_found_by_its_values_or_can_be_given():
    text = TEXT.replace("p_name", "Telephely")
    assert len(asked(text).setting.choices) == 60
    assert list(asked(text, column__farm="t_state").setting.choices) == ["State 0", "State 1"]


def test_without_names_a_box_is_asked_for():
    assert asked(as_text([row[-2:] for row in ROWS])).setting.topic == "box"


def test_faults_in_other_farms_rows_stop_nothing():
    faulty = "7000,X,Other,big,east,40\n7001,X,Other,2000,,\n7001,X,Other,-5,0,999\n"
    assert len(ids(read(TEXT + faulty, farm="Peña 0"))) == 100


def test_a_row_of_the_farm_without_a_place_is_asked_about():
    assert asked(TEXT + "7000,X,Peña 0,2000,,\n", farm="Peña 0").setting.topic == "incomplete-rows"


def test_a_short_list_is_asked_about_only_if_its_farms_lie_far_apart():
    assert "Peña 0 (3) and Peña 1 (3)" in str(read(as_text(register(2, 3))).notes)
    assert asked(far := as_text(register(4, 3))).setting.topic == "farm"
    assert len(ids(read(far, farm="*"))) == 12


def test_a_file_of_substations_beside_the_register_is_read_whole(tmp_path):
    paths = [write(tmp_path / "us.csv", TEXT), write(tmp_path / "grid.csv", "id,lon,lat\nOSS,-110.01,40.01")]
    project = read(paths, farm="Peña 0").project
    assert (len(project.turbines), len(project.substations)) == (100, 1)


def test_a_gis_register_with_the_substations_of_many_farms(tmp_path):
    def point(place, **properties):
        return {"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": place}}

    features = [point(row[-2:], **dict(zip(ROWS[0], row[:-2], strict=False))) for row in ROWS[1:2201]]
    features += [point([n / 2 - 110.01, 40], kind="substation", name=f"S{n}") for n in range(22)]
    path = write(tmp_path / "us.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    for answers in ({asked(path).setting.key: "Peña 7"}, {"box": "-106.6,39,-106.3,41"}):
        imported = read(path, **answers)
        assert ids(imported) == list(range(701, 801))
        assert [substation.id for substation in imported.project.substations] == ["S7"]
        assert imported.project.name == "Peña 7"


def test_runs_that_share_a_memory_still_follow_the_answers_and_the_file(tmp_path):
    text = as_text([[*row, "x" * 60] for row in ROWS])
    path, memory = write(tmp_path / "us.csv", text, "cp1252"), {}

    def run(**answers):
        project = run_interview([path], None, "add", interview := Interview(answers, memory=memory))
        return project.name, project.turbines[0].power_mw, interview.notes

    first = run(farm="Peña 1")
    assert memory
    assert run(farm="Peña 1") == first
    assert run(farm="Peńa 1", encoding="cp1250")[0] == "Peńa 1"
    write(path, text.replace(",3000,", ",3600,"), "cp1252")
    assert run(farm="Peña 1")[1] == 3.6
