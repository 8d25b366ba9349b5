"""What each feature of a GIS or CAD file is: by its attributes, its layer, its name, or an answer."""

import re
from collections import defaultdict

from wfdesigner.io.gis.farms import one_farm
from wfdesigner.io.gis.features import Feature, FeatureSet
from wfdesigner.io.gis.shapes import add_shapes
from wfdesigner.io.reading.findings import NODE_ROLES, Findings, Frame
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.words import node_role_named, plain_words, roles_named
from wfdesigner.io.tables.kinds import POINT_ROLES
from wfdesigner.wording import counted, listed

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
    groups = _of_one_farm(groups, defaults, sets, subject)
    _assume_turbines(groups, defaults, subject)
    findings = [Findings(subject, Frame(found.crs, found.unit, found.says_degrees)) for found in sets]
    labels, turbine_groups = [label for _, _, label in groups], list[str]()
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
            add_shapes(findings[number], features, role, group)
            turbine_groups += [group_title(group, form, len(features))] * (role == "turbine")
    if len(turbine_groups) > 1:
        subject.note(f"all of these are read as turbines: {listed(turbine_groups)}. Leave out any of another layout.")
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


def _of_one_farm(
    groups: dict[tuple[int, str, str], list[Feature]],
    defaults: dict[tuple[int, str, str], str | None],
    sets: list[FeatureSet],
    subject: Subject,
) -> dict[tuple[int, str, str], list[Feature]]:
    """Of a register, only the farm that is picked. Layers in another CRS than its turbines' stay whole."""
    roles = {key: subject.answer(f"role:{key[2] or key[1]}") or defaults[key] for key in groups if key[1] == "points"}
    likely = [
        key
        for key in roles
        if roles[key] == ("turbine" if "turbine" in (*roles.values(), *defaults.values()) else None)
    ]
    if not likely:
        return groups
    crs = sets[max(likely, key=lambda key: len(groups[key]))[0]].crs
    alike = {key: features for key, features in groups.items() if sets[key[0]].crs == crs}
    kept = one_farm(alike, dict.fromkeys(key for key in likely if key in alike), subject)
    return {key: kept.get(key, features) for key, features in groups.items() if key in kept or key not in alike}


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
