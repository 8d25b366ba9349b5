"""Joining zones and boundaries to a project."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
import shapely

from wfdesigner.geometry.projection import Plane
from wfdesigner.io.gis.features import paths_of, single_parts
from wfdesigner.io.gis.roles import ROLES, group_title
from wfdesigner.io.importing.nodes import built
from wfdesigner.io.reading.findings import Findings, Shape
from wfdesigner.io.reading.interview import Subject
from wfdesigner.model import Project, Zone, limits
from wfdesigner.wording import counted

# With more unexplained layers than this, the file is a general drawing, and asking about each would be a chore.
_MOST_GROUPS_ASKED = 3
# An outline around this share of the turbines is the site's. Less bears more strays, and may take a phase for all.
_SHARE_INSIDE = 0.9


def settle_unknown_areas(project: Project, findings: list[Findings]) -> None:
    """The one outline around the turbines is the boundary. About any other, ask."""
    turbines = np.array([(turbine.x, turbine.y) for turbine in project.turbines]).reshape(-1, 2)
    has_boundary = any(shape.role == "boundary" for found in findings for shape in found.shapes)
    for found in findings:
        has_boundary = _settle_zones_around(found, turbines, has_boundary or bool(project.boundary)) or has_boundary
        groups: dict[str, list[Shape]] = defaultdict(list)
        for shape in found.shapes:
            if shape.role == "area":
                groups[shape.group].append(shape)
        around = [group for group, shapes in groups.items() if len(shapes) == 1 and _surrounds(shapes[0], turbines)]
        for group, shapes in groups.items():
            topic, title = f"role:{group}", group_title(group, "areas", len(shapes))
            subject = found.subject.file
            if around == [group] and not has_boundary:
                role, has_boundary = "boundary", True
                subject.note(f"read as the site boundary, since it surrounds the turbines: {title}.")
            elif len(groups) > _MOST_GROUPS_ASKED:
                role = "ignore"
                subject.note(f"left out, since nothing says what it is: {title}.")
            else:
                raise subject.question(topic, title, f"nothing says what this is: {title}. What is it?", ROLES["areas"])
            subject.show(topic, title, role, ROLES["areas"])
            for shape in shapes:
                shape.role = role


def _settle_zones_around(found: Findings, turbines: np.ndarray, has_boundary: bool) -> bool:
    """A chart calls a whole farm a restricted area, but no cable could keep out of that. True if it is the boundary."""
    if len(turbines) < 2:
        return False
    centre, is_boundary, subject = np.median(turbines, axis=0), False, found.subject.file
    zones = [shape for shape in found.shapes if shape.role == "zone" and shape.group and _is_closed(shape.paths[0])]
    for zone in zones:
        outline = zone.paths[0]
        if not ((outline.min(axis=0) <= centre) & (centre <= outline.max(axis=0))).all():
            continue
        inside = shapely.intersects_xy(shapely.Polygon(outline, zone.paths[1:]), turbines)
        if inside.mean() >= _SHARE_INSIDE and subject.answer(f"role:{zone.group}") is None:
            zone.role = "ignore" if has_boundary or is_boundary else "boundary"
            is_boundary = is_boundary or zone.role == "boundary"
            verdict = "left out" if zone.role == "ignore" else "read as the site boundary"
            title = f'"{zone.name[:40]}"' if zone.name else zone.place
            subject.note(f"{title} is marked as an area to keep out of, but the turbines stand in it. It is {verdict}.")
            if sum(other.group == zone.group for other in zones) == 1:
                subject.show(f"role:{zone.group}", group_title(zone.group, "areas", 1), zone.role, ROLES["areas"])
    return is_boundary


def _surrounds(shape: Shape, points: np.ndarray) -> bool:
    outline = shapely.make_valid(shapely.Polygon(shape.paths[0]))
    near = shapely.dwithin(outline, shapely.points(points), np.ptp(shape.paths[0], axis=0).max() / 200)
    return len(points) > 0 and bool(near.mean() >= _SHARE_INSIDE)


def add_areas(project: Project, findings: list[Findings], whole: Subject) -> Project:
    shapes = [shape for found in findings for shape in found.shapes if shape.role in ("zone", "costly", "boundary")]
    if not shapes:
        return project
    vertices = sum(len(path) - 1 for shape in shapes for path in shape.paths)
    if len(shapes) > limits.MAX_ZONES + 1 or vertices > limits.MAX_VERTICES:
        raise whole.error(
            f"there are {counted(len(shapes), 'area')} with {vertices:,} vertices, and a project holds at most "
            f"{limits.MAX_ZONES:,} with {limits.MAX_VERTICES:,}. Clip them to the site, or simplify them."
        )
    boundary, gaps = _boundary([shape for shape in shapes if shape.role == "boundary"], project, whole)
    if boundary and project.boundary:
        whole.note("the project's boundary is replaced, since it can have only one.")
    plane = Plane.of(project) if project.nodes else Plane(project.crs, tuple(shapes[0].paths[0][0]))
    zones, names = list(project.zones), {zone.name for zone in project.zones}
    numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(2))
    for shape in [shape for shape in shapes if shape.role != "boundary"] + gaps:
        fields = _thickened(shape, plane, whole)
        stem = name = (shape.name or (shape.group if shape.group not in ROLES else "") or "Zone")[:190]
        while name in names:
            name = f"{stem} {next(numbers[stem])}"
        names.add(name)
        polygon, *holes = map(_outline, shape.paths)
        kind = "costly" if shape.role == "costly" else "forbidden"
        zones.append(built(Zone, shape.place, name=name, kind=kind, polygon=polygon, holes=holes, **fields))
        if kind == "costly" and zones[-1].cost_multiplier == 1 and not zones[-1].crossing_cost:
            whole.note("costly zones came without a price, so they cost nothing yet. Give each one.")
    return project.changed(zones=zones, boundary=boundary or project.boundary)


def _outline(path: np.ndarray) -> list[list[float]]:
    """Without the closing point, or any other that repeats the one before."""
    corners: list[list[float]] = path[(path != np.roll(path, -1, axis=0)).any(axis=1)].tolist()
    return corners


def _is_closed(path: np.ndarray) -> bool:
    return len(path) > 3 and bool((path[0] == path[-1]).all())


def _thickened(shape: Shape, plane: Plane, whole: Subject) -> dict[str, Any]:
    """A wreck or a pipeline becomes a sliver with a buffer. Returns the zone's fields."""
    if _is_closed(shape.paths[0]):
        return shape.fields
    question = f"{shape.place} is a point or a line to keep clear of. By how many metres?"
    buffer_m = shape.fields.get("buffer_m") or whole.number("buffer-m", "Keep clear by (m)", None, question)
    metres = plane.to_metres(shape.paths[0])
    if not np.isfinite(metres).all():
        raise whole.error(f"{shape.place} lies far from the site. Clip the file to the site.")
    sliver = (shapely.LineString(metres) if len(metres) > 1 else shapely.Point(metres[0])).buffer(0.1, quad_segs=1)
    shape.paths = [plane.to_project(outline) for outline in paths_of(next(single_parts(sliver)))]
    return shape.fields | {"buffer_m": buffer_m}


