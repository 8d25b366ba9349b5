"""What goes into the bundle beside Python modules: CBC's libraries and the icons."""

import sys
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from wfdesigner.io.bundled import resource_path

ICON_PIXELS = 256
# The wheels hold each library under three names. These are the ones that get loaded.
_CBC_LIBRARIES = {"linux": ("lib/libCbc.so", "lib/*.so.?"), "darwin": ("lib/*.dylib",), "win32": ("bin/*.dll",)}


def cbc_files() -> Iterator[tuple[str, str, str]]:
    """The plain and the AVX2 build, but not the debug build, as rows of PyInstaller's table of contents."""
    package = Path(str(files("cbcbox")))
    for build in ("cbc_dist", "cbc_dist_avx2"):
        for pattern in _CBC_LIBRARIES[sys.platform]:
            for path in (package / build).glob(pattern):
                if path.name != "libCbc.so.0":
                    yield str(path.relative_to(package.parent)), str(path), "DATA"


def write_icons(folder: Path) -> Path:
    """Write wfdesigner.png and wfdesigner.ico, and return the second."""
    image = QImage(ICON_PIXELS, ICON_PIXELS, QImage.Format.Format_ARGB32)
    image.fill(0)
    renderer = QSvgRenderer(str(resource_path("icons", "wfdesigner.svg")))
    if not renderer.isValid():
        sys.exit("The icon resources/icons/wfdesigner.svg cannot be read.")
    with QPainter(image) as painter:
        renderer.render(painter)
    image.save(str(folder / "wfdesigner.png"))
    with Image.open(folder / "wfdesigner.png") as picture:
        picture.save(folder / "wfdesigner.ico")
    return folder / "wfdesigner.ico"
