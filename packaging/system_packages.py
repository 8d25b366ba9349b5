"""What Linux must supply beside Python: installed when that needs no password, and otherwise named exactly."""

import ctypes
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys

# Each library that Qt links to, with its package on Debian and on Arch. dnf and zypper find packages by library.
DRAWING_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libbrotlidec.so.1": ("libbrotli1", "brotli"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libzstd.so.1": ("libzstd1", "zstd"),
}
WINDOW_LIBRARIES = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}
QT_LIBRARIES = DRAWING_LIBRARIES | WINDOW_LIBRARIES


class SetupError(Exception):
    """Its message tells the user what to do."""


def provide_qt_libraries(*, window: bool) -> None:
    if sys.platform != "linux":
        return
    missing = [name for name in (QT_LIBRARIES if window else DRAWING_LIBRARIES) if not can_load(name)]
    if not missing:
        return
    try:
        _install(f"Qt needs system libraries that are missing ({', '.join(missing)}).", _install_commands(missing))
    except SetupError as error:
        uses_x11 = os.environ.get("QT_QPA_PLATFORM", "wayland" if "WAYLAND_DISPLAY" in os.environ else "xcb") == "xcb"
        if uses_x11 or DRAWING_LIBRARIES.keys() & missing:
            raise
        print(f"{error}\nTrying without them, since only X11 needs them.", file=sys.stderr, flush=True)


def provide_venv_module() -> None:
    """Debian and Ubuntu ship this part of Python separately."""
    if importlib.util.find_spec("ensurepip") is None:
        package = f"python{sys.version_info.major}.{sys.version_info.minor}-venv"
        _install("This Python lacks its venv module.", _apt_commands([package]) if shutil.which("apt-get") else [])


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _apt_commands(packages: list[str]) -> list[list[str]]:
    return [["apt-get", "update"], ["apt-get", "install", "-y", "--no-install-recommends", *packages]]


def _install_commands(libraries: list[str]) -> list[list[str]]:
    debian, arch = (sorted({QT_LIBRARIES[name][column] for name in libraries}) for column in (0, 1))
    provided = [f"{name}()(64bit)" for name in libraries]
    by_manager = {
        "apt-get": _apt_commands(debian),
        "dnf": [["dnf", "install", "-y", *provided]],
        "zypper": [["zypper", "--non-interactive", "install", *provided]],
        "pacman": [["pacman", "-S", "--needed", "--noconfirm", *arch]],
    }
    return next((commands for manager, commands in by_manager.items() if shutil.which(manager)), [])


def is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def _install(need: str, commands: list[list[str]]) -> None:
    if not commands:
        raise SetupError(f"{need} Install what is missing with your system's package manager, and start again.")
    if is_root() or shutil.which("sudo"):
        print(f"{need} Trying to install what is missing.", file=sys.stderr, flush=True)
        prefix = [] if is_root() else ["sudo", "--non-interactive"]
        variables = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        codes = [
            subprocess.call([*prefix, *command], env=variables, stdin=subprocess.DEVNULL, stdout=sys.stderr)
            for command in commands
        ]
        # Refreshing the lists fails if any one source is down, and the install may still succeed.
        if codes[-1] == 0:
            return
    typed = " && ".join(shlex.join(command if is_root() else ["sudo", *command]) for command in commands)
    raise SetupError(f"{need} Run this, and start again:\n\n    {typed}\n")
