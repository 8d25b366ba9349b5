"""Esri shapefiles, loose or zipped."""

import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from wfdesigner.io.gis.features import FeatureSet
from wfdesigner.io.gis.ogr import read_layer
from wfdesigner.io.reading.source import read_bytes, reading_as
from wfdesigner.model import InputError

SHAPEFILE_MAGIC = b"\0\0\x27\x0a"
PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_shapefile(path: Path) -> FeatureSet:
    """From the path of any of its parts."""
    with reading_as("a shapefile", path.name):
        siblings = [other for other in path.parent.iterdir() if other.stem.lower() == path.stem.lower()]
    siblings.sort(key=lambda other: other.stem == path.stem)
    parts = {other.suffix.lower(): read_bytes(other) for other in siblings if other.suffix.lower() in PARTS}
    return _read_parts(parts, path.stem, path.name)


def read_zipped_shapefiles(archive: zipfile.ZipFile, name: str) -> Iterator[FeatureSet]:
    shapefiles: dict[PurePosixPath, dict[str, bytes]] = {}
    for member in archive.namelist():
        path = PurePosixPath(member)
        if path.suffix.lower() in PARTS and not path.name.startswith("._"):
            shapefiles.setdefault(path.with_suffix(""), {})[path.suffix.lower()] = archive.read(member)
    return (_read_parts(parts, path.name, name) for path, parts in shapefiles.items() if ".shp" in parts)


def _read_parts(parts: dict[str, bytes], stem: str, name: str) -> FeatureSet:
    for suffix in (".shp", ".shx"):
        if suffix not in parts:
            raise InputError(f"{name}: {stem}{suffix} is missing. Keep all the parts of a shapefile together.")
        if not parts[suffix].startswith(SHAPEFILE_MAGIC):
            raise InputError(f"{name}: {stem}{suffix} is damaged or is not part of a shapefile. Export it again.")
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, reading_as("a shapefile", name):
        for suffix in parts.keys() - {".prj"}:
            Path(folder, f"copy{suffix}").write_bytes(parts[suffix])
        copy = Path(folder, "copy.shp")
        try:
            # With neither a .cpg nor a code page in the .dbf, text is most often UTF-8.
            unmarked = ".cpg" not in parts and parts.get(".dbf", b"")[29:30] == b"\0"
            found = read_layer(copy, None, stem, name, "utf-8" if unmarked else None)
        except UnicodeDecodeError:
            found = read_layer(copy, None, stem, name, "cp1252")
            found.notes.append("its text is not UTF-8, and was read as Western European. Check the names.")
    found.crs = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip() or None
    if ".dbf" not in parts:
        found.notes.append(f"{stem}.dbf is missing, so there are no names or other attributes.")
    return found
