"""Dijkstra's search over the lattice and the corridors, from one node to many."""

import math

from wfdesigner.compiled import Kernel, inner
from wfdesigner.routing.kernels.arrays import CABLES, NONE, TURBINES, Graph, Job, Met, Spread
from wfdesigner.routing.kernels.heap import drop_first, push
from wfdesigner.routing.kernels.steps import Layers, distance_m, walk

WAITING, WANTED = range(2)


@inner
def _is_clear(layers: Layers, graph: Graph, job: Job, met: Met, here: int, there: int) -> bool:
    """Of turbines. A route enters one's clearance only to end there, and so never leaves it again."""
    own = graph.within[there]
    if graph.within[here] not in (NONE, job.start_node, own):
        return False
    x, y, end_x, end_y = graph.places[here, 0], graph.places[here, 1], graph.places[there, 0], graph.places[there, 1]
    towards = Job(job.start_node, own, 0.0, 0.0, 0.0, 0.0, job.exact_steps, job.most_steps)
    return bool(walk(layers[TURBINES], towards, met, len(layers[0].fee), x, y, end_x, end_y)[2] < math.inf)


@inner
def _crosses(
    layers: Layers, graph: Graph, job: Job, met: Met, here: int, there: int, aside: tuple[float, float]
) -> bool:
    """A cable. Between its ends the route is taken to run a hair aside, so that it never just touches one."""
    nodes = len(graph.lattice)
    off_here, off_there = here != nodes + job.start_node, there != nodes + job.end_node
    x, y = graph.places[here, 0] + off_here * aside[0], graph.places[here, 1] + off_here * aside[1]
    end_x, end_y = graph.places[there, 0] + off_there * aside[0], graph.places[there, 1] + off_there * aside[1]
    first_owner = len(layers[0].fee) + len(layers[TURBINES].fee)
    return bool(walk(layers[CABLES], job, met, first_owner, x, y, end_x, end_y)[2] == math.inf)


@inner
def _to_go_m(graph: Graph, job: Job, vertex: int) -> float:
    """Known only if the job has one end."""
    if job.end_node == NONE:
        return 0.0
    end = len(graph.lattice) + job.end_node
    return distance_m(graph.places[end, 0] - graph.places[vertex, 0], graph.places[end, 1] - graph.places[vertex, 1])


@Kernel
def spread(
    layers: Layers, graph: Graph, job: Job, met: Met, search: Spread, aside: tuple[float, float], turns: int
) -> bool:
    """Settle up to so many vertices. True once all that are wanted are settled, or can never be."""
    size, directions, lattice_size = search.counts[WAITING], len(graph.ahead), len(graph.lattice)
    has_cables = len(layers[CABLES].edges) > 0
    while size and search.counts[WANTED] and turns:
        here, key = search.heap[0], search.keys[0]
        size, turns, so_far_m = drop_first(search.keys, search.heap, size), turns - 1, search.cost_m[here]
        if key > so_far_m + _to_go_m(graph, job, here):
            continue
        if search.is_wanted[here]:
            search.is_wanted[here] = False
            search.counts[WANTED] -= 1
        # The lattice's edges ahead and behind, then the others.
        for at in range(
            -2 * directions if here < lattice_size else 0, graph.first_edge[here + 1] - graph.first_edge[here]
        ):
            corridor = NONE
            if at >= 0:
                edge = graph.first_edge[here] + at
                there, corridor = graph.target[edge], graph.corridor[edge]
                cost_m = graph.length_m[edge] + job.by_length * graph.premium[edge]
            else:
                direction = at % directions
                there = here + (graph.ahead[direction] if at >= -directions else -graph.ahead[direction])
                if not 0 <= there < lattice_size:
                    continue
                first = here if at >= -directions else there
                cost_m = float(graph.lattice[first, direction, 0]) + job.by_length * float(
                    graph.lattice[first, direction, 1]
                )
            cost_m += so_far_m
            if not cost_m < search.cost_m[there]:
                continue
            key = cost_m + _to_go_m(graph, job, there)
            if key > job.dearest_m or size == len(search.keys):
                continue
            if (graph.is_near_turbine[here] or graph.is_near_turbine[there]) and not _is_clear(
                layers, graph, job, met, here, there
            ):
                continue
            if not (has_cables and _crosses(layers, graph, job, met, here, there, aside)):
                search.cost_m[there], search.previous[there], search.by_corridor[there] = cost_m, here, corridor != NONE
                size = push(search.keys, search.heap, size, key, there)
    search.counts[WAITING] = size
    return not (size and search.counts[WANTED])
