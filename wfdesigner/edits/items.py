"""Naming the things on the map, so that an edit can be told what to act on."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from wfdesigner.model import Link, Project

LinkKey = tuple[str, str, bool]
Kind = Literal["node", "link", "zone", "road", "line", "boundary", "connection"]


class Item(NamedTuple):
    """A thing on the map. The key is a node's id, a link's `link_key`, or else its position in the project's list."""

    kind: Kind
    key: Any = None


BOUNDARY = Item("boundary")
CONNECTION = Item("connection")
# The kinds whose key is a position, each with the project's list of it.
NUMBERED: dict[Kind, str] = {"zone": "zones", "road": "roads", "line": "lines"}
COPIABLE = ("node", *NUMBERED)
# The kinds whose vertices can be edited.
SHAPED = ("link", "boundary", *NUMBERED)


def link_key(link: Link) -> LinkKey:
    return link.from_id, link.to_id, link.normally_open


def keys_of(items: Iterable[Item], kind: Kind) -> set[Any]:
    return set(_keys_by_kind(frozenset(items)).get(kind, ()))


@lru_cache(maxsize=8)
def _keys_by_kind(items: frozenset[Item]) -> dict[Kind, set[Any]]:
    """Each frame asks several times about the same selection, which may hold thousands of things."""
    keys: dict[Kind, set[Any]] = {}
    for kind, key in items:
        keys.setdefault(kind, set()).add(key)
    return keys


def all_items(project: Project) -> set[Item]:
    numbered = (Item(kind, index) for kind, name in NUMBERED.items() for index in range(len(getattr(project, name))))
    return {*_named_items(project), *numbered}


def surviving(items: Iterable[Item], before: Project, after: Project) -> set[Item]:
    """Those that an edit leaves. A position means another thing once the length of its list changes."""
    named = _named_items(after)
    steady = {kind for kind, name in NUMBERED.items() if len(getattr(before, name)) == len(getattr(after, name))}
    return {item for item in items if item.kind in steady or item in named}


def _named_items(project: Project) -> set[Item]:
    return {
        *(Item("node", node.id) for node in project.nodes),
        *(Item("link", link_key(link)) for link in project.links),
        *([BOUNDARY] if project.boundary else []),
        *([CONNECTION] if project.grid.connection else []),
    }
