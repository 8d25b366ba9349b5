"""Telling whether a layout or its inputs were edited in the workbook, though a spreadsheet may round to 15 digits."""

import hashlib
import json
from typing import Any

from wfdesigner.io.ground_lengths import corrects_grid, without_grid_figures
from wfdesigner.model import Project, Result


def fingerprints(project: Project) -> list[str]:
    """What to store beside the project, for `restamped` to read."""
    found = []
    for one in (project, *(scenario.project for scenario in project.scenarios)):
        if one.result:
            found += [_of_layout(one.result), *([_of_inputs(one, one.result)] if one.result_is_current else [])]
            found += [_of_ground_layout(one.result)] * corrects_grid(one)
    return found


def restamped(project: Project, stored: set[str]) -> Project:
    """The project as read, with a result that claims no more and no less than is still true."""
    if project.scenarios:
        scenarios = [scenario.changed(project=restamped(scenario.project, stored)) for scenario in project.scenarios]
        project = project.changed(scenarios=scenarios)
    result = project.result
    if result is None:
        return project
    if _of_layout(result) not in stored:
        edited = Result(status="feasible", method="manual", links=result.links, inputs_digest=project.inputs_digest)
        return project.changed(result=edited if result.links else None)
    if _of_inputs(project, result) in stored:
        project = project.changed(result=result.changed(inputs_digest=project.inputs_digest))
    if project.result and corrects_grid(project) and _of_ground_layout(result) not in stored:
        return project.changed(result=without_grid_figures(project.result))
    return project


def _of_ground_layout(result: Result) -> str:
    """Stored only if the result's lengths were measured on the ground, in place of a stretched grid."""
    return _hashed(["ground", _of_layout(result)])


def _of_layout(result: Result) -> str:
    return _hashed(result.model_dump(mode="json", exclude_defaults=True, exclude={"history", "seconds", "message"}))


def _of_inputs(project: Project, result: Result) -> str:
    rounded = Project.from_data(_rounded(project.changed(result=None, scenarios=None).to_data()))
    return _hashed([result.inputs_digest, rounded.inputs_digest])


def _hashed(data: Any) -> str:
    return hashlib.sha256(json.dumps(_rounded(data), sort_keys=True).encode("utf-8")).hexdigest()[:12]


def _rounded(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _rounded(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_rounded(value) for value in data]
    # Programs differ in how they round the 15th digit, so fewer are compared. Adding zero clears a negative zero.
    return float(f"{float(f'{data:.15g}'):.11g}") + 0.0 if isinstance(data, float) else data
