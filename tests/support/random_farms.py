"""Seeded tiny farms with random mixes of the rules."""

import math
import random
from itertools import pairwise

import shapely
from shapely import affinity

from wfdesigner.model import (
    Cable,
    Economics,
    Grid,
    GridConnection,
    Junction,
    Link,
    LinkLimit,
    Project,
    Reliability,
    Rules,
    Substation,
    Turbine,
    Zone,
)

CABLES = (
    Cable(name="small", ampacity_a=125, price_per_m=14, resistance_ohm_per_km=0.64, reactance_ohm_per_km=0.19),
    Cable(name="medium", ampacity_a=185, price_per_m=23, resistance_ohm_per_km=0.32, reactance_ohm_per_km=0.17),
    Cable(name="large", ampacity_a=250, price_per_m=41, resistance_ohm_per_km=0.16, reactance_ohm_per_km=0.15),
)


def random_farm(seed):
    """The plain farm of this seed, to which each of the other rules may be added."""
    project, draw = plain_farm(seed), random.Random(f"other rules {seed}")
    for add, chance in (
        (_with_costly_zone, 0.25),
        (_with_buffer, 0.3),
        (_with_clearance, 0.25),
        (_with_outages, 0.25),
        (_with_export_cables, 0.1),
        (_with_fault_current, 0.07),
        (_with_locked_feeder, 0.2),
    ):
        if draw.random() < chance:
            project = add(project, draw)
    return project


def plain_farm(seed):
    """Up to seven turbines. Cables either may cross or may not bend, so brute force can find the optimum."""
    draw = random.Random(seed)

    def maybe(value, chance=0.17):
        return value if draw.random() < chance else None

    topology = draw.choice(["branched", "branched", "branched", "radial", "ring"])
    circuits = maybe(2, 0.12)
    count = draw.randint(2, 5 if topology == "ring" or circuits else 7)
    zone = maybe(shapely.Polygon([(900, 800), (1500, 1000), (1100, 1600)]))

    def place():
        while True:
            x, y = draw.uniform(0, 2500), draw.uniform(0, 2500)
            if not (zone and zone.dwithin(shapely.Point(x, y), 10)):
                return {"x": x, "y": y}

    ratings = draw.choice([[2], [2], [2], [1.5, 3], [1.93, 2.31, 2.77, 3.05]])
    turbines = [
        Turbine(id=f"T{n}", power_mw=draw.choice(ratings), value=draw.uniform(0, 6e4), **place()) for n in range(count)
    ]
    substations = [
        Substation(
            id=f"S{n}",
            max_feeders=maybe(draw.randint(1, 4), 0.25),
            capacity_mw=maybe(draw.uniform(5, 14)),
            fixed_cost=maybe(draw.uniform(0, 6e4), 0.3),
            **place(),
        )
        for n in range(draw.choice([1, 1, 2, 3]))
    ]
    ids = [turbine.id for turbine in turbines]
    allow_crossings = bool(zone) or draw.random() < 0.4
    rules = Rules(
        topology=topology,
        objective=maybe("investment"),
        ring_fault_output=draw.choice([1, 0.75, 0.5]),
        allow_crossings=allow_crossings,
        detours=False,
        max_branches=maybe(draw.choice([0, 1, 1, 2])),
        slack_percent=maybe(3),
        end_allowance_m=maybe(40),
        feeder_count=maybe(draw.randint(1, 2) * (2 if topology == "ring" else draw.randint(1, 2)), 0.12),
        min_turbines_per_feeder=maybe(draw.randint(2, 3)),
        max_turbines_per_feeder=maybe(draw.randint(2, 3)),
        max_substations=maybe(draw.randint(1, 2), 0.3),
        turbine_count=maybe(max(count - draw.randint(1, 2), 1)),
        max_cable_types=maybe(draw.randint(1, 2)),
        max_parallel_circuits=circuits,
        parallel_derating=0.8,
        max_cable_voltage_change_percent=maybe(draw.uniform(0.15, 0.5)),
        max_feeder_voltage_change_percent=maybe(draw.uniform(0.25, 0.8)),
        link_limits=maybe([LinkLimit(name="group", turbines=draw.sample(ids, 2), max_links=draw.randint(1, 2))]),
        forced_links=maybe([(ids[0], draw.choice([*ids[1:], "S0"]))]),
        banned_links=maybe([(draw.choice(ids[1:]), draw.choice([ids[0], "S0"])) for _ in range(3)]),
    )
    economics = Economics(
        trench_cost_per_m=draw.choice([0, 20, 80]),
        discount_rate=maybe(0.05, 0.5),
        load_factor=draw.choice([0, 0.35, 0.5]),
        active_price_per_mwh=90,
        reactive_price_per_mvarh=maybe(40, 0.5),
        termination_cost=maybe(1500),
        feeder_bay_cost=maybe(draw.uniform(0, 5e4), 0.25),
        branch_cost=maybe(draw.uniform(0, 2e4), 0.25),
        crossing_cost=None if zone else maybe(draw.uniform(0, 2e4), 0.5),
        junction_cost=draw.uniform(0, 5e3),
    )
    return Project(
        grid=Grid(voltage_kv=20, power_factor=draw.choice([1, 0.95])),
        turbines=turbines,
        substations=substations,
        junctions=maybe([Junction(id="J0", **place())], 0.25 * (count < 6)),
        zones=zone and [Zone(name="Wreck", polygon=zone.exterior.coords[:-1])],
        cables=CABLES[: 2 if circuits else 3],
        rules=rules,
        economics=economics,
    )


