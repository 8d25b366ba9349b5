"""Reading the model space of a DXF drawing. External references are not followed."""

import io
import json
import logging
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from ezdxf import path as curves
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.const import VTX_SPLINE_FRAME_CONTROL_POINT, DXFError
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import OCS, Matrix44, Vec3

from wfdesigner.io.gis.dxf_text import BINARY_DXF_MAGIC, StraightRuns, as_cad_writes_it, refuse_oversized
from wfdesigner.io.gis.dxf_writer import APPLICATION
from wfdesigner.io.gis.features import Feature, FeatureSet
from wfdesigner.io.reading import limits
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.source import reading_as
from wfdesigner.io.reading.words import node_role_named, roles_named
from wfdesigner.wording import listed

# By $INSUNITS. Inches and millimetres are what CAD programs start with, so on a map they say nothing.
_UNITS = {2: "ft", 5: "cm", 6: "m", 7: "km", 21: "us-ft"}
_CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"}
_DECORATION = {"ATTDEF", "DIMENSION", "LEADER", "MULTILEADER", "VIEWPORT", "WIPEOUT"}
_BLOCK_PLACES = {"symbol": "Where its symbol is drawn", "insertion": "At its insertion point"}
# An insertion point may lie this share of a symbol's size outside it, as at the foot of a tower, and still mark the
# place. A larger share would leave more symbols that were drawn off their origin at the wrong place.
_INSERTION_MARGIN = 0.25

logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def read_dxf(content: bytes, subject: Subject, *, as_drawn: bool = False) -> FeatureSet:
    """A block is a point, unless it holds a part of the drawing or `as_drawn` asks for its lines."""
    name, runs = subject.title, StraightRuns()
    if not content.startswith(BINARY_DXF_MAGIC):
        content = as_cad_writes_it(content)
    refuse_oversized(content, name)
    with reading_as("a DXF drawing", name):
        if content.startswith(BINARY_DXF_MAGIC):
            drawing = Drawing.load(binary_tags_loader(content))
        elif b"EOF" not in content[-200:]:
            raise DXFError("it is cut short")
        else:
            drawing, _ = recover.read(io.BytesIO(runs.set_aside(content)))
        reader = _Reader(FeatureSet(name, _stated_crs(drawing), _UNITS.get(drawing.units)), subject, runs, as_drawn)
        reader.add_all(drawing.modelspace(), Matrix44(), "0", 0)
        reader.name_points()
    if reader.unread:
        reader.found.notes.append(f"not read: {listed(f'{count} {kind}' for kind, count in reader.unread.items())}.")
    hidden = {decode_dxf_unicode(layer.dxf.name) for layer in drawing.layers if layer.is_off() or layer.is_frozen()}
    if used := sorted(hidden & {feature.layer for feature in reader.found.features}):
        reader.found.notes.append(f"layers that are off or frozen are read too: {listed(used)}.")
    return reader.found


def _stated_crs(drawing: Drawing) -> str | None:
    geodata = drawing.modelspace().get_geodata()
    # Where the two points differ, the drawing is on a local grid that is only pinned to the map.
    if geodata and geodata.dxf.design_point.isclose(geodata.dxf.reference_point):
        with suppress(DXFError):
            return f"EPSG:{geodata.get_crs()[0]}"
    return drawing.header.custom_vars.get(f"{APPLICATION}_CRS") or None


