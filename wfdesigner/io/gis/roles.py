"""What each feature of a GIS or CAD file is: by its attributes, its layer, its name, or an answer."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from wfdesigner.analysis.wording import counted
from wfdesigner.io.gis.features import Feature, FeatureSet, paths_of, single_parts
from wfdesigner.io.reading import limits
from wfdesigner.io.reading.findings import NODE_ROLES, Findings, Frame, Shape
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.words import node_role_named, plain_words, roles_named
from wfdesigner.io.tables.headers import LINK_FIELDS, field_named
from wfdesigner.io.tables.sheet import Cell, Sheet
from wfdesigner.io.tables.sites import POINT_ROLES, node_fields, take_id_column
from wfdesigner.io.tables.table import Table

_KEEP_OUT = {"zone": "Forbidden zones", "boundary": "Site boundary", "ignore": "Leave out"}
ROLES = {
    "points": {**POINT_ROLES, "zone": "Obstacles to keep clear of"},
    "lines": {"cable": "Cable routes", **_KEEP_OUT},
    "areas": {
        "costly": "Costly zones",
        **_KEEP_OUT,
        "turbine": "Turbines, at the centres",
        "substation": "Substations, at the centres",
    },
}
_FORMS = {"Point": "points", "LineString": "lines", "LinearRing": "lines", "Polygon": "areas"}
_ROLE_KEYS = re.compile(r"kind|role|type|typ|tipo|class|category|layer|block|feature(?! id)|art$|^power$")


def classify(sets: list[FeatureSet], subject: Subject) -> list[Findings]:
    groups: dict[tuple[int, str, str], list[Feature]] = defaultdict(list)
    defaults: dict[tuple[int, str, str], str | None] = {}
    for number, found in enumerate(sets):
        for note in found.notes:
            subject.note(note)
        for feature in found.features:
            form = _FORMS[feature.geometry.geom_type]
            label, role = _label_and_role(feature, form, subject.path[0].rpartition(".")[0])
            groups[number, form, label].append(feature)
            defaults[number, form, label] = role
    if not groups:
        raise subject.error("it holds no points, lines or areas.")
    _assume_turbines(groups, defaults, subject)
    findings = [Findings(subject, Frame(found.crs, found.unit, found.says_degrees)) for found in sets]
    labels = [label for _, _, label in groups]
    for (number, form, label), features in groups.items():
        # One layer may hold several forms, each with a role of its own.
        group = f"{label} {form}".strip() if not label or labels.count(label) > 1 else label
        default = defaults[number, form, label]
        role = (
            subject.answer(f"role:{group}", ROLES[form])
            or default
            or {"points": "ignore", "lines": "line", "areas": "area"}[form]
        )
        subject.show(f"role:{group}", group_title(group, form, len(features)), role, ROLES[form])
        if role == "ignore":
            subject.note(f"left out: {group_title(group, form, len(features))}.")
        else:
            findings[number].shapes += _shapes(features, role, group, subject)
    return findings


def group_title(group: str, form: str, count: int) -> str:
    amount = counted(count, form[:-1])
    return amount if group == form else f'"{group.removesuffix(f" {form}")[-40:]}" ({amount})'


def _label_and_role(feature: Feature, form: str, stem: str) -> tuple[str, str | None]:
    texts = {plain_words(str(key)): value for key, value in feature.properties.items() if isinstance(value, str)}
    kinds = [value for key, value in texts.items() if _ROLE_KEYS.search(key)]
    names = [value for key, value in texts.items() if key in ("name", "id", "label", "title", "drawn name")]
    layers = feature.layer.split("/")[::-1]
    # A substation is often filed among the turbines, and only its name tells.
    telling = [name for name in names if node_role_named(name) == "substation"] if form == "points" else []
    if len(feature.properties) < 30 and form == "points":
        others = [value for value in texts.values() if plain_words(value) in ("turbine", "wtg", "substation", "oss")]
    else:
        others = []
    for text in (*kinds, *others, *telling, *layers, *names, stem):
        roles = [role for role in roles_named(text) if role in ROLES[form] and not (text is stem and role == "ignore")]
        if form == "points":
            roles.sort(key=lambda role: role == "zone")
            roles = [] if len(set(roles) & set(NODE_ROLES)) > 1 and "ignore" not in roles else roles
        # A rotor is drawn as a circle and a substation as a box, but an outline on such a layer may be anything.
        if form == "areas" and roles and roles[0] == "turbine" and not feature.properties.get("circle"):
            continue
        if roles and text in names and text not in kinds:
            return f"named as {roles[0]}".replace("as ignore", "otherwise"), roles[0]
        if roles:
            return feature.layer if text in layers else text, roles[0]
    return feature.layer or next(iter(kinds), ""), None


def _assume_turbines(
    groups: dict[tuple[int, str, str], list[Feature]],
    defaults: dict[tuple[int, str, str], str | None],
    subject: Subject,
) -> None:
    """Where nothing is called a turbine, the largest group of unexplained points is taken for them."""
    unknown = [key for key in groups if key[1] == "points" and defaults[key] is None]
    circles = [key for key in groups if defaults[key] is None and all(f.properties.get("circle") for f in groups[key])]
    if "turbine" not in defaults.values() and (unknown or circles):
        _, form, label = largest = max(unknown or circles, key=lambda key: len(groups[key]))
        defaults[largest], title = "turbine", group_title(label or form, form, len(groups[largest]))
        subject.note(f"nothing is called a turbine, so these are read as turbines: {title}.")


def _shapes(features: list[Feature], role: str, group: str, subject: Subject) -> list[Shape]:
    if role in NODE_ROLES:
        features = _as_points(features)
    elif role in ("zone", "boundary"):
        features = _closed(features, role)
    if role in ("zone", "costly", "boundary", "area"):
        features = _without_hatched_twins(features)
    table = _attribute_table(features, "layout" if role in ("cable", "line") else "site", group, subject)
    fields: dict[int, dict[str, Any]] = {row: {} for row in table.rows}
    if role in NODE_ROLES:
        subject.interview.tables.append(table)
        take_id_column(table, table.rows)
        fields = node_fields(table, dict.fromkeys(table.rows, role))
    elif role in ("cable", "line"):
        for name in LINK_FIELDS:
            table.take(name)
        for row in table.rows:
            fields[row] = {name: table.label(row, name) or None for name in ("from", "to", "cable")}
            fields[row] |= {"circuits": table.count(row, "circuits"), "normally_open": table.flag(row, "normally_open")}
            fields[row]["layer"] = features[row].layer.rpartition("/")[2]
    else:
        table.take("id")
        for name in ("buffer_m", "cost_multiplier", "crossing_cost"):
            for row, feature in enumerate(features):
                fields[row][name] = feature.properties.get(name, feature.properties.get(name[:10])) or None
    return [
        Shape(role, paths_of(feature.geometry), table.place(row), table.label(row, "id") or None, fields[row], group)
        for row, feature in enumerate(features)
    ]


def _as_points(features: list[Feature]) -> list[Feature]:
    """Concentric circles are one symbol."""
    points: dict[object, Feature] = {}
    for number, feature in enumerate(features):
        centre = feature.geometry.centroid if feature.geometry.geom_type != "Point" else feature.geometry
        key = number if centre is feature.geometry else (round(centre.x, 6), round(centre.y, 6))
        points.setdefault(key, replace(feature, geometry=centre))
    return list(points.values())


def _closed(features: list[Feature], role: str) -> list[Feature]:
    """Lines that join up into rings become areas. An open boundary is closed; an open zone stays a line."""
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


def _attribute_table(features: list[Feature], kind: str, group: str, subject: Subject) -> Table:
    keys = list(
        dict.fromkeys(key for feature in features for key in feature.properties if key not in ("circle", "hatch"))
    )
    if len(keys) * len(features) > limits.MAX_CELLS or len(keys) > limits.MAX_COLUMNS:
        keys = [key for key in keys if field_named(kind, str(key))][:20]
    part = subject.part(group, subject.title if group in ROLES else f'{subject.title}, "{group[-40:]}"')
    rows = [[_cell(feature.properties.get(key)) for key in keys] for feature in features]
    sheet = Sheet(part, group, rows, ",", row_word="feature")
    table = Table(sheet, part, kind, {column: str(key) for column, key in enumerate(keys)}, list(range(len(rows))))
    table.take_given_columns()
    if "feature id" in keys and not table.candidates("id") and subject.answer("column:id") is None:
        table.columns.setdefault("id", keys.index("feature id"))
    return table


def _cell(value: object) -> Cell:
    if isinstance(value, bool | str):
        return str(value).strip()
    return float(value) if isinstance(value, int | float) and abs(value) < 1e15 else ""
