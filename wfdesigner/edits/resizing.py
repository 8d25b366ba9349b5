"""Choosing cables again for the links whose load or derating an edit has changed. Locked links stay as they are."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from wfdesigner.edits.cabling import usable_options, with_cheapest_cable
from wfdesigner.edits.items import LinkKey, link_key
from wfdesigner.edits.stored_layout import follow_inputs
from wfdesigner.evaluation.coordinates import coordinate_problems
from wfdesigner.evaluation.cost_model import cable_options, derating
from wfdesigner.evaluation.network import LoadedLink, Network
from wfdesigner.ground.site import Site
from wfdesigner.model import Link, Project

# A link that takes another number of circuits derates its neighbours anew. That settles in two or three rounds.
_MOST_ROUNDS = 8


class _Duty(NamedTuple):
    """What a cable is chosen for."""

    design_mw: float
    derating: float


def for_new_loads(project: Project, links: Sequence[Link], also: Collection[LinkKey]) -> list[Link]:
    """Size the links named, and those whose load or derating differs from the stored layout's."""
    old = _duties(project)
    return _settled(project, links, lambda key, duty: key in also or old.get(key) != duty)


def for_new_trenches(
    before: Project, after: Project, links: Sequence[Link], spared: Collection[LinkKey] = ()
) -> list[Link]:
    """Size the links of `after` whose derating differs from that in `before`."""
    rules = after.rules
    if not (links and rules.shared_trenches and rules.trench_derating and cable_options(after)):
        return list(links)
    if any(problem.severity == "error" for project in (before, after) for problem in coordinate_problems(project)):
        return list(links)
    old = _duties(before)
    return _settled(after, links, lambda key, duty: key not in spared and old.get(key, duty).derating != duty.derating)


def keep_sized(before: Project, after: Project) -> Project:
    """After an edit of the site that took cables along, and so may have moved them into a trench or out of one."""
    if after.links == before.links:
        return after
    sized = dict(zip(after.links, for_new_trenches(before, after, after.links), strict=True))
    return follow_inputs(after, lambda link: sized.get(link, link))


def _duty(project: Project, link: LoadedLink) -> _Duty:
    return _Duty(link.design_mw, derating(project.rules, link.circuits_in_trench))


def _duties(project: Project) -> dict[LinkKey, _Duty]:
    return {link_key(link.record): _duty(project, link) for link in Network(Site(project), project.links).links}


def _settled(project: Project, links: Sequence[Link], is_due: Callable[[LinkKey, _Duty], bool]) -> list[Link]:
    site, options, sized = Site(project), usable_options(project), list(links)
    locked, due = set(map(link_key, project.rules.locked_links)), set[LinkKey]()
    for _ in range(_MOST_ROUNDS):
        circuits = [link.circuits for link in sized]
        for link in Network(site, sized).links:
            key = link_key(link.record)
            if key not in locked and (key in due or is_due(key, _duty(project, link))):
                due.add(key)
                sized[link.index] = with_cheapest_cable(project, link, options)
        if not project.rules.shared_trenches or circuits == [link.circuits for link in sized]:
            break
    return sized
