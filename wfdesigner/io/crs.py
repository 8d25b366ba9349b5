"""Naming coordinate reference systems."""

import re
import warnings
from functools import lru_cache
from typing import TYPE_CHECKING

from wfdesigner.geometry.projection import parse_crs
from wfdesigner.model import InputError

if TYPE_CHECKING:
    import pyproj

WGS84 = "EPSG:4326"


@lru_cache(maxsize=64)
def checked_crs(text: str) -> str:
    """The shortest name of a CRS given as a code, a name, WKT or a PROJ string; otherwise InputError."""
    text = text.strip()
    if not text.isprintable():
        text = "".join(character if character.isprintable() else " " for character in text)
    with warnings.catch_warnings(action="ignore"):  # on "+init=" and on what a PROJ string leaves out
        try:
            crs = parse_crs(f"EPSG:{code[1]}" if (code := re.fullmatch(r"(?i)(?:epsg\W*)?(\d+)", text)) else text)
        except InputError as error:
            raise InputError(str(error).replace(text, text[:60])) from None
        # A shift that comes with a nameless datum is all that tells it from others on the same ellipsoid.
        if crs.is_bound and crs.source_crs and crs.source_crs.to_authority() and not _is_known_by_shift(crs):
            crs = crs.source_crs
        # Only where needed: after to_2d, PROJ no longer knows Esri's form of a CRS whose own axes are north first.
        crs = crs.to_2d() if len(crs.axis_info) > 2 else crs
        if not crs.is_bound and (authority := crs.to_authority()):
            return WGS84 if authority == ("OGC", "CRS84") else ":".join(authority)
        try:
            return crs.to_proj4()
        except RuntimeError:  # pyproj's CRSError
            raise InputError(
                f'The CRS "{crs.name[:60]}" has a projection that is not known. Give an EPSG code.'
            ) from None


def _is_known_by_shift(crs: "pyproj.CRS") -> bool:
    shift = crs.coordinate_operation.towgs84 if crs.coordinate_operation else []
    return any(shift) and crs.datum is not None and crs.datum.name.lower().startswith("unknown")


def crs_title(crs: str | None) -> str:
    if crs is None:
        return "local metres"
    name = parse_crs(crs).name
    return crs if name == "unknown" else f"{crs} ({name})"


def utm_crs(longitude: float, latitude: float) -> str:
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6)}"
