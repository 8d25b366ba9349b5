import pytest

from support.farms import THICK, farm
from wfdesigner import find_problems
from wfdesigner.evaluation.cable_names import misnamed_cables
from wfdesigner.io.bundled import catalogue_names, load_catalogue


def warnings(name, section_mm2, conductor):
    project = farm([(1000, 0)]).changed(cables=[THICK.changed(name=name, section_mm2=section_mm2, conductor=conductor)])
    return [problem.message for problem in find_problems(project) if "is named as" in problem.message]


@pytest.mark.parametrize(
    ("name", "section_mm2", "conductor", "named"),
    [
        ("Al 500", 630, "copper", ["aluminium", "500 mm²"]),
        ("N2XS2Y 1x150", 150, "aluminium", ["copper"]),
        ("Cu630", None, "aluminium", ["copper"]),
        ("3x1x240 Al 33kV", 300, "aluminium", ["240 mm²"]),
        ("50 mm² XLPE", 95, "aluminium", ["50 mm²"]),
        ("750 kcmil", 750, "aluminium", ["380 mm²"]),
    ],
)
def test_a_name_that_contradicts_the_cable_is_flagged(name, section_mm2, conductor, named):
    found = warnings(name, section_mm2, conductor)
    assert [message.split("named as ")[1].split(",")[0] for message in found] == named


@pytest.mark.parametrize(
    ("name", "section_mm2"),
    [
        ("Al 500", None),
        ("Al 500", 253.4),
        ("1,000 kcmil", 506.7),
        ("1x240/50", 240),
        ("Cable 35", 240),
        ("Normal circuit 400 A, 150 kV", 240),
        ("XLPE 240, Cu wire screen", 240),
        ("Al 240 / Cu 25", 240),
        ("ACSR 240/40", 243),
    ],
)
def test_ordinary_names_are_not(name, section_mm2):
    assert warnings(name, section_mm2, "aluminium") == []


@pytest.mark.parametrize("name", catalogue_names())
def test_the_bundled_catalogues_agree_with_their_names(name):
    assert not list(misnamed_cables(farm([(1000, 0)]).changed(cables=load_catalogue(name).cables)))
