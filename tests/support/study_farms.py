"""Projects with layouts, for the studies' tests."""

import random

from support.farms import THICK, THIN, farm, links
from wfdesigner.model import Grid, Link, Result


def laid(project, layout):
    """The project with these links, or those that `links` reads from a text, as its current result."""
    layout = links(layout) if isinstance(layout, str) else layout
    return project.changed(result=Result(status="feasible", links=layout, inputs_digest=project.inputs_digest))


def with_settings(project, **settings):
    return project.changed(studies=project.studies.changed(**settings))


def string_of_three(**fields):
    """T3 > T2 > T1 > S1, a kilometre apart."""
    return laid(farm([(1000, 0), (2000, 0), (3000, 0)], **fields), "T1>S1 T2>T1 T3>T2")


def scattered(seed, count, substations=((0, 0),), **fields):
    """Turbines on distinct cells of a 400 m grid, a little off their centres."""
    draw = random.Random(seed)
    cells = draw.sample([(x, y) for x in range(1, 8) for y in range(1, 8)], count)
    points = [(400 * x + draw.uniform(-90, 90), 400 * y + draw.uniform(-90, 90)) for x, y in cells]
    return farm(points, substations, **fields)


def random_tree(seed, count=12):
    """Two substations, charged cables, parallel circuits and slack: everything that a power flow must model."""
    draw = random.Random(seed)
    project = scattered(
        seed,
        count,
        [(0, 0), (3300, 3300)],
        grid=Grid(voltage_kv=20, power_factor=draw.choice([1, 0.95, 0.85]), frequency_hz=draw.choice([50, 60])),
        cables=(THIN.changed(capacitance_nf_per_km=180), THICK.changed(capacitance_nf_per_km=400)),
        rules={"allow_crossings": True, "max_parallel_circuits": 2, "slack_percent": 3, "end_allowance_m": 20},
    )
    ids = ["S1", "S2", *(turbine.id for turbine in project.turbines)]
    layout = [
        Link(
            from_id=ids[n],
            to_id=draw.choice(ids[:n]),
            cable=draw.choice(["thin", "thick"]),
            circuits=draw.randint(1, 2),
        )
        for n in range(2, len(ids))
    ]
    draw.shuffle(layout)
    return laid(project, layout)


def too_thin(fault_current_ka=10):
    """A proven layout whose two outer links have 50 mm² of aluminium, which bears 4.7 kA for a second."""
    project = farm(
        [(1000, 0), (2000, 0), (3000, 0)],
        grid=Grid(voltage_kv=20, fault_current_ka=fault_current_ka),
        cables=(THIN.changed(section_mm2=50), THICK.changed(section_mm2=150)),
        rules={"feeder_count": 1},
    )
    layout = (*links("T1>S1"), *links("T2>T1 T3>T2", "thin"))
    result = Result(status="optimal", links=layout, total_cost=45_000, lower_bound=45_000)
    return project.changed(result=result.changed(inputs_digest=project.inputs_digest))
