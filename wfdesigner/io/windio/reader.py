"""A windIO wind farm, site or wind energy system, in the form of 2.x or of earlier releases."""

import math
import re
from dataclasses import replace

import numpy as np

from wfdesigner.io.reading.findings import CableEntry, Connection, Findings, Shape
from wfdesigner.io.reading.plain_yaml import Branch
from wfdesigner.model import limits

# Our writer's comments, which hold what the schema has no field for.
_UNITS_COMMENT = re.compile(r"^# Cable capacity is in A at ([\d.]+) kV, and cost in (.+) per metre of circuit", re.M)
_RATING_COMMENT = re.compile(r"^# Each turbine is rated (\d+\.?\d*) MW", re.MULTILINE)
_CAPACITY_UNITS = {"A": "Amperes", "MW": "Megawatts", "W": "Watts", "turbines": "Number of turbines"}
_CIRCLE_CORNERS = 72


def is_windio(root: Branch) -> bool:
    return bool({"layouts", "wind_farm", "boundaries"} & set(root.names))


def read_windio(root: Branch, text: str) -> list[Findings]:
    farm = root["wind_farm"] if "wind_farm" in root.names else root
    site = root["site"] if "site" in root.names else root
    found = Findings(root.subject, name=farm["name"].text or root["name"].text or None)
    turbines = _turbines(farm, found, text)
    substations = _substations(farm["electrical_substations"], found)
    found.shapes = turbines + substations
    for key, role in (("boundaries", "boundary"), ("exclusions", "zone")):
        found.shapes += _areas(site[key], role, found)
    array = farm["electrical_collection_array"]
    names = _cables(array["cables"], found, text)
    found.connections = _edges(array["edges"], turbines, substations, names)
    return [found]


def _points(coordinates: Branch, found: Findings, most: int) -> np.ndarray:
    xs, ys = ([entry.number() for entry in coordinates[axis].entries(most)] for axis in "xy")
    if len(xs) != len(ys) or not xs:
        raise coordinates.fault(f"it has {len(xs)} values of x and {len(ys)} of y. Give both for each point.")
    crs = coordinates["crs"].text or None
    if crs and found.frame.crs not in (None, crs):
        raise coordinates.fault("its crs differs from that of other coordinates in the file. Use one.")
    found.frame = replace(found.frame, crs=crs or found.frame.crs)
    return np.column_stack([xs, ys])


def _turbines(farm: Branch, found: Findings, text: str) -> list[Shape]:
    layouts = farm["layouts"]
    if "coordinates" in layouts.names or isinstance(layouts.value, list):
        options = {str(number): layout for number, layout in enumerate(layouts.entries(100), 1)}
    else:
        options = {name: layouts[name] for name in layouts.names[:100]}
    if not options:
        return []
    chosen = next(iter(options))
    if len(options) > 1:
        question = f"it holds {len(options)} layouts. Which one is wanted?"
        chosen = found.subject.ask("layout", "Layout", question, {name: name for name in options})
    layout = options[chosen]
    points = _points(layout["coordinates"], found, limits.MAX_TURBINES)
    names, types = ([entry.text for entry in layout[key].entries()] for key in ("turbine_identifiers", "turbine_types"))
    if {len(names), len(types)} - {0, len(points)}:
        raise layout.fault("it has not one identifier and type for each turbine. Correct the lists.")
    stated = _RATING_COMMENT.search(text)
    ratings = {kind: _rating_mw(farm["turbine_types"][kind]) for kind in set(types)}
    common = (
        None if ratings and all(ratings.values()) else _rating_mw(farm["turbines"]) or (stated and float(stated[1]))
    )
    return [
        Shape(
            "turbine",
            [points[n : n + 1]],
            f"{layout.place}, turbine {n + 1}",
            names[n] if names else None,
            {"power_mw": (types and ratings[types[n]]) or common},
        )
        for n in range(len(points))
    ]


def _rating_mw(turbine: Branch) -> float | None:
    performance = turbine["performance"]
    curve = [entry.number() for entry in performance["power_curve"]["power_values"].entries()]
    watts = performance["rated_power"].optional_number() or turbine["assembly"]["rated_power"].optional_number()
    watts = watts or max(curve, default=0)
    if watts and not 1e4 <= watts <= 5e7:
        turbine.subject.note(f"{turbine.path} is rated {watts:g}, which is not a turbine's watts, and is not used.")
        return None
    return watts / 1e6 or None


def _substations(branch: Branch, found: Findings) -> list[Shape]:
    shapes = []
    for entry in branch.entries(limits.MAX_SUBSTATIONS):
        entry = entry["electrical_substation"] or entry
        fields = {"capacity_mw": entry["capacity"].optional_number()}
        points = _points(entry["coordinates"], found, limits.MAX_SUBSTATIONS)
        shapes += [Shape("substation", [point[None]], entry.place, None, dict(fields)) for point in points]
    return shapes


