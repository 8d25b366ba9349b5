"""A project as the features that every GIS and CAD writer writes."""

from pathlib import Path
from typing import Any

import shapely

from wfdesigner.checks.standing import standing
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.evaluation.figures import LinkFigures
from wfdesigner.io.crs import WGS84, mover
from wfdesigner.io.gis.features import Feature
from wfdesigner.model import InputError, Project


def site_features(project: Project, crs: str | None) -> tuple[list[Feature], str]:
    """The features in `crs`, bottom layer first, and the layout's standing in words."""
    evaluation = evaluate(project)
    features = []
    if project.boundary:
        features.append(
            Feature("boundary", shapely.Polygon(project.boundary), {"kind": "boundary", "name": "Boundary"})
        )
    for zone in project.zones:
        fields = zone.model_dump(include={"name", "buffer_m", "cost_multiplier", "crossing_cost"})
        features.append(
            Feature("zones", shapely.Polygon(zone.polygon, zone.holes), {"kind": f"{zone.kind} zone", **fields})
        )
    features += [
        Feature("cables", shapely.LineString(link.link.route), {"kind": "cable", **link_fields(link)})
        for link in evaluation.links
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
    move = mover(project.crs, crs)
    for feature in features:
        feature.geometry = shapely.transform(feature.geometry, move)
    state = standing(project, evaluation)
    return features, f"{state.title}. {state.warning}".strip()


def features_in_degrees(project: Project, path: Path) -> tuple[list[Feature], str]:
    if project.crs is None:
        raise InputError(
            f"Cannot write {path}: the format holds longitudes and latitudes, and the site is in local metres. "
            "Assign the project a CRS, or export DXF or GeoPackage."
        )
    return site_features(project, WGS84)


def link_fields(figures: LinkFigures) -> dict[str, Any]:
    """One line of the cable schedule."""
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