def _with_costly_zone(project, draw):
    """A strip like a road, or a broad field, at any angle. It may hold nodes, and overlap the forbidden zone."""
    box = shapely.box(0, 0, draw.choice([60, 300, 900]), draw.uniform(700, 2200))
    shape = affinity.translate(
        affinity.rotate(box, draw.uniform(0, 180)), draw.uniform(500, 1500), draw.uniform(0, 900)
    )
    multiplier, crossing_cost = draw.uniform(1.2, 5), draw.uniform(2e3, 4e4)
    prices = draw.choice([(multiplier, 0), (1, crossing_cost), (multiplier, crossing_cost)])
    zone = Zone(
        name="Rock",
        kind="costly",
        polygon=shape.exterior.coords[:-1],
        cost_multiplier=prices[0],
        crossing_cost=prices[1],
    )
    return project.changed(
        zones=[*project.zones, zone],
        rules=project.rules.changed(allow_crossings=True),
        economics=project.economics.changed(crossing_cost=0),
    )


def _with_buffer(project, draw):
    nodes = shapely.MultiPoint([(node.x, node.y) for node in project.nodes])
    return project.changed(
        zones=[
            zone.changed(buffer_m=min(draw.uniform(20, 150), 0.9 * nodes.distance(shapely.Polygon(zone.polygon))))
            if zone.kind == "forbidden"
            else zone
            for zone in project.zones
        ]
    )


def _with_clearance(project, draw):
    return project.changed(rules=project.rules.changed(clearance_m=draw.uniform(40, 220)))


def _with_outages(project, draw):
    reliability = Reliability(
        failures_per_km_year=draw.uniform(0.002, 0.02),
        repair_hours=draw.uniform(200, 1500),
        in_objective=draw.random() < 0.85,
    )
    return project.changed(economics=project.economics.changed(reliability=reliability))


def _with_export_cables(project, draw):
    connection = GridConnection(x=draw.uniform(-2000, 4500), y=-1000, price_per_m=draw.uniform(5, 40))
    return project.changed(grid=project.grid.changed(connection=connection))


def _with_fault_current(project, draw):
    """It rules out the smallest cable, or none."""
    return project.changed(
        cables=[cable.changed(short_circuit_ka=cable.ampacity_a / 20) for cable in project.cables],
        grid=project.grid.changed(fault_current_ka=draw.uniform(8, 12), fault_clearing_s=0.5),
        rules=project.rules.changed(short_circuit_withstand=True),
    )


def _with_locked_feeder(project, draw):
    """A string or ring of the one or two turbines nearest to a substation, some of its links with a bend."""
    substation = draw.choice(project.substations)
    turbines = sorted(
        project.turbines, key=lambda turbine: math.hypot(turbine.x - substation.x, turbine.y - substation.y)
    )
    nodes = [substation, *turbines[: draw.randint(1, 2)]]
    ends = [(tail, head, False) for head, tail in pairwise(nodes)]
    ends += [(nodes[-1], substation, True)] * (project.rules.topology == "ring")
    cable, links = draw.choice([*project.cables, project.cables[-1]]), []
    for tail, head, is_open in ends:
        bend = (tail.x + head.x) / 2 + draw.uniform(-200, 200), (tail.y + head.y) / 2 + draw.uniform(-200, 200)
        route = [(tail.x, tail.y), *[bend] * draw.randint(0, 1), (head.x, head.y)]
        circuits = draw.randint(1, project.rules.max_parallel_circuits)
        links.append(
            Link(
                from_id=tail.id, to_id=head.id, cable=cable.name, circuits=circuits, route=route, normally_open=is_open
            )
        )
    return project.changed(rules=project.rules.changed(locked_links=links))
