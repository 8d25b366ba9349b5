import sys
from types import SimpleNamespace

import pytest

import system_packages
from system_packages import SetupError, provide_qt_libraries

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems need no packages")


@pytest.fixture
def system(monkeypatch):
    """A Debian without Qt's cursor library, on which nothing is really run."""
    system = SimpleNamespace(missing={"libxcb-cursor.so.0"}, programs={"apt-get"}, root=False, exit_code=0, ran=[])
    monkeypatch.setattr(system_packages, "can_load", lambda name: name not in system.missing)
    monkeypatch.setattr(system_packages, "is_root", lambda: system.root)
    monkeypatch.setattr("shutil.which", lambda name: name in system.programs)
    monkeypatch.setattr("subprocess.call", lambda command, **_: system.ran.append(command) or system.exit_code)
    for name in ("QT_QPA_PLATFORM", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    return system


def test_root_installs_just_what_is_missing(system):
    system.root = True
    provide_qt_libraries(window=True)
    assert system.ran[-1] == ["apt-get", "install", "-y", "--no-install-recommends", "libxcb-cursor0"]


@pytest.mark.parametrize(
    ("manager", "command"),
    [
        ("apt-get", "sudo apt-get update && sudo apt-get install -y --no-install-recommends libxcb-cursor0"),
        ("dnf", "sudo dnf install -y 'libxcb-cursor.so.0()(64bit)'"),
        ("pacman", "sudo pacman -S --needed --noconfirm xcb-util-cursor"),
        ("unknown", "libxcb-cursor.so.0"),
    ],
)
def test_others_are_told_the_command(system, manager, command):
    system.programs = {manager}
    with pytest.raises(SetupError) as error:
        provide_qt_libraries(window=True)
    assert command in str(error.value)
    assert system.ran == []


def test_sudo_never_asks_for_a_password(system):
    system.programs, system.exit_code = {"apt-get", "sudo"}, 1
    with pytest.raises(SetupError, match="Run this"):
        provide_qt_libraries(window=True)
    assert {tuple(command[:2]) for command in system.ran} == {("sudo", "--non-interactive")}


def test_x11_libraries_do_not_hold_up_drawing_or_wayland(system, monkeypatch):
    provide_qt_libraries(window=False)
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    provide_qt_libraries(window=True)
    system.missing.add("libEGL.so.1")
    with pytest.raises(SetupError, match="libegl1"):
        provide_qt_libraries(window=True)
