"""Editing the layout by hand."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from wfdesigner.edits.link_rules import refuse_if_locked
from wfdesigner.edits.stored_layout import with_manual_layout
from wfdesigner.evaluation.cost_model import CableOption, best_option, cable_options
from wfdesigner.evaluation.network import LoadedLink, Network
from wfdesigner.ground.site import Site
from wfdesigner.model import InputError, Link, Point, Project
from wfdesigner.routing.router import Router

from ..selection import LinkKey, link_key


def connect(project: Project, from_id: str, to_id: str, *, normally_open: bool = False) -> Project:
    """Lay a cable by the shortest allowed route, in place of the one that `from_id` had. Loads are sized anew."""
    substations = {substation.id for substation in project.substations}
    if from_id in substations:
        from_id, to_id = to_id, from_id
    if from_id in substations or from_id == to_id:
        raise InputError("A cable runs from a turbine or junction to another node. Choose two such nodes.")
    refuse_if_locked(project, (from_id, to_id))
    ends = {from_id, to_id}
    if normally_open:
        kept = [link for link in project.links if not (link.normally_open and ends - substations & _ends(link))]
    else:
        kept = [link for link in project.links if link.normally_open or link.from_id != from_id]
        _refuse_loop(kept, from_id, to_id)
    site = Site(project)
    link = Link(
        from_id=from_id,
        to_id=to_id,
        cable=_options(project)[0].cable.name,
        route=_shortest_route(Router(site), from_id, to_id),
        normally_open=normally_open,
    )
    return with_manual_layout(project, _resized(site, [*kept, link], also={link_key(link)}))


def delete_links(project: Project, keys: Collection[LinkKey]) -> Project:
    refuse_if_locked(project, (link.from_id for link in project.links if link_key(link) in keys))
    return with_manual_layout(project, (link for link in project.links if link_key(link) not in keys))


def replace_links(project: Project, replacements: Mapping[LinkKey, Link]) -> Project:
    """Give links another cable or route."""
    changed = [link for link in project.links if replacements.get(link_key(link), link) != link]
    refuse_if_locked(project, (link.from_id for link in changed))
    return with_manual_layout(project, (replacements.get(link_key(link), link) for link in project.links))


def set_cable(project: Project, keys: Collection[LinkKey], cable: str) -> Project:
    return replace_links(project, {link_key(link): link.changed(cable=cable) for link in links_with(project, keys)})


def reroute(project: Project, keys: Collection[LinkKey]) -> Project:
    """Give links their shortest allowed routes."""
    router = Router(Site(project))
    return replace_links(
        project,
        {
            link_key(link): link.changed(route=_shortest_route(router, link.from_id, link.to_id))
            for link in links_with(project, keys)
        },
    )


def size_cables(project: Project, keys: Collection[LinkKey]) -> Project:
    """Give links the cable that is cheapest for their load."""
    return with_manual_layout(project, _resized(Site(project), project.links, also=keys))


def links_with(project: Project, keys: Collection[LinkKey]) -> list[Link]:
    return [link for link in project.links if link_key(link) in keys]


def _ends(link: Link) -> set[str]:
    return {link.from_id, link.to_id}


def _refuse_loop(links: Iterable[Link], from_id: str, to_id: str) -> None:
    onward = {link.from_id: link.to_id for link in links if not link.normally_open}
    node: str | None = to_id
    while node is not None:
        if node == from_id:
            raise InputError(f"{to_id} sends its power through {from_id}. Connect {to_id} to something else first.")
        node = onward.pop(node, None)


def _shortest_route(router: Router, from_id: str, to_id: str) -> tuple[Point, ...]:
    site = router.site
    if missing := {from_id, to_id} - site.index.keys():
        raise InputError(f"{missing.pop()} is not on the site. Delete its cable.")
    start, end = site.index[from_id], site.index[to_id]
    route = router.route(start, end)
    if route is None:
        raise InputError(f"No allowed route joins {from_id} and {to_id}. Check the zones, boundary and clearance.")
    first, last = site.project.nodes[start], site.project.nodes[end]
    return ((first.x, first.y), *(site.location(point) for point in route.points[1:-1]), (last.x, last.y))


def _options(project: Project) -> list[CableOption]:
    options = cable_options(project)
    if not options:
        raise InputError("The catalogue has no cable that may be used. Add one, or switch one on.")
    return options


def _resized(site: Site, links: Sequence[Link], also: Collection[LinkKey]) -> list[Link]:
    """Choose cables for the links named, and for those whose load differs from the stored layout's."""
    project, options = site.project, _options(site.project)
    old_mw = {link_key(link.record): link.design_mw for link in Network(site, project.links).links}
    locked = set(map(link_key, project.rules.locked_links))
    resized = list(links)
    for link in Network(site, links).links:
        key = link_key(link.record)
        if key not in locked and (key in also or old_mw.get(key) != link.design_mw):
            option = _cheapest(options, link)
            resized[link.index] = link.record.changed(cable=option.cable.name, circuits=option.circuits)
    return resized


def _cheapest(options: list[CableOption], link: LoadedLink) -> CableOption:
    """If nothing carries the load, the largest cable; the evaluator then reports the overload."""
    fitting = [option for option in options if link.design_mw <= option.capacity_mw]
    return best_option(fitting, link.load_mw) or max(options, key=lambda option: option.capacity_mw)
