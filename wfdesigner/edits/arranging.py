"""Moving, deleting and copying whatever is selected, of any mix of kinds."""

from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from wfdesigner.edits.hand_layout import delete_links
from wfdesigner.edits.items import BOUNDARY, CONNECTION, Item, keys_of
from wfdesigner.edits.naming import numbered_names
from wfdesigner.edits.nodes import PREFIXES, add_nodes, delete_nodes, replace_nodes
from wfdesigner.edits.stored_layout import follow_inputs
from wfdesigner.model import Grid, Link, Node, Point, Project, Zone

# From an (n, 2) array of project coordinates to their new places.
Shift = Callable[[np.ndarray], np.ndarray]


def move_items(project: Project, items: Collection[Item], shift: Shift) -> Project:
    """A cable moves whole if both its ends do; otherwise its bends stay."""
    ids, zones = keys_of(items, "node"), keys_of(items, "zone")

    def with_bends_moved(link: Link) -> Link:
        if len(link.route) <= 2 or not {link.from_id, link.to_id} <= ids:
            return link
        return link.changed(route=(link.route[0], *_shifted(link.route[1:-1], shift), link.route[-1]))

    if nodes := [node for node in project.nodes if node.id in ids]:
        moved = dict(zip((node.id for node in nodes), _shifted_nodes(nodes, shift), strict=True))
        project = replace_nodes(follow_inputs(project, with_bends_moved), moved)
    grid = project.grid
    if CONNECTION in items and grid.connection:
        [(x, y)] = _shifted([(grid.connection.x, grid.connection.y)], shift)
        grid = grid.changed(connection=grid.connection.changed(x=x, y=y))
    return project.changed(
        grid=grid,
        zones=[_shifted_zone(zone, shift) if index in zones else zone for index, zone in enumerate(project.zones)],
        boundary=_shifted(project.boundary, shift) if BOUNDARY in items and project.boundary else project.boundary,
    )


def delete_items(project: Project, items: Collection[Item]) -> Project:
    ids, zones = keys_of(items, "node"), keys_of(items, "zone")
    # Links first: once the inputs have changed, the layout must be left out of date.
    if links := {key for key in keys_of(items, "link") if ids.isdisjoint(key[:2])}:
        project = delete_links(project, links)
    project = delete_nodes(project, ids)
    return project.changed(
        zones=[zone for index, zone in enumerate(project.zones) if index not in zones],
        boundary=None if BOUNDARY in items else project.boundary,
        grid=project.grid.changed(connection=None) if CONNECTION in items else project.grid,
    )


def copy_items(project: Project, items: Collection[Item]) -> Project:
    """The selected nodes and zones, as a project of their own."""
    ids, zones = keys_of(items, "node"), keys_of(items, "zone")
    empty = Project(
        crs=project.crs,
        grid=Grid(voltage_kv=project.grid.voltage_kv),
        zones=tuple(project.zones[index] for index in sorted(zones)),
    )
    return add_nodes(empty, [node for node in project.nodes if node.id in ids])


def paste_items(project: Project, copied: Project, shift: Shift) -> Project:
    """Add what `copy_items` gave. Names that are taken are replaced by new ones."""
    ids, names = {node.id for node in project.nodes}, {zone.name for zone in project.zones}
    every_id = [*ids, *(node.id for node in copied.nodes)]
    fresh_ids = {kind: numbered_names(prefix, every_id) for kind, prefix in PREFIXES.items()}
    fresh_names = numbered_names("Zone ", [*names, *(zone.name for zone in copied.zones)])
    nodes = [
        node.changed(id=next(fresh_ids[type(node)])) if node.id in ids else node
        for node in _shifted_nodes(copied.nodes, shift)
    ]
    zones = [
        _shifted_zone(zone, shift).changed(name=next(fresh_names) if zone.name in names else zone.name)
        for zone in copied.zones
    ]
    return add_nodes(project, nodes).changed(zones=(*project.zones, *zones))


def _shifted(points: Sequence[Point], shift: Shift) -> list[Point]:
    return [(x, y) for x, y in shift(np.array(points, dtype=float).reshape(-1, 2)).tolist()]


def _shifted_nodes(nodes: Sequence[Node], shift: Shift) -> Iterator[Node]:
    places = _shifted([(node.x, node.y) for node in nodes], shift)
    return (node.changed(x=x, y=y) for node, (x, y) in zip(nodes, places, strict=True))


def _shifted_zone(zone: Zone, shift: Shift) -> Zone:
    return zone.changed(polygon=_shifted(zone.polygon, shift), holes=[_shifted(hole, shift) for hole in zone.holes])
