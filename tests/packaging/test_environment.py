"""The set-up's bookkeeping, with venv and pip replaced by a recorder."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from environment import ROOT, Environment
from system_packages import SetupError


class Recorded(Environment):
    def __init__(self, root, on_install=lambda: 0):
        super().__init__(root=root)
        self.steps, self.on_install = [], on_install

    def _call(self, command):
        if "venv" in command:
            self.program("python").parent.mkdir(parents=True)
            self.program("python").touch()
            self.steps.append("venv")
        elif "--editable" in command:
            assert command[command.index("--constraint") + 1] == str(self.pins)
            self.steps.append(command[-1])
            return self.on_install()
        return 0


def steps_of_set_up(root, *extras):
    environment = Recorded(root)
    environment.set_up(*extras)
    return environment.steps


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path / "mes études" / "wf designer"
    (root / "packaging").mkdir(parents=True)
    for name in ("pyproject.toml", "packaging/pins.txt"):
        shutil.copy(ROOT / name, root / name)
    return root


def test_only_the_first_start_installs(checkout):
    assert steps_of_set_up(checkout) == ["venv", "."]
    assert steps_of_set_up(checkout) == []


def test_extras_are_added_to_what_is_there(checkout):
    steps_of_set_up(checkout, "test")
    assert steps_of_set_up(checkout, "check") == [".[check,test]"]
    assert steps_of_set_up(checkout, "test") == steps_of_set_up(checkout) == []


def test_an_interrupted_set_up_starts_afresh(checkout):
    def interrupt():
        raise KeyboardInterrupt

    steps_of_set_up(checkout)
    environment = Recorded(checkout, interrupt)
    with pytest.raises(KeyboardInterrupt):
        environment.set_up("test")
    (environment.folder / "half-written").touch()
    assert steps_of_set_up(checkout) == ["venv", "."]
    assert not (environment.folder / "half-written").exists()


def test_a_failed_install_says_what_to_do_and_is_tried_again(checkout):
    with pytest.raises(SetupError, match="run the same command again"):
        Recorded(checkout, lambda: 1).set_up()
    assert steps_of_set_up(checkout) == ["venv", "."]


@pytest.mark.parametrize(
    ("file", "old", "new", "steps"),
    [
        ("packaging/pins.txt", "shapely==", "shapely==1", ["venv", "."]),
        ("pyproject.toml", '"shapely>=', '"shapely>', ["venv", "."]),
        ("pyproject.toml", "line-length = ", "line-length = 1", []),
    ],
)
def test_it_is_remade_when_what_is_installed_would_differ(checkout, file, old, new, steps):
    steps_of_set_up(checkout)
    (checkout / file).write_text((checkout / file).read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    assert steps_of_set_up(checkout) == steps


def test_a_moved_checkout_is_set_up_again(checkout):
    steps_of_set_up(checkout)
    assert steps_of_set_up(checkout.rename(checkout.with_name("moved"))) == ["venv", "."]


def test_two_starts_at_once_install_once(checkout):
    installing, go_on = threading.Event(), threading.Event()

    def slow_install():
        installing.set()
        return not go_on.wait(60)

    with ThreadPoolExecutor() as pool:
        first = pool.submit(Recorded(checkout, slow_install).set_up)
        assert installing.wait(60)
        second = pool.submit(steps_of_set_up, checkout)
        with pytest.raises(TimeoutError):
            second.result(0.1)
        go_on.set()
        first.result()
        assert second.result() == []


def test_a_folder_that_cannot_be_made_is_named(checkout):
    (checkout / ".venvs").touch()
    with pytest.raises(SetupError, match=r"Cannot set up .*\.venvs"):
        Recorded(checkout).set_up()
