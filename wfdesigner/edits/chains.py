"""The vertices of zones, their holes, the boundary, roads, lines and cable routes, all edited in the same way."""

from collections.abc import Sequence
from typing import NamedTuple

import shapely

from wfdesigner.edits.hand_layout import links_with, replace_links
from wfdesigner.edits.items import SHAPED, Item, link_key
from wfdesigner.edits.naming import numbered_names
from wfdesigner.edits.paths import PATH_LISTS, paths_of, reshape_paths
from wfdesigner.edits.resizing import keep_sized
from wfdesigner.model import InputError, Point, Project, Zone


class Chain(NamedTuple):
    """One chain of vertices. For a zone, `number` 0 is its outline and the others are its holes."""

    item: Item
    number: int = 0

    @property
    def is_closed(self) -> bool:
        return self.item.kind in ("zone", "boundary")

    @property
    def is_route(self) -> bool:
        """A route's two ends are its nodes, and are not among its vertices."""
        return self.item.kind == "link"

    @property
    def vertex_noun(self) -> str:
        return "corner" if self.is_closed else "bend" if self.is_route else "point"


def chains_of(project: Project, item: Item) -> list[Chain]:
    if item.kind == "zone":
        return [Chain(item, number) for number in range(1 + len(project.zones[item.key].holes))]
    return [Chain(item)] if item.kind in SHAPED else []


def vertices(project: Project, chain: Chain) -> tuple[Point, ...]:
    """An outline's corners, each once; a road's or a line's points; or a route's bends without its two ends."""
    item = chain.item
    if item.kind == "link":
        return next((link.route[1:-1] for link in links_with(project, [item.key])), ())
    if item.kind in PATH_LISTS:
        return tuple(paths_of(project, item.kind)[item.key].line)
    if item.kind == "boundary":
        return open_outline(project.boundary or ())
    zone = project.zones[item.key]
    return open_outline((zone.polygon, *zone.holes)[chain.number])


def open_outline(outline: tuple[Point, ...]) -> tuple[Point, ...]:
    """GIS files repeat an outline's first corner at its end."""
    return outline[:-1] if len(outline) > 3 and outline[0] == outline[-1] else outline


def set_vertices(project: Project, chain: Chain, points: Sequence[Point]) -> Project:
    """A hole left with fewer than three corners is removed."""
    item = chain.item
    if item.kind == "link":
        places = {node.id: (node.x, node.y) for node in project.nodes}
        link = links_with(project, [item.key])[0]
        return replace_links(
            project, {link_key(link): link.changed(route=(places[link.from_id], *points, places[link.to_id]))}
        )
    if item.kind in PATH_LISTS:
        return keep_sized(project, reshape_paths(project, item.kind, {item.key: points}))
    if len(points) < 3 and chain.number == 0:
        raise InputError("An area needs at least three corners. To remove it, select the whole of it and delete that.")
    if item.kind == "boundary":
        return project.changed(boundary=points)
    zone = project.zones[item.key]
    outlines: list[Sequence[Point]] = [zone.polygon, *zone.holes]
    outlines[chain.number] = points
    holes = [outline for outline in outlines[1:] if len(outline) >= 3]
    return replace_zone(project, item.key, zone.changed(polygon=outlines[0], holes=holes))


def replace_zone(project: Project, index: int, zone: Zone) -> Project:
    return project.changed(zones=(*project.zones[:index], zone, *project.zones[index + 1 :]))


def add_zone(project: Project, points: Sequence[Point], *, costly: bool = False) -> Project:
    name = next(numbered_names("Zone ", (zone.name for zone in project.zones)))
    zone = Zone(name=name, polygon=tuple(points))
    return project.changed(zones=(*project.zones, zone.changed(kind="costly", cost_multiplier=2) if costly else zone))


def add_hole(project: Project, points: Sequence[Point]) -> Project:
    """Cut a hole in the topmost zone that surrounds it."""
    hole = shapely.multipoints(points)
    for index, zone in reversed(list(enumerate(project.zones))):
        if shapely.make_valid(shapely.Polygon(zone.polygon)).covers(hole):
            return replace_zone(project, index, zone.changed(holes=(*zone.holes, tuple(points))))
    raise InputError("A hole must lie inside a zone. Draw all its corners within one.")
