"""Reading KML. Network links and entities are never followed."""

import html
import re
from collections import Counter, defaultdict
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from wfdesigner.io.crs import WGS84
from wfdesigner.io.gis.features import Feature, FeatureSet
from wfdesigner.io.reading import limits
from wfdesigner.io.reading.decoding import decode
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.source import reading_as
from wfdesigner.wording import counted, listed

# ArcGIS writes a feature's attributes as an HTML table in its description.
_TABLE_ROW = re.compile(r"<t[dh][^<>]{0,200}>([^<>]{1,60})</t[dh]>\s*<td[^<>]{0,200}>([^<>]{0,200})</td>", re.I)
# A model this near a point or another model, about 10 m, is a part of the same thing, such as its tower or rotor.
_SAME_PLACE_DEGREES = 1e-4
# A run of numbers is read as positions only if they then lie this close together. A wider limit would take more
# damaged lists for outlines, and a narrower one would refuse long lines.
_WIDEST_RUN_DEGREES = 5
_PICTURES = ("GroundOverlay", "PhotoOverlay")


def read_kml(content: bytes, subject: Subject) -> FeatureSet:
    found = FeatureSet(subject.title, crs=WGS84, says_degrees=True)
    limits.refuse_over(content.count(b"<Placemark"), limits.MAX_FEATURES, "features", found.name)
    limits.refuse_over(content.count(b"<") - content.count(b"</"), limits.MAX_XML_TAGS, "XML tags", found.name)
    if content.count(b",") > limits.MAX_FILE_VERTICES:
        limits.refuse_over(_count_positions(content), limits.MAX_FILE_VERTICES, "vertices", found.name)
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", content[:200], re.IGNORECASE)
    with reading_as("KML", found.name):
        text = content.decode(declared[1].decode()) if declared else decode(content, subject)
        # Some programs use the xsi prefix without declaring it.
        text = re.sub(r'\sxsi:schemaLocation="[^"]*"', "", re.sub(r"\A\s*<\?xml[^>]*>", "", text), count=5)
        try:
            root = fromstring(text)
        except DefusedXmlException:
            raise subject.error("it defines XML entities, which are not followed. Save it from Google Earth.") from None
        if root.tag.rpartition("}")[2] not in ("kml", "Document", "Folder", "Placemark"):
            raise subject.error("it is XML or HTML, but not KML. Save it as xlsx, CSV, KML or GeoJSON.")
        reader = _Reader(subject)
        reader.add_placemarks(root, (), 0)
        found.add_all(reader.features + reader.lone_models(found))
    if reader.unread:
        found.notes.append(f"not read: {listed(counted(count, kind) for kind, count in reader.unread.items())}.")
    if root.find(".//{*}NetworkLink") is not None:
        found.notes.append("its network links are not followed. Save the linked places into the file to import them.")
    return found


def _count_positions(content: bytes) -> int:
    """By the commas, of which the first position of each list shows how many make one."""
    count = 0
    for match in re.finditer(rb"coordinates>\s*+([^<\s]{1,200}+)[^<]*+", content):
        commas_each = max(min(match[1].count(b","), 3), 1)
        count += content.count(b",", *match.span()) // commas_each
    return count


