"""Which nodes a drawn line joins.

Near misses count at once. Wider ones count only where something would otherwise be left over: the loose end of a line,
or a turbine with no way to a substation. So a cable that bends around a turbine is not taken to call at it.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet

from wfdesigner.geometry.projection import Plane
from wfdesigner.io.gis.features import single_parts
from wfdesigner.io.importing.plausibility import spacing
from wfdesigner.io.reading.findings import Shape
from wfdesigner.model import Project

# For a turbine and for a substation. Longer reaches mend rougher drawings, and join more lines that only pass by.
# A drawn cable stops at the foundation or the fence, short of the point that stands for it.
_NEAR_M = (50, 150)
# Lines traced from a chart, or drawn for an earlier layout, miss by more.
_WIDE_M = (200, 500)
# No reach exceeds this share of the nodes' usual spacing, which keeps it well away from the next node.
_SHARE_OF_SPACING = 1 / 3
# A straight run calls at a turbine only if it passes this near. With more, cables laid close by would be cut there.
_THROUGH_M = 2
# The pieces of one cable agree in these.
_PIECE_FIELDS = ("cable", "layer", "circuits", "normally_open")


@dataclass(frozen=True, eq=False)
class Stretch:
    """The part of a line between two nodes, in metres, with its ends where they were drawn."""

    shape: Shape
    ends: tuple[int, int]
    points: np.ndarray
    # Its attributes name both ends, so it calls at no other node.
    is_named: bool = False


class Snapper:
    def __init__(self, project: Project) -> None:
        self.plane, self.ids = Plane.of(project), [node.id for node in project.nodes]
        self.xy = self.plane.to_metres([(node.x, node.y) for node in project.nodes])
        self._tree = shapely.STRtree(shapely.points(self.xy))
        self._is_substation = np.arange(len(self.ids)) >= len(self.ids) - len(project.substations)
        room_m = (spacing(self.xy) or np.inf) * _SHARE_OF_SPACING
        self._near_m, self._wide_m = (
            np.minimum(np.take(reach_m, self._is_substation.astype(int)), room_m) for reach_m in (_NEAR_M, _WIDE_M)
        )
        self._beside_m = self._near_m
        self.usual_reach_m = max(round(min(_WIDE_M[0], room_m)), 1)

    def set_reach(self, reach_m: float) -> None:
        self._near_m = np.minimum(self._near_m, reach_m)
        self._wide_m = self._beside_m = np.full(len(self.ids), reach_m)

    def stretches(self, shapes: list[Shape]) -> tuple[list[Stretch], int]:
        """With the number of stretches that do not run from node to node."""
        drawn = [(shape, self.plane.to_metres(shape.paths[0])) for shape in shapes]
        drawn = [(shape, line) for shape, line in drawn if self.ids and np.isfinite(line).all()]
        stretches, loose = list[Stretch](), len(shapes) - len(drawn)
        pieces: dict[tuple[object, ...], list[tuple[Shape, np.ndarray]]] = defaultdict(list)
        lines = []
        for shape, line in drawn:
            first, last = self._ends(line, self._wide_m)
            named = {shape.fields.get("from"), shape.fields.get("to")}
            if first is not None and last is not None and first != last and {self.ids[first], self.ids[last]} == named:
                stretches.append(Stretch(shape, (first, last), line, is_named=True))
            elif None in self._ends(line, self._near_m):
                pieces[tuple(map(shape.fields.get, _PIECE_FIELDS))].append((shape, line))
            else:
                lines.append((shape, line))
        # CAD drawings often have a bent cable as several separate segments.
        for members in pieces.values():
            merged = shapely.line_merge(
                shapely.multilinestrings([shapely.LineString(line.round(2)) for _, line in members])
            )
            lines += [(members[0][0], shapely.get_coordinates(part)) for part in single_parts(merged)]
        for shape, line in lines:
            found, missed = self._cut_at_calls(shape, line)
            stretches += found
            loose += missed
        return stretches, loose

    def ends_at_nodes(self, stretch: Stretch) -> bool:
        return bool((self._misses_m(stretch) <= self._near_m[list(stretch.ends)]).all())

    def route(self, stretch: Stretch) -> np.ndarray:
        """In project coordinates, from node to node."""
        first, last = stretch.ends
        return self.plane.to_project(np.vstack([self.xy[first], stretch.points[1:-1], self.xy[last]]))

    def doubtful_joins(self, stretches: list[Stretch]) -> dict[str, float]:
        """The nodes that a line joins from beyond the near reach, with the widest miss in metres, widest first."""
        misses = [
            (miss_m, node)
            for stretch in stretches
            for node, miss_m in zip(stretch.ends, self._misses_m(stretch).tolist(), strict=True)
            if miss_m > self._near_m[node]
        ]
        widest: dict[str, float] = {}
        for miss_m, node in sorted(misses, reverse=True):
            widest.setdefault(self.ids[node], miss_m)
        return widest

    def with_stranded_nodes_joined(self, stretches: list[Stretch], listed_ends: list[list[str]]) -> list[Stretch]:
        """Cut a stretch where it passes a node, nearest first, if that joins two parts that are not both fed."""
        parts, numbers = DisjointSet(range(len(self.ids))), {name: node for node, name in enumerate(self.ids)}
        listed = [(numbers[a], numbers[b]) for a, b in listed_ends if a in numbers and b in numbers]
        for a, b in [*pairwise(np.flatnonzero(self._is_substation).tolist()), *listed, *(s.ends for s in stretches)]:
            parts.merge(a, b)
        if parts.n_subsets == 1:
            return stretches
        passes = [
            (miss_m, node, along_m, number)
            for number, stretch in enumerate(stretches)
            if not stretch.is_named
            for node, (miss_m, along_m) in self._passed(stretch.points, self._wide_m, self._beside_m).items()
        ]
        calls: dict[int, dict[int, float]] = defaultdict(dict)
        for _, node, along_m, number in sorted(passes):
            if parts.merge(node, stretches[number].ends[0]):
                calls[number][node] = along_m
        return [
            piece
            for number, stretch in enumerate(stretches)
            for piece in (
                _cut(stretch.shape, stretch.points, stretch.ends, calls[number]) if number in calls else [stretch]
            )
        ]

    def _misses_m(self, stretch: Stretch) -> np.ndarray:
        return np.asarray(np.hypot(*(stretch.points[[0, -1]] - self.xy[list(stretch.ends)]).T))

    def _ends(self, line: np.ndarray, reach_m: np.ndarray) -> tuple[int | None, int | None]:
        def node_at(point: np.ndarray) -> int | None:
            distances_m = np.hypot(*(self.xy - point).T)
            within = np.flatnonzero(distances_m <= reach_m)
            return int(within[distances_m[within].argmin()]) if len(within) else None

        return node_at(line[0]), node_at(line[-1])

    def _cut_at_calls(self, shape: Shape, points: np.ndarray) -> tuple[list[Stretch], int]:
        ends = self._ends(points, self._wide_m)
        passed = self._passed(points, self._near_m / 2, np.minimum(self._near_m, _THROUGH_M))
        calls = {node: along_m for node, (_, along_m) in passed.items() if node not in ends}
        return _cut(shape, points, ends, calls), min(ends.count(None), len(calls) + 1)

    def _passed(self, points: np.ndarray, corner_m: np.ndarray, run_m: np.ndarray) -> dict[int, tuple[float, float]]:
        """The nodes within reach of a corner or of a straight run, each with its distance from and along the line."""
        line, along_m, passed = shapely.LineString(points), _along_m(points), {}
        for node in self._tree.query(line, "dwithin", max(corner_m.max(), run_m.max())).tolist():
            corners_m, place = np.hypot(*(points - self.xy[node]).T), self._tree.geometries[node]
            inner = 1 + int(corners_m[1:-1].argmin()) if len(points) > 2 else None
            if inner is not None and corners_m[inner] <= corner_m[node]:
                passed[node] = float(corners_m[inner]), float(along_m[inner])
            elif (miss_m := line.distance(place)) <= run_m[node] and 0 < (at_m := line.project(place)) < line.length:
                passed[node] = miss_m, at_m
        return passed


def _along_m(points: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.hypot(*np.diff(points, axis=0).T).cumsum()])


def _cut(
    shape: Shape, points: np.ndarray, ends: tuple[int | None, int | None], calls: dict[int, float]
) -> list[Stretch]:
    """The stretches between a line's ends and the nodes that it calls at, given with their distances along it."""
    along_m = _along_m(points)
    stops = [(0.0, ends[0]), *sorted((at_m, node) for node, at_m in calls.items()), (float(along_m[-1]), ends[1])]
    stretches = []
    for (start_m, a), (end_m, b) in pairwise(stops):
        if a is not None and b is not None and a != b:
            first, last = np.column_stack([np.interp((start_m, end_m), along_m, axis) for axis in points.T])
            bends = points[(along_m > start_m) & (along_m < end_m)]
            stretches.append(Stretch(shape, (a, b), np.vstack([first, bends, last])))
    return stretches
