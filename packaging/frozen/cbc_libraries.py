"""The files of CBC that go into the bundle."""

import sys
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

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
