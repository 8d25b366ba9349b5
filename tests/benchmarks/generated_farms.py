"""Seeded farms of any size: rows of turbines, a little out of line, with zones between them."""

import math

import numpy as np
import shapely

from wfdesigner.edits.nodes import DEFAULT_TURBINE_MW
from wfdesigner.io.bundled import new_project
from wfdesigner.model import Cable, Economics, Grid, Project, Rules, Substation, Turbine, Zone

SPACING_M = 1000
ZONE_MARGIN_M = 120
TURBINES_PER_SUBSTATION = 170
# Name, ampacity (A), resistance and reactance (Ω/km) and price per metre of typical 33 kV cables.
_SURVEYED_CABLES = (
    ("Al 95", 240, 0.41, 0.13, 24),
    ("Al 150", 305, 0.265, 0.12, 29),
    ("Al 240", 400, 0.162, 0.11, 38),
    ("Al 300", 450, 0.13, 0.108, 44),
    ("Al 400", 515, 0.102, 0.104, 53),
    ("Al 500", 585, 0.081, 0.1, 63),
    ("Al 630", 660, 0.064, 0.097, 76),
    ("Al 800", 740, 0.052, 0.094, 93),
)


def generated_farm(turbines, substations=1, zones=0, clearance_m=0, seed=0):
    """A new project's cables and prices. Zones keep clear of the nodes and of each other, so a layout exists."""
    random = np.random.default_rng(seed)
    turbine_xy, substation_xy = _node_places(random, turbines, substations)
    taken, polygons = shapely.multipoints(np.vstack([turbine_xy, substation_xy])), []
    for _ in range(1000 * zones):
        if len(polygons) == zones:
            break
        polygon = _random_polygon(random, random.uniform(0, (turbine_xy.max(axis=0) / SPACING_M).round() * SPACING_M))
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


def surveyed_farm(turbines, areas, seed=0):
    """A site as a survey gives it: wetlands to keep out of and woods to pay for, two to one, and two roads to cross.

    Each area has 100 vertices. They overlap each other but keep clear of the nodes. 300 to 67 turbines is usual.
    """
    random = np.random.default_rng(seed)
    turbine_xy, substation_xy = _node_places(random, turbines, math.ceil(turbines / TURBINES_PER_SUBSTATION))
    nodes = shapely.STRtree(shapely.points(np.vstack([turbine_xy, substation_xy])))
    low, high = turbine_xy.min(axis=0), turbine_xy.max(axis=0)
    zones = []
    while len(zones) < areas:
        outline, number = _blob(random, random.uniform(low - SPACING_M / 4, high + SPACING_M / 4)), len(zones) + 1
        if len(nodes.query(shapely.Polygon(outline), "dwithin", 0.7 * ZONE_MARGIN_M)):
            continue
        if number % 3:
            zones.append(Zone(name=f"Wetland {number}", polygon=outline, buffer_m=15))
        else:
            zones.append(Zone(name=f"Wood {number}", kind="costly", polygon=outline, cost_multiplier=2.5))
    for axis in (0, 1):
        zones.append(_road(random, f"Road {axis + 1}", axis, low - SPACING_M, high + SPACING_M, nodes))
    ratings_mw = random.choice([4.2, 5.56, 6.15], turbines).tolist()
    return Project(
        name=f"Surveyed farm of {turbines} turbines",
        grid=Grid(voltage_kv=33, power_factor=0.95),
        cables=[
            Cable(name=name, ampacity_a=a, resistance_ohm_per_km=r, reactance_ohm_per_km=x, price_per_m=price)
            for name, a, r, x, price in _SURVEYED_CABLES
        ],
        economics=Economics(
            trench_cost_per_m=35,
            lifetime_years=25,
            discount_rate=0.06,
            load_factor=0.45,
            active_price_per_mwh=80,
            termination_cost=1500,
            feeder_bay_cost=60_000,
        ),
        rules=Rules(
            clearance_m=30,
            slack_percent=3,
            end_allowance_m=15,
            max_branches=2,
            max_cable_types=4,
            max_feeder_voltage_change_percent=3,
        ),
        turbines=[
            Turbine(id=f"T{n}", x=x, y=y, power_mw=ratings_mw[n - 1]) for n, (x, y) in enumerate(turbine_xy.tolist(), 1)
        ],
        substations=[Substation(id=f"S{n}", x=x, y=y) for n, (x, y) in enumerate(substation_xy.tolist(), 1)],
        zones=zones,
    )


def _node_places(random, turbines, substations):
    columns = math.ceil(math.sqrt(turbines))
    grid = np.column_stack(np.divmod(np.arange(turbines), columns)[::-1])
    turbine_xy = (grid + random.uniform(-0.15, 0.15, grid.shape)) * SPACING_M
    # Each substation stands between four turbines, in the middle of an equal share of the farm.
    bands = np.array_split(np.arange(substations), max(round(math.sqrt(substations)), 1))
    shares = [
        ((k + 0.5) / len(band), (band[0] + len(band) / 2) / substations) for band in bands for k in range(len(band))
    ]
    substation_xy = (np.floor(np.array(shares) * grid.max(axis=0)) + 0.5) * SPACING_M
    return turbine_xy, substation_xy


def _blob(random, centre):
    """A wavy circle of 40 to 250 m radius, to the centimetre."""
    angles, waves = np.arange(100) * math.tau / 100, np.arange(2, 9)[:, None]
    ripples = random.uniform(0, 0.11, waves.shape) * np.sin(waves * angles + random.uniform(0, math.tau, waves.shape))
    radii = random.uniform(40, 250) * (1 + ripples.sum(axis=0))
    return (centre + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])).round(2).tolist()


def _road(random, name, axis, low, high, nodes):
    """A strip 16 m wide, from one side of the farm to the other along this axis."""
    while True:
        ends = random.uniform(low, high, (2, 2))
        ends[:, axis] = low[axis], high[axis]
        strip = shapely.LineString(ends).buffer(8, cap_style="flat")
        if not len(nodes.query(strip, "dwithin", 10)):
            return Zone(name=name, kind="costly", polygon=strip.exterior.coords[:-1], crossing_cost=18_000)


def _random_polygon(random, centre):
    """Eight corners, not always convex, drawn out along a random direction so that it blocks several links."""
    angles = (np.arange(8) + random.uniform(-0.3, 0.3, 8)) * math.tau / 8
    radii = random.uniform(0.6, 1, 8) * SPACING_M
    corners = radii * (random.uniform(0.5, 1.5) * np.cos(angles) + 0.25j * np.sin(angles))
    corners *= np.exp(1j * random.uniform(0, math.pi))
    return shapely.Polygon(centre + np.column_stack([corners.real, corners.imag]))
