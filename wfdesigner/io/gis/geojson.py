"""GeoJSON (RFC 7946), and the older form that names its CRS."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfdesigner.io.atomic import write_text
from wfdesigner.io.gis.features import Feature, FeatureSet, paths_of
from wfdesigner.io.gis.site_features import features_in_degrees
from wfdesigner.io.reading import limits
from wfdesigner.io.reading.numbers import parse_number
from wfdesigner.io.reading.source import reading_as
from wfdesigner.model import InputError, Project


def write_geojson(project: Project, path: Path) -> None:
    features, status = features_in_degrees(project, path)
    lines = [
        json.dumps(
            {
                "type": "Feature",
                "properties": feature.properties,
                "geometry": _geometry_data(feature.geometry),
            },
            ensure_ascii=False,
        )
        for feature in features
    ]
    head = json.dumps({"type": "FeatureCollection", "name": project.name, "description": status}, ensure_ascii=False)
    write_text(path, head[:-1] + ', "features": [\n' + ",\n".join(lines) + "\n]}\n")


def _geometry_data(geometry: shapely.Geometry) -> dict[str, Any]:
    paths = [path.tolist() for path in paths_of(shapely.orient_polygons(geometry))]
    coordinates = {"Point": paths[0][0], "LineString": paths[0], "Polygon": paths}
    return {"type": geometry.geom_type, "coordinates": coordinates[geometry.geom_type]}


def with_lines_as_arrays(members: dict[str, Any]) -> dict[str, Any]:
    """For the JSON parser to call on each object, so that the lists of only one geometry are in memory at a time."""
    if "type" in members and "coordinates" in members:
        members["coordinates"] = _as_arrays(members["coordinates"])
    return members


def _as_arrays(coordinates: Any) -> Any:
    """What is not a regular list of positions is left for `_flat`, which says what is wrong with it."""
    if not (isinstance(coordinates, list) and coordinates and isinstance(coordinates[0], list) and coordinates[0]):
        return coordinates
    if isinstance(coordinates[0][0], list):
        return [_as_arrays(part) for part in coordinates]
    with suppress(ValueError, TypeError, OverflowError):
        if (points := np.array(coordinates, dtype=float)).ndim == 2 and points.shape[1] > 1:
            return points[:, :2]
    return coordinates


def read_geojson(data: Any, name: str) -> FeatureSet:
    """From parsed JSON. A CRS given as a link is not followed."""
    found = FeatureSet(name, says_degrees=True)
    with reading_as("GeoJSON", name):
        data = {"features": data} if isinstance(data, list) else data
        if "elements" in data and "features" not in data:
            raise InputError(f"{name} is OpenStreetMap's own JSON. Export it as GeoJSON, and import that.")
        crs = data.get("crs") or {}
        stated = {"name": crs} if isinstance(crs, str) else crs.get("properties") or {}
        if stated.get("name") or stated.get("code"):
            found.crs = str(stated.get("name") or stated["code"])
        elif crs:
            found.says_degrees = False
            found.notes.append("its CRS is given as a link, which is not followed.")
        items = data.get("features", [data])
        limits.refuse_over(len(items), limits.MAX_FEATURES, "features", name)
    features = []
    for number, item in enumerate(items, 1):
        with reading_as("a GeoJSON feature", f"{name}, feature {number},"):
            properties = given if isinstance(given := item.get("properties"), dict) else {}
            if item.get("id") is not None:
                properties.setdefault("feature id", item["id"])
            geometry = item if "coordinates" in item or "geometries" in item else item["geometry"]
            try:
                features.append(Feature("", _shape(geometry) if geometry else None, properties))
            except InputError as error:
                raise InputError(f"{name}, feature {number}: {error} Correct its coordinates.") from None
    found.add_all(features)
    unplaced = int((shapely.get_num_coordinates(np.array([f.geometry for f in features], dtype=object)) == 0).sum())
    if unplaced:
        found.notes.append(f"{unplaced} of its features have no geometry, and are left out.")
    return found


def _shape(geometry: dict[str, Any]) -> shapely.Geometry:
    if "geometries" in geometry:
        return shapely.GeometryCollection([_shape(part) for part in geometry["geometries"]])
    kind, coordinates = re.sub(r"\s", "", geometry["type"]).lower(), _flat(geometry["coordinates"])
    if kind.removeprefix("multi") not in _BUILDERS:
        raise ValueError(f'there is no geometry "{geometry["type"]}"')
    parts = coordinates if kind.startswith("multi") else [coordinates]
    limits.refuse_over(len(parts), limits.MAX_FEATURES, "parts", "it")
    with np.errstate(invalid="ignore"):  # what is not a number is refused when it is added
        shapes = [_BUILDERS[kind.removeprefix("multi")](part) for part in parts if len(part)]
    return shapes[0] if len(shapes) == 1 else shapely.GeometryCollection(shapes)


def _polygon(outlines: list[Any]) -> shapely.Polygon:
    return shapely.Polygon(outlines[0], [hole for hole in outlines[1:] if len(hole)])


def _line(points: Any) -> shapely.LineString:
    """One of a single point is kept, so that the import can say what it was meant to be and name the cure."""
    return shapely.LineString([points[0]] * 2 if len(points) == 1 else points)


_BUILDERS = {"point": shapely.Point, "linestring": _line, "polygon": _polygon}


def _flat(coordinates: Any) -> Any:
    """Without heights, which some positions may have and others lack."""
    if isinstance(coordinates, np.ndarray):
        return coordinates
    if not isinstance(coordinates, list):
        raise InputError("its coordinates are not lists of numbers.")
    if coordinates and not isinstance(coordinates[0], list | np.ndarray):
        return [value if type(value) is float else parse_number(str(value), ".") for value in coordinates[:2]]
    return [_flat(part) for part in coordinates]
