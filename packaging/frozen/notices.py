"""The bundle's third-party notices, gathered from what is really in it."""

import platform
import re
import shutil
import subprocess
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path

_LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice)(?!.*\.py[ci]?$)", re.IGNORECASE)
_INTRODUCTION = """\
wfdesigner includes the software listed here, each part under its own licence.

Qt and PySide6 are used under the GNU LGPL version 3, and GEOS under the GNU LGPL version 2.1. They are
unmodified shared libraries in the folder _internal, and you may replace them with your own builds. CBC and
python-mip are used, unmodified, under the Eclipse Public License 2.0. The source of each part is available from
the addresses given with it.

Parts that come inside others:
- With cbcbox: OpenBLAS and SuiteSparse AMD (BSD 3-Clause), and GCC's runtime (GPL 3 with the runtime exception).
- With pyogrio and rasterio: GDAL (MIT) and the libraries that it is built with; see
  https://gdal.org/en/stable/license.html.
- With h5py: HDF5 (BSD 3-Clause).
- With Qt: the parts listed at https://doc.qt.io/qt-6/licenses-used-in-qt.html.
- With QtAwesome: icon fonts, under the licences that its description names.
"""


def third_party_notices(sources: Iterable[str]) -> str:
    """`sources` are the files from which the bundle is made."""
    paths = {Path(source).resolve() for source in sources if source}
    sections = [_python(), *_distributions(paths), *_system_packages(paths)]
    sections += [(path.stem, _read(path)) for path in sorted((Path(__file__).parents[1] / "licences").iterdir())]
    contents = "".join(f"- {title}\n" for title, _ in sections)
    texts = [f"{'=' * 100}\n{title}\n{'=' * 100}\n\n{text}" for title, text in sections]
    return "\n\n".join([_INTRODUCTION, contents, *texts])


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _python() -> tuple[str, str]:
    library = Path(sysconfig.get_path("stdlib"))
    found = [path for path in (library / "LICENSE.txt", library.parent / "LICENSE.txt") if path.exists()]
    return f"Python {platform.python_version()}", _read(found[0]) if found else "https://docs.python.org/3/license.html"


def _distributions(paths: set[Path]) -> Iterator[tuple[str, str]]:
    for distribution in sorted(distributions(), key=lambda found: found.name.lower()):
        own = [Path(str(file.locate())).resolve() for file in distribution.files or ()]
        if distribution.name != "wfdesigner" and not paths.isdisjoint(own):
            texts = dict.fromkeys(_read(path) for path in own if _LICENCE_FILE.match(path.name) and path.is_file())
            yield f"{distribution.name} {distribution.version}", "\n\n".join([_summary(distribution), *texts])


def _summary(distribution: Distribution) -> str:
    metadata = distribution.metadata
    lines = [
        f"{field}: {value}"
        for field in ("License-Expression", "License", "Home-page", "Project-URL")
        for value in metadata.get_all(field, [])
        if "\n" not in value
    ]
    return "\n".join([*lines, *(line for line in metadata.get_all("Classifier", []) if line.startswith("License"))])


def _system_packages(paths: set[Path]) -> Iterator[tuple[str, str]]:
    """The libraries that a Linux bundle takes from the system that builds it."""
    libraries = sorted(path for path in paths if path.is_relative_to("/usr/lib") and ".so" in path.name)
    if not libraries:
        return
    yield "System libraries", "\n".join(path.name for path in libraries)
    if shutil.which("dpkg-query"):
        # The packages' own lists give some under /lib and some under /usr/lib.
        patterns = [f"*/{path.relative_to('/usr')}" for path in libraries]
        owners = subprocess.run(["dpkg-query", "-S", *patterns], capture_output=True, text=True, check=False).stdout
        for package in sorted({line.partition(":")[0] for line in owners.splitlines()}):
            if (notice := Path("/usr/share/doc", package, "copyright")).exists():
                yield package, _read(notice)
