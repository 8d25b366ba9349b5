"""What one straight step costs: a walk through the cells that it passes, in each layer."""

import math

import numpy as np

from wfdesigner.compiled import inner
from wfdesigner.routing.kernels.arrays import (
    CABLES,
    NONE,
    PATCHES,
    PROBE_X,
    PROBE_Y,
    TURBINES,
    Job,
    Layer,
    Met,
    X,
    Y,
)

Layers = tuple[Layer, Layer, Layer]
# A point this near a cable's line is on it.
_ON_LINE_M = 1e-7


@inner
def distance_m(east_m: float, north_m: float) -> float:
    # math.hypot rounds differently once compiled.
    return math.sqrt(east_m * east_m + north_m * north_m)


@inner
def step_cost(
    layers: Layers, job: Job, met: Met, points: np.ndarray, start: int, end: int, extra_per_m: float
) -> tuple[float, float, int]:
    """The cost between two rows of `points`, infinite if it is not allowed, given the extra price at its start.

    Also the extra price at its end, and the first edge at which that price changes.
    """
    length_m = distance_m(points[end, X] - points[start, X], points[end, Y] - points[start, Y])
    mean_extra, fees, extra_per_m, edge = patch_prices(layers, job, met, points, start, end, extra_per_m)
    if fees == math.inf:
        return math.inf, 0.0, NONE
    return length_m * (1 + job.by_length * mean_extra) + job.by_stretch * fees, extra_per_m, edge


@inner
def patch_prices(
    layers: Layers, job: Job, met: Met, points: np.ndarray, start: int, end: int, extra_per_m: float
) -> tuple[float, float, float, int]:
    """The mean extra price of a metre, and the fees: infinite at an obstacle. The rest is as in `step_cost`."""
    mean_extra, fees, first_owner, first_edge = extra_per_m, 0.0, 0, NONE
    for layer in layers:
        if len(layer.edges):
            x, y = (PROBE_X, PROBE_Y) if layer.holds == CABLES else (X, Y)
            mean_change, change, fee, edge = walk(
                layer, job, met, first_owner, points[start, x], points[start, y], points[end, x], points[end, y]
            )
            if fee == math.inf:
                return 0.0, math.inf, 0.0, NONE
            mean_extra, extra_per_m, fees = mean_extra + mean_change, extra_per_m + change, fees + fee
            first_edge = max(first_edge, edge)
        first_owner += len(layer.fee)
    return max(mean_extra, 0.0), fees, extra_per_m, first_edge


@inner
def crossing_share(layer: Layer, edge: int, x: float, y: float, dx: float, dy: float) -> tuple[float, bool]:
    """How far along the step it crosses a patch's edge, or NONE; and whether it enters there.

    A point on a line counts as right of it. So a step through a corner crosses one of its edges, both or neither,
    and what is entered is always left again.
    """
    edge_x, edge_y = layer.edges[edge, 0] - x, layer.edges[edge, 1] - y
    far_x, far_y = layer.edges[edge, 2] - x, layer.edges[edge, 3] - y
    if (dx * edge_y - dy * edge_x > 0) == (dx * far_y - dy * far_x > 0):
        return NONE, False
    before = edge_x * far_y - edge_y * far_x
    after = (edge_x - dx) * (far_y - dy) - (edge_y - dy) * (far_x - dx)
    if (before > 0) == (after > 0):
        return NONE, False
    return before / (before - after), after > 0


