"""Seeded tiny farms whose cables keep to the roads, with random mixes of the rules."""

import math
import random
from itertools import combinations, count, pairwise

import numpy as np
import shapely

from support.brute_force import link_key
from support.brute_force_roads import RoadBruteForce
from support.random_farms import plain_farm
from wfdesigner.model import Line, Link, Road, Terrain, Zone


def road_farm(seed):
    """Two to five turbines under the rules of a plain farm, on a tree of roads or one with loops."""
    draw = random.Random(f"roads {seed}")
    most = draw.choice([3, 4, 4, 4, 5])
    project = next(farm for n in count(1000 * seed) if len((farm := plain_farm(n)).turbines) <= most)
    rules = project.rules.changed(
        off_road_m=0,
        allow_crossings=True,
        shared_trenches=draw.random() < 0.8,
        trench_derating=draw.choice([(), (1, 0.85, 0.7), (1, 0.6), (0.95, 0.95, 0.45), (1, 0.9, 0.65, 0.4)]),
        max_circuits_per_trench=draw.choice([None, None, None, 1, 2, 2, 3]),
    )
    economics = project.economics.changed(crossing_cost=0, extra_circuit_cost_per_m=draw.choice([0, 4, 9, 30]))
    project = project.changed(roads=_roads(project, draw), zones=(), rules=rules, economics=economics)
    for add, chance in (
        (_with_line, 0.3),
        (_with_zone, 0.25),
        (_with_terrain, 0.2),
        (_with_clearance, 0.1),
        (_with_locked_feeder, 0.15),
    ):
        if draw.random() < chance:
            project = add(project, draw)
    return project


def _roads(project, draw):
    """The shortest tree over the nodes and some forks, and up to two more roads, which may cross it."""
    places = [(node.x, node.y) for node in project.nodes]
    places += [(draw.uniform(0, 2500), draw.uniform(0, 2500)) for _ in range(draw.randint(0, 3))]
    if draw.random() < 0.15:
        # A stretch too short to derate.
        places.append((places[len(project.nodes) - 1][0] + 3, places[len(project.nodes) - 1][1] + 1))
    joined, lines = places[:1], []
    while left := [place for place in places if place not in joined]:
        lines.append(min(((one, other) for one in joined for other in left), key=lambda ends: math.dist(*ends)))
        joined.append(lines[-1][1])
    others = sorted(combinations(places, 2), key=lambda ends: math.dist(*ends))[len(lines) - 1 : 2 * len(lines) + 2]
    for one, other in draw.sample(others, min(draw.choice([0, 1, 1, 2]), len(others))):
        bend = tuple((a + b) / 2 + draw.uniform(-300, 300) for a, b in zip(one, other, strict=True))
        lines.append((one, bend, other))
    # Brute force does not know that roads which part at a very narrow angle share their first metres.
    segments = [shapely.LineString(ends) for line in lines for ends in pairwise(line)]
    if any(one.intersection(other.buffer(0.02)).length > 0.45 for one, other in combinations(segments, 2)):
        return _roads(project, draw)
    # The same road may be drawn twice, at two prices.
    lines += lines[: draw.randint(0, 1)]
    return [
        Road(name=f"R{n}", line=line, trench_cost_per_m=draw.choice([12, 25, 25, 60])) for n, line in enumerate(lines)
    ]


def _with_line(project, draw):
    """Through any place, or just where two roads meet."""
    x, y = draw.choice([(draw.uniform(500, 2000), draw.uniform(500, 2000)), draw.choice(project.roads).line[0]])
    dx, dy = (4000 * turn(angle) for angle in [draw.uniform(0, math.pi)] for turn in (math.cos, math.sin))
    line = Line(name="Pipe", line=[(x - dx, y - dy), (x + dx, y + dy)], crossing_cost=draw.uniform(2e3, 4e4))
    return project.changed(lines=[line])


def _with_zone(project, draw):
    x, y = shapely.LineString(draw.choice(project.roads).line).centroid.coords[0]
    is_costly, nodes = draw.random() < 0.7, shapely.MultiPoint([(node.x, node.y) for node in project.nodes])
    half_m = draw.uniform(100, 600) if is_costly else min(60, nodes.distance(shapely.Point(x, y)) / 2)
    prices = {"kind": "costly", "cost_multiplier": 3, "crossing_cost": draw.uniform(2e3, 3e4)} if is_costly else {}
    box = shapely.box(x - half_m, y - half_m, x + half_m, y + half_m)
    return project.changed(zones=[Zone(name="Marsh", polygon=box.exterior.coords[:-1], **prices)])


def _with_terrain(project, draw):
    heights = np.add.outer(np.arange(5) * draw.randint(-300, 300), np.arange(5) * draw.randint(-300, 300)) + 2500
    return project.changed(terrain=Terrain.from_samples((-750, -750), (1000, 1000), heights))


def _with_clearance(project, draw):
    return project.changed(rules=project.rules.changed(clearance_m=draw.uniform(5, 80)))


def _with_locked_feeder(project, draw):
    """A string or ring of one turbine, on any of its paths."""
    tail, head, roads = draw.choice(project.turbines), draw.choice(project.substations), RoadBruteForce(project)
    links, paths = [], roads.paths(link_key(tail.id, head.id, False))
    for is_open in [False, True][: bool(paths) * (1 + (project.rules.topology == "ring"))]:
        pieces = draw.choice(paths).pieces[::-1]
        bends = [next(iter(one & other)) for one, other in pairwise(pieces)]
        links.append(
            Link(
                from_id=tail.id,
                to_id=head.id,
                cable=draw.choice(project.cables).name,
                circuits=draw.randint(1, project.rules.max_parallel_circuits),
                route=[(tail.x, tail.y), *bends, (head.x, head.y)],
                normally_open=is_open,
            )
        )
    return project.changed(rules=project.rules.changed(locked_links=links))
