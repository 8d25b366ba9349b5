"""The project's stored layout, mended where the inputs have changed since it was made."""

import numpy as np
import shapely

from wfdesigner.evaluation.network import JOIN_TOLERANCE_M, Edge, Network
from wfdesigner.evaluation.rules.branches import most_branches
from wfdesigner.geometry.planar import norm
from wfdesigner.solver.drafts import Layout, Leg, feeders_of, loops_of, nodes_round, pair_of
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.layouts.finish import finish, with_locked
from wfdesigner.solver.layouts.wiring import wire


def warm_layout(instance: Instance) -> Layout | None:
    """A valid layout close to the stored one, if simple mending gives one."""
    legs = mended_legs(instance)
    if not legs:
        return None
    if layout := finish(instance, legs):
        return layout
    # A moved turbine's links may now cross their neighbours', so lay its feeder again.
    moved = _moved_nodes(instance)
    return finish(instance, _completed(instance, _rewired(instance, legs, moved))) if moved else None


def mended_legs(instance: Instance) -> list[Leg]:
    """The stored links that can still be laid, and new ones for the turbines that this leaves out."""
    # Cables are chosen afresh, so one that has left the catalogue loses no link.
    any_cable = instance.options[0].cable.name
    links = [link.model_copy(update={"cable": any_cable}) for link in instance.project.links]
    network = Network(instance.site, links)
    edges = [edge for edge in network.edges if edge.link.normally_open or network.outgoing[edge.tail] is edge]
    edges = [edge for edge in edges if instance.may_link[edge.tail, edge.head]]
    instance.find_routes(pair_of(edge.tail, edge.head) for edge in edges)
    legs = [leg for edge in edges if (leg := _leg(instance, edge))]
    return _completed(instance, legs) if legs else []


def _leg(instance: Instance, edge: Edge) -> Leg | None:
    """With its stored detour, if that is still allowed."""
    if len(edge.points) > 2 and instance.rules.detours and not _has_moved(instance, edge).any():
        line = np.array([shapely.linestrings(edge.points)])
        if (
            instance.router.is_allowed(line, np.array([[edge.tail, edge.head]]))[0]
            and not instance.rules.allow_crossings
        ):
            route = instance.route_along(edge.tail, edge.head, edge.points)
            return Leg(edge.tail, edge.head, route, edge.link.normally_open)
    return instance.leg(edge.tail, edge.head, is_open=edge.link.normally_open)


def _has_moved(instance: Instance, edge: Edge) -> np.ndarray:
    if len(edge.link.route) < 2:
        return np.zeros(2, dtype=bool)
    stored = instance.site.plane.to_metres([edge.link.route[0], edge.link.route[-1]])
    return np.asarray(norm(stored - edge.points[[0, -1]]) > JOIN_TOLERANCE_M)


def _moved_nodes(instance: Instance) -> set[int]:
    """Nodes that have moved or are new, and those whose links now cross."""
    network = Network(instance.site, instance.project.links)
    moved = {edge.tail for edge in network.edges if _has_moved(instance, edge)[0]}
    moved |= {network.edges[at].tail for crossing in network.crossings for at in crossing.routes}
    return moved | (set(np.flatnonzero(instance.required).tolist()) - network.outgoing.keys())


def _groups(instance: Instance, legs: list[Leg]) -> list[tuple[int, list[int], list[Leg]]]:
    """The substation, nodes and legs of each whole feeder or ring."""
    if instance.is_ring:
        loops = loops_of(legs, instance.first_substation)
        return [(loop[0].head, nodes_round(loop)[1:-1], loop) for loop in loops]
    feeders = feeders_of(legs, instance.first_substation)
    return [(feeder[0].head, [leg.tail for leg in feeder], feeder) for feeder in feeders]


def _wired(instance: Instance, substation: int, nodes: list[int]) -> list[Leg]:
    turbines = [node for node in nodes if node < instance.turbine_count]
    legs = (instance.leg(tail, head, is_open=is_open) for tail, head, is_open in wire(instance, substation, turbines))
    return [leg for leg in legs if leg]


def _rewired(instance: Instance, legs: list[Leg], nodes: set[int]) -> list[Leg]:
    return [
        leg
        for substation, group, own in _groups(instance, legs)
        for leg in (
            own if nodes.isdisjoint(group) or instance.is_locked[group[0]] else _wired(instance, substation, group)
        )
    ]


def _completed(instance: Instance, legs: list[Leg]) -> list[Leg]:
    """Each turbine without a way to a substation joins the nearest feeder with room, or starts a new one."""
    groups = _groups(instance, with_locked(instance, legs))
    joined = {node for _, nodes, _ in groups for node in nodes}
    stored = {instance.site.index.get(link.from_id) for link in instance.project.links}
    orphans = [
        node
        for node in range(instance.turbine_count)
        if node not in joined and (instance.required[node] or node in stored)
    ]
    as_leaf = most_branches(instance.rules) is None
    while orphans:
        instance.checkpoint()
        targets = [(node, None) for node in instance.sites.tolist()] + [
            (node, at)
            for at, (_, nodes, _) in enumerate(groups)
            if len(nodes) < instance.most_turbines
            and instance.power_mw[nodes].sum() + instance.power_mw[orphans].max() <= instance.heaviest_mw
            for node in nodes
        ]
        block = np.ix_(orphans, [node for node, _ in targets])
        distance_m = np.where(instance.may_link[block], instance.distance_m[block], np.inf)
        if not np.isfinite(distance_m.min(initial=np.inf)):
            break
        row, column = divmod(int(distance_m.argmin()), len(targets))
        orphan, (head, at) = orphans.pop(row), targets[column]
        if at is None:
            groups.append((head, [orphan], _wired(instance, head, [orphan])))
        else:
            substation, nodes, own = groups[at]
            leaf = instance.leg(orphan, head) if as_leaf else None
            groups[at] = (
                substation,
                [*nodes, orphan],
                [*own, leaf] if leaf else _wired(instance, substation, [*nodes, orphan]),
            )
    return [leg for _, _, own in groups for leg in own]