class _Reader:
    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self.features: list[Feature] = []
        self.models: list[Feature] = []
        self.unread = Counter[str]()
        self.placemark_count = 0

    def add_placemarks(self, element: Element, folders: tuple[str, ...], depth: int) -> None:
        limits.refuse_over(depth, limits.MAX_NESTING, "levels of folders", self.subject.title)
        tag = _tag(element)
        if tag == "Placemark":
            self._add_placemark(element, "/".join(folders))
        elif tag in ("kml", "Document", "Folder"):
            name = _text(element, "name")
            inner = (*folders, name.replace("/", " ")) if name and (tag == "Folder" or depth > 1) else folders
            for child in element:
                self.add_placemarks(child, inner, depth + 1)
        elif tag in _PICTURES:
            self.unread["picture"] += 1

    def _add_placemark(self, placemark: Element, layer: str) -> None:
        self.placemark_count += 1
        parts: dict[str, list[Element]] = defaultdict(list)
        for part in placemark.iter():
            parts[_tag(part)].append(part)
        properties = {key: html.unescape(value) for key, value in _TABLE_ROW.findall(_text(placemark, "description"))}
        properties |= {data.get("name", ""): _text(data, "value") for data in parts["Data"]}
        properties |= {data.get("name", ""): data.text or "" for data in parts["SimpleData"]}
        name = _text(placemark, "name")
        properties |= {"name": name} if name and name != properties.get("id") else {}
        try:
            shapes = _shapes(placemark, parts)
            models = [_location(place) for model in parts["Model"] for place in _children(model, "Location")]
        except (ValueError, shapely.errors.ShapelyError):
            label = f'"{name[:40]}"' if name else self.placemark_count
            raise self.subject.error(f"placemark {label} has coordinates that cannot be read. Draw it again.") from None
        self.features += [Feature(layer, shape, properties) for shape in shapes]
        if not parts["Point"]:
            self.models += [Feature(layer, place, properties) for place in models[:1]]
        if not shapes and not models:
            self.unread["recorded track" if parts["Track"] else "empty placemark"] += 1

    def lone_models(self, found: FeatureSet) -> list[Feature]:
        """The 3D models that mark a place which nothing else marks."""
        if not self.models:
            return []
        marks = [feature.geometry for feature in self.features if feature.geometry.geom_type == "Point"]
        places = [model.geometry for model in self.models]
        # Parts at the very same place are the usual case, and would make the search below quadratic.
        firsts = np.sort(np.unique(shapely.get_coordinates(places).round(5), axis=0, return_index=True)[1])
        places = [places[index] for index in firsts]
        model, other = shapely.STRtree(marks + places).query(places, "dwithin", _SAME_PLACE_DEGREES)
        lone = [self.models[index] for index in np.delete(firsts, model[other < model + len(marks)])]
        if repeats := len(self.models) - len(lone):
            found.notes.append(f"left out, for standing where another placemark does: {counted(repeats, '3D model')}.")
        return lone


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _children(element: Element, tag: str) -> list[Element]:
    return [child for child in element if _tag(child) == tag]


def _text(element: Element, tag: str) -> str:
    return next((child.text or "" for child in _children(element, tag)), "").strip()


def _location(location: Element) -> shapely.Point:
    return shapely.Point(*(float(_text(location, tag).replace("−", "-")) for tag in ("longitude", "latitude")))


def _shapes(placemark: Element, parts: dict[str, list[Element]]) -> list[shapely.Geometry]:
    shapes = [shapely.Point(points) for point in parts["Point"] if len(points := _points(point))]
    lines = parts["LineString"] + _children(placemark, "LinearRing")
    lines += [outline for several in parts["MultiGeometry"] for outline in _children(several, "LinearRing")]
    shapes += [shapely.LineString(points) for line in lines if len(points := _points(line)) > 1]
    for polygon in parts["Polygon"]:
        edges = _children(polygon, "outerBoundaryIs") + _children(polygon, "innerBoundaryIs")
        outlines = [_points(outline) for edge in edges for outline in _children(edge, "LinearRing")]
        shapes += [shapely.Polygon(outlines[0], outlines[1:])] if outlines and len(outlines[0]) else []
    return shapes


def _points(element: Element) -> np.ndarray:
    """Spaces belong between positions, and commas within them. Google Earth lets either stand for the other."""
    text = " ".join(_text(element, "coordinates").replace("−", "-").replace(";", " ").split())
    for spaced in (text.replace(" ,", ",").replace(", ", ","), text.replace(", ", " ")):
        positions = spaced.rstrip(",").split()
        if {position.count(",") for position in positions} <= {1, 2}:
            numbers = (float(number) for position in positions for number in position.split(",")[:2])
            return np.fromiter(numbers, float).reshape(-1, 2)
    return _regrouped(np.array(text.replace(",", " ").split(), dtype=float))


def _regrouped(numbers: np.ndarray) -> np.ndarray:
    """In threes or in twos, whichever puts the positions close together."""
    readings = [numbers.reshape(-1, size)[:, :2] for size in (3, 2) if len(numbers) % size == 0]
    with np.errstate(invalid="ignore"):
        spreads = [np.ptp(points, axis=0).max() for points in readings]
    if not readings or not min(spreads) <= _WIDEST_RUN_DEGREES:
        raise ValueError("a position is longitude, latitude and perhaps height")
    return readings[int(np.argmin(spreads))]
