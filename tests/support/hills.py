"""Seeded onshore farms: hills, a road network that reaches every node, zones and a pipeline."""

import math

import numpy as np
import shapely
from scipy import ndimage
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

from wfdesigner.model import Cable, Economics, Grid, Line, Project, Road, Rules, Substation, Terrain, Turbine, Zone

SPACING_M = 800
CABLES = [
    Cable(name=name, ampacity_a=a, resistance_ohm_per_km=r, reactance_ohm_per_km=0.11, price_per_m=price)
    for name, a, r, price in [("Al 95", 240, 0.41, 24), ("Al 240", 400, 0.162, 38), ("Al 630", 660, 0.064, 76)]
]


def hill_farm(turbines, seed=0, step_m=50, **rules):
    """About a kilometre of winding road for each turbine. A quarter of the ground is over 20 % steep."""
    random, columns = np.random.default_rng(seed), math.ceil(math.sqrt(turbines))
    grid = np.column_stack(np.divmod(np.arange(turbines), columns)[::-1])
    turbine_xy = (grid + random.uniform(-0.25, 0.25, grid.shape)) * SPACING_M
    shares = np.array([[0.5, 0.5]] if turbines < 100 else [[0.25, 0.25], [0.25, 0.75], [0.75, 0.25], [0.75, 0.75]])
    substation_xy = (np.floor(shares * grid.max(axis=0)) + 0.5) * SPACING_M
    xy = np.vstack([turbine_xy, substation_xy]).round(1)
    low, high = xy.min(axis=0) - SPACING_M, xy.max(axis=0) + SPACING_M
    roads = _roads(random, xy)
    taken = shapely.multilinestrings([shapely.LineString(road.line) for road in roads])
    areas = [
        shapely.Point(centre).buffer(random.uniform(60, 200), 3) for centre in random.uniform(low, high, (turbines, 2))
    ]
    zones = [
        Zone(
            name=f"Area {n}",
            polygon=area.exterior.coords[:-1],
            **{"kind": "costly", "cost_multiplier": 2} if n % 2 else {},
        )
        for n, area in enumerate(areas)
        if not area.dwithin(taken, 5)
    ]
    y_m = (np.floor(grid[:, 1].max() / 3) + 0.5) * SPACING_M + 130
    pipe = [(low[0], y_m), ((low[0] + high[0]) / 2, y_m - 40), (high[0], y_m)]
    usual = {
        "shared_trenches": True,
        "trench_derating": [1, 0.85, 0.75, 0.7],
        "max_slope_percent": 35,
        "slack_percent": 3,
    }
    return Project(
        name=f"Hill farm of {turbines} turbines",
        grid=Grid(voltage_kv=33, power_factor=0.95),
        cables=CABLES,
        economics=Economics(
            trench_cost_per_m=55,
            extra_circuit_cost_per_m=9,
            slope_costs=[(12, 1.4), (25, 2.2)],
            lifetime_years=25,
            discount_rate=0.06,
            load_factor=0.45,
            active_price_per_mwh=70,
            feeder_bay_cost=60_000,
        ),
        rules=Rules(**usual | rules),
        turbines=[Turbine(id=f"T{n}", x=x, y=y, power_mw=4.5) for n, (x, y) in enumerate(xy[:turbines].tolist(), 1)],
        substations=[Substation(id=f"S{n}", x=x, y=y) for n, (x, y) in enumerate(xy[turbines:].tolist(), 1)],
        zones=zones,
        roads=roads,
        lines=[Line(name="Gas main", line=pipe, crossing_cost=25_000, min_angle_deg=60, standoff_m=20)],
        terrain=_hills(random, low, high, step_m),
    )


def _roads(random, xy):
    """The shortest tree, and one more road for every five nodes."""
    distances_m = distance_matrix(xy, xy)
    pairs = np.column_stack(minimum_spanning_tree(distances_m).nonzero()).tolist()
    pairs += [[at, int(distances_m[at].argsort()[min(3, len(xy) - 1)])] for at in range(0, len(xy), 5)]
    roads, shares = [], np.linspace(0, 1, 17)[:, None]
    for number, (one, other) in enumerate(sorted({tuple(sorted(pair)) for pair in pairs}), 1):
        span = xy[other] - xy[one]
        wiggle = sum(random.uniform(-0.2, 0.2) / k * np.sin(k * math.pi * shares) for k in (1, 2, 3, 5))
        line = (xy[one] + shares * span + wiggle * span[::-1] * [-1, 1]).round(1).tolist()
        roads.append(Road(name=f"Road {number}", line=line, trench_cost_per_m=40 if number % 4 == 0 else 32))
    return roads


def _hills(random, low, high, step_m):
    shape = (((high - low) / step_m).astype(int) + 2)[::-1]
    heights_m = sum(
        ndimage.gaussian_filter(random.normal(size=shape), width_m / step_m) * width_m**power
        for width_m, power in ((400, 2), (100, 1.85))
    )
    slope = np.hypot(*np.gradient(heights_m, step_m))
    return Terrain.from_samples(tuple(low.tolist()), (step_m, step_m), 500 + heights_m * 0.2 / np.quantile(slope, 0.75))