@inner
def walk(
    layer: Layer, job: Job, met: Met, first_owner: int, x: float, y: float, end_x: float, end_y: float
) -> tuple[float, float, float, int]:
    """How the extra price changes, on average and by the end; the fees, infinite at an obstacle; the first change."""
    dx, dy = end_x - x, end_y - y
    mean_change, change, fees, first_edge, first_share = 0.0, 0.0, 0.0, NONE, 2.0
    across, up = (x - layer.west) / layer.cell_m, (y - layer.south) / layer.cell_m
    cells_across, cells_up = dx / layer.cell_m, dy / layer.cell_m
    enters, leaves = _within(across, cells_across, layer.columns, 0.0, 1.0)
    enters, leaves = _within(up, cells_up, layer.rows, enters, leaves)
    if enters > leaves:
        return 0.0, 0.0, 0.0, NONE
    column = min(max(int(across + enters * cells_across), 0), layer.columns - 1)
    row = min(max(int(up + enters * cells_up), 0), layer.rows - 1)
    # An edge may lie in several cells. It counts in the one where the step crosses it.
    since = -0.5
    while True:
        next_column = (column + (dx > 0) - across) / cells_across if dx else math.inf
        next_row = (row + (dy > 0) - up) / cells_up if dy else math.inf
        until = min(next_column, next_row)
        until = 2.0 if until >= leaves else max(until, since)
        cell = row * layer.columns + column
        for at in range(layer.cell_start[cell], layer.cell_start[cell + 1]):
            edge = layer.cell_edges[at]
            owner = layer.owner[edge]
            if layer.holds == PATCHES:
                share, is_entering = crossing_share(layer, edge, x, y, dx, dy)
                if not since <= share < until:
                    continue
                if not layer.is_forbidden[owner]:
                    if job.by_length * layer.extra_per_m[owner] or job.by_stretch * layer.fee[owner]:
                        _meet(met, first_owner + owner)
                    jump = layer.extra_per_m[owner] * (1 if is_entering else -1)
                    mean_change, change = mean_change + jump * (1 - share), change + jump
                    # Half on the way in and half on the way out, so that a step costs the same both ways.
                    fees += layer.fee[owner] / 2
                    if jump and share < first_share:
                        first_edge, first_share = edge, share
                    continue
            elif layer.holds == TURBINES:
                if owner == job.start_node or owner == job.end_node or not _is_near(layer, edge, x, y, dx, dy):
                    continue
            elif not _crosses_cable(layer, edge, x, y, dx, dy):
                continue
            _meet(met, first_owner + owner)
            return 0.0, 0.0, math.inf, NONE
        if next_column < next_row:
            column += 1 if dx > 0 else -1
        else:
            row += 1 if dy > 0 else -1
        if until == 2.0 or not (0 <= column < layer.columns and 0 <= row < layer.rows):
            return mean_change, change, fees, first_edge
        since = until


@inner
def _within(start: float, change: float, size: int, enters: float, leaves: float) -> tuple[float, float]:
    """The share of the step between `enters` and `leaves`, cut to where it lies between 0 and `size`."""
    if change == 0:
        return (enters, leaves) if 0 <= start <= size else (1.0, 0.0)
    at_zero, at_size = -start / change, (size - start) / change
    return max(enters, min(at_zero, at_size)), min(leaves, max(at_zero, at_size))


@inner
def _meet(met: Met, owner: int) -> None:
    if not met.is_met[owner]:
        met.is_met[owner] = True
        met.in_order[met.size[0]] = owner
        met.size[0] += 1


@inner
def _is_near(layer: Layer, edge: int, x: float, y: float, dx: float, dy: float) -> bool:
    east_m, north_m = layer.edges[edge, 0] - x, layer.edges[edge, 1] - y
    along = min(max((east_m * dx + north_m * dy) / max(dx * dx + dy * dy, 1e-18), 0.0), 1.0)
    return distance_m(east_m - along * dx, north_m - along * dy) <= layer.reach_m


@inner
def _crosses_cable(layer: Layer, edge: int, x: float, y: float, dx: float, dy: float) -> bool:
    near_x, near_y = layer.edges[edge, 0] - x, layer.edges[edge, 1] - y
    far_x, far_y = layer.edges[edge, 2] - x, layer.edges[edge, 3] - y
    # A step through the cable's very end counts: the probes beside that end decide the side.
    near, far, margin = dx * near_y - dy * near_x, dx * far_y - dy * far_x, _ON_LINE_M * distance_m(dx, dy)
    if min(near, far) >= margin or max(near, far) <= -margin:
        return False
    along_x, along_y = far_x - near_x, far_y - near_y
    before, margin = along_y * near_x - along_x * near_y, _ON_LINE_M * distance_m(along_x, along_y)
    after = before + along_x * dy - along_y * dx
    return bool(min(before, after) < -margin and max(before, after) > margin)
