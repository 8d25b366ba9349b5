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
    # False for a shortcut over free ground, which counts as level and as cheap as any.
    is_road: np.ndarray

    @classmethod
    def of(cls, site: Site) -> "Stretches":
        corridors = Corridors.of(site)
        if len(hops := hops_over_gaps(corridors.xy, corridors.edges)):
            corridors = Corridors.of(site, trenches=hops)
        return cls.along(site, corridors.xy, chains_of(corridors.edges, len(site.xy)))

    @classmethod
    def along(cls, site: Site, xy: np.ndarray, chains: list[list[int]], shortcuts: int = 0) -> "Stretches":
        """From chains of vertices, of which the last so many are shortcuts."""
        ends = np.array([(chain[0], chain[-1]) for chain in chains], dtype=int).reshape(-1, 2)
        places = np.union1d(np.arange(len(site.xy)), ends)
        is_road = np.arange(len(chains)) < len(chains) - shortcuts
        return cls(site, np.searchsorted(places, ends), [xy[chain] for chain in chains], is_road)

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

    @cached_property
    def length_m(self) -> np.ndarray:
        return np.where(self.is_road, self._survey.length_m, shapely.length(self._survey.lines))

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
        return np.asarray((self._each_cost - self.site.ground.least_price_per_m * self.length_m).clip(0) * self.is_road)

    @cached_property
    def opening_cost(self) -> np.ndarray:
        """What the first circuit pays on top."""
        cost = self._trench_cost - self._each_cost
        if cost.any():
            # Roads that part at a very narrow angle share their first metres.
            count = int(self.is_road.sum())
            all_open = self.site.ground.survey(self.points[:count], np.ones(count, dtype=int))
            share = np.bincount(all_open.pieces.route, all_open.paid_m, count) / all_open.length_m.clip(_LEAST_WEIGHT)
            cost[:count] = np.minimum(cost[:count], _trench_costs(all_open) - share * self._each_cost[:count]).clip(0)
        for toll in self._tolls:
            cost[toll.stretches] += toll.fee * (len(toll.stretches) == 1)
        return np.asarray(cost * self.is_road)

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
        """By node and place: the least that the stretches of a way between them weigh. Infinite if there is no way."""
        order = np.argsort(weights)
        ends, lightest = np.unique(self.ends[order], axis=0, return_index=True)
        entries = weights[order[lightest]].clip(_LEAST_WEIGHT), tuple(ends.T.astype(np.int32))
        graph = sparse.csr_array(entries, shape=(self.place_count, self.place_count))
        return np.asarray(csgraph.dijkstra(graph, directed=False, indices=np.arange(len(self.site.xy))))

    def covered_by(self, points: np.ndarray) -> list[int]:
        """The stretches that a route follows from end to end."""
        return np.flatnonzero(shapely.LineString(points).buffer(TOLERANCE_M).covers(self._survey.lines)).tolist()


def _trench_costs(survey: Survey) -> np.ndarray:
    by_metre = [[c for c in each if c.item.unit == "m" and c.item.part != "extra_circuits"] for each in survey.charges]
    return np.array([sum(charge.cost for charge in charges) for charges in by_metre], dtype=float)


def hops_over_gaps(xy: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Segments over the gaps that the evaluator lets a route hop."""
    segments, places = xy[edges], shapely.points(xy)
    vertex, edge = SegmentIndex(segments).near(places, TOLERANCE_M)
    if not len(vertex):
        return np.empty((0, 2, 2))
    ways = shapely.shortest_line(places[vertex], shapely.linestrings(segments[edge]))
    return np.reshape(shapely.get_coordinates(ways[shapely.length(ways) > COINCIDE_M]), (-1, 2, 2))


def chains_of(edges: np.ndarray, stop_count: int) -> list[list[int]]:
    """The vertices along each stretch. Stretches end at forks, and at the first so many vertices."""
    beside: dict[int, set[int]] = defaultdict(set)
    for one, other in edges.tolist():
        beside[one].add(other)
        beside[other].add(one)
    dead_ends = list(beside)
    for vertex in dead_ends:
        if vertex >= stop_count and len(beside[vertex]) == 1:
            dead_ends.append(before := beside[vertex].pop())
            beside[before].remove(vertex)
    stops, chains = {vertex for vertex, others in beside.items() if vertex < stop_count or len(others) != 2}, []
    for start in sorted(stops):
        for second in sorted(beside[start]):
            chain = [start, second]
            while chain[-1] not in stops:
                chain += beside[chain[-1]] - {chain[-2]}
            if start < chain[-1]:
                chains.append(chain)
    return chains
