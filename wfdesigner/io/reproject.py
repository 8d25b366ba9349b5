"""Moving a whole project to another CRS."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from wfdesigner.geometry.projection import Plane
from wfdesigner.io.conversion import Conversion
from wfdesigner.io.crs import checked_crs
from wfdesigner.model import GridConnection, InputError, Link, Node, Point, Project

_Placed = TypeVar("_Placed", bound=Node | GridConnection)


def has_site(project: Project) -> bool:
    return bool(project.nodes or project.zones or project.boundary)


def reproject(project: Project, crs: str | None) -> Project:
    """The same places in another CRS; None gives local metres about the middle of the site.

    The layout is kept, but is out of date afterwards, since lengths differ a little between grids.
    """
    crs = None if crs is None else checked_crs(crs)
    if crs == project.crs:
        return project
    if project.crs is None and has_site(project):
        raise InputError("The site is in local metres, with no place on Earth to convert from. Assign it a CRS first.")
    move = Plane.of(project).to_metres if crs is None else Conversion.of(project, crs)
    layers = [layer.changed(crs=layer.crs or project.crs) for layer in project.reference_layers]
    return _moved(project, move).changed(crs=crs, reference_layers=layers)


def _moved(project: Project, move: Callable[[np.ndarray], np.ndarray]) -> Project:
    def path(points: Iterable[Point]) -> list[list[float]]:
        moved: list[list[float]] = move(np.array(list(points), dtype=float).reshape(-1, 2)).tolist()
        return moved

    def placed(items: Iterable[_Placed]) -> list[_Placed]:
        items = list(items)
        points = path((item.x, item.y) for item in items)
        return [item.model_copy(update={"x": x, "y": y}) for item, (x, y) in zip(items, points, strict=True)]  # type: ignore[misc]

    def routed(links: Iterable[Link]) -> list[Link]:
        return [link.changed(route=path(link.route)) for link in links]

    connection, result = project.grid.connection, project.result
    return project.changed(
        turbines=placed(project.turbines),
        substations=placed(project.substations),
        junctions=placed(project.junctions),
        boundary=path(project.boundary) if project.boundary else None,
        zones=[zone.changed(polygon=path(zone.polygon), holes=list(map(path, zone.holes))) for zone in project.zones],
        grid=project.grid.changed(connection=placed([connection])[0] if connection else None),
        rules=project.rules.changed(locked_links=routed(project.rules.locked_links)),
        result=result.changed(links=routed(result.links)) if result else None,
    )
