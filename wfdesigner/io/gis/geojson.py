"""GeoJSON (RFC 7946), and the older form that names its CRS."""

import json
import re
from pathlib import Path
from typing import Any

import shapely

from wfdesigner.io.atomic import write_text
from wfdesigner.io.gis.features import FeatureSet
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
                "geometry": shapely.orient_polygons(feature.geometry).__geo_interface__,
            },
            ensure_ascii=False,
        )
        for feature in features
    ]
    head = json.dumps({"type": "FeatureCollection", "name": project.name, "description": status}, ensure_ascii=False)
    write_text(path, head[:-1] + ', "features": [\n' + ",\n".join(lines) + "\n]}\n")


def read_geojson(data: Any, name: str) -> FeatureSet:
    """From parsed JSON. A CRS given as a link is not followed."""
    found = FeatureSet(name, says_degrees=True)
    with reading_as("GeoJSON", name):
        data = {"features": data} if isinstance(data, list) else data
        crs = data.get("crs") or {}
        stated = {"name": crs} if isinstance(crs, str) else crs.get("properties") or {}
        if stated.get("name") or stated.get("code"):
            found.crs = str(stated.get("name") or stated["code"])
        elif crs:
            found.says_degrees = False
            found.notes.append("its CRS is given as a link, which is not followed.")
        items = data.get("features", [data])
        limits.refuse_over(len(items), limits.MAX_FEATURES, "features", name)
    unplaced = 0
    for number, item in enumerate(items, 1):
        with reading_as("a GeoJSON feature", f"{name}, feature {number},"):
            properties = dict(item.get("properties") or {})
            if item.get("id") is not None:
                properties.setdefault("feature id", item["id"])
            geometry = item if "coordinates" in item or "geometries" in item else item["geometry"]
            try:
                shape = _shape(geometry) if geometry else None
            except InputError as error:
                raise InputError(f"{name}, feature {number}: {error} Correct its coordinates.") from None
            unplaced += shape is None or shape.is_empty
            found.add("", shape, properties)
    if unplaced:
        found.notes.append(f"{unplaced} of its features have no geometry, and are left out.")
    return found


def _shape(geometry: dict[str, Any]) -> shapely.Geometry:
    if "geometries" in geometry:
        return shapely.GeometryCollection([_shape(part) for part in geometry["geometries"]])
    kind = re.sub(r"\s", "", geometry["type"])
    return shapely.geometry.shape({"type": kind, "coordinates": _flat(geometry["coordinates"])})


def _flat(coordinates: Any) -> list[Any]:
    """Without heights, which some positions may have and others lack."""
    if not isinstance(coordinates, list):
        raise InputError("its coordinates are not lists of numbers.")
    if coordinates and not isinstance(coordinates[0], list):
        return [value if type(value) is float else parse_number(str(value), ".") for value in coordinates[:2]]
    return [_flat(part) for part in coordinates]
