"""A plan to scale: the whole site, or what hangs on one substation."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
import shapely

from wfdesigner.evaluation.figures import Evaluation, LinkFigures
from wfdesigner.evaluation.network import Network
from wfdesigner.evaluation.trenches import Trenches
from wfdesigner.ground.site import Site
from wfdesigner.model import Node, Turbine
from wfdesigner.wording import counted

from . import legend, symbols, view
from .ground import GroundLayers
from .labels import Labeller, point_along
from .sheet import GREY, MEDIUM, Box, Sheet, Text

# A boundary or grid connection is kept in view unless it makes the plan this many times larger. More shows the
# surroundings, at a smaller scale for the cables.
_MOST_ENLARGEMENT = 1.6
# Between the cables in one trench.
_LANE_GAP = 0.25


class Plan:
    """On a substation's sheet, the rest of the site is faded and the legend counts only what is not."""

    def __init__(self, site: Site, evaluation: Evaluation, palette: symbols.Palette, substation_id: str | None) -> None:
        self.site, self.project, self.evaluation, self.palette = site, site.project, evaluation, palette
        # As the evaluator measured them: between the nodes as they now stand.
        self._trenches = Trenches(Network(site, self.project.links))
        self._routes_m = dict(zip(map(id, evaluation.links), self._trenches.survey.routes, strict=True))
        self.is_overview = substation_id is None
        self.links = [link for link in evaluation.links if substation_id in (None, link.substation_id)]
        self.substations = [used for used in evaluation.substations if substation_id in (None, used.id)]
        ends = {node_id for link in self.links for node_id in (link.link.from_id, link.link.to_id)}
        self.active_ids = ends if evaluation.links else set(site.ids)
        self.entries: list[legend.Entry] = []
        self.notes = [view.coordinate_note(site.plane)]
        self._symbol_shapes: list[shapely.Geometry] = []
        self._cable_shapes: list[shapely.Geometry] = []

    def draw(self, sheet: Sheet, area: Box, scale: int | None) -> None:
        """Also fills `entries` and `notes`, for the frame."""
        self._sheet, self._view = sheet, view.View.fitted(sheet, area, self._extent_m(), scale)
        zones = [(area.zone, self._view.clipped(area.shape)) for area in self.site.areas]
        zones = [(zone, shape) for zone, shape in zones if shape.area > 0]
        for zone, shape in sorted(zones, key=lambda pair: pair[0].kind):
            self.palette.zone(sheet, zone.kind, shape)
        ground = GroundLayers(self.site, self._view, self.palette)
        ground.draw(sheet)
        self._cable_shapes += ground.shapes
        view.draw_grid(sheet, self._view, self.site.plane)
        self.entries += legend.cable_entries(self.palette, self.links)
        self._draw_boundary()
        self._draw_export_cables()
        lines = self._draw_cables()
        nodes = self._draw_nodes()
        for kind, count in Counter(zone.kind for zone, _ in zones).items():
            self.entries.append(legend.Entry(f"{kind.capitalize()} zone", f"{count}", partial(self._zone_sample, kind)))
        self.entries += ground.entries()
        if any(zone.buffer_m for zone, _ in zones):
            self.notes.append("Zones are drawn with their buffers.")

        labeller = Labeller(
            sheet, self._view.box, self._symbol_shapes, self._cable_shapes, [shape for _, shape in zones]
        )
        self._label_nodes(labeller, nodes)
        self._label_links(labeller, lines)
        for zone, shape in zones:
            labeller.within(Text(zone.name, 0, 0, 2, colour=GREY), shape)
        ground.label(labeller)
        sheet.box(self._view.box, MEDIUM)
        view.draw_scale_bar(sheet, self._view)
        view.draw_north_arrow(sheet, self._view, self.site.plane)

    def _extent_m(self) -> np.ndarray:
        site, connection = self.site, self.project.grid.connection
        points = np.vstack([site.xy if self.is_overview else np.empty((0, 2)), *map(self._route_m, self.links)])
        if not self.is_overview:
            return points
        extras = [shapely.get_coordinates(site.boundary)] if site.boundary else []
        extras += [site.plane.to_metres((connection.x, connection.y))] if connection else []
        for extra in extras:
            wider = np.vstack([points, extra])
            if np.ptp(wider, axis=0).max() <= _MOST_ENLARGEMENT * np.ptp(points, axis=0).max():
                points = wider
        return points

    def _route_m(self, link: LinkFigures) -> np.ndarray:
        return self._routes_m[id(link)]

    def _draw_boundary(self) -> None:
        if self.site.boundary and (pieces := symbols.line_parts(self._view.clipped(self.site.boundary.boundary))):
            self._sheet.lines(pieces, symbols.BOUNDARY)
            self._cable_shapes += map(shapely.LineString, pieces)
            self.entries.append(legend.line_entry("Site boundary", symbols.BOUNDARY))

    def _draw_export_cables(self) -> None:
        site, connection = self.site, self.project.grid.connection
        if connection is None:
            return
        end_m = site.plane.to_metres((connection.x, connection.y))[0]
        for used in self.substations:
            line = self._view.clipped(shapely.LineString([site.xy[site.index[used.id]], end_m]))
            self._sheet.lines(symbols.line_parts(line), symbols.EXPORT_CABLE)
            self._cable_shapes.append(line.buffer(symbols.EXPORT_CABLE.width / 2))
        if self.substations:
            length = legend.length_text(sum(used.export_cable_m for used in self.substations))
            self.entries.append(legend.line_entry("Export cable", symbols.EXPORT_CABLE, length))
        x, y = self._view.to_sheet(end_m)
        if shapely.intersects_xy(self._view.box.inset(2).shape, x, y):
            self._symbol_shapes.append(shapely.Point(x, y).buffer(symbols.node(self._sheet, "connection", x, y)))
            self.entries.append(legend.node_entry("Grid connection", "connection", ""))

    def _draw_cables(self) -> list[shapely.LineString]:
        """Returns the line of each of this plan's own links."""
        own = {id(link) for link in self.links}
        if any(self._trenches.companions):
            pitch = max(self.palette.cable(link.cable.name).width for link in self.evaluation.links) + _LANE_GAP
            routes_m = self._trenches.drawn_routes(pitch / self._view.units_per_m)
            self._routes_m = dict(zip(map(id, self.evaluation.links), routes_m, strict=True))
            self.notes.append("Cables side by side lie in one trench, along their middle. Its length counts once.")
        for link in self.evaluation.links:
            if id(link) not in own:
                faded = self._view.clipped(shapely.LineString(self._route_m(link)))
                self._sheet.lines(symbols.line_parts(faded), symbols.FADED)
                self._cable_shapes.append(faded)
        lines = [shapely.LineString(self._view.to_sheet(self._route_m(link))) for link in self.links]
        for link, line in zip(self.links, lines, strict=True):
            stroke = self.palette.cable(link.cable.name)
            self._sheet.line(line.coords, stroke)
            self._cable_shapes.append(line.buffer(stroke.width / 2 + 0.1, quad_segs=1))
        for link, line in zip(self.links, lines, strict=True):
            if link.link.normally_open:
                self._symbol_shapes.append(line.interpolate(0.5, normalized=True).buffer(1.9))
                symbols.open_point(self._sheet, *point_along(line, 0.5))
            if link.link.circuits > 1:
                share = 0.3 if link.link.normally_open else 0.5
                self._symbol_shapes.append(line.interpolate(share, normalized=True).buffer(1.4))
                symbols.circuit_ticks(self._sheet, *point_along(line, share), link.link.circuits)
        return lines

    def _draw_nodes(self) -> list[tuple[Node, np.ndarray, float]]:
        """Returns each node in view, with its place and its symbol's radius."""
        points, drawn = self._view.to_sheet(self.site.xy), []
        in_view = shapely.intersects_xy(self._view.box.inset(2).shape, *points.T)
        # Where turbines stand close on paper, their symbols shrink so that the cables between them show.
        tree = shapely.STRtree(shapely.points(points))
        spacings = tree.query_nearest(tree.geometries, exclusive=True, return_distance=True)[1]
        self._shrink = float(np.clip(np.median(spacings) / 5.5, 0.45, 1)) if len(spacings) else 1.0
        for node, point, shown in zip(self.project.nodes, points, in_view, strict=True):
            if shown:
                faded = node.id not in self.active_ids
                radius = symbols.node(self._sheet, _kind(node), *point, faded=faded, shrink=self._shrink)
                square = _kind(node) == "substation"
                self._symbol_shapes.append(
                    shapely.Point(point).buffer(radius, cap_style="square" if square else "round")
                )
                drawn.append((node, point, radius))
        self.entries += self._node_entries([node for node, _, _ in drawn])
        return drawn

    def _node_entries(self, nodes: list[Node]) -> Iterator[legend.Entry]:
        for kind in ("turbine", "junction", "substation"):
            of_kind = [node for node in nodes if _kind(node) == kind]
            if active := [node for node in of_kind if node.id in self.active_ids]:
                power_mw = sum(node.power_mw for node in active if isinstance(node, Turbine))
                quantity = f"{len(active):,}" + f" ({power_mw:,.6g} MW)" * bool(power_mw)
                yield legend.node_entry(kind.capitalize(), kind, quantity)
            if others := len(of_kind) - len(active):
                title = f"{kind.capitalize()}, {'not used' if self.is_overview else 'not of this sheet'}"
                yield legend.node_entry(title, kind, f"{others:,}" * self.is_overview, faded=True)

    def _label_nodes(self, labeller: Labeller, nodes: list[tuple[Node, np.ndarray, float]]) -> None:
        left_out, size = 0, 1.6 + 0.7 * self._shrink
        for node, (x, y), radius in sorted(nodes, key=lambda n: (n[0].id not in self.active_ids, -n[2])):
            if node.id not in self.active_ids:
                if self.is_overview or _kind(node) == "substation":
                    labeller.beside(Text(node.id, x, y, 0.9 * size, colour=GREY), radius)
            elif _kind(node) == "substation":
                label = Text(node.id, x, y, 3.2, bold=True)
                # Feeders may leave no wedge that is wide enough.
                left_out += not any(labeller.beside(label, radius + 0.8, over_cables=over) for over in (False, True))
            else:
                left_out += not labeller.beside(Text(node.id, x, y, size), radius)
        if left_out:
            self.notes.append(f"There is no room for {counted(left_out, 'label')}. Larger paper shows more.")

    def _label_links(self, labeller: Labeller, lines: list[shapely.LineString]) -> None:
        substation_ids = {used.id for used in self.substations}
        for link, line in zip(self.links, lines, strict=True):
            if link.feeder and link.link.to_id in substation_ids and not link.link.normally_open:
                labeller.along(Text(link.feeder.rpartition("-")[2], 0, 0, 2, bold=True, colour=GREY), line, 0.95)
        if self.is_overview and len(self.substations) > 1:
            return
        lengths = (Text(f"{link.route_m:,.0f}", 0, 0, 1.7, colour=GREY) for link in self.links)
        if sum(labeller.along(text, line, 0.95) for text, line in zip(lengths, lines, strict=True) if line.length > 11):
            self.notes.append("Figures along cables are route lengths in metres, where there is room.")
        if self.project.terrain and self.links:
            self.notes.append("Lengths are measured along the ground, so they exceed those on the plan.")

    def _zone_sample(self, kind: str, sheet: Sheet, x: float, y: float) -> None:
        self.palette.zone(sheet, kind, shapely.box(x - 5, y - 1.3, x + 5, y + 1.3))


def _kind(node: Node) -> str:
    return type(node).__name__.lower()
