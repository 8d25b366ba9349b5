"""Editing the layout by hand."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from wfdesigner.edits.cabling import allowed_route, usable_options, with_cheapest_cable
from wfdesigner.edits.items import LinkKey, link_key
from wfdesigner.edits.link_rules import refuse_if_locked
from wfdesigner.edits.stored_layout import with_manual_layout
from wfdesigner.evaluation.network import Network
from wfdesigner.ground.site import Site
from wfdesigner.model import InputError, Link, Point, Project
from wfdesigner.routing.router import Router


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
        cable=usable_options(project)[0].cable.name,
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
    if missing := {from_id, to_id} - router.site.index.keys():
        raise InputError(f"{missing.pop()} is not on the site. Delete its cable.")
    if route := allowed_route(router, from_id, to_id):
        return route
    raise InputError(f"No allowed route joins {from_id} and {to_id}. Check the zones, boundary and clearance.")


def _resized(site: Site, links: Sequence[Link], also: Collection[LinkKey]) -> list[Link]:
    """Choose cables for the links named, and for those whose load differs from the stored layout's."""
    project, options = site.project, usable_options(site.project)
    old_mw = {link_key(link.record): link.design_mw for link in Network(site, project.links).links}
    locked = set(map(link_key, project.rules.locked_links))
    resized = list(links)
    for link in Network(site, links).links:
        key = link_key(link.record)
        if key not in locked and (key in also or old_mw.get(key) != link.design_mw):
            resized[link.index] = with_cheapest_cable(link, options)
    return resized
