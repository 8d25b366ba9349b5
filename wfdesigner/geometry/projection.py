"""The local plane: ground metres about the middle of the site, whatever the project's CRS."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from wfdesigner.model import InputError, Point, Project

if TYPE_CHECKING:
    import pyproj

# This far from its central meridian, a transverse Mercator plane stretches lengths by 0.01 %.
MAX_GEOGRAPHIC_HALF_WIDTH_M = 90_000
# A grid whose scale is within this of 1 is measured as it is, so that lengths agree with the surveyor's and with CAD.
# Every UTM zone and national grid is, inside its area. Beyond it, lengths are measured on the ground.
MAX_GRID_STRETCH = 0.005
# This far from its central meridian, the plane itself stretches lengths by MAX_GRID_STRETCH.
MAX_GROUND_HALF_WIDTH_M = 630_000
# The ground is kept for as long as the plane stays, so the origin moves in steps and not with every turbine. In degrees
# that changes lengths by parts in ten million, so it is done only where the ground is slow to make again.
_ORIGIN_STEP, _ORIGIN_DECIMALS, _QUICK_VERTICES = 500, 2, 50_000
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
        outlines = chain(project.boundary or (), *(zone.polygon for zone in project.zones))
        points = np.array(
            [(node.x, node.y) for node in nodes] or list(outlines) or ground_points(project) or [(0, 0)], dtype=float
        )
        if is_geographic(project.crs):
            # Unwrapped about the first point, for a site that straddles the 180th meridian.
            points[:, 0] = points[0, 0] + (points[:, 0] - points[0, 0] + 180) % 360 - 180
            longitude, latitude = points.mean(axis=0).tolist()
            if len(project.boundary or ()) + sum(zone.vertex_count for zone in project.zones) > _QUICK_VERTICES:
                longitude, latitude = round(longitude, _ORIGIN_DECIMALS), round(latitude, _ORIGIN_DECIMALS)
            return cls(project.crs, ((longitude + 180) % 360 - 180, min(max(latitude, -90), 90)))
        x, y = (points.mean(axis=0) / _ORIGIN_STEP).round().tolist()
        return cls(project.crs, (x * _ORIGIN_STEP, y * _ORIGIN_STEP))

    @property
    def grid_stretch(self) -> float:
        """By what fraction distances in a projected CRS exceed those on the ground here. NaN where it is undefined."""
        return 0.0 if self.crs is None or is_geographic(self.crs) else _grid_stretch(self.crs, self.origin)

    @property
    def corrects_grid(self) -> bool:
        """Whether the CRS is projected, but so far from true scale here that lengths are measured on the ground."""
        return abs(self.grid_stretch) > MAX_GRID_STRETCH

    def to_metres(self, coordinates: ArrayLike) -> np.ndarray:
        points = np.asarray(coordinates, dtype=float).reshape(-1, 2)
        if self.crs is not None and is_geographic(self.crs):
            return through(_mercator(self.crs, self.origin), points)
        if self.crs is not None and self.corrects_grid:
            return _ground_under(self.crs, self.origin).to_metres(points)
        return np.asarray((points - self.origin) * metres_per_unit(self.crs))

    def to_project(self, metres: ArrayLike) -> np.ndarray:
        points = np.asarray(metres, dtype=float).reshape(-1, 2)
        if self.crs is not None and is_geographic(self.crs):
            return through(_mercator(self.crs, self.origin), points, inverse=True)
        if self.crs is not None and self.corrects_grid:
            return _ground_under(self.crs, self.origin).to_grid(points)
        return np.asarray(points / metres_per_unit(self.crs) + self.origin)


def ground_points(project: Project) -> list[Point]:
    """Where the roads, lines or terrain are, for a project that has nothing else yet."""
    points = [road.line[0] for road in project.roads] or [each.line[0] for each in project.lines]
    if points or project.terrain is None:
        return points
    terrain = project.terrain
    x, y = (np.multiply(terrain.samples().shape[::-1], terrain.step) / 2 + terrain.origin).tolist()
    return [(x, y)]


def metres_per_unit(crs: str | None) -> float:
    """Of a projected CRS, or of local coordinates."""
    return 1.0 if crs is None else parse_crs(crs).axis_info[0].unit_conversion_factor


def through(operation: Callable[..., Any], points: np.ndarray, **options: Any) -> np.ndarray:
    """An (n, 2) array after one of pyproj's operations, which would take arrays of one value for numbers."""
    x, y = points.T if len(points) > 1 else points.T.tolist()
    return np.column_stack(operation(x, y, **options))


