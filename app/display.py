"""Whether a window can open. Where it cannot, Qt aborts the process and often blames the wrong library."""

import ctypes
import os
import sys
from pathlib import Path

from PySide6.QtCore import QLibraryInfo

from wfdesigner.model import InputError


def check_display() -> None:
    if sys.platform != "linux" or os.environ.get("QT_QPA_PLATFORM", "xcb") != "xcb" or "WAYLAND_DISPLAY" in os.environ:
        return
    if not os.environ.get("DISPLAY"):
        raise InputError("There is no display to open the window on. `wfdesigner solve` works without one.")
    try:
        ctypes.CDLL(str(Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", "libqxcb.so")))
    except OSError as error:
        raise InputError(
            f"The window needs a system library ({error}). On Debian or Ubuntu: sudo apt-get install "
            "libegl1 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxkbcommon-x11-0"
        ) from None
