"""Whether coordinates, read in a certain way, could be those of a wind farm."""

import numpy as np
import shapely

from wfdesigner.geometry.projection import parse_crs
from wfdesigner.io.conversion import rough_degrees

METRES_PER_DEGREE = 111_200
# The usual distance from a turbine to its nearest neighbour lies between these. A narrower range would catch more
# wrong units, and ask about more farms that are only unusual.
LEAST_SPACING_M, MOST_SPACING_M = 20, 10_000

# West, south, east and north of the land and shelf seas where wind farms are built, very roughly. It only decides
# whether to ask about swapped coordinates, and never changes one.
_WIND_REGIONS = (
    (-25, 27, 46, 72),  # Europe, the Mediterranean
    (-26, 12, 0, 35),  # West Africa, the Atlantic islands
    (46, 40, 146, 58),  # Central Asia, northern China
    (30, 22, 146, 46),  # Middle East to Japan
    (68, 5, 128, 24),  # South and South-East Asia
    (94, -11, 141, 7),  # Indonesia
    (35.5, -2, 37.5, 4),  # Kenya
    (38.5, 8, 40, 14),  # Ethiopia
    (14, -36, 34, -22),  # Southern Africa
    (112, -48, 179, -10),  # Australia, New Zealand
    (-168, 7, -52, 66),  # North and Central America
    (-82, -56, -34, 13),  # South America
)


def fits_degrees(points: np.ndarray) -> bool:
    """Whether most points could be longitude and latitude, in either order."""
    sizes = np.abs(points)
    return bool(np.mean((sizes.max(axis=1) <= 360) & (sizes.min(axis=1) <= 90)) > 0.5)


def middle(points: np.ndarray) -> np.ndarray:
    """A point of the set near its median, which a few stray ones do not move."""
    return np.asarray(points[np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()])


def in_wind_region(point: np.ndarray) -> bool:
    longitude, latitude = (point[0] + 180) % 360 - 180, point[1]
    return any(west <= longitude <= east and south <= latitude <= north for west, south, east, north in _WIND_REGIONS)


def spacing(points: np.ndarray) -> float | None:
    """The median distance to the nearest neighbour, in the points' unit."""
    unique = shapely.points(np.unique(points, axis=0))
    if len(unique) < 2:
        return None
    _, distances = shapely.STRtree(unique).query_nearest(
        unique, exclusive=True, all_matches=False, return_distance=True
    )
    return float(np.median(distances)) if len(distances) else None


def spacing_of_degrees_m(points: np.ndarray) -> float | None:
    if not len(points):
        return None
    latitude = min(abs(middle(points)[1]), 70)
    return spacing(points * (METRES_PER_DEGREE * np.cos(np.radians(latitude)), METRES_PER_DEGREE))


def within_area_of_use(point: np.ndarray, crs: str) -> bool:
    """With room to spare, since a national grid or a UTM zone is often used somewhat beyond its edge."""
    longitude, latitude = rough_degrees(point[None], crs)[0]
    area = parse_crs(crs).area_of_use
    if not np.isfinite([longitude, latitude]).all() or area is None:
        return bool(np.isfinite([longitude, latitude]).all())
    width = (area.east - area.west) % 360 or 360
    return bool((longitude - area.west + 6) % 360 <= width + 12 and area.south - 4 <= latitude <= area.north + 4)


def distance_words(metres: float) -> str:
    return f"{metres / 1e3:,.0f} km" if metres >= 5000 else f"{metres:,.0f} m" if metres >= 10 else f"{metres:.2g} m"


def place_words(point: np.ndarray) -> str:
    longitude, latitude = point
    return f"{abs(latitude):.2f}° {'NS'[int(latitude < 0)]}, {abs(longitude):.2f}° {'EW'[int(longitude < 0)]}"
