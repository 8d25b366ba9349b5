"""Indexing the ground and the turbines for the routing kernels."""

import math

import numpy as np
import shapely

from wfdesigner.geometry.groups import each
from wfdesigner.geometry.planar import cross, norm, unit
from wfdesigner.ground.kind import Patch
from wfdesigner.ground.model import Ground
from wfdesigner.ground.obstacles import OUTSIDE_M
from wfdesigner.ground.remembering import Recent
from wfdesigner.ground.shapes import EDGE_TOLERANCE_M, ShapeIndex
from wfdesigner.ground.site import Site
from wfdesigner.routing import corners
from wfdesigner.routing.kernels.arrays import FENCES, PATCHES, TURBINES, Layer

# Larger cells mean fewer to walk through, and more edges to test in each. The first number is the edges in a cell if
# they were spread evenly. Where they lie in dense clumps, cells shrink to the second number of edge lengths, but never
# so far that there are more than the third number of cells for each edge.
_EDGES_IN_A_CELL, _EDGES_ACROSS_A_CELL, _MOST_CELLS_PER_EDGE = 3, 16, 8
# Routes keep a little more than the clearance, so that rounding never breaks it.
_CLEAR_BY_M = 1e-6
# Edges are listed in every cell that they come this near, which covers rounding.
_CELL_MARGIN_M = 0.01
# More ways out of dear ground would now and then give a cheaper route, and slow every search from there.
_MOST_WAYS_OUT = 24

_PATCH_LAYERS = Recent["PatchLayer"]()