def _boundary(shapes: list[Shape], project: Project, whole: Subject) -> tuple[list[list[float]], list[Shape]]:
    """A project's boundary is one outline, so holes in it become forbidden zones."""
    if not shapes:
        return [], []
    for shape in shapes:
        if not _is_closed(shape.paths[0]) or len(_outline(shape.paths[0])) < 3:
            raise whole.error(f"{shape.place} does not enclose an area, so it cannot be a boundary. Close it.")
    paths = shapes[0].paths
    if len(shapes) > 1:
        polygons = [
            shapely.make_valid(shapely.Polygon(shape.paths[0], shape.paths[1:]), method="structure") for shape in shapes
        ]
        parts = [part for part in single_parts(shapely.union_all(polygons)) if part.geom_type == "Polygon"]
        nodes = shapely.MultiPoint([(node.x, node.y) for node in project.nodes])
        used = [part for part in parts if part.intersects(nodes)] or parts
        if len(used) == 1:
            whole.note(f"of {len(shapes)} boundary outlines, those that join up around the site are used.")
        else:
            text = f"the boundary is in {len(used)} separate parts, and a project has one. What should be done?"
            choices = {"hull": "Use one outline around them all", "ignore": "Leave the boundary out"}
            if whole.ask("boundary-parts", "Boundary parts", text, choices) == "ignore" or not used:
                return [], []
        paths = paths_of(used[0] if len(used) == 1 else shapely.MultiPolygon(used).convex_hull)
    if paths[1:]:
        whole.note("holes in the boundary become forbidden zones.")
    return _outline(paths[0]), [Shape("zone", [hole], shapes[0].place, "Boundary hole") for hole in paths[1:]]
