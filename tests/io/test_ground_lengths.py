"""A grid that is far from true scale, such as Web Mercator, is measured on the ground."""

import numpy as np
import openpyxl
import pyproj
import pytest

from support.farms import farm, links
from support.imports import read
from wfdesigner.checks.standing import standing
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.geometry.projection import Plane
from wfdesigner.io.exports import export
from wfdesigner.io.project_file import load_project, save_project
from wfdesigner.io.workbook import fingerprints
from wfdesigner.model import Project, Result, Zone
from wfdesigner.model.project import Scenario

GEOD = pyproj.Geod(ellps="WGS84")
MERCATOR = "EPSG:3857"


def placed(crs, start, *steps):
    """Points at (bearing, metres) from a longitude and latitude, along geodesics."""
    to_grid = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    return [to_grid(*GEOD.fwd(*start, *step)[:2]) for step in steps]


def solved_farm(crs=MERCATOR):
    substation, *turbines = placed(crs, (3, 54), (0, 0), (90, 1000), (0, 2000))
    project = farm(turbines, [substation], crs=crs)
    layout = links("T1>S1 T2>S1")
    cost = evaluate(project, layout).total_cost
    result = Result(status="optimal", total_cost=cost, lower_bound=cost, links=layout)
    return project.changed(result=result.changed(inputs_digest=project.inputs_digest))


@pytest.mark.parametrize(
    ("crs", "start"),
    [
        (MERCATOR, (3, 54)),
        (MERCATOR, (37, 0)),  # too long only from south to north
        (MERCATOR, (-70, -52)),
        ("EPSG:3035", (-8, 40)),  # equal-area, and worst along the diagonals
        ("EPSG:3413", (10, 60)),
        ("EPSG:32631", (22, 50)),  # three zones away
    ],
)
def test_lengths_agree_with_geodesics(crs, start):
    for bearing in range(0, 180, 30):
        turbine, substation = placed(crs, start, (0, 0), (bearing, 20_000))
        project = farm([turbine], [substation], crs=crs)
        assert evaluate(project, links("T1>S1")).route_m == pytest.approx(20_000, rel=1e-5)
    plane = Plane.of(project)
    assert plane.to_project(plane.to_metres([substation]))[0] == pytest.approx(substation, abs=0.01, rel=0)
    east, north = plane.to_metres(np.add(plane.origin, (0, 10)))[0]
    assert abs(east) < 1e-4 * north


def test_buffers_and_clearances_are_on_the_ground():
    west, east, beside, *corners = placed(
        MERCATOR, (3, 54), (270, 900), (90, 900), (0, 80), (180, 80), (170, 300), (190, 300)
    )

    def violations(clearance_m, buffer_m):
        project = farm([east, beside], [west], crs=MERCATOR, zones=[Zone(name="Z", polygon=corners, buffer_m=buffer_m)])
        project = project.changed(rules=project.rules.changed(clearance_m=clearance_m))
        return len(evaluate(project, links("T1>S1 T2>T1")).violations)

    assert (violations(78, 78), violations(82, 78), violations(78, 82)) == (0, 1, 1)


@pytest.mark.parametrize("suffix", [".dxf", ".yaml"])
def test_a_drawing_is_exported_at_true_scale(tmp_path, suffix):
    export(solved_farm(), path := tmp_path / f"a{suffix}")
    project = read(path).project
    assert (project.crs, evaluate(project).route_m) == ("EPSG:32631", pytest.approx(3000, rel=5e-4))
    assert "measured on the ground" in path.read_text("utf-8")


def unmarked_file(project, path):
    """As saved when such a grid was still measured as it is."""
    path.write_text(project.model_dump_json(exclude_none=True), "utf-8")
    return path


def test_a_result_measured_on_the_stretched_grid_keeps_only_its_layout(tmp_path):
    old = solved_farm()
    loaded = load_project(unmarked_file(old.changed(scenarios=[Scenario(name="A", project=old)]), tmp_path / "a.wfd"))
    for project in (loaded, loaded.scenarios[0].project):
        assert (project.inputs_digest, project.links) == (old.inputs_digest, old.links)
        assert (project.result.status, project.result.total_cost, project.result.lower_bound) == (
            "feasible",
            None,
            None,
        )
        assert standing(project, evaluate(project)).title == "Valid, not proven optimal"
    impossible = old.changed(result=Result(status="infeasible", inputs_digest=old.inputs_digest))
    assert load_project(unmarked_file(impossible, tmp_path / "a.wfd")).result is None


def test_other_results_are_kept_whole(tmp_path):
    on_true_grid = solved_farm("EPSG:32631")
    assert load_project(unmarked_file(on_true_grid, tmp_path / "a.wfd")) == on_true_grid
    save_project(project := solved_farm(), tmp_path / "a.wfd")
    assert load_project(tmp_path / "a.wfd") == project
    assert Project.model_validate_json((tmp_path / "a.wfd").read_bytes()).links == project.links


def test_a_workbook_tells_the_two_apart_too(tmp_path, monkeypatch):
    export(project := solved_farm(), tmp_path / "new.xlsx")
    with monkeypatch.context() as patch:
        patch.setattr(fingerprints, "corrects_grid", lambda _: False)
        export(project, tmp_path / "old.xlsx")
    new, old = (read(tmp_path / name).project.result for name in ("new.xlsx", "old.xlsx"))
    assert (new.status, old.status, old.lower_bound) == ("optimal", "feasible", None)
    summary = openpyxl.load_workbook(tmp_path / "new.xlsx")["Summary"]
    assert any("on the ground" in row for row in summary.iter_rows(values_only=True))
