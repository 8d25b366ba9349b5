"""A layout resolved against its project: who feeds whom, and what each link carries."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from wfdesigner.evaluation.cost_model import CableOption, Rates, cable_length_m
from wfdesigner.evaluation.figures import Problem
from wfdesigner.geometry.crossings import Crossing, find_crossings
from wfdesigner.geometry.planar import norm, path_length_m, without_repeats
from wfdesigner.ground.site import Site
from wfdesigner.model import Link

# A route must start and end this near its nodes.
JOIN_TOLERANCE_M = 0.05


@dataclass(eq=False)
class Edge:
    """A link whose nodes and cable exist. `tail` is the node that it comes from."""

    index: int
    link: Link
    tail: int
    head: int
    option: CableOption
    points: np.ndarray
    route_m: float
    cable_m: float
    turbine_count: int = 0
    load_mw: float = 0
    # What it must carry after the worst single fault in its ring.
    fault_load_mw: float = 0
    path_voltage_percent: float = 0
    # The link by which its power enters a substation, if it does.
    gate: "Edge | None" = field(default=None, repr=False)

    @property
    def design_mw(self) -> float:
        return max(self.load_mw, self.fault_load_mw)

    @property
    def voltage_percent(self) -> float:
        return self.option.voltage_percent_per_m * self.cable_m * self.load_mw


class Network:
    """Tolerates any list of links. What cannot be resolved is listed in `faults`.

    Slow checks call `checkpoint` now and then, which may raise to end them.
    """

    def __init__(self, site: Site, links: Iterable[Link], checkpoint: Callable[[], None] = lambda: None) -> None:
        self.checkpoint = checkpoint
        self.site, self.project, self.rules = site, site.project, site.project.rules
        self.faults: list[Problem] = []
        self.edges = self._resolve(list(links))
        # Each node's link towards a substation, and the links that come into it. Open links are in neither.
        self.outgoing: dict[int, Edge] = {}
        self.incoming: dict[int, list[Edge]] = defaultdict(list)
        # The edges of each feeder, by its gate; an edge comes after the one that it feeds.
        self.feeders: dict[Edge, list[Edge]] = {}
        # Each open link that closes a ring, with the gates of the one or two strings that it joins.
        self.rings: dict[Edge, list[Edge]] = {}
        self._connect()
        self._close_rings()

    def is_substation(self, node: int) -> bool:
        return node >= self.site.first_substation

    def power_mw(self, node: int) -> float:
        return self.project.turbines[node].power_mw if node < self.site.turbine_count else 0

    @cached_property
    def lines(self) -> np.ndarray:
        if not self.edges:
            return np.empty(0, dtype=object)
        counts = [len(edge.points) for edge in self.edges]
        points = np.concatenate([edge.points for edge in self.edges])
        return np.asarray(shapely.linestrings(points, indices=np.repeat(np.arange(len(counts)), counts)))

    @cached_property
    def crossings(self) -> list[Crossing]:
        """Their `routes` are positions in `edges`."""
        return find_crossings([edge.points for edge in self.edges])

    @cached_property
    def bays(self) -> Counter[int]:
        """The number of links that end at each substation in use."""
        return Counter(edge.head for edge in self.edges if self.is_substation(edge.head))

    def substation_mw(self, node: int) -> float:
        return sum(edge.load_mw for edge in self.incoming[node])

    def problem(self, rule: str, message: str, edges: Iterable[Edge] = (), nodes: Iterable[int] = ()) -> Problem:
        return Problem(
            rule,
            message,
            node_ids=tuple(self.site.ids[node] for node in nodes),
            link_indices=tuple(edge.index for edge in edges),
        )

    def _resolve(self, links: list[Link]) -> list[Edge]:
        site, rates = self.site, Rates.of(self.project)
        cables = {cable.name: cable for cable in self.project.cables}
        options: dict[tuple[str, int], CableOption] = {}
        all_points = site.plane.to_metres([point for link in links for point in link.route])
        routes = np.split(all_points, np.cumsum([len(link.route) for link in links]))
        edges = []
        for index, (link, given) in enumerate(zip(links, routes, strict=False)):
            if fault := self._unresolvable(link, cables.keys()):
                self.faults.append(Problem("links", f"Link {link.label} {fault}.", link_indices=(index,)))
                continue
            tail, head = site.index[link.from_id], site.index[link.to_id]
            points = site.xy[[tail, head]]
            if len(given) and not norm(given[[0, -1]] - points).max() <= JOIN_TOLERANCE_M:
                message = f"The route of {link.label} does not join its ends. Redraw it, or solve again."
                self.faults.append(Problem("links", message, link_indices=(index,)))
            if len(given) > 2 and np.isfinite(given).all():
                points = without_repeats(np.vstack([points[0], given[1:-1], points[1]]))
            if (key := (link.cable, link.circuits)) not in options:
                options[key] = CableOption.of(self.project, rates, cables[link.cable], link.circuits)
            route_m = path_length_m(points)
            edges.append(
                Edge(index, link, tail, head, options[key], points, route_m, cable_length_m(route_m, self.rules))
            )
        return edges

    def _unresolvable(self, link: Link, cable_names: Iterable[str]) -> str | None:
        for node_id in (link.from_id, link.to_id):
            if node_id not in self.site.index:
                return f"ends at {node_id}, which is not on the site. Remove it"
        if link.cable not in cable_names:
            return f"uses cable {link.cable}, which is not in the catalogue. Give it another"
        if link.from_id == link.to_id:
            return "ends where it starts. Remove it"
        if self.is_substation(self.site.index[link.from_id]):
            return "starts at a substation. A link runs from a turbine towards the substation"
        return None

    def _connect(self) -> None:
        for edge in self.edges:
            if edge.link.normally_open:
                continue
            if edge.tail in self.outgoing:
                message = f"{edge.link.from_id} has more than one link towards a substation. Remove one."
                self.faults.append(self.problem("links", message, [self.outgoing[edge.tail], edge], [edge.tail]))
            else:
                self.outgoing[edge.tail] = edge
                self.incoming[edge.head].append(edge)
        for gate in [edge for edge in self.outgoing.values() if self.is_substation(edge.head)]:
            members = self.feeders[gate] = [gate]
            for edge in members:
                members += self.incoming[edge.tail]
            for edge in reversed(members):
                edge.gate = gate
                feeding = self.incoming[edge.tail]
                edge.load_mw = self.power_mw(edge.tail) + sum(other.load_mw for other in feeding)
                edge.turbine_count = (edge.tail < self.site.turbine_count) + sum(
                    other.turbine_count for other in feeding
                )
            for edge in members:
                upstream = 0 if edge is gate else self.outgoing[edge.head].path_voltage_percent
                edge.path_voltage_percent = upstream + edge.voltage_percent

    def _close_rings(self) -> None:
        for edge in self.edges:
            if not edge.link.normally_open:
                continue
            ends = [self.outgoing.get(node) for node in (edge.tail, edge.head) if not self.is_substation(node)]
            gates = [end.gate for end in ends if end and end.gate]
            edge.gate = ends[0].gate if ends[0] else None
            if len(set(gates)) < len(ends) or self.rules.topology != "ring":
                continue
            self.rings[edge] = gates
            ring_mw, share = sum(gate.load_mw for gate in gates), self.rules.ring_fault_output
            edge.fault_load_mw = share * max(gate.load_mw for gate in gates)
            for gate in gates:
                for member in self.feeders[gate]:
                    # After a fault next to the substation, a link carries everything on one side of it.
                    near_mw = gate.load_mw - member.load_mw
                    member.fault_load_mw = share * max(near_mw, ring_mw - near_mw)
