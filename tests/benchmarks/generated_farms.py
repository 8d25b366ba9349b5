"""Seeded offshore farms of any size: rows of turbines, a little out of line, with zones between them."""

import math

import numpy as np
import shapely

from wfdesigner.edits.nodes import DEFAULT_TURBINE_MW
from wfdesigner.io.bundled import new_project
from wfdesigner.model import Rules, Substation, Turbine, Zone

SPACING_M = 1000
ZONE_MARGIN_M = 120


def generated_farm(turbines, substations=1, zones=0, clearance_m=0, seed=0):
    """A new project's cables and prices. Zones keep clear of the nodes and of each other, so a layout exists."""
    random = np.random.default_rng(seed)
    columns = math.ceil(math.sqrt(turbines))
    grid = np.column_stack(np.divmod(np.arange(turbines), columns)[::-1])
    turbine_xy = (grid + random.uniform(-0.15, 0.15, grid.shape)) * SPACING_M
    # Each substation stands between four turbines, in the middle of an equal share of the farm.
    bands = np.array_split(np.arange(substations), max(round(math.sqrt(substations)), 1))
    shares = [
        ((k + 0.5) / len(band), (band[0] + len(band) / 2) / substations) for band in bands for k in range(len(band))
    ]
    substation_xy = (np.floor(np.array(shares) * grid.max(axis=0)) + 0.5) * SPACING_M
    taken, polygons = shapely.multipoints(np.vstack([turbine_xy, substation_xy])), []
    for _ in range(1000 * zones):
        if len(polygons) == zones:
            break
        polygon = _random_polygon(random, random.uniform(0, grid.max(axis=0) * SPACING_M))
        if shapely.distance(polygon, [taken, *polygons]).min() > ZONE_MARGIN_M:
            polygons.append(polygon)
    if len(polygons) < zones:
        raise ValueError(f"{zones} zones do not fit between {turbines} turbines.")
    return new_project().changed(
        name=f"Generated farm of {turbines} turbines",
        turbines=[
            Turbine(id=f"T{n}", x=x, y=y, power_mw=DEFAULT_TURBINE_MW)
            for n, (x, y) in enumerate(turbine_xy.tolist(), 1)
        ],
        substations=[Substation(id=f"S{n}", x=x, y=y) for n, (x, y) in enumerate(substation_xy.tolist(), 1)],
        zones=[Zone(name=f"Z{n}", polygon=shape.exterior.coords[:-1]) for n, shape in enumerate(polygons, 1)],
        rules=Rules(clearance_m=clearance_m),
    )


def _random_polygon(random, centre):
    """Eight corners, not always convex, drawn out along a random direction so that it blocks several links."""
    angles = (np.arange(8) + random.uniform(-0.3, 0.3, 8)) * math.tau / 8
    radii = random.uniform(0.6, 1, 8) * SPACING_M
    corners = radii * (random.uniform(0.5, 1.5) * np.cos(angles) + 0.25j * np.sin(angles))
    corners *= np.exp(1j * random.uniform(0, math.pi))
    return shapely.Polygon(centre + np.column_stack([corners.real, corners.imag]))
