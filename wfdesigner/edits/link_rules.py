"""Forcing, banning, limiting and locking links."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Literal

from wfdesigner.edits.naming import numbered_names
from wfdesigner.model import InputError, Link, LinkLimit, Project

Pair = tuple[str, str]
LinkRule = Literal["forced", "banned"]


def set_link_rule(project: Project, pairs: Iterable[Pair], rule: LinkRule | None) -> Project:
    """Force or ban these links, or with None leave them to the solver."""
    chosen = {frozenset(pair): pair for pair in pairs}
    substations = {substation.id for substation in project.substations}
    if rule and any(len(ends) < 2 or ends <= substations for ends in chosen):
        raise InputError("A link joins a turbine or junction to another node. Choose two such nodes.")
    lists = {}
    for kind in ("forced", "banned"):
        kept = [pair for pair in getattr(project.rules, f"{kind}_links") if frozenset(pair) not in chosen]
        lists[f"{kind}_links"] = kept + (list(chosen.values()) if kind == rule else [])
    return project.changed(rules=project.rules.changed(**lists))


def new_link_limit(project: Project, ids: Collection[str], max_links: int) -> LinkLimit:
    name = next(numbered_names("Group ", (group.name for group in project.rules.link_limits)))
    turbines = tuple(turbine.id for turbine in project.turbines if turbine.id in ids)
    return LinkLimit(name=name, turbines=turbines, max_links=max_links)


def add_link_limit(project: Project, group: LinkLimit) -> Project:
    return project.changed(rules=project.rules.changed(link_limits=(*project.rules.link_limits, group)))


def feeders_of(project: Project, links: Sequence[Link]) -> list[list[Link]]:
    """The links in groups that hang together without a substation: feeders, or whole rings."""
    substations = {substation.id for substation in project.substations}
    at_node = defaultdict(list)
    for position, link in enumerate(links):
        for end in {link.from_id, link.to_id} - substations:
            at_node[end].append(position)
    groups, seen = [], set[int]()
    for first in range(len(links)):
        if first in seen:
            continue
        group = [first]
        seen.add(first)
        for position in group:
            for end in (links[position].from_id, links[position].to_id):
                found = [other for other in at_node.pop(end, ()) if other not in seen]
                seen.update(found)
                group += found
        groups.append([links[position] for position in sorted(group)])
    return groups


def feeders_at(project: Project, links: Sequence[Link], ids: Collection[str]) -> list[list[Link]]:
    return [
        feeder
        for feeder in feeders_of(project, links)
        if any(link.from_id in ids or link.to_id in ids for link in feeder)
    ]


def lock_feeders(project: Project, ids: Collection[str]) -> Project:
    """Lock, as they now are, the feeders that these nodes are on."""
    feeders = feeders_at(project, project.links, ids)
    if not feeders:
        raise InputError("Select a cable or a connected turbine of the feeder to lock.")
    substations = {substation.id for substation in project.substations}
    for feeder in feeders:
        if not any(link.to_id in substations for link in feeder):
            raise InputError(f"{feeder[0].from_id} does not reach a substation. Connect it before locking its feeder.")
    links = [link for feeder in feeders for link in feeder]
    rules = unlock_feeders(project, {link.from_id for link in links}).rules
    return _with_locked(project, (*rules.locked_links, *links))


def unlock_feeders(project: Project, ids: Collection[str]) -> Project:
    freed = {link for feeder in feeders_at(project, project.rules.locked_links, ids) for link in feeder}
    return _with_locked(project, tuple(link for link in project.rules.locked_links if link not in freed))


def refuse_if_locked(project: Project, ids: Iterable[str]) -> None:
    locked = {link.from_id for link in project.rules.locked_links}
    for name in ids:
        if name in locked:
            raise InputError(f"{name} is on a locked feeder. Unlock it first (Layout menu).")


def _with_locked(project: Project, links: tuple[Link, ...]) -> Project:
    return project.changed(rules=project.rules.changed(locked_links=links))