class _Reader:
    def __init__(self, found: FeatureSet, subject: Subject, runs: StraightRuns, as_drawn: bool) -> None:
        self.found, self.subject, self.runs, self.as_drawn = found, subject, runs, as_drawn
        self.symbol_places: dict[str, Vec3 | None] = {}
        self.unread = Counter[str]()
        self.texts: list[tuple[str, float, float]] = []
        self.entities = 0

    def add_all(self, entities: Iterable[Any], matrix: Matrix44, outer_layer: str, depth: int) -> None:
        limits.refuse_over(depth, limits.MAX_NESTING, "levels of blocks", self.found.name)
        for entity in entities:
            self._count(1)
            kind = entity.dxftype()
            layer = decode_dxf_unicode(entity.dxf.layer) if entity.dxf.is_supported("layer") else "0"
            layer = outer_layer if layer == "0" else layer
            if kind == "INSERT":
                self._add_block(entity, matrix, layer, depth)
            elif kind == "POINT":
                self.found.add(layer, shapely.Point(matrix.transform(entity.dxf.location).vec2), _attributes(entity))
            elif kind in ("TEXT", "MTEXT"):
                place = entity.dxf.insert if kind == "MTEXT" else entity.ocs().to_wcs(entity.get_placement()[1])
                x, y, _ = matrix.transform(place)
                self.texts.append((decode_dxf_unicode(entity.plain_text()).strip().partition("\n")[0], x, y))
            elif kind in _CURVES and not (kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)):
                self._add_curve(entity, matrix, layer)
            elif kind in ("HATCH", "MPOLYGON"):
                self._add_hatch(entity, matrix, layer)
            elif kind not in _DECORATION:
                self.unread[kind] += 1

    def _count(self, more: int) -> None:
        self.entities += more
        limits.refuse_over(self.entities, 2 * limits.MAX_FEATURES, "entities", self.found.name)

    def _add_block(self, insert: Any, matrix: Matrix44, layer: str, depth: int) -> None:
        block = insert.block()
        if block is None or block.block_record.is_xref:
            self.unread["external reference"] += 1
            return
        limits.refuse_over(insert.mcount, limits.MAX_FEATURES, "features", self.found.name)
        self._count(insert.mcount - 1)
        is_drawing = self.as_drawn or not _is_symbol(block, layer)
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            if is_drawing:
                self.add_all(block, copy.matrix44() @ matrix, layer, depth + 1)
            else:
                properties = {item.dxf.tag: decode_dxf_unicode(item.dxf.text) for item in copy.attribs}
                drawn = self._symbol_place(block, depth)
                inner = copy.ocs().to_wcs(copy.dxf.insert) if drawn is None else copy.matrix44().transform(drawn)
                place = matrix.transform(inner).vec2
                self.found.add(
                    layer, shapely.Point(place), {"block": insert.dxf.name, **properties, **_attributes(insert)}
                )

    def _symbol_place(self, block: Any, depth: int) -> Vec3 | None:
        """The middle of a symbol that is drawn away from its block's base point. None for any other."""
        if block.name not in self.symbol_places:
            symbol = _Reader(FeatureSet(self.found.name), self.subject, self.runs, as_drawn=True)
            symbol.entities = self.entities
            symbol.add_all(block, Matrix44(), "0", depth + 1)
            self.entities = symbol.entities
            place = _middle_if_off(symbol.found.features, Vec3(block.block.dxf.base_point))
            if place is not None:
                name = decode_dxf_unicode(block.name)[:40]
                choice = self.subject.choose(f"block:{name}", f'Block "{name}" stands', "symbol", _BLOCK_PLACES)
                where = "at their insertion points" if choice == "insertion" else "where their symbols are drawn"
                self.found.notes.append(
                    f'block "{name}" is drawn away from its base point. Its copies are read {where}.'
                )
                place = None if choice == "insertion" else place
            self.symbol_places[block.name] = place
        return self.symbol_places[block.name]

    def _add_hatch(self, hatch: Any, matrix: Matrix44, layer: str) -> None:
        outlines = [_flattened(path.transform(matrix)) for path in curves.from_hatch(hatch)]
        for path in hatch.paths:
            if getattr(path, "vertices", None) and (run := self.runs.standing_for(*path.vertices[0][:2])) is not None:
                outlines.append(_placed(run, hatch.ocs(), hatch.dxf.elevation.z, matrix))
        closed = [np.vstack([outline, outline[:1]]) for outline in outlines if len(outline) > 2]
        if closed and all(np.isfinite(outline).all() for outline in closed):
            area = shapely.build_area(shapely.MultiLineString([shapely.LineString(outline) for outline in closed]))
            self.found.add(layer, area, {"hatch": True})

    def _curve_points(self, entity: Any, matrix: Matrix44) -> tuple[np.ndarray, bool]:
        """With whether the curve is closed."""
        run, elevation = None, 0.0
        if entity.dxftype() == "LWPOLYLINE" and len(entity):
            run, elevation = self.runs.standing_for(*entity[0][:2]), entity.dxf.elevation
        elif entity.dxftype() == "POLYLINE" and len(entity):
            run = self.runs.standing_for(*entity.vertices[0].dxf.location.vec2)
            elevation = Vec3(entity.dxf.elevation).z
            # A smoothed polyline also lists the corners of its frame, which ezdxf would take for part of the curve.
            fitted = [vertex for vertex in entity.vertices if not vertex.dxf.flags & VTX_SPLINE_FRAME_CONTROL_POINT]
            entity.vertices[:] = fitted or entity.vertices
        if run is None:
            path = curves.make_path(entity).transform(matrix)
            return _flattened(path), path.is_closed
        points = _placed(run, OCS() if getattr(entity, "is_3d_polyline", False) else entity.ocs(), elevation, matrix)
        return points, entity.is_closed or bool((run[0] == run[-1]).all())

    def _add_curve(self, entity: Any, matrix: Matrix44, layer: str) -> None:
        (points, is_closed), properties = self._curve_points(entity, matrix), _attributes(entity)
        if len(points) < 4 or not is_closed:
            self.found.add(layer, shapely.LineString(points) if len(points) > 1 else None, properties)
        elif properties.get("hole") and self.found.features and self.found.features[-1].geometry.geom_type == "Polygon":
            outer = self.found.features.pop()
            self.found.vertex_count -= int(shapely.get_num_coordinates(outer.geometry))
            self.found.add(
                layer, shapely.Polygon(outer.geometry.exterior, [*outer.geometry.interiors, points]), outer.properties
            )
        else:
            self.found.add(
                layer, shapely.Polygon(points), properties | ({"circle": True} if entity.dxftype() == "CIRCLE" else {})
            )

    def name_points(self) -> None:
        """A symbol and a text that are each other's nearest belong together."""
        texts = [(text, x, y) for text, x, y in self.texts if 0 < len(text) <= 30 and abs(x) + abs(y) < 1e12]
        marks = [f for f in self.found.features if f.geometry.geom_type == "Point" or f.properties.get("circle")]
        if not texts or not marks:
            return
        places = shapely.points([(x, y) for _, x, y in texts])
        centres = shapely.centroid([mark.geometry for mark in marks])
        nearest_texts, nearest_marks = (
            shapely.STRtree(places).nearest(centres),
            shapely.STRtree(centres).nearest(places),
        )
        for mark, centre, text in zip(marks, centres, nearest_texts, strict=True):
            if shapely.distance(centre, centres[nearest_marks[text]]) < 1e-3:
                mark.properties["drawn name"] = texts[text][0]


