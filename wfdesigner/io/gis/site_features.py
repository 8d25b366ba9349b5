"""A project as the features that every GIS and CAD writer writes."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfdesigner.checks.standing import standing
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.evaluation.figures import Evaluation, LinkFigures
from wfdesigner.evaluation.loadings import has_rings
from wfdesigner.geometry.projection import Plane
from wfdesigner.io.conversion import Conversion
from wfdesigner.io.crs import WGS84, crs_title
from wfdesigner.io.gis.features import Feature
from wfdesigner.model import InputError, Point, Project


def site_features(project: Project, crs: str | None) -> tuple[list[Feature], str]:
    """The features in `crs`, bottom layer first, and the layout's standing in words."""
    evaluation = evaluate(project)
    features = []
    if project.boundary:
        features.append(Feature("boundary", _polygon(project.boundary), {"kind": "boundary", "name": "Boundary"}))
    for zone in project.zones:
        fields = zone.model_dump(include={"name", "buffer_m", "cost_multiplier", "crossing_cost"})
        features.append(Feature("zones", _polygon(zone.polygon, *zone.holes), {"kind": f"{zone.kind} zone", **fields}))
    features += [
        Feature("cables", shapely.LineString(link.link.route), {"kind": "cable", **fields})
        for link, fields in zip(evaluation.links, schedule_lines(evaluation), strict=True)
    ]
    feeders = {turbine: feeder.name for feeder in evaluation.feeders for turbine in feeder.turbine_ids}
    for node in project.nodes:
        kind = type(node).__name__.lower()
        fields = {"kind": kind, **node.model_dump(exclude={"x", "y", "value"})}
        if kind == "turbine":
            fields["feeder"] = feeders.get(node.id)
        features.append(Feature(f"{kind}s", shapely.Point(node.x, node.y), fields))
    if not features:
        raise InputError("The site is empty, so there is nothing to export. Add or import turbines first.")
    moved = shapely.transform([feature.geometry for feature in features], Conversion.of(project, crs))
    for feature, geometry in zip(features, moved, strict=True):
        feature.geometry = geometry
    state = standing(project, evaluation)
    return features, f"{state.title}. {state.warning}".strip()


def _polygon(outline: tuple[Point, ...], *holes: tuple[Point, ...]) -> shapely.Polygon:
    """From arrays, which shapely takes in whole. Tuples it reads one by one."""
    return shapely.Polygon(np.array(outline), [np.array(hole) for hole in holes])


def coordinates_note(project: Project, crs: str | None) -> str:
    """What the reader of a file in `crs` should know of its positions and lengths. Often nothing."""
    plane, sentences = Plane.of(project), []
    if crs != project.crs:
        sentences += [f"Converted from {crs_title(project.crs)}.", Conversion.of(project, crs).note]
    if plane.corrects_grid:
        sentences.append(
            f"Lengths are measured on the ground, since distances in {project.crs} are off by "
            f"{plane.grid_stretch:+.1%} here."
        )
    return " ".join(filter(None, sentences))


def features_in_degrees(project: Project, path: Path) -> tuple[list[Feature], str]:
    """With the file's description."""
    if project.crs is None:
        raise InputError(
            f"Cannot write {path}: the format holds longitudes and latitudes, and the site is in local metres. "
            "Assign the project a CRS, or export DXF or GeoPackage."
        )
    features, status = site_features(project, WGS84)
    return features, f"{status} {coordinates_note(project, WGS84)}".strip()


def schedule_lines(evaluation: Evaluation) -> list[dict[str, Any]]:
    """The cable schedule, a line for each link."""
    rings = has_rings(evaluation.links)
    return [_link_fields(link) | (_ring_fields(link) if rings else {}) for link in evaluation.links]


def _ring_fields(figures: LinkFigures) -> dict[str, float]:
    """In a ring, `current_a` is for normal operation but `loading_percent` is after a fault. These names say so."""
    return {
        "normal_current_a": round(figures.current_a, 1),
        "normal_loading_percent": round(100 * figures.normal_loading, 1),
        "after_fault_current_a": round(figures.design_current_a, 1),
        "after_fault_loading_percent": round(100 * figures.loading, 1),
    }


def _link_fields(figures: LinkFigures) -> dict[str, Any]:
    link = figures.link
    return {
        "from": link.from_id,
        "to": link.to_id,
        "cable": link.cable,
        "circuits": link.circuits,
        "normally_open": link.normally_open,
        "feeder": figures.feeder,
        "route_m": round(figures.route_m, 2),
        "cable_m": round(figures.cable_m, 2),
        "turbines": figures.turbine_count,
        "load_mw": round(figures.load_mw, 3),
        "current_a": round(figures.current_a, 1),
        "loading_percent": round(100 * figures.loading, 1),
        "loss_kw": round(figures.loss_kw, 3),
    }


def printable(text: str) -> str:
    """Without the control characters that XML and DXF cannot hold."""
    return "".join(character if character.isprintable() else " " for character in text)
