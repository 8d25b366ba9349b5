"""Whether a project's coordinates are places in its CRS, and near enough to each other to be measured."""

from collections.abc import Iterator

import numpy as np

from wfdesigner.evaluation.figures import Problem
from wfdesigner.evaluation.rules.rule import BAD_INPUT
from wfdesigner.geometry.projection import MAX_GEOGRAPHIC_HALF_WIDTH_M, Plane, grid_scale, is_geographic
from wfdesigner.model import InputError, Project


def coordinate_problems(project: Project) -> Iterator[Problem]:
    try:
        geographic = is_geographic(project.crs)
    except InputError as error:
        yield Problem(BAD_INPUT, str(error))
        return
    if geographic:
        yield from _geographic_problems(project)
    elif project.crs and project.turbines:
        stretch = grid_scale(project.crs, Plane.of(project).origin) - 1
        if not np.isfinite(stretch):
            yield Problem(BAD_INPUT, f"The site lies where {project.crs} is not defined. Check the CRS.", "warning")
        elif abs(stretch) > 0.005:
            message = (
                f"Distances in {project.crs} differ from those on the ground by {stretch:+.1%} here, and so will "
                "cable lengths. Use a CRS made for the area, such as its UTM zone."
            )
            yield Problem(BAD_INPUT, message, "warning")


def _geographic_problems(project: Project) -> Iterator[Problem]:
    places = [(node.id, (node.x, node.y)) for node in project.nodes]
    places += [("The boundary", point) for point in project.boundary or ()]
    places += [(f"Zone {z.name}", point) for z in project.zones for ring in (z.polygon, *z.holes) for point in ring]
    if connection := project.grid.connection:
        places.append(("The grid connection", (connection.x, connection.y)))
    for name, (x, y) in places:
        if abs(x) > 360 or abs(y) > 90:
            message = f"{name} is at ({x:g}, {y:g}), which is not a longitude and latitude. Correct it, or the CRS."
            yield Problem(BAD_INPUT, message, node_ids=(name,) if name in {node.id for node in project.nodes} else ())
            return
    metres = Plane.of(project).to_metres([point for _, point in places])
    # Zones, the boundary and the grid connection may lie further out than the nodes, but must still project.
    reach_m = np.where(np.arange(len(places)) < len(project.nodes), MAX_GEOGRAPHIC_HALF_WIDTH_M, 2e6)
    excess = np.nan_to_num(np.maximum(np.abs(metres[:, 0]) / reach_m, np.abs(metres[:, 1]) / 2e6), nan=np.inf)
    if excess.max(initial=0) > 1:
        message = (
            f"{places[int(excess.argmax())][0]} lies too far from the middle of the farm for lengths to be accurate "
            f"({MAX_GEOGRAPHIC_HALF_WIDTH_M // 1000} km east or west at most). Check for swapped latitude and "
            "longitude, or use a projected CRS."
        )
        yield Problem(BAD_INPUT, message)
