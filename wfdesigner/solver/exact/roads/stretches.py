"""The roads as a small graph, whose stretches run from one node or fork to the next, and what each costs."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph

from wfdesigner.geometry.overlaps import COINCIDE_M, SegmentIndex
from wfdesigner.geometry.planar import norm
from wfdesigner.ground.lines import ONE_PLACE_M, Lines
from wfdesigner.ground.off_road import TOLERANCE_M
from wfdesigner.ground.site import Site
from wfdesigner.ground.survey import Survey
from wfdesigner.routing.corridors import Corridors

# SciPy takes a weight of zero for no stretch at all.
_LEAST_WEIGHT = 1e-12


class Toll(NamedTuple):
    """A place where the roads meet a line. It is paid once if a cable lies in any of these stretches."""

    fee: float
    stretches: list[int]


@dataclass(frozen=True, eq=False)
class Stretches:
    """The first places are the site's nodes. Roads that lead to no node are left out."""

    site: Site
    # By stretch: the places at its ends, and its points from the first of them to the second.
    ends: np.ndarray
    points: list[np.ndarray]

    @classmethod
    def of(cls, site: Site) -> "Stretches":
        corridors = Corridors.of(site)
        if len(hops := _hops(corridors)):
            corridors = Corridors.of(site, trenches=hops)
        chains = _chains(corridors.edges, len(site.xy))
        ends = np.array([(chain[0], chain[-1]) for chain in chains], dtype=int).reshape(-1, 2)
        places = np.union1d(np.arange(len(site.xy)), ends)
        return cls(site, np.searchsorted(places, ends), [corridors.xy[chain] for chain in chains])

    def __len__(self) -> int:
        return len(self.ends)

    @cached_property
    def place_count(self) -> int:
        return max(int(self.ends.max(initial=0)) + 1, len(self.site.xy))

    @cached_property
    def ways_on(self) -> list[list[tuple[int, int]]]:
        """By place: each stretch there, and the place at its other end."""
        ways: list[list[tuple[int, int]]] = [[] for _ in range(self.place_count)]
        for stretch, (one, other) in enumerate(self.ends.tolist()):
            ways[one].append((stretch, other))
            ways[other].append((stretch, one))
        return ways

    @cached_property
    def _survey(self) -> Survey:
        return self.site.ground.survey(self.points)

    @property
    def length_m(self) -> np.ndarray:
        return self._survey.length_m

    @cached_property
    def _trench_cost(self) -> np.ndarray:
        """For a cable that lies alone, without fees."""
        return _trench_costs(self._survey)

    @cached_property
    def _each_cost(self) -> np.ndarray:
        """What every circuit in a shared trench pays at least. Without sharing, what every link pays."""
        project = self.site.project
        further = project.economics.extra_circuit_cost_per_m * self.length_m
        return np.minimum(self._trench_cost, further) if project.rules.shared_trenches else self._trench_cost

    @cached_property
    def premium(self) -> np.ndarray:
        """The part of that which lies above the ground's least price."""
        return np.asarray((self._each_cost - self.site.ground.least_price_per_m * self.length_m).clip(0))

    @cached_property
    def opening_cost(self) -> np.ndarray:
        """What the first circuit pays on top."""
        cost = self._trench_cost - self._each_cost
        if cost.any():
            # Roads that part at a very narrow angle share their first metres.
            all_open = self.site.ground.survey(self.points, np.ones(len(self), dtype=int))
            share = np.bincount(all_open.pieces.route, all_open.paid_m, len(self)) / self.length_m.clip(_LEAST_WEIGHT)
            cost = np.minimum(cost, _trench_costs(all_open) - share * self._each_cost).clip(0)
        for toll in self._tolls:
            cost[toll.stretches] += toll.fee * (len(toll.stretches) == 1)
        return np.asarray(cost)

    @cached_property
    def crowding_cost(self) -> np.ndarray:
        """What each further circuit pays on top, where that is dearer than the trench itself."""
        return np.asarray(self.site.project.economics.extra_circuit_cost_per_m * self.length_m - self._each_cost)

    @property
    def tolls_at_forks(self) -> list[Toll]:
        return [toll for toll in self._tolls if len(toll.stretches) > 1]

    @cached_property
    def _tolls(self) -> list[Toll]:
        """Without shared trenches there are none, since each link then pays its own fees."""
        lines = self.site.ground.kind(Lines)
        if lines is None or not self.site.project.rules.shared_trenches:
            return []
        places: dict[int, list[tuple[np.ndarray, list[int]]]] = defaultdict(list)
        for crossing in lines.crossings(self._survey):
            known = places[crossing.line]
            if same := [stretches for xy, stretches in known if norm(xy - crossing.xy) <= ONE_PLACE_M]:
                same[0].append(crossing.route)
            else:
                known.append((crossing.xy, [crossing.route]))
        return [Toll(lines.records[line].crossing_cost, each) for line, known in places.items() for _, each in known]

    @cached_property
    def near_turbines(self) -> list[frozenset[int]]:
        """By stretch: the turbines whose clearance it breaks. Only a link that ends at all of them may use it."""
        stretch, turbine = self.site.too_near_turbines(self._survey.lines, np.full(self.ends.shape, -1)).T
        return [frozenset(turbine[stretch == at].tolist()) for at in range(len(self))]

    def least_sums(self, weights: np.ndarray) -> np.ndarray:
        """By two places: the least that the stretches of a way between them weigh. Infinite if there is no way."""
        dense = np.full((self.place_count, self.place_count), np.inf)
        np.minimum.at(dense, tuple(self.ends.T), weights.clip(_LEAST_WEIGHT))
        return np.asarray(csgraph.dijkstra(sparse.csr_array(np.where(np.isinf(dense), 0, dense)), directed=False))

    def covered_by(self, points: np.ndarray) -> list[int]:
        """The stretches that a route follows from end to end."""
        return np.flatnonzero(shapely.LineString(points).buffer(TOLERANCE_M).covers(self._survey.lines)).tolist()


