"""A project's nodes and areas in the local plane."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from wfdesigner.geometry.projection import Plane
from wfdesigner.model import Point, Project, Zone

# A route may reach this far into a zone or past the boundary, since coordinates are rounded.
EDGE_TOLERANCE_M = 0.04
# A node this far outside the boundary counts as standing on it.
BOUNDARY_ROUNDING_M = 1.0
_ARC_SEGMENTS_PER_QUARTER = 16
# A buffer's corners are polygons drawn around the true arc, wider than it by at most this fraction.
BUFFER_EXCESS = 1 / math.cos(0.75 * math.pi / 2 / _ARC_SEGMENTS_PER_QUARTER) - 1


@dataclass(frozen=True)
class Area:
    """A zone with its buffer."""

    index: int
    zone: Zone
    shape: shapely.Geometry

    @cached_property
    def interior(self) -> shapely.Geometry:
        """The shape less its edge, along which cables may run freely."""
        return _prepared(self.shape.buffer(-EDGE_TOLERANCE_M, join_style="mitre"))

    def passages(self, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each line, its length inside the area and the number of separate stretches inside."""
        length_m, stretches = np.zeros(len(lines)), np.zeros(len(lines), dtype=int)
        hit = np.flatnonzero(shapely.intersects(self.interior, lines))
        if len(hit):
            pieces, line = shapely.get_parts(
                shapely.line_merge(shapely.intersection(lines[hit], self.shape)), return_index=True
            )
            # A piece that only runs along the edge is not inside.
            inside = shapely.intersects(self.interior, pieces)
            np.add.at(length_m, hit[line[inside]], shapely.length(pieces[inside]))
            np.add.at(stretches, hit[line[inside]], 1)
        return length_m, stretches


class Site:
    """Nodes are numbered as in `Project.nodes`: turbines, then junctions, then substations."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.plane = Plane.of(project)
        self.ids = [node.id for node in project.nodes]
        self.index = {node_id: number for number, node_id in enumerate(self.ids)}
        self.xy = self.plane.to_metres([(node.x, node.y) for node in project.nodes])
        self.turbine_count = len(project.turbines)
        self.first_substation = self.turbine_count + len(project.junctions)

    @property
    def least_price_per_m(self) -> float:
        """Of a metre of trench on the cheapest ground."""
        return self.project.economics.trench_cost_per_m

    def location(self, xy: np.ndarray | Point) -> Point:
        x, y = self.plane.to_project(xy)[0].tolist()
        return x, y

    def polygon(self, ring: tuple[Point, ...], holes: tuple[tuple[Point, ...], ...] = ()) -> shapely.Polygon:
        """As drawn, so perhaps not valid."""
        return shapely.Polygon(self.plane.to_metres(ring), [self.plane.to_metres(hole) for hole in holes])

    @cached_property
    def areas(self) -> list[Area]:
        return [
            Area(index, zone, _buffered(_mended(self.polygon(zone.polygon, zone.holes)), zone.buffer_m))
            for index, zone in enumerate(self.project.zones)
        ]

    @cached_property
    def forbidden_areas(self) -> list[Area]:
        return [area for area in self.areas if area.zone.kind == "forbidden"]

    @cached_property
    def costly_areas(self) -> list[Area]:
        return [area for area in self.areas if area.zone.kind == "costly"]

    @cached_property
    def boundary(self) -> shapely.Geometry | None:
        if self.project.boundary is None:
            return None
        shape = _mended(self.polygon(self.project.boundary))
        points = shapely.points(self.xy)
        outside_m = shapely.distance(shape, points)
        nearly_on = (outside_m > EDGE_TOLERANCE_M * 0.99) & (outside_m <= BOUNDARY_ROUNDING_M)
        pads = shapely.buffer(points[nearly_on], 2 * outside_m[nearly_on], cap_style="square")
        return shapely.union_all([shape, *pads]) if len(pads) else shape

    @cached_property
    def free_space(self) -> shapely.Geometry | None:
        """Where cables may run; None if that is everywhere. Zones that meet leave no slit between them."""
        if not self.forbidden_areas:
            return self.boundary
        blocked = shapely.union_all([area.shape for area in self.forbidden_areas])
        outline = self.boundary
        if outline is None:
            reach_m = 1e5 + 10 * np.nanmax(np.abs([*blocked.bounds, *self.xy.ravel(), 0]))
            outline = shapely.box(-reach_m, -reach_m, reach_m, reach_m)
        # Opening by a centimetre closes the slits that rounding leaves between edges meant to coincide.
        narrowed = outline.difference(blocked).buffer(-0.005, join_style="mitre", mitre_limit=1e3)
        return narrowed.buffer(0.005, join_style="mitre", mitre_limit=1e3)

    @cached_property
    def allowed(self) -> shapely.Geometry | None:
        """The free space with its tolerance, ready for many tests."""
        if self.free_space is None:
            return None
        return _prepared(self.free_space.buffer(EDGE_TOLERANCE_M, quad_segs=2))

    @cached_property
    def regions(self) -> np.ndarray:
        """For each node, the connected part of the free space that it stands in, or -1 for none."""
        region = np.full(len(self.xy), 0 if self.allowed is None else -1)
        if self.allowed is not None:
            for number, part in enumerate(shapely.get_parts(self.allowed)):
                region[shapely.intersects_xy(part, self.xy)] = number
        return region

    @cached_property
    def turbine_tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.points(self.xy[: self.turbine_count]))

    def too_near_turbines(self, lines: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Rows of (line, turbine) where the line breaks the clearance of a turbine that is not one of its ends."""
        reach_m = self.least_clearance_m
        if reach_m <= 0 or not len(lines):
            return np.empty((0, 2), dtype=int)
        line, turbine = self.turbine_tree.query(lines, predicate="dwithin", distance=reach_m)
        return np.asarray(np.column_stack([line, turbine])[(ends[line] != turbine[:, None]).all(axis=1)])

    @property
    def least_clearance_m(self) -> float:
        """The clearance less its tolerance."""
        clearance_m = self.project.rules.clearance_m
        return clearance_m - min(EDGE_TOLERANCE_M / 2, clearance_m / 1000)


def _prepared(shape: shapely.Geometry) -> shapely.Geometry:
    shapely.prepare(shape)
    return shape


def _mended(polygon: shapely.Polygon) -> shapely.Geometry:
    """Something to compute with while the engineer has yet to mend a polygon that crosses itself."""
    return polygon if polygon.is_valid else shapely.make_valid(polygon, method="structure", keep_collapsed=False)


def _buffered(shape: shapely.Geometry, buffer_m: float) -> shapely.Geometry:
    if not buffer_m:
        return shape
    around_arcs = shape.buffer(buffer_m * (1 + BUFFER_EXCESS), quad_segs=_ARC_SEGMENTS_PER_QUARTER)
    return around_arcs.intersection(shape.buffer(buffer_m, join_style="mitre", mitre_limit=2))
