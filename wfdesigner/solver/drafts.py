"""A layout as the solver holds it: node numbers and routes in the plane."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from wfdesigner.model import Link
from wfdesigner.routing.route import Route

Pair = tuple[int, int]


def pair_of(one: int, other: int) -> Pair:
    return (one, other) if one < other else (other, one)


@dataclass(frozen=True, eq=False)
class DraftLink:
    """A link before its cable is chosen."""

    tail: int
    head: int
    # From the lower-numbered node to the higher, whichever way the power flows.
    route: Route
    is_open: bool = False
    # The cable option of a locked link.
    locked_option: int | None = None
    # The circuits of other links that derate it. `sized_where_laid` works this out afresh.
    circuits_beside: int = 0

    @property
    def pair(self) -> Pair:
        return pair_of(self.tail, self.head)

    @property
    def points(self) -> np.ndarray:
        """From tail to head."""
        return self.route.points if self.tail < self.head else self.route.points[::-1]

    def rerouted(self, route: Route) -> "DraftLink":
        return replace(self, route=route)


@dataclass(frozen=True, eq=False)
class Layout:
    """A layout that the evaluator has passed, at the evaluator's cost."""

    cost: float
    links: tuple[DraftLink, ...]
    # The same links, as a project stores them.
    records: tuple[Link, ...]
    # How far it may cost less than a true bound: the evaluator lets routes cut a few centimetres into zones.
    leeway: float = 0


def feeders_of(links: Iterable[DraftLink], first_substation: int) -> list[list[DraftLink]]:
    """The closed links of each feeder, each after the one that it feeds. Those that are cut off are left out."""
    incoming: dict[int, list[DraftLink]] = defaultdict(list)
    for link in links:
        if not link.is_open:
            incoming[link.head].append(link)
    feeders = [[link] for head in sorted(incoming) if head >= first_substation for link in incoming[head]]
    for feeder in feeders:
        for link in feeder:
            feeder += incoming.get(link.tail, ())
    return feeders


def loads_of(feeders: list[list[DraftLink]], own: np.ndarray) -> np.ndarray:
    """What each node's link out carries, given what each node adds."""
    load = own.tolist()
    for feeder in feeders:
        for link in feeder[:0:-1]:
            load[link.head] += load[link.tail]
    return np.array(load)


def rings_of(links: Iterable[DraftLink], first_substation: int) -> list[list[DraftLink]]:
    """Each ring as one walk: out along a string, over the open link, and back along the other string."""
    links = list(links)
    string_to = {feeder[-1].tail: feeder for feeder in feeders_of(links, first_substation)}
    return [
        [*string_to[link.tail], link, *string_to.get(link.head, [])[::-1]]
        for link in links
        if link.is_open and link.tail in string_to and (link.head in string_to or link.head >= first_substation)
    ]


def nodes_round(ring: list[DraftLink]) -> list[int]:
    """The nodes of a ring in the order of its walk, with the substation at both ends."""
    nodes = [ring[0].head]
    for link in ring:
        nodes.append(link.tail if link.head == nodes[-1] else link.head)
    return nodes


def opened_at(ring: list[DraftLink], position: int) -> list[DraftLink]:
    """The ring, in the same order, with its open point moved to the link at this position."""
    nodes = nodes_round(ring)
    links = []
    for at, link in enumerate(ring):
        flows_back = at < position or at == 0
        tail, head = (nodes[at + 1], nodes[at]) if flows_back else (nodes[at], nodes[at + 1])
        links.append(replace(link, tail=tail, head=head, is_open=at == position))
    return links
