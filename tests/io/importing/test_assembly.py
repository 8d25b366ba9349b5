import pytest

from support.farms import DATA, farm, published_wf_s3
from support.imports import CATALOGUE, SITE, as_text, asked, laid_out_farm, places, read, workbook, write
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.io.project_file import save_project
from wfdesigner.io.workbook import write_project_workbook
from wfdesigner.model import InputError

NEW = "id,x,y\nT1,0,600\nT9,900,900"


def test_defaults_are_named():
    notes = " ".join(read(NEW).notes)
    assert all(
        words in notes
        for words in ("8 MW, a default", "66 kV, a default", "No cable catalogue", "economics are defaults")
    )


def test_a_site_and_a_catalogue_together(tmp_path):
    project = read(
        [write(tmp_path / "north.csv", as_text(SITE)), write(tmp_path / "c.csv", as_text(CATALOGUE))]
    ).project
    assert (project.name, len(project.turbines), len(project.cables)) == ("north", 2, 2)


def test_adding_asks_about_ids_in_use():
    project = farm([(0, 500)])
    assert asked(NEW, project).setting.topic == "existing-ids"
    assert places(read(NEW, project, existing_ids="update").project) == {"T1": (0, 600), "T9": (900, 900), "S1": (0, 0)}
    added = read(NEW, project, existing_ids="rename").project
    assert [(turbine.id, turbine.power_mw) for turbine in added.turbines] == [("T1", 2), ("T1-2", 2), ("T9", 2)]


def test_update_keeps_other_kinds_and_replace_keeps_only_the_settings():
    project = farm([(0, 500), (0, 900)], rules={"banned_links": [("T1", "T2")], "max_branches": 1})
    updated, replaced = (read(NEW, project, mode).project for mode in ("update", "replace"))
    assert (list(places(updated)), list(places(replaced))) == (["T1", "T9", "S1"], ["T1", "T9"])
    for result in (updated, replaced):
        assert (result.cables, result.rules.banned_links, result.rules.max_branches) == (project.cables, (), 1)


def test_replacing_a_site_takes_the_new_crs():
    assert read(NEW, laid_out_farm(), "replace").project.crs is None


def test_the_published_layout_of_wf_s3_has_its_published_cost():
    project = read(DATA / "wf-s3-published.csv", published_wf_s3().changed(result=None)).project
    assert evaluate(project).total_cost == pytest.approx(2_838_121.1, abs=1)
    assert project.result.method == "imported"


def test_links_are_turned_towards_the_substation_sized_and_loops_opened():
    project = read(
        "from,to\nS1,T1\nT1,T2\nT3,T2\nS1,T4\nT4,T5\nT5,S1",
        farm([(0, 500), (0, 900), (0, 1400), (500, 0), (500, -500)]),
    ).project
    assert {(link.label, link.cable, link.normally_open) for link in project.links} == {
        ("T1–S1", "thick", False),
        ("T2–T1", "thin", False),
        ("T3–T2", "thin", False),
        ("T4–S1", "thin", False),
        ("T5–S1", "thin", False),
        ("T4–T5", "thin", True),
    }


def test_a_link_to_nowhere_names_its_row():
    with pytest.raises(InputError, match='row 3: "T7"'):
        read("from,to\nT1,S1\nT7,S1", farm([(0, 500)]))


@pytest.mark.parametrize(("name", "save"), [("p.wfd", save_project), ("p.xlsx", write_project_workbook)])
def test_a_project_is_read_whole_or_joins_another(tmp_path, name, save):
    project = laid_out_farm()
    save(project, tmp_path / name)
    assert read(tmp_path / name).project == project
    other = farm([(3.01, 51.47)], [], crs="EPSG:4326")
    joined = read(tmp_path / name, other, existing_ids="rename").project
    assert (joined.crs, len(joined.turbines), len(joined.zones)) == ("EPSG:4326", 4, 1)
    assert evaluate(joined).route_m == pytest.approx(evaluate(project).route_m / 0.9996, rel=1e-5)


def test_an_answer_that_nothing_asked_for_is_pointed_out():
    assert any('"unit"' in note for note in read(NEW, unit="km").notes)


def test_one_workbook_with_turbines_substations_and_cables(tmp_path):
    project = read(workbook(tmp_path / "a.xlsx", Site=SITE, Cables=CATALOGUE)).project
    assert (len(project.turbines), len(project.substations), len(project.cables)) == (2, 1, 2)
