"""Features whose role is settled, as the shapes that join a project, with the fields that their attributes give."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import shapely

from wfdesigner.io.gis.features import Feature, paths_of, single_parts
from wfdesigner.io.gis.line_fields import line_fields
from wfdesigner.io.reading import limits
from wfdesigner.io.reading.findings import NODE_ROLES, Findings, Shape
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.memory import derived
from wfdesigner.io.reading.numbers import parse_number
from wfdesigner.io.reading.units import currency_in
from wfdesigner.io.reading.words import plain_words
from wfdesigner.io.tables.cell_matrix import Cell, CellMatrix, is_figure
from wfdesigner.io.tables.headers import LINK_MEANINGS, meaning_of
from wfdesigner.io.tables.ids import take_id_column
from wfdesigner.io.tables.ratings import node_fields
from wfdesigner.io.tables.sites import tell_of_statuses
from wfdesigner.io.tables.source_table import SourceTable
from wfdesigner.model import InputError

_ZONE_FIELDS = ("buffer_m", "cost_multiplier", "crossing_cost")
# A shapefile cuts names to ten letters, and often has them in capitals.
_ZONE_KEYS = {plain_words(key): name for name in _ZONE_FIELDS for key in (name, name[:10])}
_LINE_NAME_KEYS = ("name", "road_name", "label", "title", "ref", "id", "drawn name")


def add_shapes(found: Findings, features: list[Feature], role: str, group: str, hint: str | None = None) -> None:
    """`hint` is what lines of the role "line" are if they are no cables."""
    if role in NODE_ROLES:
        features = _as_points(features)
    elif role in ("zone", "boundary"):
        features = _closed(features, role)
    if role in ("zone", "costly", "boundary", "area"):
        features = _without_hatched_twins(features)
    table = attribute_table(features, "layout" if role in ("cable", "line") else "site", group, found.subject)
    fields: dict[int, dict[str, Any]] = {row: {} for row in table.rows}
    if role in NODE_ROLES:
        found.subject.interview.tables.append(table)
        _take_names(table, features)
        take_id_column(table, table.rows)
        fields = node_fields(table, dict.fromkeys(table.rows, role))
        tell_of_statuses(table, table.rows if role == "turbine" else [])
        _take_currency(found, table.currency("fixed_cost", table.rows) if role == "substation" else None)
    elif role in ("cable", "line"):
        for name in LINK_MEANINGS:
            table.take(name)
        fields = {row: _link_fields(table, row, feature, role) for row, feature in enumerate(features)}
    elif role in ("road", "crossing"):
        fields = dict(enumerate(_line_fields(found, table, features, role)))
    else:
        table.take("id")
        if role != "boundary":
            fields = {row: _zone_fields(feature, table.place(row)) for row, feature in enumerate(features)}
    if role not in ("line", "area"):
        _tell_of_unread(table, features, role)
    shapes = [
        Shape(role, paths_of(feature.geometry), table.place(row), table.label(row, "id") or None, fields[row], group)
        for row, feature in enumerate(features)
    ]
    if role == "line" and hint:
        for shape, own in zip(shapes, _line_fields(found, table, features, hint), strict=True):
            shape.otherwise = hint, own
    if role in ("road", "crossing") or (role == "line" and hint):
        for shape, feature in zip(shapes, features, strict=True):
            shape.name = _line_name(feature)
    found.shapes += shapes


def _line_name(feature: Feature) -> str | None:
    """A bare number tells less than the layer's name."""
    given = {key.casefold(): value for key, value in feature.properties.items() if isinstance(value, str)}
    names = (given.get(key, "").strip() for key in _LINE_NAME_KEYS)
    return next((name for name in names if name and not name.isdecimal()), None)


def _line_fields(found: Findings, table: SourceTable, features: list[Feature], role: str) -> list[dict[str, Any]]:
    fields, read = [], set[str]()
    for row, feature in enumerate(features):
        own, keys = line_fields(feature.properties, role, table.place(row))
        fields.append(own)
        read |= keys
    for key in sorted(read):
        _take_currency(found, currency_in(key))
    table.also_read |= {
        column for column, key in table.headers.items() if key in read or key.casefold() in _LINE_NAME_KEYS
    }
    return fields


def _take_names(table: SourceTable, features: list[Feature]) -> None:
    """The names that were found among all the layer's points go before a column that only numbers the features."""
    named = [column for column in table.free_columns() if table.headers[column] == features[0].name_key]
    if not named or table.is_answered("id") or len(set(table.values(named[0], table.rows))) < len(features):
        return
    telling = [column for column in table.candidates("id") if not all(map(is_figure, table.values(column)))]
    if not any(len(set(table.values(column, table.rows))) == len(features) > 1 for column in telling):
        table.columns["id"] = named[0]


def _link_fields(table: SourceTable, row: int, feature: Feature, role: str) -> dict[str, Any]:
    fields: dict[str, Any] = {name: table.label(row, name) or None for name in ("from", "to", "cable")}
    fields["layer"] = feature.layer.rpartition("/")[2]
    try:
        return fields | {"circuits": table.count(row, "circuits"), "normally_open": table.flag(row, "normally_open")}
    except InputError as error:
        if role == "cable":
            raise
        return fields | {"fault": error}  # it matters only if the line turns out to be a cable


