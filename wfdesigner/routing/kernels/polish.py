"""Improving a route by moving its bends: it refracts where the price of the ground changes, as light does."""

import math

import numpy as np

from wfdesigner.compiled import Kernel, inner
from wfdesigner.routing.kernels import arrays as a
from wfdesigner.routing.kernels.arrays import NONE, PATCHES, Job, Met, Rough, X, Y
from wfdesigner.routing.kernels.rough import rough_step
from wfdesigner.routing.kernels.steps import Layers, crossing_share, distance_m

# Here a point's last columns hold the extra price at it, and the direction of the edge on which it stands, if any.
_EXTRA, _ALONG_X, _ALONG_Y = a.ARRIVING_X, a.LEAVING_X, a.LEAVING_Y
# A bend must save this much to be worth having, and a move this much to be made. Less would gain millimetres by
# eating into the tolerance at the edges of zones.
_WORTH_A_BEND_M, _WORTH_A_MOVE_M = 0.1, 0.02
# Bends first move by this share of their longer step, then by less and less. Slower shrinking gains little more.
_FIRST_REACH, _SHRINKING, _ROUNDS, _LEAST_REACH_M = 0.25, 0.6, 14, 0.25
# On terrain, longer steps are given a bend to try. Shorter would follow the ground more closely, with more bends.
_LONG_STEP_M = 60.0
# A new bend stands just past its edge.
_PAST_EDGE_M = 1e-3
_ROUNDING_M = 1e-6


@inner
def _copy(points: np.ndarray, source: int, target: int) -> None:
    for column in range(a.CORNER_COLUMNS):
        points[target, column] = points[source, column]


@inner
def _place(points: np.ndarray, at: int, x: float, y: float) -> None:
    points[at, X], points[at, Y], points[at, a.PROBE_X], points[at, a.PROBE_Y] = x, y, x, y


@inner
def _cost(
    layers: Layers, rough: Rough, job: Job, met: Met, points: np.ndarray, start: int, end: int, extra_per_m: float
) -> tuple[float, float, int]:
    length_m, premium, extra_per_m, edge = rough_step(layers, rough, job, met, points, start, end, extra_per_m)
    return length_m + job.by_length * premium, extra_per_m, edge


@inner
def _insert_after(points: np.ndarray, count: int, at: int, share: float) -> None:
    for later in range(count, at + 1, -1):
        _copy(points, later - 1, later)
    x, y = points[at, X], points[at, Y]
    _place(points, at + 1, x + share * (points[at + 1, X] - x), y + share * (points[at + 1, Y] - y))


@inner
def _halve_steps(points: np.ndarray, count: int) -> int:
    """So that a long step can bend round what it passes."""
    for at in range(count - 2, -1, -1):
        length_m = distance_m(points[at + 1, X] - points[at, X], points[at + 1, Y] - points[at, Y])
        if length_m > _LONG_STEP_M and count < len(points) - 1:
            _insert_after(points, count, at, 0.5)
            count += 1
    return count


@inner
def _via(
    layers: Layers, rough: Rough, job: Job, met: Met, points: np.ndarray, before: int, bend: int, after: int
) -> float:
    """The cost from one point to another by way of a bend."""
    cost_m, points[bend, _EXTRA], _ = _cost(layers, rough, job, met, points, before, bend, points[before, _EXTRA])
    if cost_m == math.inf:
        return cost_m
    return cost_m + _cost(layers, rough, job, met, points, bend, after, points[bend, _EXTRA])[0]


@inner
def _bend_at_edges(layers: Layers, rough: Rough, job: Job, met: Met, points: np.ndarray, count: int) -> int:
    patches, at = layers[PATCHES], 0
    while at < count - 1:
        _, points[at + 1, _EXTRA], edge = _cost(layers, rough, job, met, points, at, at + 1, points[at, _EXTRA])
        x, y = points[at, X], points[at, Y]
        dx, dy = points[at + 1, X] - x, points[at + 1, Y] - y
        if edge != NONE and count < len(points) - 1:
            length_m = distance_m(dx, dy)
            share = crossing_share(patches, edge, x, y, dx, dy)[0] + _PAST_EDGE_M / length_m
            if (1 - share) * length_m > _LEAST_REACH_M:
                _insert_after(points, count, at, share)
                count += 1
                dx, dy = (
                    patches.edges[edge, 2] - patches.edges[edge, 0],
                    patches.edges[edge, 3] - patches.edges[edge, 1],
                )
                points[at + 1, _ALONG_X], points[at + 1, _ALONG_Y] = dx / distance_m(dx, dy), dy / distance_m(dx, dy)
                points[at + 1, _EXTRA] = _cost(layers, rough, job, met, points, at, at + 1, points[at, _EXTRA])[1]
        at += 1
    return count


@inner
def _move(layers: Layers, rough: Rough, job: Job, met: Met, points: np.ndarray, at: int, reach: float) -> None:
    """To the best of eight places round it, two of them along its edge."""
    trial, x, y = len(points) - 1, points[at, X], points[at, Y]
    before_m = distance_m(points[at - 1, X] - x, points[at - 1, Y] - y)
    reach_m = reach * max(before_m, distance_m(points[at + 1, X] - x, points[at + 1, Y] - y))
    best_m = _via(layers, rough, job, met, points, at - 1, at, at + 1) - _WORTH_A_MOVE_M
    if reach_m < _LEAST_REACH_M:
        return
    _copy(points, at, trial)
    dx, dy = reach_m * points[at, _ALONG_X], reach_m * points[at, _ALONG_Y]
    for _ in range(8):
        _place(points, trial, x + dx, y + dy)
        dx, dy = (dx - dy) * math.sqrt(0.5), (dx + dy) * math.sqrt(0.5)
        cost_m = _via(layers, rough, job, met, points, at - 1, trial, at + 1)
        if cost_m < best_m:
            best_m = cost_m
            _copy(points, trial, at)


@inner
def _drop_needless_bends(layers: Layers, rough: Rough, job: Job, met: Met, points: np.ndarray, count: int) -> int:
    kept = 1
    for at in range(1, count):
        if at < count - 1:
            bent_m = _via(layers, rough, job, met, points, kept - 1, at, at + 1)
            # The route follows the corners of an arc, though leaving one out would save nothing.
            worth_m = _WORTH_A_BEND_M if points[at, X] == points[at, a.PROBE_X] else _ROUNDING_M
            if _cost(layers, rough, job, met, points, kept - 1, at + 1, points[kept - 1, _EXTRA])[0] < bent_m + worth_m:
                continue
        _copy(points, at, kept)
        kept += 1
    return kept


@Kernel
def polish(layers: Layers, rough: Rough, job: Job, met: Met, points: np.ndarray, count: int, passes: int) -> int:
    """The route is the first so many rows of `points`, and the others are spare. Returns its new number of rows."""
    for at in range(count):
        points[at, _ALONG_X], points[at, _ALONG_Y] = 1, 0
    points[0, _EXTRA] = job.start_extra_per_m
    count = _drop_needless_bends(layers, rough, job, met, points, count)
    for turn in range(passes):
        if turn and len(rough.extra_per_m):
            count = _halve_steps(points, count)
        count = _bend_at_edges(layers, rough, job, met, points, count)
        reach = _FIRST_REACH
        for _ in range(_ROUNDS):
            for at in range(1, count - 1):
                _move(layers, rough, job, met, points, at, reach)
            reach *= _SHRINKING
        count = _drop_needless_bends(layers, rough, job, met, points, count)
    return count
