"""Naming the things on the map, so that an edit can be told what to act on."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from wfdesigner.model import Link, Project

LinkKey = tuple[str, str, bool]
Kind = Literal["node", "link", "zone", "boundary", "connection"]


class Item(NamedTuple):
    """A thing on the map. The key is a node's id, a link's `link_key` or a zone's position in the project."""

    kind: Kind
    key: Any = None


BOUNDARY = Item("boundary")
CONNECTION = Item("connection")


def link_key(link: Link) -> LinkKey:
    return link.from_id, link.to_id, link.normally_open


def keys_of(items: Iterable[Item], kind: Kind) -> set[Any]:
    return {item.key for item in items if item.kind == kind}


def all_items(project: Project) -> set[Item]:
    return {
        *(Item("node", node.id) for node in project.nodes),
        *(Item("link", link_key(link)) for link in project.links),
        *(Item("zone", index) for index in range(len(project.zones))),
        *([BOUNDARY] if project.boundary else []),
        *([CONNECTION] if project.grid.connection else []),
    }
