"""Wind fields: a substation with the turbines assigned to it, solved alone (Pires, Cerveira and Baptista, 2023)."""

from collections.abc import Iterable, Sequence

import numpy as np

from wfdesigner.evaluation.network import Network
from wfdesigner.geometry.planar import norm
from wfdesigner.ground.site import Site
from wfdesigner.model import Project

# A substation and its turbines, as positions in the project's lists.
Field = tuple[int, tuple[int, ...]]


def reach_m(site: Site) -> np.ndarray:
    """From each turbine to each substation; infinite where the turbine cannot be assigned to it."""
    turbines, substations = slice(site.turbine_count), slice(site.first_substation, None)
    distances_m = norm(site.xy[turbines, None] - site.xy[substations])
    distances_m[site.regions[turbines, None] != site.regions[substations]] = np.inf
    for link in Network(site, site.project.rules.locked_links).links:
        if link.gate and link.tail < site.turbine_count:
            distances_m[link.tail, np.arange(distances_m.shape[1]) != link.gate.head - site.first_substation] = np.inf
    return distances_m


def nearest_assignment(site: Site) -> tuple[int, ...]:
    return tuple(reach_m(site).argmin(axis=1).tolist())


def fields_of(assignment: Sequence[int]) -> list[Field]:
    return [
        (substation, tuple(turbine for turbine, own in enumerate(assignment) if own == substation))
        for substation in sorted(set(assignment))
    ]


def field_project(project: Project, field: Field) -> Project:
    """The field as a project. Rules on the farm as a whole cannot be shared out, so a field is blind to them."""
    substation, turbines = project.substations[field[0]], [project.turbines[turbine] for turbine in field[1]]
    rules, ids = project.rules, {substation.id, *(turbine.id for turbine in turbines)}
    locked_ids = {link.from_id for link in rules.locked_links}
    onward = {link.from_id: link.to_id for link in rules.locked_links if not link.normally_open}
    for node in [turbine.id for turbine in turbines]:
        while node in onward:
            ids.add(node := onward.pop(node))
    is_whole_farm = len(turbines) == len(project.turbines)

    def inside(pairs: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
        return [pair for pair in pairs if ids.issuperset(pair)]

    return project.changed(
        turbines=turbines,
        substations=[substation],
        junctions=[junction for junction in project.junctions if junction.id in ids & locked_ids],
        result=None,
        scenarios=(),
        rules=rules.changed(
            feeder_count=rules.feeder_count if is_whole_farm else None,
            turbine_count=rules.turbine_count if is_whole_farm else None,
            forced_links=inside(rules.forced_links),
            banned_links=inside(rules.banned_links),
            locked_links=[link for link in rules.locked_links if link.from_id in ids],
            link_limits=[
                limit.changed(turbines=members)
                for limit in rules.link_limits
                if (members := [name for name in limit.turbines if name in ids])
            ],
        ),
    )
