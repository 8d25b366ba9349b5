"""Naming coordinate reference systems, and moving points between them. Points are always x (east) first."""

import re
import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from wfdesigner.geometry.projection import Plane, is_geographic, parse_crs
from wfdesigner.model import InputError, Project

if TYPE_CHECKING:
    import pyproj

WGS84 = "EPSG:4326"
Move = Callable[[np.ndarray], np.ndarray]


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


def metres_per_unit(crs: str | None) -> float:
    """Of a projected CRS, or of local coordinates."""
    return 1.0 if crs is None else parse_crs(crs).axis_info[0].unit_conversion_factor


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> "pyproj.Transformer":
    import pyproj

    # PROJ_NETWORK=ON would let a file's CRS download datum grids.
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        return pyproj.Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"There is no way to convert {source} to {target}. Choose another CRS.") from None


def datum_error_m(source: str, target: str) -> float:
    """How far off a conversion may put a point, at best. Infinite if PROJ knows no shift between the datums."""
    from pyproj.transformer import TransformerGroup

    with warnings.catch_warnings(action="ignore"):  # that a better grid could be downloaded
        ways = TransformerGroup(parse_crs(source), parse_crs(target), allow_ballpark=False).transformers
    return min((max(way.accuracy, 0) for way in ways), default=np.inf)


def transform(points: np.ndarray, source: str, target: str) -> np.ndarray:
    """An (n, 2) array in another CRS. A point that has no place there comes back infinite."""
    if source == target or not len(points):
        return points
    return np.column_stack(_transformer(source, target).transform(*points.T.tolist()))


def mover(source: str | None, target: str | None) -> Move:
    """Like `transform`, but a point that has no place raises InputError. Local coordinates stay as they are."""

    def move(points: np.ndarray) -> np.ndarray:
        moved = points if source is None or target is None else transform(points, source, target)
        if not np.isfinite(moved).all():
            x, y = points[~np.isfinite(moved).all(axis=1)][0]
            raise InputError(f"({x:.10g}, {y:.10g}) in {source} has no place in {target}. Check both CRSs.")
        return moved

    return move


def utm_crs(longitude: float, latitude: float) -> str:
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6)}"


def planar_crs(project: Project) -> str | None:
    """The project's CRS or, for one in degrees, the site's UTM zone."""
    if not is_geographic(project.crs):
        return project.crs
    return utm_crs(*Plane.of(project).origin)
