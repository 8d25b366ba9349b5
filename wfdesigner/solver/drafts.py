"""A layout as the solver holds it: node numbers and routes in the plane."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from wfdesigner.model import Link
from wfdesigner.routing.router import Route

Pair = tuple[int, int]


def pair_of(one: int, other: int) -> Pair:
    return (one, other) if one < other else (other, one)


@dataclass(frozen=True, eq=False)
class Leg:
    """A link before its cable is chosen."""

    tail: int
    head: int
    # From the lower-numbered node to the higher, whichever way the power flows.
    route: Route
    is_open: bool = False
    # The cable option of a locked link.
    locked_option: int | None = None

    @property
    def pair(self) -> Pair:
        return pair_of(self.tail, self.head)

    @property
    def points(self) -> np.ndarray:
        """From tail to head."""
        return self.route.points if self.tail < self.head else self.route.points[::-1]

    def rerouted(self, route: Route) -> "Leg":
        return replace(self, route=route)


@dataclass(frozen=True, eq=False)
class Layout:
    """A layout that the evaluator has passed, at the evaluator's cost."""

    cost: float
    legs: tuple[Leg, ...]
    links: tuple[Link, ...]


def feeders_of(legs: Iterable[Leg], first_substation: int) -> list[list[Leg]]:
    """The closed legs of each feeder, each after the one that it feeds. Those that reach no substation are left out."""
    incoming: dict[int, list[Leg]] = defaultdict(list)
    for leg in legs:
        if not leg.is_open:
            incoming[leg.head].append(leg)
    feeders = [[leg] for head in sorted(incoming) if head >= first_substation for leg in incoming[head]]
    for feeder in feeders:
        for leg in feeder:
            feeder += incoming.get(leg.tail, ())
    return feeders


def loads_of(feeders: list[list[Leg]], own: np.ndarray) -> np.ndarray:
    """What each node's link out carries, given what each node adds."""
    load = own.tolist()
    for feeder in feeders:
        for leg in feeder[:0:-1]:
            load[leg.head] += load[leg.tail]
    return np.array(load)


def loops_of(legs: Iterable[Leg], first_substation: int) -> list[list[Leg]]:
    """Each ring as one walk: out from the substation along a string, over the open leg, and back along the other."""
    legs = list(legs)
    string_to = {feeder[-1].tail: feeder for feeder in feeders_of(legs, first_substation)}
    return [
        [*string_to[leg.tail], leg, *string_to.get(leg.head, [])[::-1]]
        for leg in legs
        if leg.is_open and leg.tail in string_to and (leg.head in string_to or leg.head >= first_substation)
    ]


def nodes_round(loop: list[Leg]) -> list[int]:
    """The nodes of a ring in the order of its walk, with the substation at both ends."""
    nodes = [loop[0].head]
    for leg in loop:
        nodes.append(leg.tail if leg.head == nodes[-1] else leg.head)
    return nodes


def opened_at(loop: list[Leg], position: int) -> list[Leg]:
    """The ring, in the same order, with its open point moved to the leg at this position."""
    nodes = nodes_round(loop)
    legs = []
    for at, leg in enumerate(loop):
        flows_back = at < position or at == 0
        tail, head = (nodes[at + 1], nodes[at]) if flows_back else (nodes[at], nodes[at + 1])
        legs.append(replace(leg, tail=tail, head=head, is_open=at == position))
    return legs