def _is_symbol(block: Any, layer: str) -> bool:
    """Whether a block marks one place. Others hold a layout, or outlines and routes that were pasted as a block."""
    is_named = node_role_named(block.name) is not None
    if len(block.query("INSERT POINT CIRCLE")) > (8 if is_named else 4):
        return False
    if is_named or node_role_named(layer):
        return True
    outlines = block.query("LWPOLYLINE POLYLINE SPLINE HATCH")
    # AutoCAD gives a pasted block a name that starts with A$C.
    layers = [entity.dxf.layer for entity in outlines] + [layer] * block.name.startswith("A$C")
    return not {role for name in layers for role in roles_named(name)} & {"zone", "costly", "boundary", "cable"}


def _middle_if_off(symbol: list[Feature], base: Vec3) -> Vec3 | None:
    if not symbol:
        return None
    low, high = shapely.total_bounds([part.geometry for part in symbol]).reshape(2, 2)
    margin = _INSERTION_MARGIN * (high - low).max() + 1e-6
    if ((low - margin <= (base.x, base.y)) & ((base.x, base.y) <= high + margin)).all():
        return None
    # The box around three blades is not centred on the hub, but a circle is.
    marks = [part.geometry for part in symbol if part.properties.get("circle") or part.geometry.geom_type == "Point"]
    if marks:
        low, high = shapely.bounds(max(marks, key=lambda mark: mark.area)).reshape(2, 2)
    return Vec3(*(low + high) / 2)


def _placed(points: np.ndarray, system: OCS, elevation: float, matrix: Matrix44) -> np.ndarray:
    """From an entity's own coordinate system to the drawing's."""
    origin = matrix.transform(system.to_wcs((0, 0, elevation)))
    axes = [matrix.transform_direction(axis) for axis in (system.ux, system.uy)]
    with np.errstate(invalid="ignore", over="ignore"):  # what is not a number is refused when it is added
        return np.asarray(points @ [(axis.x, axis.y) for axis in axes] + np.array([origin.x, origin.y]))


def _flattened(path: curves.Path) -> np.ndarray:
    corners = np.array([(vertex.x, vertex.y) for vertex in path.control_vertices()]).reshape(-1, 2)
    if not path.has_curves or not (np.abs(corners) < 1e12).all():
        return corners
    tolerance = max(float(np.ptp(corners, axis=0).max()) / 2000, float(np.abs(corners).max()) * 1e-12, 1e-9)
    return np.array([(vertex.x, vertex.y) for vertex in path.flattening(tolerance)])


def _attributes(entity: Any) -> dict[str, Any]:
    """What our own writer attached."""
    if entity.has_xdata(APPLICATION):
        with suppress(ValueError, TypeError):
            return dict(json.loads("".join(tag.value for tag in entity.get_xdata(APPLICATION))))
    return {}
