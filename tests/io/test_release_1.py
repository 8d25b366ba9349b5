"""Files that release 1 saved. Never edit them: figures.json holds what release 1 worked out for each."""

import json

import pytest

from support.farms import DATA
from wfdesigner import evaluate, load
from wfdesigner.io.workbook import read_project_workbook

FOLDER = DATA / "release-1"
FIGURES = json.loads((FOLDER / "figures.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", FIGURES)
def test_it_opens_whole_and_current_with_the_same_figures(name):
    path, expected = FOLDER / name, FIGURES[name]
    project = read_project_workbook(path) if path.suffix == ".xlsx" else load(path)
    evaluation = evaluate(project)
    assert project == load(path.with_suffix(".wfd"))
    assert project.result_is_current
    assert all(scenario.project.result_is_current for scenario in project.scenarios)
    assert (project.inputs_digest, project.result.status) == (expected["digest"], expected["status"])
    assert evaluation.is_valid
    assert {part: getattr(evaluation.costs, part) for part in expected["costs"]} == pytest.approx(expected["costs"])
    assert evaluation.total_cost == pytest.approx(expected["total"], rel=1e-9)
    assert [link.route_m for link in evaluation.links] == pytest.approx(expected["route_m"])
    assert [link.loading for link in evaluation.links] == pytest.approx(expected["loading"])
