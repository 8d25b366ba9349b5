"""The tables of what stands on the site."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from wfdesigner.edits.chains import Chain, set_vertices, vertices
from wfdesigner.edits.hand_layout import replace_links
from wfdesigner.edits.items import NUMBERED, Item, Kind, keys_of, link_key
from wfdesigner.edits.nodes import LISTS, add_nodes, delete_nodes, new_nodes, replace_nodes
from wfdesigner.edits.resizing import keep_sized
from wfdesigner.edits.stored_layout import keep_standing
from wfdesigner.geometry.projection import Plane, is_geographic
from wfdesigner.model import InputError, Junction, Line, Link, Node, Point, Project, Road, Substation, Turbine
from wfdesigner.model.base import Coordinate, Record
from wfdesigner.model.describing import field_help

from .attribute import Attribute
from .record_list import RecordList

_NEW_NODE_STEP_M = 500
_POINT_COUNT = Attribute("line", "Points", kind="count", read=lambda path: len(path.line))
_NODE_ATTRIBUTES: dict[type[Node], tuple[Attribute, ...]] = {
    Turbine: (
        Attribute("power_mw", "Rating", "MW", "The turbine's rated power."),
        Attribute(
            "value",
            "Site value",
            "{money}",
            "What building here is worth. It counts only when the solver chooses among turbine sites.",
            blank="0",
        ),
    ),
    Substation: (
        Attribute("max_feeders", "Most feeders", "", "The most cables that may end here.", "count", blank="any"),
        Attribute("capacity_mw", "Capacity", "MW", "The most power that it takes.", blank="any"),
        Attribute("fixed_cost", "Fixed cost", "{money}", "Paid only if it gets a feeder.", blank="0"),
    ),
    Junction: (),
}


def in_degrees(project: Project) -> bool:
    try:
        return is_geographic(project.crs)
    except InputError:
        return False


def coordinate_attributes(project: Project) -> tuple[Attribute, Attribute]:
    if in_degrees(project):
        return Attribute("x", "Longitude", "°", "East is positive."), Attribute(
            "y", "Latitude", "°", "North is positive."
        )
    tip = f"In the units of {project.crs}." if project.crs else "In metres."
    unit = "" if project.crs else "m"
    return Attribute("x", "Easting", unit, tip), Attribute("y", "Northing", unit, tip)


def _east_of(project: Project, point: Point, count: int) -> list[Point]:
    steps = np.arange(1, count + 1)[:, None] * (_NEW_NODE_STEP_M, 0)
    return [(x, y) for x, y in Plane(project.crs, point).to_project(steps).round(7).tolist()]


class NodeList(RecordList):
    def __init__(self, kind: type[Node]) -> None:
        self.kind, self.noun = kind, kind.__name__.lower()
        self.invitation = (
            "A junction is a place where cables may merge. Add one with its tool above the map."
            if kind is Junction
            else f"No {self.noun}s yet. Place them on the map, import a file, or paste rows from Excel."
        )

    def attributes(self, project: Project) -> Sequence[Attribute]:
        name = Attribute(
            "id", "ID", tip="Different for every turbine, substation and junction.", kind="text", unique=True
        )
        return (name, *coordinate_attributes(project), *_NODE_ATTRIBUTES[self.kind])

    def rows(self, project: Project) -> Sequence[Node]:
        rows: Sequence[Node] = getattr(project, LISTS[self.kind])
        return rows

    def blanks(self, project: Project, count: int) -> Sequence[Node]:
        """Each a step east of the last node."""
        others = self.rows(project) or project.nodes
        start = (others[-1].x, others[-1].y) if others else (0, 0)
        return new_nodes(project, self.kind, _east_of(project, start, count))

    def store(self, project: Project, changed: Mapping[int, Any], added: Sequence[Any]) -> Project:
        rows = self.rows(project)
        edited = replace_nodes(project, {rows[index].id: node for index, node in changed.items()})
        return add_nodes(keep_sized(project, edited), added)

    def remove(self, project: Project, indices: Collection[int]) -> Project:
        return keep_sized(project, delete_nodes(project, [self.rows(project)[index].id for index in indices]))

    def item(self, index: int, row: Node) -> Item:
        return Item("node", row.id)


class _DrawnList(RecordList):
    """Things with a name and a shape, which are drawn on the map and known by their position."""

    can_add = False

    def __init__(self, kind: Kind) -> None:
        self.kind, self.noun = kind, kind
        self.invitation = f"No {kind}s yet. Draw one on the map, or import a GIS or DXF file."

    def rows(self, project: Project) -> Sequence[Any]:
        rows: Sequence[Any] = getattr(project, NUMBERED[self.kind])
        return rows

    def with_rows(self, project: Project, rows: Sequence[Any]) -> Project:
        edited, before = project.changed(**{NUMBERED[self.kind]: rows}), self.rows(project)
        only_names = len(rows) == len(before) and all(
            new is old or new.changed(name=old.name) == old for old, new in zip(before, rows, strict=True)
        )
        return keep_standing(project, edited) if only_names else edited

    def item(self, index: int, row: Any) -> Item:
        return Item(self.kind, index)

    def positions(self, rows: Sequence[Any], items: Collection[Item]) -> list[int]:
        return sorted(index for index in keys_of(items, self.kind) if index < len(rows))


class ZoneList(_DrawnList):
    def __init__(self) -> None:
        super().__init__("zone")

    def attributes(self, project: Project) -> Sequence[Attribute]:
        kinds = (("forbidden", "Forbidden"), ("costly", "Costly"))
        return (
            Attribute("name", "Name", kind="text", unique=True),
            Attribute(
                "kind", "Kind", "", "Cables keep out of a forbidden zone, and pay in a costly one.", "choice", kinds
            ),
            Attribute("buffer_m", "Buffer", "m", "Widens the zone on every side.", blank="0"),
            Attribute("cost_multiplier", "Trench factor", "×", "Costly zones: multiplies the trench price.", blank="1"),
            Attribute("crossing_cost", "Crossing price", "{money}", "Costly zones: each passage through.", blank="0"),
            Attribute("holes", "Holes", kind="count", read=lambda zone: len(zone.holes)),
        )


class RoadList(_DrawnList):
    def __init__(self) -> None:
        super().__init__("road")

    def attributes(self, project: Project) -> Sequence[Attribute]:
        return (
            Attribute("name", "Name", kind="text"),
            Attribute("trench_cost_per_m", "Trench", "{money}/m", field_help(Road)["trench_cost_per_m"]),
            _POINT_COUNT,
        )


class LineList(_DrawnList):
    def __init__(self) -> None:
        super().__init__("line")
        self.invitation = "A line is a pipeline, river or railway to cross with care. Draw one, or import a file."

    def attributes(self, project: Project) -> Sequence[Attribute]:
        tips = field_help(Line)
        return (
            Attribute("name", "Name", kind="text"),
            Attribute("crossing_cost", "Crossing price", "{money}", tips["crossing_cost"], blank="0"),
            Attribute("min_angle_deg", "Least angle", "°", tips["min_angle_deg"], blank="0"),
            Attribute("standoff_m", "Stand-off", "m", tips["standoff_m"], blank="0"),
            _POINT_COUNT,
        )


class LinkList(RecordList):
    noun = "cable"
    can_add = False

    def attributes(self, project: Project) -> Sequence[Attribute]:
        return (
            Attribute("cable", "Cable type", kind="choice", choices=tuple((c.name, c.name) for c in project.cables)),
            Attribute("circuits", "Circuits", "", "Parallel circuits in the one trench.", "count", blank="1"),
            Attribute("normally_open", "Normally open", "", "Closes a ring; carries power only after a fault.", "flag"),
        )

    def rows(self, project: Project) -> Sequence[Link]:
        return project.links

    def store(self, project: Project, changed: Mapping[int, Any], added: Sequence[Any]) -> Project:
        return replace_links(project, {link_key(project.links[index]): link for index, link in changed.items()})

    def item(self, index: int, row: Link) -> Item:
        return Item("link", link_key(row))


class Corner(Record):
    x: Coordinate
    y: Coordinate


class VertexList(RecordList):
    noun = "point"
    invitation = "The route is straight."
    is_sortable = False

    def __init__(self, chain: Chain) -> None:
        self.chain = chain

    def attributes(self, project: Project) -> Sequence[Attribute]:
        return coordinate_attributes(project)

    def rows(self, project: Project) -> Sequence[Corner]:
        return [Corner(x=x, y=y) for x, y in vertices(project, self.chain)]

    def with_rows(self, project: Project, rows: Sequence[Corner]) -> Project:
        if self.chain.is_closed and len(rows) < 3:
            raise InputError("An area needs at least three corners.")
        return set_vertices(project, self.chain, [(row.x, row.y) for row in rows])

    def blanks(self, project: Project, count: int) -> Sequence[Corner]:
        """Along the last edge, so that the shape stays as it is. A road or a line goes on past its end."""
        points, item = vertices(project, self.chain), self.chain.item
        if self.chain.is_closed:
            start, end = points[-1], points[0]
        elif not self.chain.is_route:
            (x, y), start = points[-2:]
            end = (2 * start[0] - x, 2 * start[1] - y)
        else:
            places = {node.id: (node.x, node.y) for node in project.nodes}
            start, end = (places[item.key[0]], *points)[-1], places[item.key[1]]
        return [Corner(x=x, y=y) for x, y in np.linspace(start, end, count + 2)[1:-1].tolist()]
