"""The short cuts that keep a large project quick give what the plain way gives."""

import gc
import hashlib
import json
import pickle
import weakref

import pytest

from support.farms import farm
from wfdesigner.io import project_file
from wfdesigner.model import InputError, Scenario, Zone

SQUARE = ((0, 0), (90.5, 0), (90, 90), (-0.0, 90))
ZONES = (
    Zone(name='Étang "1"', polygon=SQUARE, holes=[((10, 10), (20, 10), (20, 20))], buffer_m=5),
    Zone(name="Wood", kind="costly", polygon=SQUARE, cost_multiplier=2),
)


def digest_of_release_1(project):
    names = {"crs", "grid", "turbines", "substations", "junctions", "boundary", "zones", "cables", "economics", "rules"}
    inputs = project.model_dump(mode="json", include=names, exclude_defaults=True)
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode("utf-8")).hexdigest()[:16]


def test_the_digest_is_that_of_release_1_through_edits_and_copies():
    project = farm([(1000, 0)], zones=ZONES, boundary=SQUARE)
    for edit in (
        lambda p: p,
        lambda p: p.changed(zones=[p.zones[0].changed(buffer_m=6), p.zones[1]]),
        lambda p: p.model_copy(update={"zones": p.zones[::-1]}),
        lambda p: pickle.loads(pickle.dumps(p)),
        lambda p: p.changed(zones=None, boundary=None),
    ):
        project = edit(project)
        assert project.inputs_digest == digest_of_release_1(project)


def test_what_is_remembered_keeps_no_project_alive():
    project = farm([(1000, 0)], zones=[ZONES[0].changed(name="Gone")])
    assert project.inputs_digest
    zone = weakref.ref(project.zones[0])
    del project
    gc.collect()
    assert zone() is None


def test_an_unchanged_outline_is_passed_on_and_a_new_one_is_checked():
    project = farm([(1000, 0)], boundary=SQUARE)
    assert project.changed(name="Other").boundary is project.boundary
    assert ZONES[0].changed(name="Other").polygon is ZONES[0].polygon
    with pytest.raises(InputError, match="Zone Wood polygon: needs at least 3"):
        ZONES[1].changed(polygon=SQUARE[:2])


def test_the_file_holds_the_plain_data_and_is_never_too_large_to_open_again(tmp_path, monkeypatch):
    project, path = farm([(1000, 0)], zones=ZONES), tmp_path / "farm.wfd"
    project = project.changed(scenarios=[Scenario(name="Before", project=project)])
    project_file.save_project(project, path)
    assert json.dumps(json.loads(path.read_bytes())) == json.dumps(project.to_data())
    monkeypatch.setattr(project_file, "MAX_PROJECT_FILE_BYTES", path.stat().st_size)
    with pytest.raises(InputError, match="Delete some scenarios"):
        project_file.save_project(project.changed(description="One word more"), path)
    assert project_file.load_project(path) == project
