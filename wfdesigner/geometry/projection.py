"""The local plane: ground metres about the middle of the site, whatever the project's CRS."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from wfdesigner.model import InputError, Point, Project

if TYPE_CHECKING:
    import pyproj

# This far from its central meridian, a transverse Mercator plane stretches lengths by 0.01 %.
MAX_GEOGRAPHIC_HALF_WIDTH_M = 90_000
# Ways in which a definition makes PROJ open a file or an address.
_NAMES_A_FILE = re.compile(r"grids\s*=\s*(?!@null\b(?!,))|init\s*=\s*(?!epsg:|esri:)|file\s*=|parameterfile", re.I)


@lru_cache(maxsize=64)
def parse_crs(text: str) -> "pyproj.CRS":
    """A geographic CRS in degrees, or a projected one; otherwise InputError."""
    import pyproj  # slow to load, and local coordinates do without it

    if _NAMES_A_FILE.search(text):
        raise InputError("The CRS refers to another file, which is not followed. Give an EPSG code instead.")
    unknown = InputError(f'The CRS "{text[:60]}" is not known. Give an EPSG code, such as EPSG:32631.')
    try:
        crs = pyproj.CRS.from_user_input(text)
    except (pyproj.exceptions.CRSError, ValueError):
        raise unknown from None
    # PROJ takes any scrap of a name for the first CRS that contains it.
    if not re.search(r"[:=\[]|^\d+$", text) and _letters(text) != _letters(crs.name):
        raise unknown
    in_degrees = crs.is_geographic and "degree" in crs.axis_info[0].unit_name.lower()
    if not (in_degrees or crs.is_projected):
        raise InputError(f'The CRS "{text}" is neither projected nor in degrees. Choose one that is.')
    return crs


def _letters(name: str) -> str:
    return re.sub(r"\W", "", name).casefold()


def is_geographic(crs: str | None) -> bool:
    return crs is not None and parse_crs(crs).is_geographic


@dataclass(frozen=True)
class Plane:
    """Maps project coordinates to metres east and north of `origin`, and back. Arrays are (n, 2)."""

    crs: str | None
    origin: Point

    @classmethod
    def of(cls, project: Project) -> "Plane":
        nodes = project.turbines or project.nodes
        outlines = [*(project.boundary or ()), *(point for zone in project.zones for point in zone.polygon)]
        points = np.array([(node.x, node.y) for node in nodes] or outlines or [(0, 0)], dtype=float)
        if is_geographic(project.crs):
            # Unwrapped about the first point, for a site that straddles the 180th meridian.
            points[:, 0] = points[0, 0] + (points[:, 0] - points[0, 0] + 180) % 360 - 180
            longitude, latitude = points.mean(axis=0).tolist()
            return cls(project.crs, ((longitude + 180) % 360 - 180, min(max(latitude, -90), 90)))
        x, y = points.mean(axis=0).round().tolist()
        return cls(project.crs, (x, y))

    def to_metres(self, coordinates: ArrayLike) -> np.ndarray:
        points = np.asarray(coordinates, dtype=float).reshape(-1, 2)
        if self.crs is not None and is_geographic(self.crs):
            longitude, latitude = points.T.tolist()
            return np.column_stack(_mercator(self.crs, self.origin)(longitude, latitude))
        return np.asarray((points - self.origin) * self._metres_per_unit())

    def to_project(self, metres: ArrayLike) -> np.ndarray:
        points = np.asarray(metres, dtype=float).reshape(-1, 2)
        if self.crs is not None and is_geographic(self.crs):
            east, north = points.T.tolist()
            return np.column_stack(_mercator(self.crs, self.origin)(east, north, inverse=True))
        return np.asarray(points / self._metres_per_unit() + self.origin)

    def _metres_per_unit(self) -> float:
        return 1.0 if self.crs is None else parse_crs(self.crs).axis_info[0].unit_conversion_factor


@lru_cache(maxsize=16)
def _mercator(crs: str, origin: Point) -> "pyproj.Proj":
    import pyproj

    ellipsoid = parse_crs(crs).ellipsoid
    assert ellipsoid is not None
    return pyproj.Proj(
        proj="tmerc", lon_0=origin[0], lat_0=origin[1], a=ellipsoid.semi_major_metre, b=ellipsoid.semi_minor_metre
    )


@lru_cache(maxsize=16)
def grid_scale(crs: str, point: Point) -> float:
    """Grid metres to a ground metre at a point of a projected CRS, in the direction where they differ most."""
    import pyproj

    projected = parse_crs(crs)
    step = 100 / projected.axis_info[0].unit_conversion_factor
    geod = projected.get_geod()
    try:
        x, y = point
        longitudes, latitudes = pyproj.Proj(projected)([x, x + step, x], [y, y, y + step], inverse=True)
    except pyproj.exceptions.ProjError:
        return np.nan
    if geod is None:
        return np.nan
    ground_m = np.array(geod.inv([longitudes[0]] * 2, [latitudes[0]] * 2, longitudes[1:], latitudes[1:])[2])
    scales = 100 / np.maximum(ground_m, 1e-9)
    return float(scales[np.abs(scales - 1).argmax()])


def true_north(plane: Plane, centre_m: np.ndarray) -> np.ndarray | None:
    """A unit vector in the plane, or None where the coordinates do not tell."""
    if plane.crs is None:
        return None
    import pyproj

    here = plane.to_project(centre_m)[0]
    if is_geographic(plane.crs):
        ahead = here + np.array([0, 1e-4])
    else:
        try:
            projection = pyproj.Proj(parse_crs(plane.crs))
            longitude, latitude = projection(float(here[0]), float(here[1]), inverse=True)
            ahead = np.array(projection(longitude, latitude + 1e-4))
        except (pyproj.exceptions.ProjError, pyproj.exceptions.CRSError):
            return None
    step = plane.to_metres(ahead)[0] - centre_m
    length = float(np.hypot(*step))
    return np.asarray(step / length) if 0 < length < np.inf else None
