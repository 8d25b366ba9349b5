"""Choosing one shift between two datums for a whole site.

Left to itself, PROJ chooses for each point, and applies no shift at all to a point outside the area of every
published one. Offshore that puts neighbours over 100 m out of step. Shifts that need a grid file are never used, so
that every computer gives the same positions.
"""

import math
import re
import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from wfdesigner.geometry.projection import parse_crs, through
from wfdesigner.model import Point

if TYPE_CHECKING:
    import pyproj

KM_PER_DEGREE = 111.2
# Ranks shifts whose areas all miss the site. More favours a near but rough shift, less an accurate but distant one.
_ERROR_M_PER_KM_OUTSIDE = 0.05
# What a shift of unstated accuracy is ranked as: behind nearly all that state one.
_UNSTATED_ACCURACY_M = 50


@dataclass(frozen=True)
class DatumShift:
    """A published operation between longitudes and latitudes on two datums."""

    name: str
    accuracy_m: float | None
    # West, south, east and north of the area that it was published for.
    area: tuple[float, float, float, float]
    pipeline: str

    def outside_km(self, site: Point) -> float:
        (longitude, latitude), (west, south, east, north) = site, self.area
        width, past_west = (east - west) % 360 or 360, (longitude - west) % 360
        across = max(min(past_west - width, 360 - past_west), 0) * math.cos(math.radians(latitude))
        return KM_PER_DEGREE * math.hypot(across, max(south - latitude, latitude - north, 0))

    def likely_error_m(self, site: Point) -> float:
        stated_m = _UNSTATED_ACCURACY_M if self.accuracy_m is None else self.accuracy_m
        return stated_m + _ERROR_M_PER_KM_OUTSIDE * self.outside_km(site)

    def described(self, site: Point) -> str:
        accuracy = f"accurate to {self.accuracy_m:g} m" if self.accuracy_m else "of unstated accuracy"
        if outside_km := self.outside_km(site):
            accuracy += f"; the site is {max(outside_km, 1):,.0f} km outside its area, where it may be less so"
        return f'"{self.name}" ({accuracy})'

    def forwards(self, points: np.ndarray) -> np.ndarray:
        return through(_transformer(self.pipeline).transform, points)

    def backwards(self, points: np.ndarray) -> np.ndarray:
        """Undoes `forwards` exactly. PROJ's own inverse misses by millimetres, since heights are dropped."""
        undo = _transformer(self.pipeline).transform
        first = through(undo, points, direction="INVERSE")
        with np.errstate(invalid="ignore"):  # a point with no place is infinite
            miss = through(undo, self.forwards(first), direction="INVERSE") - first
            return np.asarray(first - np.where(np.abs(miss) < 1e-4, miss, 0))


def best_shift(source: str, target: str, site: Point) -> DatumShift | None:
    """The most accurate whose area holds the site, or else a near one. None if none is known."""
    return min(
        _published(source, target),
        key=lambda shift: (shift.outside_km(site) > 0, shift.likely_error_m(site)),
        default=None,
    )


def share_a_datum(source: str, target: str) -> bool:
    one, other = _datum_of(source), _datum_of(target)
    return one.equals(other, ignore_axis_order=True)


@lru_cache(maxsize=64)
def _datum_of(crs: str) -> "pyproj.CRS":
    """Longitude and latitude on the CRS's datum, so that every grid on one datum is offered the same shifts."""
    import pyproj

    system = parse_crs(crs)
    geodetic = system.geodetic_crs
    assert geodetic is not None
    if system.is_bound:
        return pyproj.crs.BoundCRS(geodetic, system.target_crs, system.coordinate_operation)
    return geodetic


@lru_cache(maxsize=64)
def _published(source: str, target: str) -> tuple[DatumShift, ...]:
    import pyproj
    from pyproj.transformer import TransformerGroup

    # PROJ_NETWORK=ON would let a file's CRS download datum grids.
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    with warnings.catch_warnings(action="ignore"):  # that a better grid could be downloaded
        ways = TransformerGroup(_datum_of(source), _datum_of(target), always_xy=True, allow_ballpark=False).transformers
    return tuple(
        DatumShift(
            re.sub(r"axis order change \([^)]*\) \+ | \+ axis order change \([^)]*\)|Inverse of ", "", way.description),
            way.accuracy if way.accuracy >= 0 else None,
            way.area_of_use.bounds if way.area_of_use else (-180, -90, 180, 90),
            way.definition,
        )
        for way in ways
        if "grids=" not in way.definition
    )


@lru_cache(maxsize=32)
def _transformer(pipeline: str) -> "pyproj.Transformer":
    """Made anew, since those of a TransformerGroup must not be shared between threads."""
    import pyproj

    return pyproj.Transformer.from_pipeline(pipeline)