class PatchLayer:
    """The ground, indexed once."""

    def __init__(self, ground: Ground, patches: list[Patch]) -> None:
        shapes = np.array([patch.shape for patch in patches], dtype=object)
        interiors = np.array([patch.interior for patch in patches], dtype=object)
        edges, owner, _ = corners.outline_edges(interiors)
        # The far side of the land outside the boundary is never reached.
        near = np.abs(edges[:, :2]).max(axis=1) < OUTSIDE_M / 2 + np.abs(edges[:, :2]).min(initial=np.inf)
        outer, outer_owner = corners.of_areas(shapes)
        # A route that bends just inside a zone stays in one stretch, and one inside cheap ground stays cheap.
        kept_to = np.flatnonzero([bool(patch.fee) or patch.extra_per_m < 0 for patch in patches])
        shrunk = shapely.buffer(shapes[kept_to], -2 * EDGE_TOLERANCE_M, join_style="mitre")
        inner, inner_owner = corners.of_areas(shrunk, inside=True)
        self.layer = indexed(
            PATCHES,
            edges[near],
            owner[near],
            (np.vstack([outer, inner]), np.r_[outer_owner, kept_to[inner_owner]]),
            len(patches),
        )._replace(
            is_forbidden=np.array([patch.is_forbidden for patch in patches], dtype=bool),
            extra_per_m=np.array([patch.extra_per_m for patch in patches], dtype=float),
            fee=np.array([patch.fee for patch in patches], dtype=float),
        )
        self._forbidden_interiors = ShapeIndex(list(interiors[self.layer.is_forbidden]))
        self._dear = [patch for patch in patches if patch.extra_per_m > 0]
        self._dear_interiors = ShapeIndex([patch.interior for patch in self._dear])
        self._priced = np.flatnonzero(~self.layer.is_forbidden)
        self._priced_interiors = ShapeIndex(list(interiors[self._priced]))
        self._base_extra_per_m = ground.base_price_per_m - ground.least_price_per_m

    @staticmethod
    def of(ground: Ground, *, across_country: bool) -> "PatchLayer":
        """Without `across_country`, it holds only what binds on corridors too."""
        patches = [patch for patch in ground.patches if across_country or not patch.spares_corridors]
        return _PATCH_LAYERS.get((ground, len(patches)), lambda: PatchLayer(ground, patches))

    def is_free(self, xy: np.ndarray) -> np.ndarray:
        return np.asarray(np.bincount(self._forbidden_interiors.meeting(shapely.points(xy))[0], minlength=len(xy)) == 0)

    def ways_out(self, xy: np.ndarray, by_length: float) -> np.ndarray:
        """From dear ground: the nearest places on its edge from which to go on along that edge, by Snell's law."""
        places = [np.empty((0, 2))]
        for at in self._dear_interiors.meeting(shapely.points([xy]))[1].tolist():
            edges = corners.outline_edges(np.array([self._dear[at].shape]))[0]
            start, along = edges[:, :2], unit(edges[:, 2:] - edges[:, :2])
            aside_m = np.abs(cross(along, xy - start)) / math.sqrt(
                (1 + by_length * self._dear[at].extra_per_m) ** 2 - 1 + 1e-12
            )
            for sign in (-1, 1):
                along_m = ((xy - start) * along).sum(axis=1) + sign * aside_m
                places.append(start + along * along_m.clip(0, norm(edges[:, 2:] - start))[:, None])
        found = np.unique(np.vstack(places), axis=0)
        return np.asarray(found[np.argsort(norm(found - xy), kind="stable")[:_MOST_WAYS_OUT]])

    def prices_at(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each point: what a metre costs beyond the cheapest ground's price, and the fees of the patches there."""
        if not len(self._priced):
            return np.full(len(xy), self._base_extra_per_m), np.zeros(len(xy))
        point, patch = self._priced_interiors.meeting(shapely.points(xy))
        extra, fees = (
            np.bincount(point, prices[self._priced[patch]], len(xy))
            for prices in (self.layer.extra_per_m, self.layer.fee)
        )
        return self._base_extra_per_m + extra, fees


def turbine_layer(site: Site) -> Layer:
    clearance_m = site.project.rules.clearance_m
    xy = site.xy[: site.turbine_count if clearance_m else 0]
    reach_m = site.least_clearance_m + _CLEAR_BY_M
    return indexed(
        TURBINES, np.hstack([xy, xy]), np.arange(len(xy)), corners.of_circles(xy, clearance_m), len(xy), reach_m
    )


def indexed(
    holds: int,
    edges: np.ndarray,
    owner: np.ndarray,
    owned_corners: tuple[np.ndarray, np.ndarray],
    owners: int,
    reach_m: float = 0.0,
) -> Layer:
    """Fences are listed in every cell within their reach and half a cell more."""
    points, margin_m = edges.reshape(-1, 2) if len(edges) else np.zeros((1, 2)), reach_m + _CELL_MARGIN_M
    low, span_m = points.min(axis=0) - 2 * margin_m, np.ptp(points, axis=0) + 4 * margin_m
    lengths_m, count = norm(edges[:, 2:] - edges[:, :2]), max(len(edges), 1)
    even_m = math.sqrt(span_m.prod() / count)
    clumped_m = _EDGES_ACROSS_A_CELL * (float(np.median(lengths_m)) if lengths_m.any() else np.inf)
    cell_m = max(
        min(even_m * math.sqrt(_EDGES_IN_A_CELL), clumped_m),
        even_m / math.sqrt(_MOST_CELLS_PER_EDGE),
        # Long edges lie in many cells.
        (lengths_m.sum() + span_m.max()) / count / _MOST_CELLS_PER_EDGE,
        2 * margin_m,
    )
    if holds == FENCES:
        margin_m, low, span_m = margin_m + cell_m / 2, low - cell_m, span_m + 2 * cell_m
    columns, rows = (int(size) + 1 for size in span_m / cell_m)
    cell, edge = _cells_of((edges - np.tile(low, 2)) / cell_m, margin_m / cell_m, columns)
    rows_of_corners, corner_owner = owned_corners
    order = np.argsort(corner_owner, kind="stable")
    return Layer(
        holds=holds,
        edges=np.ascontiguousarray(edges, dtype=float),
        owner=owner.astype(np.int64),
        reach_m=float(reach_m),
        west=float(low[0]),
        south=float(low[1]),
        cell_m=float(cell_m),
        columns=columns,
        rows=rows,
        cell_start=_starts(cell, columns * rows),
        cell_edges=edge,
        corner_start=_starts(corner_owner, owners),
        corners=np.ascontiguousarray(rows_of_corners[order], dtype=float),
        is_forbidden=np.ones(owners, dtype=bool),
        extra_per_m=np.zeros(owners),
        fee=np.zeros(owners),
    )


def _starts(keys: np.ndarray, count: int) -> np.ndarray:
    return np.asarray(np.r_[0, np.cumsum(np.bincount(keys, minlength=count))], dtype=np.int64)


def _cells_of(edges: np.ndarray, margin: float, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """Each cell and edge that meet, by cell. The unit is the cell. Edges are cut into pieces that span one at most."""
    pieces = np.abs(edges[:, 2:] - edges[:, :2]).max(axis=1).astype(int) + 1
    edge, piece = each(pieces)
    step = (edges[edge, 2:] - edges[edge, :2]) / pieces[edge, None]
    start = edges[edge, :2] + piece[:, None] * step
    low = (np.minimum(start, start + step) - margin).astype(np.int64)
    size = (np.maximum(start, start + step) + margin).astype(np.int64) - low + 1
    at, within = each(size.prod(axis=1))
    cell = (low[at, 1] + within // size[at, 0]) * columns + low[at, 0] + within % size[at, 0]
    keys = np.sort(cell * max(len(edges), 1) + edge[at])
    cell, edge = np.divmod(keys[np.diff(keys, prepend=-1) > 0], max(len(edges), 1))
    return cell, edge
