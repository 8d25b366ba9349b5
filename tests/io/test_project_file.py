import contextlib
import json
import random
import subprocess
import sys
from typing import get_args

import pytest

from support.deliverables import hill_farm
from support.farms import DATA
from support.random_farms import random_farm
from wfdesigner import InputError, Project, Scenario, SolveOptions, evaluate, find_problems, load, save
from wfdesigner.io import project_file
from wfdesigner.model.base import Record
from wfdesigner.solver.running.inline import solve_inline

# Never edit this file: every later release must open it as it is.
EVERY_FIELD = DATA / "version-1-every-field.wfd"
# Nor this one, once version 2 is released.
EVERY_FIELD_OF_2 = DATA / "version-2-every-field.wfd"


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items() if key != "version")
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize("path", [EVERY_FIELD, EVERY_FIELD_OF_2], ids=lambda path: path.stem)
def test_each_version_opens_whole_with_its_result_current(path):
    project = load(path)
    assert holds(project.to_data(), json.loads(path.read_text(encoding="utf-8")))
    assert project.result_is_current
    assert evaluate(project).is_valid
    assert evaluate(project).total_cost == pytest.approx(project.result.total_cost, rel=1e-9)


def test_the_fixtures_use_every_field_of_their_versions():
    def names(kind, seen):
        if isinstance(kind, type) and issubclass(kind, Record) and kind not in seen:
            seen.add(kind)
            kind.model_rebuild()
            for name, field in kind.model_fields.items():
                yield field.serialization_alias or name
                yield from names(field.annotation, seen)
        for argument in get_args(kind):
            yield from names(argument, seen)

    text = EVERY_FIELD.read_text(encoding="utf-8")
    field_names_in_release_1 = 144
    assert len({name for name in names(Project, set()) if f'"{name}":' in text}) == field_names_in_release_1
    text = EVERY_FIELD_OF_2.read_text(encoding="utf-8")
    assert not {name for name in names(Project, set()) if f'"{name}":' not in text}


def test_scenarios_on_the_projects_terrain_do_not_repeat_it(tmp_path):
    project, path = hill_farm(), tmp_path / "p.wfd"
    other = project.terrain.changed(origin=(-300, -300))
    designs = {"same": project, "other": project.changed(terrain=other), "level": project.changed(terrain=None)}
    project = project.changed(scenarios=[Scenario(name=name, project=design) for name, design in designs.items()])
    save(project, path)
    assert path.read_text(encoding="utf-8").count('"heights"') == 2
    assert load(path) == project


def test_pricing_joints_and_drums_leaves_the_layout_current():
    project = hill_farm()
    assert project.changed(
        cables=[cable.changed(joint_cost=1, drum_cost=2) for cable in project.cables]
    ).result_is_current


@pytest.mark.parametrize("seed", range(10))
def test_a_saved_project_opens_equal(seed, tmp_path):
    project = random_farm(seed).changed(name="Vindpark Ærø 風")
    save(project, tmp_path / "p.wfd")
    assert load(tmp_path / "p.wfd") == project


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_by_notepad_open(encoding, tmp_path):
    (tmp_path / "p.txt").write_text(EVERY_FIELD.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert load(tmp_path / "p.txt") == load(EVERY_FIELD)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2], r"is damaged .*line \d+"),
        (lambda text: "", "is damaged"),
        (lambda text: "[" * 100_000, "is damaged"),
        (lambda text: "{}", "is not a project file"),
        (lambda text: text.replace('"version": 1', '"version": 3', 1), "saved by a newer wfdesigner"),
        (lambda text: text.replace('"name":', '"crs": null, "name":', 1), '"crs" is given twice'),
        (
            lambda text: text.replace('"power_mw": 8.0', '"power_mw": NaN', 1),
            r"turbines\[T1\]\.power_mw: must be a finite",
        ),
    ],
)
def test_a_bad_file_is_named_with_its_fault_and_left_untouched(spoil, message, tmp_path):
    path, text = tmp_path / "bad.wfd", spoil(EVERY_FIELD.read_text(encoding="utf-8"))
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=rf"bad\.wfd: .*{message}"):
        load(path)
    assert path.read_text(encoding="utf-8") == text


def test_a_file_past_the_size_limit_is_refused(monkeypatch):
    monkeypatch.setattr(project_file, "MAX_PROJECT_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="is larger than"):
        load(EVERY_FIELD)


def test_a_process_killed_while_saving_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "p.wfd"
    save(random_farm(1), path)
    script = (
        "import os, sys, wfdesigner as wf\n"
        "os.fsync = lambda _: os._exit(9)\n"
        "wf.save(wf.load_example('wf-s3'), sys.argv[1])\n"
    )
    assert subprocess.run([sys.executable, "-c", script, path], check=False).returncode == 9
    assert load(path) == random_farm(1)


ODD_VALUES = [None, True, "", "T1", "=1+1", -1, 0, 1, 1e-9, 0.5, 3, 1e5, 1e9, 1e300, [], {}, [[0, 0]], "EPSG:4326"]


def spoiled(seed):
    """The fixture with a few of its values replaced."""
    draw, data = random.Random(seed), json.loads(EVERY_FIELD.read_text(encoding="utf-8"))
    del data["scenarios"]
    for _ in range(draw.randint(1, 2)):
        holder, key = data, draw.choice(list(data))
        while isinstance(holder[key], dict | list) and holder[key] and draw.random() < 0.93:
            holder = holder[key]
            key = draw.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        holder[key] = draw.choice(ODD_VALUES)
    return data


def test_spoiled_values_give_a_clear_message_or_a_right_answer(tmp_path):
    opened = 0
    for seed in range(150):
        (tmp_path / "p.wfd").write_text(json.dumps(spoiled(seed)), encoding="utf-8")
        with contextlib.suppress(InputError):
            project = load(tmp_path / "p.wfd")
            find_problems(project)
            evaluate(project)
            result = solve_inline(project, SolveOptions(time_limit_s=0.1), "prove")
            assert not result.links or evaluate(project, result).is_valid
            opened += 1
    assert opened > 10
