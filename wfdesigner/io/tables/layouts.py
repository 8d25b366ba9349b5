"""An existing layout from a table: a row for each cable, or for each turbine's place in a string."""

from collections import defaultdict

from wfdesigner.io.reading.findings import Connection, Findings, Shape
from wfdesigner.io.tables.headers import LINK_MEANINGS
from wfdesigner.io.tables.source_table import SourceTable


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
    table.tell_of_unread_figures()
    return Findings(table.subject, connections=connections)


def read_strings(table: SourceTable, shapes: dict[int, Shape]) -> list[Connection]:
    """ORBIT's array table: each turbine has a substation, a string, and a place in it counted from the substation."""
    for name in ("string", "order"):
        table.take(name)
    if not table.columns.keys() >= {"string", "order"}:
        return []
    substations = {shape.name or "": shape for shape in shapes.values() if shape.role == "substation"}
    strings: dict[tuple[str, str], dict[float, Shape]] = defaultdict(dict)
    for row, shape in shapes.items():
        if shape.role == "turbine" and (order := table.number(row, "order")) is not None:
            home = table.label(row, "substation_id") or (next(iter(substations)) if len(substations) == 1 else "")
            string = strings[home, table.text(row, "string")]
            if order in string:
                raise table.fault(row, "order", "is given twice in one string. Correct it")
            string[order] = shape
    connections = []
    for (home, _), members in strings.items():
        if not home and home not in substations:
            table.subject.note("its strings are not read, since it does not say which substation each starts at.")
            return []
        previous: Shape | str = substations.get(home, home)
        for order in sorted(members):
            connections.append(Connection((members[order], previous), members[order].place))
            previous = members[order]
    return connections
