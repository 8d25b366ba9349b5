"""The project's stored layout, mended where the inputs have changed since it was made."""

import numpy as np
import shapely

from wfdesigner.analysis.network import JOIN_TOLERANCE_M, Edge, Network
from wfdesigner.analysis.rules.branches import most_branches
from wfdesigner.geometry.planar import norm
from wfdesigner.solver.finish import finish, with_locked
from wfdesigner.solver.legs import Layout, Leg, feeders_of, loops_of, nodes_round, pair_of
from wfdesigner.solver.problem import Problem
from wfdesigner.solver.wiring import wire


def warm_layout(problem: Problem) -> Layout | None:
    """A valid layout close to the stored one, if simple mending gives one."""
    legs = mended_legs(problem)
    if not legs:
        return None
    if layout := finish(problem, legs):
        return layout
    # A moved turbine's links may now cross their neighbours', so lay its feeder again.
    moved = _moved_nodes(problem)
    return finish(problem, _completed(problem, _rewired(problem, legs, moved))) if moved else None


def mended_legs(problem: Problem) -> list[Leg]:
    """The stored links that can still be laid, and new ones for the turbines that this leaves out."""
    # Cables are chosen afresh, so one that has left the catalogue loses no link.
    any_cable = problem.options[0].cable.name
    links = [link.model_copy(update={"cable": any_cable}) for link in problem.project.links]
    network = Network(problem.site, links)
    edges = [edge for edge in network.edges if edge.link.normally_open or network.outgoing[edge.tail] is edge]
    edges = [edge for edge in edges if problem.may_link[edge.tail, edge.head]]
    problem.find_routes(pair_of(edge.tail, edge.head) for edge in edges)
    legs = [leg for edge in edges if (leg := _leg(problem, edge))]
    return _completed(problem, legs) if legs else []


def _leg(problem: Problem, edge: Edge) -> Leg | None:
    """With its stored detour, if that is still allowed."""
    if len(edge.points) > 2 and problem.rules.detours and not _has_moved(problem, edge).any():
        line = np.array([shapely.linestrings(edge.points)])
        if problem.router.is_allowed(line, np.array([[edge.tail, edge.head]]))[0] and not problem.rules.allow_crossings:
            route = problem.route_along(edge.tail, edge.head, edge.points)
            return Leg(edge.tail, edge.head, route, edge.link.normally_open)
    return problem.leg(edge.tail, edge.head, is_open=edge.link.normally_open)


def _has_moved(problem: Problem, edge: Edge) -> np.ndarray:
    if len(edge.link.route) < 2:
        return np.zeros(2, dtype=bool)
    stored = problem.site.plane.to_metres([edge.link.route[0], edge.link.route[-1]])
    return np.asarray(norm(stored - edge.points[[0, -1]]) > JOIN_TOLERANCE_M)


def _moved_nodes(problem: Problem) -> set[int]:
    """Nodes that have moved or are new, and those whose links now cross."""
    network = Network(problem.site, problem.project.links)
    moved = {edge.tail for edge in network.edges if _has_moved(problem, edge)[0]}
    moved |= {network.edges[at].tail for crossing in network.crossings for at in crossing.routes}
    return moved | (set(np.flatnonzero(problem.required).tolist()) - network.outgoing.keys())


def _groups(problem: Problem, legs: list[Leg]) -> list[tuple[int, list[int], list[Leg]]]:
    """The substation, nodes and legs of each whole feeder or ring."""
    if problem.is_ring:
        loops = loops_of(legs, problem.first_substation)
        return [(loop[0].head, nodes_round(loop)[1:-1], loop) for loop in loops]
    feeders = feeders_of(legs, problem.first_substation)
    return [(feeder[0].head, [leg.tail for leg in feeder], feeder) for feeder in feeders]


def _wired(problem: Problem, substation: int, nodes: list[int]) -> list[Leg]:
    turbines = [node for node in nodes if node < problem.turbine_count]
    legs = (problem.leg(tail, head, is_open=is_open) for tail, head, is_open in wire(problem, substation, turbines))
    return [leg for leg in legs if leg]


def _rewired(problem: Problem, legs: list[Leg], nodes: set[int]) -> list[Leg]:
    return [
        leg
        for substation, group, own in _groups(problem, legs)
        for leg in (
            own if nodes.isdisjoint(group) or problem.is_locked[group[0]] else _wired(problem, substation, group)
        )
    ]


def _completed(problem: Problem, legs: list[Leg]) -> list[Leg]:
    """Each turbine without a way to a substation joins the nearest feeder with room, or starts a new one."""
    groups = _groups(problem, with_locked(problem, legs))
    joined = {node for _, nodes, _ in groups for node in nodes}
    stored = {problem.site.index.get(link.from_id) for link in problem.project.links}
    orphans = [
        node
        for node in range(problem.turbine_count)
        if node not in joined and (problem.required[node] or node in stored)
    ]
    as_leaf = most_branches(problem.rules) is None
    while orphans:
        problem.checkpoint()
        targets = [(node, None) for node in problem.sites.tolist()] + [
            (node, at)
            for at, (_, nodes, _) in enumerate(groups)
            if len(nodes) < problem.most_turbines
            and problem.power_mw[nodes].sum() + problem.power_mw[orphans].max() <= problem.heaviest_mw
            for node in nodes
        ]
        block = np.ix_(orphans, [node for node, _ in targets])
        distance_m = np.where(problem.may_link[block], problem.distance_m[block], np.inf)
        if not np.isfinite(distance_m.min(initial=np.inf)):
            break
        row, column = divmod(int(distance_m.argmin()), len(targets))
        orphan, (head, at) = orphans.pop(row), targets[column]
        if at is None:
            groups.append((head, [orphan], _wired(problem, head, [orphan])))
        else:
            substation, nodes, own = groups[at]
            leaf = problem.leg(orphan, head) if as_leaf else None
            groups[at] = (
                substation,
                [*nodes, orphan],
                [*own, leaf] if leaf else _wired(problem, substation, [*nodes, orphan]),
            )
    return [leg for _, _, own in groups for leg in own]