def _tell_of_unread(table: SourceTable, features: list[Feature], role: str) -> None:
    read = {key for feature in features for key in feature.role_keys} | {"block", "feature id"}
    is_picked = table.subject.answer("farm") is not None
    table.also_read |= set(table.candidates("farm")[:1] if is_picked and table.kind == "site" else ())
    for column, key in table.headers.items():
        if key in read or (role in ("zone", "costly") and plain_words(key) in _ZONE_KEYS):
            table.also_read.add(column)
    table.tell_of_unread_columns()


def _take_currency(found: Findings, currency: str | None) -> None:
    if currency and found.currency not in (None, currency):
        raise found.subject.error(f"its prices are in {found.currency} and {currency}. Convert them to one currency.")
    found.currency = currency or found.currency


def _zone_fields(feature: Feature, place: str) -> dict[str, Any]:
    """KML gives numbers as text."""
    given = {_ZONE_KEYS.get(plain_words(key)): value for key, value in feature.properties.items()}
    fields = {}
    for name in _ZONE_FIELDS:
        value = given.get(name)
        try:
            fields[name] = None if value is None or not str(value).strip() else parse_number(str(value)) or None
        except InputError as error:
            raise InputError(f"{place}, {name}: {error}") from None
    return fields


def _as_points(features: list[Feature]) -> list[Feature]:
    """Concentric circles are one symbol."""
    points: dict[object, Feature] = {}
    for number, feature in enumerate(features):
        centre = feature.geometry.centroid if feature.geometry.geom_type != "Point" else feature.geometry
        key = number if centre is feature.geometry else (round(centre.x, 6), round(centre.y, 6))
        points.setdefault(key, replace(feature, geometry=centre))
    return list(points.values())


def _closed(features: list[Feature], role: str) -> list[Feature]:
    """Lines that join up into outlines become areas. An open boundary is closed; an open zone stays a line."""
    if features[0].geometry.geom_type in ("Point", "Polygon"):
        return features
    whole = [feature for feature in features if feature.geometry.is_closed]
    pieces = [feature for feature in features if not feature.geometry.is_closed]
    joined = list(single_parts(shapely.line_merge(shapely.MultiLineString([piece.geometry for piece in pieces]))))
    if len(joined) < len(pieces):
        pieces = [Feature(features[0].layer, line) for line in joined]
    return [
        replace(feature, geometry=shapely.Polygon(feature.geometry.coords))
        if (feature.geometry.is_closed or role == "boundary") and len(set(feature.geometry.coords)) > 2
        else feature
        for feature in whole + pieces
    ]


def _without_hatched_twins(features: list[Feature]) -> list[Feature]:
    """An area in CAD is often both an outline and a hatch."""
    outlines = {tuple(np.round(f.geometry.bounds)) for f in features if not f.properties.get("hatch")}
    return [f for f in features if not (f.properties.get("hatch") and tuple(np.round(f.geometry.bounds)) in outlines)]


def attribute_table(features: list[Feature], kind: str, group: str, subject: Subject) -> SourceTable:
    keys, rows = derived(subject, features, f"{kind} attributes", lambda: _attributes(features, kind))
    part = subject.part(
        group, subject.title if group in ("points", "lines", "areas") else f'{subject.title}, "{group[-40:]}"'
    )
    sheet = CellMatrix(part, group, rows, ",", row_word="feature")
    table = SourceTable(
        sheet, part, kind, {column: str(key) for column, key in enumerate(keys)}, list(range(len(rows)))
    )
    table.take_given_columns()
    if "feature id" in keys and not table.candidates("id") and subject.answer("column:id") is None:
        table.columns.setdefault("id", keys.index("feature id"))
    return table


def _attributes(features: list[Feature], kind: str) -> tuple[list[str], list[list[Cell]]]:
    keys = list(dict.fromkeys(chain.from_iterable(feature.properties for feature in features)))
    # Only the few keys that may be no attribute need a look at their values.
    keys = [
        key
        for key in keys
        if _is_attribute(key, "word")
        or any(key in feature.properties and _is_attribute(key, feature.properties[key]) for feature in features)
    ]
    if len(keys) * len(features) > limits.MAX_CELLS or len(keys) > limits.MAX_COLUMNS:
        # Any text may be the name of a register's farms.
        worded = [key for key in keys if isinstance(features[0].properties.get(key), str)]
        keys = list(dict.fromkeys([key for key in keys if meaning_of(kind, str(key))][:20] + worded[:20]))
    return keys, [[_cell(feature.properties.get(key)) for key in keys] for feature in features]


def _is_attribute(key: str, value: object) -> bool:
    """Not the DXF reader's marks, nor OpenStreetMap's power=generator, which is a role and no rating."""
    return key not in ("circle", "hatch") and not (key == "power" and str(value).replace("_", "").isalpha())


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e15:
        return float(value)
    if isinstance(value, int | float):
        return str(value)
    return "" if value is None else "…"  # a list or the like, which no field is read from
