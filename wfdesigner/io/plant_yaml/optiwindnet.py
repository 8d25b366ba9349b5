"""A location file of DTU's OptiWindNet: lists of "label latitude longitude", or of "label east north"."""

import re

import numpy as np

from wfdesigner.io.reading.findings import Findings, Frame, Shape
from wfdesigner.io.reading.numbers import parse_number
from wfdesigner.io.reading.plain_yaml import Branch
from wfdesigner.io.tables.angles import parse_angle
from wfdesigner.model import InputError, limits
from wfdesigner.wording import listed

_READ = {"HANDLE", "COORDINATE_FORMAT", "TURBINE", "TURBINES", "SUBSTATIONS", "EXTENTS", "OBSTACLES"}
_FORMATS = ("latlon", "planar")


def is_optiwindnet_site(root: Branch) -> bool:
    return "TURBINES" in root.names


def read_optiwindnet_site(root: Branch) -> Findings:
    form = root["COORDINATE_FORMAT"].text.lower() or "latlon"
    if form not in _FORMATS:
        raise root["COORDINATE_FORMAT"].fault(f'"{form[:30]}" is neither latlon nor planar. Correct it.')
    in_degrees = form == "latlon"
    found = Findings(root.subject, Frame(says_degrees=in_degrees))
    turbines = _nodes(root["TURBINES"], "turbine", in_degrees, limits.MAX_TURBINES)
    for turbine, power_mw in zip(turbines, _ratings_mw(root["TURBINE"], turbines), strict=True):
        turbine.fields["power_mw"] = power_mw
    found.shapes = turbines + _nodes(root["SUBSTATIONS"], "substation", in_degrees, limits.MAX_SUBSTATIONS)
    areas = [(root["EXTENTS"], "boundary"), *((area, "zone") for area in root["OBSTACLES"].entries(limits.MAX_ZONES))]
    for area, role in areas:
        if corners := [corner.paths[0] for corner in _nodes(area, role, in_degrees, limits.MAX_VERTICES)]:
            if len(corners) < 3:
                raise area.fault("an outline needs at least three corners.")
            found.shapes.append(Shape(role, [np.vstack([*corners, corners[0]])], area.place))
    if unread := [name for name in root.names if name not in _READ]:
        root.subject.note(f"not read: {listed(unread)}.")
    return found


def _nodes(branch: Branch, role: str, in_degrees: bool, most: int) -> list[Shape]:
    """From a block of lines, or from a list of lists."""
    rows = [_words(line) for line in branch.text.splitlines()] if branch.text else list(map(_row, branch.entries(most)))
    rows = [row for row in rows if row]
    if len(rows) > most:
        raise branch.fault(f"it has {len(rows):,} entries, and a project holds at most {most:,}. Import a part.")
    shapes = []
    for number, row in enumerate(rows, 1):
        place = f"{branch.place}, entry {number}"
        try:
            if len(row) < 2:
                raise InputError("it needs two coordinates.")
            point = _degrees(*row[-2:]) if in_degrees else [parse_number(text, ".") for text in row[-2:]]
        except InputError as error:
            raise InputError(f'{place}, "{" ".join(row)[:60]}": {str(error).rstrip(".")}.') from None
        if row[1:-2] and re.fullmatch(r"[-+\d.]+|.*[°'\"][NSEW]?", row[-3]) and not row[-3].isdigit():
            raise InputError(f'{place}, "{" ".join(row)[:60]}": give a label and two coordinates without spaces.')
        shapes.append(Shape(role, [np.array([point])], place, " ".join(row[:-2]) or None))
    return shapes


def _row(entry: Branch) -> list[str]:
    return _words(entry.text) if entry.text else [part.text for part in entry.entries(10)]


def _words(line: str) -> list[str]:
    # Spaces that someone typed inside an angle do not end it.
    line = re.sub(r"(?<=[°']) +(?=[\d.]+['\"])|(?<=[°'\"\d]) +(?=[NSEW]\b)", "", line.partition(" #")[0])
    return [] if line.lstrip().startswith("#") else re.findall(r"[^\s,;()\[\]]+", line)


def _degrees(first: str, second: str) -> list[float]:
    """Longitude and latitude. Latitude comes first, unless the letters say otherwise."""
    latitude, longitude = parse_angle(first), parse_angle(second)
    if latitude is None or longitude is None:
        raise InputError('these are not a latitude and a longitude. For metres, add "COORDINATE_FORMAT: planar"')
    if latitude[1] in ("E", "W") or longitude[1] in ("N", "S"):
        latitude, longitude = longitude, latitude
    if latitude[1] in ("E", "W") or longitude[1] in ("N", "S"):
        raise InputError("one coordinate must be north or south, and the other east or west")
    return [longitude[0], latitude[0]]


def _ratings_mw(models: Branch, turbines: list[Shape]) -> list[float | None]:
    """One model for all, or several that each claim turbines: by the start of their labels, or so many in a row."""
    entries = models.entries(limits.MAX_TURBINES)
    powers_mw = [entry["power_MW"].optional_number() for entry in entries]
    if len(set(powers_mw)) <= 1:
        return [next(iter(powers_mw), None)] * len(turbines)
    if all(prefixes := [entry["prefix"].text for entry in entries]):
        longest_first = sorted(zip(prefixes, powers_mw, strict=True), key=lambda claim: -len(claim[0]))
        return [
            next((power_mw for prefix, power_mw in longest_first if (turbine.name or "").startswith(prefix)), None)
            for turbine in turbines
        ]
    counts = [entry["qty"].number() for entry in entries]
    if sum(counts) != len(turbines) or not all(count.is_integer() and count >= 0 for count in counts):
        raise models.fault(f"its qty add up to {sum(counts):g}, and there are {len(turbines)} turbines. Correct them.")
    return [power_mw for power_mw, count in zip(powers_mw, counts, strict=True) for _ in range(int(count))]
