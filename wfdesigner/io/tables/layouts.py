"""An existing layout from a table: a row for each cable, or for each turbine's place in a string."""

import math
from collections import defaultdict
from functools import partial

from wfdesigner.io.reading.findings import Connection, Findings, Shape
from wfdesigner.io.tables.headers import LINK_MEANINGS
from wfdesigner.io.tables.source_table import SourceTable
from wfdesigner.wording import listed


def read_layout(table: SourceTable) -> Findings:
    for name in LINK_MEANINGS:
        table.take(name)
    table.require("from")
    table.require("to")
    connections = [
        Connection(
            (table.label(row, "from"), table.label(row, "to")),
            table.place(row),
            table.label(row, "cable") or None,
            table.count(row, "circuits") or 1,
            bool(table.flag(row, "normally_open")),
        )
        for row in table.records(["from", "to"], "from")
    ]
    table.tell_of_unread_columns()
    return Findings(table.subject, connections=connections)


def read_strings(table: SourceTable, shapes: dict[int, Shape], in_degrees: bool) -> list[Connection]:
    """ORBIT's array table: each turbine has a substation, a string, and a place in it counted from the substation."""
    for name in ("string", "order"):
        table.take(name)
    if not table.columns.keys() >= {"string", "order"}:
        for name in ("string", "order"):
            table.columns.pop(name, None)
        return []
    substations = {shape.name or "": shape for shape in shapes.values() if shape.role == "substation"}
    strings: dict[tuple[str, str], dict[float, list[Shape]]] = defaultdict(dict)
    for row, shape in shapes.items():
        if shape.role == "turbine" and (order := table.number(row, "order")) is not None:
            home = table.label(row, "substation_id") or (next(iter(substations)) if len(substations) == 1 else "")
            strings[home, table.text(row, "string")].setdefault(order, []).append(shape)
    connections = []
    for (home, _), members in strings.items():
        if not home and home not in substations:
            table.subject.note("its strings are not read, since it does not say which substation each starts at.")
            return []
        start: Shape | str = substations.get(home, home)
        previous: list[Shape] = []
        for _, turbines in sorted(members.items()):
            for turbine in turbines:
                nearest = min(previous, key=partial(_distance, in_degrees, turbine)) if previous else start
                connections.append(Connection((turbine, nearest), turbine.place))
            if len(turbines) > 1:
                table.subject.note(
                    f"{listed(turbine.name or turbine.place for turbine in turbines)} have the same place in one "
                    "string, which is read as a fork. Each turbine joins the nearest one of the place before. "
                    "Check the layout."
                )
            previous = turbines
    return connections


def _distance(in_degrees: bool, one: Shape, other: Shape) -> float:
    (x, y), (other_x, other_y) = one.paths[0][0], other.paths[0][0]
    return math.hypot((x - other_x) * (math.cos(math.radians(y)) if in_degrees else 1), y - other_y)
