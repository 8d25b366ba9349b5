"""The drawings' font, which comes with the product, so that sheets are the same on a machine with no fonts."""

import sys
import threading
from functools import cache

from PySide6.QtGui import QFont, QFontDatabase, QFontMetricsF
from PySide6.QtWidgets import QApplication

from wfdesigner.io.bundled import resource_path

FAMILY = "Liberation Sans"
# Text is shaped at this size and scaled, so that its widths do not depend on the device.
EM_PX = 100
CAP_HEIGHT = 0.69


class _Faces(threading.local):
    """Regular and bold. Qt lets any thread use fonts, but no two the same one."""

    def __init__(self) -> None:
        self.fonts = [QFont(FAMILY), QFont(FAMILY)]
        for face, bold in zip(self.fonts, (False, True), strict=True):
            face.setPixelSize(EM_PX)
            face.setBold(bold)
            face.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        self.metrics = [QFontMetricsF(face) for face in self.fonts]


def font(bold: bool) -> QFont:
    return _faces().fonts[bold]


def width_mm(text: str, size_mm: float, bold: bool = False) -> float:
    return _faces().metrics[bold].horizontalAdvance(text) * size_mm / EM_PX


def one_line(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def shortened(text: str, size_mm: float, room_mm: float, bold: bool = False) -> str:
    """The text, with an ellipsis in the middle if it is too wide. Names often differ only at their ends."""
    text = shown = one_line(text)
    kept = min(len(text), int(5 * room_mm / size_mm))
    while kept > 0 and width_mm(shown, size_mm, bold) > room_mm + 1e-6:
        kept -= 1
        shown = f"{text[: kept - kept // 3]}…{text[len(text) - kept // 3 :]}"
    return shown


def wrapped(text: str, size_mm: float, room_mm: float, bold: bool = False) -> list[str]:
    lines = []
    for paragraph in text.splitlines():
        line = ""
        for word in one_line(paragraph).split():
            if line and width_mm(f"{line} {word}", size_mm, bold) > room_mm:
                lines.append(line)
                line = ""
            line = f"{line} {word}".strip()
            # A word wider than a line, as in scripts without spaces, is broken anywhere.
            while width_mm(line[:400], size_mm, bold) > room_mm and len(line) > 1:
                cut = next(n for n in range(1, len(line)) if width_mm(line[: n + 1], size_mm, bold) > room_mm)
                lines.append(line[:cut])
                line = line[cut:]
        lines.append(line)
    return lines


@cache
def _faces() -> _Faces:
    load_fonts()
    return _Faces()


@cache
def load_fonts() -> object:
    """Start Qt if need be. The cache keeps the application alive."""
    # Windows' own platform needs no display, and unlike the offscreen one it finds the system's fonts, which
    # supply the scripts that ours lacks.
    platform = [] if sys.platform == "win32" else ["-platform", "offscreen", "-platformtheme", "generic"]
    application = QApplication.instance() or QApplication(["wfdesigner", *platform])
    for weight in ("Regular", "Bold"):
        QFontDatabase.addApplicationFontFromData(resource_path("fonts", f"LiberationSans-{weight}.ttf").read_bytes())
    return application
