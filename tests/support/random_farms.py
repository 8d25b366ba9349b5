"""Seeded tiny farms with random mixes of the rules."""

import random

import shapely

from wfdesigner.model import Cable, Economics, Grid, Junction, LinkLimit, Project, Rules, Substation, Turbine, Zone

CABLES = (
    Cable(name="small", ampacity_a=125, price_per_m=14, resistance_ohm_per_km=0.64, reactance_ohm_per_km=0.19),
    Cable(name="medium", ampacity_a=185, price_per_m=23, resistance_ohm_per_km=0.32, reactance_ohm_per_km=0.17),
    Cable(name="large", ampacity_a=250, price_per_m=41, resistance_ohm_per_km=0.16, reactance_ohm_per_km=0.15),
)


def random_farm(seed):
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
