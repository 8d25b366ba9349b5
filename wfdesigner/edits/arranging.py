"""Moving, deleting and copying whatever is selected, of any mix of kinds."""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from wfdesigner.edits.hand_layout import delete_links
from wfdesigner.edits.items import BOUNDARY, CONNECTION, NUMBERED, Item, keys_of
from wfdesigner.edits.naming import numbered_names
from wfdesigner.edits.nodes import PREFIXES, add_nodes, delete_nodes, replace_nodes
from wfdesigner.edits.paths import PATH_LISTS, paths_of, reshape_paths
from wfdesigner.edits.resizing import keep_sized
from wfdesigner.edits.stored_layout import follow_inputs
from wfdesigner.model import Grid, Line, Link, Node, Point, Project, Road, Zone

# From an (n, 2) array of project coordinates to their new places.
Shift = Callable[[np.ndarray], np.ndarray]


def move_items(project: Project, items: Collection[Item], shift: Shift) -> Project:
    """A cable moves whole if both its ends do; otherwise its bends stay, unless they lie on a road that moves."""
    before = project
    ids, zones = keys_of(items, "node"), keys_of(items, "zone")

    def with_bends_moved(link: Link) -> Link:
        if len(link.route) <= 2 or not {link.from_id, link.to_id} <= ids:
            return link
        return link.changed(route=(link.route[0], *_shifted(link.route[1:-1], shift), link.route[-1]))

    for kind in PATH_LISTS:
        chosen, paths = sorted(keys_of(items, kind)), paths_of(project, kind)
        lines = _shifted_lines([paths[index] for index in chosen], shift)
        project = reshape_paths(project, kind, dict(zip(chosen, lines, strict=True)), ids)
    if nodes := [node for node in project.nodes if node.id in ids]:
        moved = dict(zip((node.id for node in nodes), _shifted_nodes(nodes, shift), strict=True))
        project = replace_nodes(follow_inputs(project, with_bends_moved), moved)
    grid = project.grid
    if CONNECTION in items and grid.connection:
        [(x, y)] = _shifted([(grid.connection.x, grid.connection.y)], shift)
        grid = grid.changed(connection=grid.connection.changed(x=x, y=y))
    project = project.changed(
        grid=grid,
        zones=[_shifted_zone(zone, shift) if index in zones else zone for index, zone in enumerate(project.zones)],
        boundary=_shifted(project.boundary, shift) if BOUNDARY in items and project.boundary else project.boundary,
    )
    return keep_sized(before, project)


def delete_items(project: Project, items: Collection[Item]) -> Project:
    ids = keys_of(items, "node")
    # Links first: once the inputs have changed, the layout must be left out of date.
    if links := {key for key in keys_of(items, "link") if ids.isdisjoint(key[:2])}:
        project = delete_links(project, links)
    project = keep_sized(project, delete_nodes(project, ids))
    return project.changed(
        **{
            name: [record for index, record in enumerate(getattr(project, name)) if index not in gone]
            for kind, name in NUMBERED.items()
            if (gone := keys_of(items, kind))
        },
        boundary=None if BOUNDARY in items else project.boundary,
        grid=project.grid.changed(connection=None) if CONNECTION in items else project.grid,
    )


def copy_items(project: Project, items: Collection[Item]) -> Project:
    """The selected nodes, zones, roads and lines, as a project of their own."""
    ids = keys_of(items, "node")
    empty = Project(crs=project.crs, grid=Grid(voltage_kv=project.grid.voltage_kv)).changed(
        **{name: [getattr(project, name)[at] for at in sorted(keys_of(items, kind))] for kind, name in NUMBERED.items()}
    )
    return add_nodes(empty, [node for node in project.nodes if node.id in ids])


def paste_items(project: Project, copied: Project, shift: Shift) -> Project:
    """Add what `copy_items` gave. Names that are taken are replaced by new ones."""
    ids = {node.id for node in project.nodes}
    every_id = [*ids, *(node.id for node in copied.nodes)]
    fresh_ids = {kind: numbered_names(prefix, every_id) for kind, prefix in PREFIXES.items()}
    nodes = [
        node.changed(id=next(fresh_ids[type(node)])) if node.id in ids else node
        for node in _shifted_nodes(copied.nodes, shift)
    ]
    lists = {"zones": _joined(project.zones, [_shifted_zone(zone, shift) for zone in copied.zones], "Zone ")}
    for kind, name in PATH_LISTS.items():
        paths = paths_of(copied, kind)
        shifted = [path.changed(line=line) for path, line in zip(paths, _shifted_lines(paths, shift), strict=True)]
        lists[name] = _joined(paths_of(project, kind), shifted, f"{kind.title()} ")
    return add_nodes(project, nodes).changed(**lists)


def _joined(present: tuple[Any, ...], added: Sequence[Any], prefix: str) -> tuple[Any, ...]:
    if not added:
        return present
    taken = {record.name for record in present}
    fresh = numbered_names(prefix, [*taken, *(record.name for record in added)])
    return (*present, *(record.changed(name=next(fresh)) if record.name in taken else record for record in added))


def _shifted_lines(paths: Sequence[Road | Line], shift: Shift) -> list[list[Point]]:
    """All in one call, which matters where each point must be projected."""
    points = iter(_shifted([point for path in paths for point in path.line], shift) if paths else ())
    return [list(islice(points, len(path.line))) for path in paths]


def _shifted(points: Sequence[Point], shift: Shift) -> list[Point]:
    return [(x, y) for x, y in shift(np.array(points, dtype=float).reshape(-1, 2)).tolist()]


def _shifted_nodes(nodes: Sequence[Node], shift: Shift) -> Iterator[Node]:
    places = _shifted([(node.x, node.y) for node in nodes], shift)
    return (node.changed(x=x, y=y) for node, (x, y) in zip(nodes, places, strict=True))


def _shifted_zone(zone: Zone, shift: Shift) -> Zone:
    return zone.changed(polygon=_shifted(zone.polygon, shift), holes=[_shifted(hole, shift) for hole in zone.holes])
