"""Telling the GIS and CAD formats apart, by content and not by name."""

import json
import re
from collections.abc import Callable
from itertools import chain
from pathlib import Path
from typing import Any

from wfdesigner.io.gis.features import FeatureSet, within_limits
from wfdesigner.io.gis.geojson import read_geojson, with_lines_as_arrays
from wfdesigner.io.gis.geopackage import SQLITE_MAGIC, read_geopackage
from wfdesigner.io.gis.kml import read_kml
from wfdesigner.io.gis.shapefile import PARTS, read_shapefile, read_zipped_shapefiles
from wfdesigner.io.reading import limits
from wfdesigner.io.reading.decoding import decode, marked_encoding
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.source import open_archive, reading_as

_DXF_START = re.compile(r"AutoCAD Binary DXF|(999\s*\n.*\n\s*)*0\s*\nSECTION")
_JSON_START = re.compile(r'\{\s*["}]|\[\s*\{')
_DIGITS_AS_ZERO = bytes.maketrans(b"-123456789", b"0" * 10)


def opening_text(content: bytes) -> str:
    return content[:4096].decode(marked_encoding(content) or "utf-8", "ignore").lstrip("\ufeff \t\r\n")


def is_json(content: bytes) -> bool:
    return bool(_JSON_START.match(opening_text(content)))


def parse_json(content: bytes, subject: Subject, object_hook: Callable[[dict[str, Any]], Any] | None = None) -> Any:
    """The sizes are checked on the bytes, since parsing takes ten times the file's size in memory."""
    limits.refuse_over(content.count(b"{"), 10 * limits.MAX_FEATURES, "objects", subject.title)
    features = min(content.count(b'"Feature"'), content.count(b'"geometry"'))
    limits.refuse_over(features, limits.MAX_FEATURES, "features", subject.title)
    if (lists := content.count(b"[")) > limits.MAX_FILE_VERTICES:
        # A position is a list that starts with a number. So is a box, which no geometry has more than one of.
        marks = content.translate(_DIGITS_AS_ZERO, b'\0\t\n\r "')
        positions = marks.count(b"[0") - marks.count(b"bbox:[0")
        limits.refuse_over(max(positions, lists // 2), limits.MAX_FILE_VERTICES, "vertices", subject.title)
    with reading_as("JSON", subject.title):
        return json.loads(decode(content, subject), strict=False, object_hook=object_hook)


def read_features(content: bytes, path: Path, subject: Subject, *, as_drawn: bool = False) -> list[FeatureSet] | None:
    """None if the file is in none of these formats."""
    opening = opening_text(content)
    if path.suffix.lower() in PARTS:
        return [read_shapefile(path)]
    if content.startswith(SQLITE_MAGIC):
        return read_geopackage(content, path)
    if content.startswith(b"PK"):
        return _read_archive(content, subject)
    if re.match(r"AC10\d\d", opening) and b"\0" in content[:20]:
        raise subject.error("it is a DWG drawing. Save it as DXF, and import that.")
    if _DXF_START.match(opening) or path.suffix.lower() == ".dxf":
        from wfdesigner.io.gis.dxf import read_dxf  # ezdxf is slow to load

        return [read_dxf(content, subject, as_drawn=as_drawn)]
    if re.match(r"<[?!]|<\w+[^>]*>\s*<", opening):
        return [read_kml(content, subject)]
    if is_json(content) or path.suffix.lower() in (".json", ".geojson"):
        return [read_geojson(parse_json(content, subject, with_lines_as_arrays), subject.title)]
    return None


def _read_archive(content: bytes, subject: Subject) -> list[FeatureSet]:
    archive = open_archive(content, subject.title)
    with reading_as("a KMZ or a zipped shapefile", subject.title):
        documents = [name for name in archive.namelist() if name.lower().endswith(".kml") and "__MACOSX" not in name]
        kml_sets = (read_kml(archive.read(name), subject) for name in documents)
        sets = within_limits(chain(kml_sets, read_zipped_shapefiles(archive, subject.title)))
    if not sets:
        raise subject.error("it is not an xlsx workbook, a KMZ or a zipped shapefile. Save it as one, or unpack it.")
    return sets