@lru_cache(maxsize=16)
def _mercator(crs: str, origin: Point) -> "pyproj.Proj":
    import pyproj

    ellipsoid = parse_crs(crs).ellipsoid
    assert ellipsoid is not None
    return pyproj.Proj(
        proj="tmerc", lon_0=origin[0], lat_0=origin[1], a=ellipsoid.semi_major_metre, b=ellipsoid.semi_minor_metre
    )


@dataclass(frozen=True)
class _GroundUnderGrid:
    """A transverse Mercator plane about a point of a grid, turned so that the grid's north stays up."""

    unprojection: "pyproj.Transformer"
    degrees_per_unit: float
    mercator: "pyproj.Proj"
    turn: np.ndarray

    def to_metres(self, points: np.ndarray) -> np.ndarray:
        degrees = through(self.unprojection.transform, points) * self.degrees_per_unit
        with np.errstate(invalid="ignore"):  # a point with no place is infinite
            return np.asarray(through(self.mercator, degrees) @ self.turn)

    def to_grid(self, metres: np.ndarray) -> np.ndarray:
        degrees = through(self.mercator, metres @ self.turn.T, inverse=True)
        return through(self.unprojection.transform, degrees / self.degrees_per_unit, direction="INVERSE")


@lru_cache(maxsize=16)
def unprojection(crs: str) -> tuple["pyproj.Transformer", float]:
    """From a CRS to longitude and latitude on its own datum, and the degrees in their unit."""
    import pyproj

    system = parse_crs(crs)
    system = system.source_crs if system.is_bound and system.source_crs else system
    geodetic = system.geodetic_crs
    assert geodetic is not None
    degrees_per_unit = round(float(np.degrees(geodetic.axis_info[0].unit_conversion_factor)), 12)
    return pyproj.Transformer.from_crs(system, geodetic, always_xy=True), degrees_per_unit


@lru_cache(maxsize=16)
def _ground_under(crs: str, origin: Point) -> _GroundUnderGrid:
    transformer, degrees_per_unit = unprojection(crs)
    degrees = through(transformer.transform, np.add(origin, [(0.0, 0.0), (0.0, 1.0)])) * degrees_per_unit
    mercator = _mercator(crs, tuple(degrees[0].tolist()))
    east, north = np.diff(through(mercator, degrees), axis=0)[0]
    bearing = np.arctan2(east, north)
    turn = np.array([[np.cos(bearing), np.sin(bearing)], [-np.sin(bearing), np.cos(bearing)]])
    return _GroundUnderGrid(transformer, degrees_per_unit, mercator, turn)


@lru_cache(maxsize=64)
def _grid_stretch(crs: str, point: Point) -> float:
    """In the direction where it is greatest, which on an equal-area grid may be along neither axis."""
    import pyproj

    step_m = 10
    steps = np.array([(0, 0), (step_m, 0), (0, step_m)]) / metres_per_unit(crs)
    try:
        with np.errstate(invalid="ignore"):
            metres = _ground_under(crs, point).to_metres(point + steps)
    except pyproj.exceptions.ProjError:
        return np.nan
    if not np.isfinite(metres).all():
        return np.nan
    stretches = step_m / np.maximum(np.linalg.svd(metres[1:] - metres[0], compute_uv=False), 1e-9) - 1
    # Past a pole, some projections put every point at one place.
    return float(stretches[np.abs(stretches).argmax()]) if stretches.max() < 100 else np.nan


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
