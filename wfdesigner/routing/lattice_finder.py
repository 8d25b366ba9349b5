"""Routes over the lattice and the corridors: from one node to many at once, then straightened across country."""

import math
from collections.abc import Callable
from itertools import groupby

import numpy as np

from wfdesigner.geometry.overlaps import SegmentIndex
from wfdesigner.geometry.planar import distance_to_segment_m, segments_of
from wfdesigner.ground.remembering import Recent
from wfdesigner.ground.site import Site
from wfdesigner.routing import corners
from wfdesigner.routing.corridors import Corridors
from wfdesigner.routing.finder import LEAST_COST_PER_M, SPARE_BENDS, Found
from wfdesigner.routing.kernels import arrays
from wfdesigner.routing.kernels.arrays import CORNER_COLUMNS, NONE, PROBE_X, PROBE_Y, Graph, Job, Layer, Spread
from wfdesigner.routing.kernels.polish import polish
from wfdesigner.routing.kernels.spread import spread
from wfdesigner.routing.kernels.steps import Layers
from wfdesigner.routing.laid_cables import cable_layer
from wfdesigner.routing.lattice import Lattice
from wfdesigner.routing.layers import turbine_layer
from wfdesigner.routing.route import Aim

# Passes of polishing. Each further one gains less, at the cost of the first or more.
_PASSES: dict[Aim, int] = {"cheapest": 1, "polished": 3}
# Vertices settled between checkpoints, compiled and as plain Python.
_TURNS, _PLAIN_TURNS = 100_000, 100
# A vertex this near the line through its neighbours is no bend.
_IN_LINE_M = 1e-5
# The sides on which a route is taken to pass the cables that it touches. Each is a search.
ASIDES = ((0.0053, 0.0031), (-0.0053, -0.0031))

_LATTICES = Recent[Lattice]()
_GRAPHS = Recent[Graph]()