def _trench_costs(survey: Survey) -> np.ndarray:
    by_metre = [[c for c in each if c.item.unit == "m" and c.item.part != "extra_circuits"] for each in survey.charges]
    return np.array([sum(charge.cost for charge in charges) for charges in by_metre], dtype=float)


def _hops(corridors: Corridors) -> np.ndarray:
    """Segments over the gaps that the evaluator lets a route hop."""
    segments, places = corridors.xy[corridors.edges], shapely.points(corridors.xy)
    vertex, edge = SegmentIndex(segments).near(places, TOLERANCE_M)
    if not len(vertex):
        return np.empty((0, 2, 2))
    ways = shapely.shortest_line(places[vertex], shapely.linestrings(segments[edge]))
    return np.reshape(shapely.get_coordinates(ways[shapely.length(ways) > COINCIDE_M]), (-1, 2, 2))


def _chains(edges: np.ndarray, node_count: int) -> list[list[int]]:
    """The vertices along each stretch."""
    beside: dict[int, set[int]] = defaultdict(set)
    for one, other in edges.tolist():
        beside[one].add(other)
        beside[other].add(one)
    dead_ends = list(beside)
    for vertex in dead_ends:
        if vertex >= node_count and len(beside[vertex]) == 1:
            dead_ends.append(before := beside[vertex].pop())
            beside[before].remove(vertex)
    stops, chains = {vertex for vertex, others in beside.items() if vertex < node_count or len(others) != 2}, []
    for start in sorted(stops):
        for second in sorted(beside[start]):
            chain = [start, second]
            while chain[-1] not in stops:
                chain += beside[chain[-1]] - {chain[-2]}
            if start < chain[-1]:
                chains.append(chain)
    return chains
