"""What is selected. The map, the tables and the properties panel all follow the one selection."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from PySide6.QtCore import QObject, Signal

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


class Selection(QObject):
    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.items: frozenset[Item] = frozenset()

    def select(self, items: Iterable[Item]) -> None:
        chosen = frozenset(items)
        if chosen != self.items:
            self.items = chosen
            self.changed.emit()

    def clear(self) -> None:
        self.select(())

    def of_kind(self, kind: Kind) -> set[Any]:
        return keys_of(self.items, kind)
