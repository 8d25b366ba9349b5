"""The common form of GIS and CAD content."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from wfdesigner.io.reading import limits
from wfdesigner.model import InputError


@dataclass
class Feature:
    # Its layer or folder, innermost last.
    layer: str
    geometry: shapely.Geometry
    properties: dict[str, Any] = field(default_factory=dict)


@dataclass
class FeatureSet:
    """Features in one coordinate system. Adding past the limits raises InputError."""

    name: str
    crs: str | None = None
    # Of length, where the file states one but no CRS.
    unit: str | None = None
    # The format prescribes degrees, though files that break that rule are common.
    says_degrees: bool = False
    features: list[Feature] = field(default_factory=list)
    # What the reader left out, for the user.
    notes: list[str] = field(default_factory=list)
    _vertices: int = 0

    def add(self, layer: str, geometry: shapely.Geometry | None, properties: dict[str, Any]) -> None:
        """Add each point, line and polygon of a geometry as a feature of its own."""
        self._vertices += int(shapely.get_num_coordinates(geometry))
        limits.refuse_over(self._vertices, limits.MAX_FILE_VERTICES, "vertices", self.name)
        if not (np.abs(shapely.get_coordinates(geometry)) <= 1e12).all():
            raise InputError(f"{self.name}, feature {len(self.features) + 1}: a coordinate is not a usable number.")
        for part in single_parts(geometry):
            self.features.append(Feature(layer, part, properties))
            limits.refuse_over(len(self.features), limits.MAX_FEATURES, "features", self.name)


def single_parts(geometry: shapely.Geometry | None) -> Iterator[shapely.Geometry]:
    if geometry is None or geometry.is_empty:
        return
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from single_parts(part)
    else:
        yield geometry


def paths_of(geometry: shapely.Geometry) -> list[np.ndarray]:
    """A point or a line as one (n, 2) array; a polygon as its closed rings, the outer first."""
    rings = shapely.get_rings(geometry) if geometry.geom_type == "Polygon" else [geometry]
    return [shapely.get_coordinates(ring) for ring in rings]
