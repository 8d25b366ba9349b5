"""From drawn lines to connections between nodes."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import shapely

from wfdesigner.geometry.projection import Plane
from wfdesigner.io.gis.features import single_parts
from wfdesigner.io.gis.roles import ROLES, group_title
from wfdesigner.io.importing.plausibility import spacing
from wfdesigner.io.reading.findings import Connection, Findings, Shape
from wfdesigner.model import Project
from wfdesigner.wording import counted

# A drawn cable stops at the foundation or the fence, short of the point that stands for it.
_TURBINE_REACH_M, _SUBSTATION_REACH_M = 50, 150
# A line drawn through a whole string passes this near each of its turbines.
_THROUGH_M = 2


def connect_lines(project: Project, findings: list[Findings]) -> None:
    """Adds a connection for each stretch of line between two nodes."""
    snapper = None
    for found in findings:
        groups: dict[str, list[Shape]] = defaultdict(list)
        for shape in found.shapes:
            if shape.role in ("cable", "line"):
                groups[shape.group].append(shape)
        for group, shapes in groups.items():
            snapper = snapper or _Snapper(project)
            connections, loose = snapper.connections(shapes)
            title, subject = group_title(group, "lines", len(shapes)), found.subject.file
            if shapes[0].role == "line":
                role = "cable" if len(connections) > loose else "ignore"
                subject.show(f"role:{group}", title, role, ROLES["lines"])
                verdict = (
                    "read as cables, since they join nodes"
                    if role == "cable"
                    else "left out, not being cables between nodes"
                )
                subject.note(f"{verdict}: {title}.")
                if role == "ignore":
                    continue
            if loose:
                subject.note(
                    f"left out of {title}, for not ending at a turbine or substation: {counted(loose, 'stretch')}."
                )
            found.connections += connections


class _Snapper:
    def __init__(self, project: Project) -> None:
        self.plane, self.ids = Plane.of(project), [node.id for node in project.nodes]
        self.xy = self.plane.to_metres([(node.x, node.y) for node in project.nodes])
        self.points = shapely.points(self.xy)
        self.tree = shapely.STRtree(self.points)
        is_substation = np.arange(len(self.ids)) >= len(self.ids) - len(project.substations)
        room_m = (spacing(self.xy) or np.inf) / 3
        self.reach_m = np.minimum(np.where(is_substation, _SUBSTATION_REACH_M, _TURBINE_REACH_M), room_m)

    def connections(self, shapes: list[Shape]) -> tuple[list[Connection], int]:
        """With the number of stretches that do not run from node to node."""
        connections, loose = [], 0
        pieces: dict[str | None, list[tuple[Shape, np.ndarray]]] = defaultdict(list)
        for shape in shapes:
            line = self.plane.to_metres(shape.paths[0])
            if not self.ids or not np.isfinite(line).all():
                loose += 1
                continue
            ends = [self._node_at(line[0]), self._node_at(line[-1])]
            named = [shape.fields.get("from"), shape.fields.get("to")]
            if None in ends:
                pieces[shape.fields.get("cable")].append((shape, line))
            elif {self.ids[end] for end in ends if end is not None} == set(named):
                connections += self._between(shape, line, through_nodes=False)[0]
            else:
                connections += self._between(shape, line)[0]
        # CAD drawings often have a bent cable as several separate segments.
        for members in pieces.values():
            merged = shapely.line_merge(shapely.MultiLineString([line.round(2) for _, line in members]))
            for part in single_parts(merged):
                found, missed = self._between(members[0][0], shapely.get_coordinates(part))
                connections += found
                loose += missed
        return connections, loose

    def _node_at(self, point: np.ndarray) -> int | None:
        distances = np.hypot(*(self.xy - point).T)
        node = int(distances.argmin())
        return node if distances[node] <= self.reach_m[node] else None

    def _between(self, shape: Shape, points: np.ndarray, *, through_nodes: bool = True) -> tuple[list[Connection], int]:
        line = shapely.LineString(points)
        along = np.concatenate([[0], np.hypot(*np.diff(points, axis=0).T).cumsum()])
        first, last = self._node_at(points[0]), self._node_at(points[-1])
        passed: dict[int, float] = {}
        if through_nodes:
            for node in self.tree.query(line, predicate="dwithin", distance=_TURBINE_REACH_M).tolist():
                # A corner near a turbine is a call at it; a straight run must go right through.
                corners_m = np.hypot(*(points - self.xy[node]).T)
                if corners_m.min() <= self.reach_m[node] / 2:
                    passed[node] = along[corners_m.argmin()]
                elif line.distance(self.points[node]) <= _THROUGH_M:
                    passed[node] = line.project(self.points[node])
        inner = sorted((distance, node) for node, distance in passed.items() if node not in (first, last))
        connections, loose = [], 0
        for (start, a), (end, b) in pairwise([(0.0, first), *inner, (along[-1], last)]):
            if a is None or b is None:
                loose += 1
            elif a != b:
                route = np.vstack([self.xy[a], points[(along > start) & (along < end)], self.xy[b]])
                fields, ends = shape.fields, (self.ids[a], self.ids[b])
                connection = Connection(ends, shape.place, fields.get("cable") or fields.get("layer") or None)
                connection.circuits, connection.normally_open = (
                    fields.get("circuits") or 1,
                    bool(fields.get("normally_open")),
                )
                connection.route = self.plane.to_project(route)
                connections.append(connection)
        return connections, loose