def _areas(branch: Branch, role: str, found: Findings) -> list[Shape]:
    shapes, room = [], limits.MAX_VERTICES
    for polygon in branch["polygons"].entries(limits.MAX_ZONES):
        points = _points(polygon, found, room)
        if len(points) < 3:
            raise polygon.fault("a polygon needs at least three corners.")
        room -= len(points)
        shapes.append(Shape(role, [np.vstack([points, points[:1]])], polygon.place))
    for circle in branch["circle"].entries(limits.MAX_ZONES):
        # The polygon lies around the circle, so that turbines on a circular boundary are inside.
        radius = circle["radius"].number() / math.cos(math.pi / _CIRCLE_CORNERS)
        angles = np.arange(_CIRCLE_CORNERS + 1) % _CIRCLE_CORNERS * math.tau / _CIRCLE_CORNERS
        centre = [circle["center"][axis].number() for axis in "xy"]
        shapes.append(Shape(role, [centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])], circle.place))
    return shapes


def _cables(cables: Branch, found: Findings, text: str) -> dict[str, str]:
    """Adds the catalogue. Returns the cable that each type in an edge stands for."""
    types = [entry.text for entry in cables["cable_type"].entries(limits.MAX_CABLES)]

    def column(key: str) -> list[float | None]:
        values = [entry.optional_number() for entry in cables[key].entries(limits.MAX_CABLES)]
        if values and len(values) != len(types):
            raise cables[key].fault(f"it has {len(values)} values for {len(types)} cable types. Give one for each.")
        return values or [None] * len(types)

    sections, costs, capacities = column("cross_section"), column("cost"), column("current_capacity")
    comment, field = _UNITS_COMMENT.search(text), "ampacity_a"
    if types and not any(capacities):
        key = "capacity" if cables["capacity"] else "turbines_supplied"
        capacities, unit = column(key), "A" if comment else "turbines"
        if key == "capacity" and not comment:
            question = f"windIO gives cable capacity no unit, and the first is {capacities[0] or 0:g}. Which is it in?"
            unit = found.subject.ask("unit:capacity", "Cable capacity unit", question, _CAPACITY_UNITS)
        field = {"A": "ampacity_a", "turbines": "capacity_turbines"}.get(unit, "capacity_mw")
        capacities = [value and value / 1e6 for value in capacities] if unit == "W" else capacities
    by_size = all(map(str.isdigit, types)) and all(sections) and len(set(sections)) == len(types) and not comment
    names = [f"{section:g} mm²" if by_size else kind for kind, section in zip(types, sections, strict=True)]
    for name, section, cost, capacity in zip(names, sections, costs, capacities, strict=True):
        fields = {"name": name, "section_mm2": section, "price_per_m": cost, field: capacity}
        found.cables.append(CableEntry(cables.place, fields))
    if any(costs):
        found.currency = comment[2] if comment else "USD"
    found.voltage_kv = Branch(comment[1], found.subject).number() if comment else None
    by_position = {str(number): name for number, name in enumerate(names)}
    return by_position if comment else by_position | dict(zip(types, names, strict=True))


def _edges(edges: Branch, turbines: list[Shape], substations: list[Shape], cables: dict[str, str]) -> list[Connection]:
    """Nodes count from 0, turbines first. Programs differ on whether -1 is the last substation or the first."""
    rows = []
    for edge in edges.entries(2 * limits.MAX_TURBINES):
        parts = edge.entries(10)
        ends = [part.number() for part in parts[:2]]
        if len(ends) < 2 or not all(
            end.is_integer() and -len(substations) <= end < len(turbines + substations) for end in ends
        ):
            raise edge.fault("an edge is [from, to, cable], with turbines counted from 0 and substations from -1 down.")
        rows.append((edge, int(ends[0]), int(ends[1]), parts[2].text if parts[2:] else ""))

    def length(nodes: list[Shape]) -> float:
        return sum(math.dist(nodes[a].paths[0][0], nodes[b].paths[0][0]) for _, a, b, _ in rows)

    nodes = turbines + substations
    if len(substations) > 1 and any(min(a, b) < 0 for _, a, b, _ in rows):
        orders = {"last": nodes, "first": turbines + substations[::-1]}
        shorter = min(orders, key=lambda order: length(orders[order]))
        choices = {order: f"The {order} substation" for order in orders}
        order = edges.subject.choose("minus-one", "Node -1 is", shorter, choices)
        edges.subject.note(f"node -1 in an edge is read as the {order} substation.")
        nodes = orders[order]
    return [Connection((nodes[a], nodes[b]), edge.place, cables.get(kind, kind or None)) for edge, a, b, kind in rows]
