"""The tags of OpenStreetMap, as Overpass, QuickOSM and GDAL export them. See wiki.openstreetmap.org/wiki/Key:power."""

import json
import re
from contextlib import suppress
from typing import Any

# GDAL packs the tags that have no column of their own as "key"=>"value", or as JSON.
_QUOTED = r'"((?:[^"\\]|\\.)*+)"'
_PACKED_TAG = re.compile(rf"{_QUOTED} ?=> ?{_QUOTED}")
_PACKED_KEY = re.compile(r"(other|all|osm)?_?tags", re.IGNORECASE)
_DATABASE_IDS = ("osm_id", "osm_way_id", "full_id", "@id", "id", "feature id")
# What is not built yet, or no longer there, has its power tag behind a prefix.
_STAGES = ("construction", "proposed", "planned")
_GONE = ("disused", "abandoned", "demolished", "removed", "razed", "was")
_CABLES = ("cable", "minor_cable", "minor_line", "minor_underground_cable")
_OTHER_EQUIPMENT = re.compile(
    r"line|tower|pole|portal|terminal|switch(gear)?|transformer|compensator|converter|insulator|connection|inverter"
    r"|catenary_mast|heliostat|cable_distribution_cabinet"
)
# Array cables reach 66 kV, and export cables start at about 110 kV. Arrays of 132 kV need their role given.
_LEAST_EXPORT_V = 100_000
_OUTPUT = "generator:output:electricity"
TAGS_OF_A_ROLE = ("power", "generator:source", "generator:method", "plant:source", "plant:method")
TAGS_OF_A_WAY = ("highway", "railway", "waterway", "man_made", "fclass")
# Cables are laid along minor roads, and bored under main ones.
_WAYS = {
    "highway": {
        "road": "secondary|tertiary|unclassified|residential|living_street|service|track(_grade.)?|road"
        "|construction|proposed",
        "crossing": "motorway|trunk|primary",
        "ignore": "footway|path|steps|cycleway|bridleway|pedestrian|platform|corridor|raceway|abandoned",
    },
    "railway": {"crossing": "rail|light_rail|narrow_gauge|tram|preserved|disused", "ignore": "abandoned|razed|subway"},
    "waterway": {"crossing": "river|stream|canal|ditch|drain"},
    "man_made": {"crossing": "pipeline"},
}


def unpacked(properties: dict[str, Any]) -> dict[str, Any]:
    """With the attributes that are packed into one, as text or as an object, beside the others."""
    packs = {key: tags for key, value in properties.items() if (tags := _tags_in(key, value))}
    if not packs:
        return properties
    inner = {key: value for tags in packs.values() for key, value in tags.items()}
    return inner | {key: value for key, value in properties.items() if key not in packs and value not in (None, "")}


def _tags_in(key: str, value: object) -> dict[str, Any] | None:
    if isinstance(value, dict):
        return value
    if not isinstance(value, str):
        return None
    if value.startswith('"'):
        return {tag: re.sub(r"\\(.)", r"\1", text) for tag, text in _PACKED_TAG.findall(value)}
    if value.startswith("{") and _PACKED_KEY.fullmatch(key):
        with suppress(ValueError, RecursionError):
            return dict(json.loads(value))
    return None


def tagged_role(tags: dict[str, Any], form: str) -> tuple[str, str] | None:
    """A label for features tagged alike, and their role. None if the tags do not tell."""
    stage = next((stage for stage in (*_STAGES, *_GONE) if tags.get(f"{stage}:power")), None)
    power = str(tags.get(f"{stage}:power") if stage else tags.get("power") or "")
    if power in _STAGES:  # the older form: power=construction, construction=generator
        stage, power = power, str(tags.get(power) or "")
    source = str(next((tags[key] for key in tags if key.endswith(("generator:source", "plant:source"))), None) or "")
    is_wind = not source or "wind" in source
    is_farm = "wind_farm" in (tags.get("site"), tags.get("seamark:production_area:category"))
    if power == "plant" or (is_farm and not power):
        label, role = "plant", "boundary" if is_wind and form != "points" else "ignore"
    elif power == "generator" or (not power and tags.get("generator:source")):
        label, role = "generator", "turbine" if is_wind and form != "lines" else "ignore"
    elif power in ("substation", "sub_station"):
        label, role = "substation", "substation"
    elif power in _CABLES and form == "lines":
        volts = [int(number) for number in re.findall(r"\d{1,9}", str(tags.get("voltage") or ""))]
        is_export = max(volts, default=0) >= _LEAST_EXPORT_V or tags.get("usage") == "transmission"
        label, role = ("export cable", "ignore") if is_export else ("cable", "cable")
    elif _OTHER_EQUIPMENT.fullmatch(power):
        label, role = f"power {power}", "ignore"
    else:
        return _way_role(tags) if form == "lines" else None
    words = [stage, None if is_wind else source[:30], label]
    return " ".join(filter(None, words)), "ignore" if stage in _GONE else role


def _way_role(tags: dict[str, Any]) -> tuple[str, str] | None:
    """Geofabrik's shapefiles have each of these tags' values under "fclass"."""
    for key, roles in _WAYS.items():
        value = str(tags.get(key) or tags.get("fclass") or "").removesuffix("_link")
        for role, pattern in roles.items():
            if re.fullmatch(pattern, value):
                return value if key == "man_made" else f"{key} {value}", role
    return None


def without_false_friends(tags: dict[str, Any]) -> dict[str, Any]:
    """Of a feature with a tagged role. Some tags would be taken for columns that mean something else."""
    kept = {key.partition(":")[2] if key.endswith(f":{_OUTPUT}") else key: value for key, value in tags.items()}
    # A cable's "cables" are its conductors, and "yes" stands for an output that is not known.
    unfit = ["cables", *([] if re.match(r"\s*\d", str(kept.get(_OUTPUT))) else [_OUTPUT])]
    unfit += [] if str(kept.get("circuits")).isdecimal() else ["circuits"]
    unfit += _DATABASE_IDS if kept.get("ref") else ()
    return {key: value for key, value in kept.items() if key not in unfit}
