"""Reading KML. Network links and entities are never followed."""

import html
import re
from xml.etree.ElementTree import Element

import shapely
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from wfdesigner.io.crs import WGS84
from wfdesigner.io.gis.features import FeatureSet
from wfdesigner.io.reading import limits
from wfdesigner.io.reading.decoding import decode
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.source import reading_as

# ArcGIS writes a feature's attributes as an HTML table in its description.
_TABLE_ROW = re.compile(r"<t[dh][^<>]{0,200}>([^<>]{1,60})</t[dh]>\s*<td[^<>]{0,200}>([^<>]{0,200})</td>", re.I)


def read_kml(content: bytes, subject: Subject) -> FeatureSet:
    found = FeatureSet(subject.title, crs=WGS84, says_degrees=True)
    limits.refuse_over(content.count(b"<Placemark"), limits.MAX_FEATURES, "features", found.name)
    limits.refuse_over(content.count(b"<") - content.count(b"</"), limits.MAX_XML_TAGS, "XML tags", found.name)
    limits.refuse_over(content.count(b",") // 2, limits.MAX_FILE_VERTICES, "vertices", found.name)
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
        _add_placemarks(root, (), found, subject, 0)
    if root.find(".//{*}NetworkLink") is not None:
        found.notes.append("its network links are not followed. Save the linked places into the file to import them.")
    return found


def _add_placemarks(
    element: Element, folders: tuple[str, ...], found: FeatureSet, subject: Subject, depth: int
) -> None:
    limits.refuse_over(depth, limits.MAX_NESTING, "levels of folders", found.name)
    tag, name = element.tag.rpartition("}")[2], (element.findtext("{*}name") or "").strip()
    if tag == "Placemark":
        properties = {
            key: html.unescape(value) for key, value in _TABLE_ROW.findall(element.findtext("{*}description") or "")
        }
        properties |= {data.get("name", ""): data.findtext("{*}value", "") for data in element.iterfind(".//{*}Data")}
        properties |= {data.get("name", ""): data.text or "" for data in element.iterfind(".//{*}SimpleData")}
        properties |= {"name": name} if name else {}
        try:
            shapes = _shapes(element)
        except (ValueError, shapely.errors.ShapelyError):
            label = f'"{name[:40]}"' if name else len(found.features) + 1
            raise subject.error(f"placemark {label} has coordinates that cannot be read. Draw it again.") from None
        for shape in shapes:
            found.add("/".join(folders), shape, properties)
    elif tag in ("kml", "Document", "Folder"):
        inner = (*folders, name.replace("/", " ")) if name and (tag == "Folder" or depth > 1) else folders
        for child in element:
            _add_placemarks(child, inner, found, subject, depth + 1)


def _shapes(placemark: Element) -> list[shapely.Geometry]:
    shapes = [shapely.Point(_points(point)) for point in placemark.iterfind(".//{*}Point")]
    lines = [*placemark.iterfind(".//{*}LineString"), *placemark.iterfind("{*}LinearRing")]
    shapes += [shapely.LineString(points) for line in lines if len(points := _points(line)) > 1]
    for polygon in placemark.iterfind(".//{*}Polygon"):
        rings = [
            *polygon.iterfind("{*}outerBoundaryIs/{*}LinearRing"),
            *polygon.iterfind("{*}innerBoundaryIs/{*}LinearRing"),
        ]
        shapes += [shapely.Polygon(_points(rings[0]), list(map(_points, rings[1:])))] if rings else []
    return shapes


def _points(element: Element) -> list[tuple[float, float]]:
    text = " ".join((element.findtext("{*}coordinates") or "").replace("−", "-").split())
    positions = [position.rstrip(",").split(",") for position in re.sub(r" ?, ?", ",", text).split()]
    if not all(len(position) in (2, 3) for position in positions):
        raise ValueError("a position is longitude, latitude and perhaps height")
    return [(float(position[0]), float(position[1])) for position in positions]