class LatticeFinder:
    """It holds the search's working memory, so each thread needs its own."""

    def __init__(
        self, site: Site, checkpoint: Callable[[], None], *, refinement: int = 1, laid: list[np.ndarray] | None = None
    ) -> None:
        """The routes that are `laid` become corridors too, which `find` can be given other premiums for."""
        self._site, self._checkpoint, rules = site, checkpoint, site.project.rules
        key = site.ground, site.xy.tobytes(), site.turbine_count, rules.clearance_m, refinement
        self._lattice = lattice = _LATTICES.get(key, lambda: Lattice(site, checkpoint, refinement))
        if laid is None:
            self._graph = _GRAPHS.get(lattice, lambda: lattice.graph(Corridors.of(site, lattice.step_m), checkpoint))
        else:
            segments, route = segments_of(laid)
            self.corridors = Corridors.of(site, lattice.step_m, segments)
            self._graph = lattice.graph(self.corridors, checkpoint)
            edge, segment, shares = SegmentIndex(segments).overlaps(self.corridors.xy[self.corridors.edges])
            is_most = np.diff(shares)[:, 0] > 0.5
            # Two rows: a corridor edge, and a laid route that uses it.
            self.uses = np.unique([edge[is_most], route[segment[is_most]]], axis=1)
        self._turbines, self._no_cables = turbine_layer(site), cable_layer([], site.xy)
        self._fees, count = lattice.patches.prices_at(site.xy)[1], len(self._graph.places)
        self._along = np.flatnonzero(self._graph.corridor != NONE)
        self._search = Spread(
            counts=np.zeros(2, dtype=np.int64),
            cost_m=np.empty(count),
            previous=np.empty(count, dtype=np.int64),
            by_corridor=np.empty(count, dtype=bool),
            is_wanted=np.empty(count, dtype=bool),
            keys=np.empty(count + len(self._graph.target)),
            heap=np.empty(count + len(self._graph.target), dtype=np.int64),
        )

    def corridor_figures(self) -> tuple[np.ndarray, np.ndarray]:
        """By corridor edge: its length, and the premium of a route that is alone on it."""
        figures = np.zeros((2, len(self.corridors.edges)))
        figures[:, self._graph.corridor[self._along]] = (
            self._graph.length_m[self._along],
            self._graph.premium[self._along],
        )
        return figures[0], figures[1]

    def are_roads(self) -> np.ndarray:
        """By corridor edge."""
        roads = SegmentIndex(np.concatenate([kind.corridors() for kind in self._site.ground.kinds]))
        edge, _, shares = roads.overlaps(self.corridors.xy[self.corridors.edges])
        return np.bincount(edge, np.diff(shares)[:, 0], len(self.corridors.edges)) > 0.5

    def find(
        self,
        start: int,
        ends: list[int],
        cost_per_m: float,
        aim: Aim,
        *,
        premiums: np.ndarray | None = None,
        cables: Layer | None = None,
        aside: tuple[float, float] = (0.0, 0.0),
        dearest_m: float = math.inf,
    ) -> list[Found]:
        """`premiums` replace those of the corridor edges. Cables can be avoided only on the way to one end."""
        graph, search, nodes = self._graph, self._search, len(self._graph.lattice)
        if premiums is not None:
            graph = graph._replace(premium=graph.premium.copy())
            graph.premium[self._along] = premiums[graph.corridor[self._along]]
        layers = (self._lattice.patches.layer, self._turbines, cables or self._no_cables)
        met, weight = arrays.new_met(sum(len(layer.fee) for layer in layers)), 1 / max(cost_per_m, LEAST_COST_PER_M)
        # Aiming at one end is quicker, but would settle ties by who else was asked for.
        aims_at = ends[0] if len(ends) == 1 and (cables or premiums is not None) else NONE
        job = Job(int(start), int(aims_at), weight, weight, 0.0, float(dearest_m), 0, 0)
        search.cost_m[:], search.is_wanted[:], search.counts[:] = np.inf, False, (1, len(set(ends)))
        search.is_wanted[nodes + np.array(ends)], search.cost_m[nodes + start] = True, 0
        search.keys[0], search.heap[0] = 0, nodes + start
        while not spread(layers, graph, job, met, search, aside, _TURNS if spread.is_loaded else _PLAIN_TURNS):
            self._checkpoint()
        return [
            self._traced(layers, job._replace(end_node=int(end)), _PASSES[aim], aside)
            if not search.is_wanted[nodes + end]
            else Found.none()
            for end in ends
        ]

    def load_kernels(self, *, may_compile: bool) -> bool:
        layers, job = (self._no_cables,) * 3, Job(0, 0, 0.0, 0.0, 0.0, 0.0, 0, 0)
        given = layers, self._graph, job, arrays.new_met(0), self._search, (0.0, 0.0), 0
        return spread.load(given, may_compile=may_compile) and self._lattice.load_kernels(may_compile=may_compile)

    def _traced(self, layers: Layers, job: Job, passes: int, aside: tuple[float, float]) -> Found:
        self._checkpoint()
        graph, search, nodes = self._graph, self._search, len(self._graph.lattice)
        vertices = [nodes + job.end_node]
        while vertices[-1] != nodes + job.start_node:
            vertices.append(search.previous[vertices[-1]])
        places, done = graph.places[vertices[::-1]], 0
        points = corners.free(places[:, :2])
        points[1:-1, [PROBE_X, PROBE_Y]] += aside
        met, path = arrays.new_met(sum(len(layer.fee) for layer in layers)), [places[:1, :2]]
        for by_corridor, steps in groupby(search.by_corridor[vertices[-2::-1]].tolist()):
            first, done = done, done + len(list(steps))
            stretch = points[first : done + 1]
            if not by_corridor:
                room = np.vstack([stretch, np.empty((SPARE_BENDS, CORNER_COLUMNS))])
                own = job._replace(start_extra_per_m=float(places[first, 2]))
                stretch = room[: polish(layers, self._lattice.rough, own, met, room, len(stretch), passes)]
            path.append(stretch[1:, :2])
        cost_m = search.cost_m[vertices[0]] + job.by_stretch * self._fees[[job.start_node, job.end_node]].mean()
        return Found([_without_false_bends(np.vstack(path))], float(cost_m), 0.0, unique=True)


def _without_false_bends(path: np.ndarray) -> np.ndarray:
    if len(path) > 2:
        path = path[np.r_[True, distance_to_segment_m(path[:-2], path[2:], path[1:-1]) > _IN_LINE_M, True]]
    return path
