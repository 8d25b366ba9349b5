"""The outlines of a DXF or GIS file, to draw under the site."""

from pathlib import Path

import numpy as np

from wfdesigner.geometry.projection import is_geographic, metres_per_unit
from wfdesigner.io.conversion import Conversion, site_at
from wfdesigner.io.crs import WGS84, checked_crs
from wfdesigner.io.gis.features import paths_of
from wfdesigner.io.gis.formats import read_features
from wfdesigner.io.reading.interview import Interview
from wfdesigner.io.reading.source import read_bytes
from wfdesigner.io.reading.units import LENGTHS_M
from wfdesigner.model import Point


def read_reference_paths(
    path: Path | str, project_crs: str | None, crs: str | None = None, site: Point | None = None
) -> tuple[list[np.ndarray], list[Conversion]]:
    """Each line, outline and point (as one row) in project coordinates, and the conversions used; or InputError.

    `crs` is that of a file that states none. Without either, the file is taken to be in the project's. `site` is the
    place that the project's datum shifts are chosen for.
    """
    path = Path(path)
    subject = Interview().about(path.name)
    sets = read_features(read_bytes(path), path, subject, as_drawn=True)
    if sets is None:
        raise subject.error("it is not DXF, GeoJSON, KML, KMZ, a shapefile or a GeoPackage.")
    drawn, conversions = [], []
    for found in sets:
        paths = [points for feature in found.features for points in paths_of(feature.geometry)]
        if not paths:
            continue
        points = np.concatenate(paths)
        fits_degrees = bool((np.abs(points) <= (360, 90)).all())
        stated = found.crs or (WGS84 if found.says_degrees and fits_degrees else crs)
        source = checked_crs(stated) if stated else project_crs
        if is_geographic(source) and not fits_degrees:
            raise subject.error("its coordinates are not degrees. Choose the CRS that they are in.")
        if is_geographic(source) and project_crs is None:
            raise subject.error("it is in degrees, and the project in local metres. Assign the project a CRS first.")
        # A drawing says "feet" for either foot, so only a larger difference is a change of unit.
        if found.unit and not is_geographic(source):
            scale = LENGTHS_M[found.unit] / metres_per_unit(source)
            points = points if abs(scale - 1) < 1e-4 else points * scale
        if source and project_crs:
            conversion = Conversion.at(site or site_at(points, source), source, project_crs)
            points = conversion.loosely(points)
            conversions.append(conversion)
        elif source:
            points = points * metres_per_unit(source)
        parts = np.split(points, np.cumsum([len(part) for part in paths])[:-1])
        drawn += [part for part in parts if np.isfinite(part).all()]
    if not drawn:
        raise subject.error("it holds nothing that can be drawn in the project's CRS.")
    return drawn, conversions
