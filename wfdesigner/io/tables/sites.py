"""Turbines and substations from a table."""

import re
from collections import defaultdict
from statistics import median
from typing import Any

from wfdesigner.analysis.wording import listed
from wfdesigner.io.reading import units
from wfdesigner.io.reading.findings import Connection, Findings, Shape
from wfdesigner.io.reading.limits import MAX_POINT_ROWS, refuse_over
from wfdesigner.io.reading.words import node_role_named, roles_named
from wfdesigner.io.tables.coordinates import figure_columns, read_points, take_coordinate_columns
from wfdesigner.io.tables.headers import SITE_FIELDS
from wfdesigner.io.tables.sheet import cell_text
from wfdesigner.io.tables.table import Table

POINT_ROLES = {"turbine": "Turbines", "substation": "Substations", "junction": "Junctions", "ignore": "Leave out"}
_INITIALS = {"t": "turbine", "s": "substation", "j": "junction"}
_SUBSTATION_ID = re.compile(r"s[-_ ]?\d{0,2}", re.IGNORECASE)
_RATINGS_MW = SITE_FIELDS["power"].plausible


def read_site(table: Table) -> Findings:
    names = take_coordinate_columns(table)
    refuse_over(
        sum(table.cell(row, names[0]) != "" for row in table.rows), MAX_POINT_ROWS, "points", table.subject.title
    )
    take_id_column(table, table.rows)
    rows = table.records(names, "id")
    if not rows:
        return Findings(table.subject)
    roles = _roles(table, rows)
    rows = [row for row in rows if roles[row] != "ignore"]
    if not rows:
        return Findings(table.subject)
    points, frame = read_points(table, names, rows)
    fields = node_fields(table, {row: roles[row] for row in rows})
    shapes = {
        row: Shape(
            roles[row], [points[index : index + 1]], table.place(row), table.label(row, "id") or None, fields[row]
        )
        for index, row in enumerate(rows)
    }
    currency = table.currency("fixed_cost", rows)
    return Findings(table.subject, frame, list(shapes.values()), _strings(table, shapes), currency=currency)


def take_id_column(table: Table, rows: list[int]) -> None:
    """Of the columns that could be ids, the first that names each row differently."""
    if "id" in table.columns or table.subject.answer("column:id") is not None:
        return
    found = [column for column in table.candidates("id") if column not in table.columns.values()]
    if not found and table.sheet.row_word == "row":
        taken = {
            *figure_columns(table),
            *table.columns.values(),
            *table.candidates("kind"),
            *table.candidates("position"),
        }
        found = [
            column
            for column in table.headers
            if column not in taken
            and _variety(table, column, rows) > 0.7 * sum(bool(table.sheet.rows[row]) for row in rows)
        ]
    if found:
        table.columns["id"] = chosen = max(found, key=lambda column: _variety(table, column, rows))
        if len(found) > 1 and table.sheet.row_word == "row":
            others = listed(table.column_title(column) for column in found if column != chosen)
            table.subject.note(f"ids are read from {table.column_title(chosen)}, not from {others}.")


def _variety(table: Table, column: int, rows: list[int]) -> int:
    return len(
        {
            table.sheet.cell(row, column)
            for row in rows
            if sum(cell != "" for cell in table.sheet.rows[row]) > 1 or table.sheet.row_word != "row"
        }
        - {""}
    )


def _role_of(text: str) -> str | None:
    return (
        _INITIALS.get(text.casefold()) or node_role_named(text) or ("ignore" if "ignore" in roles_named(text) else None)
    )


def _take_kind_column(table: Table, rows: list[int]) -> None:
    """By its header or, under any other, by what it holds. A "type" may also be the turbines' model."""
    if "kind" in table.columns or table.subject.answer("column:kind") is not None:
        return
    named = table.candidates("kind")
    for column in [*named, *(column for column in table.headers if column not in table.columns.values())]:
        values = {cell_text(table.sheet.cell(row, column)) for row in rows} - {""}
        roles = {_role_of(value) for value in values if column in named or len(value) > 1}
        is_flag = column in named and node_role_named(table.headers[column]) == "substation"
        if is_flag or (column in named and roles - {None}) or (len(values) <= 6 and {"turbine", "substation"} <= roles):
            table.columns["kind"] = column
            return


def _roles(table: Table, rows: list[int]) -> dict[int, str]:
    _take_kind_column(table, rows)
    table.take("substation_id")
    titles = [
        table.headers.get(table.columns.get("id", -1), ""),
        table.caption.rpartition("\n")[2],
        table.sheet.name,
        table.subject.path[0].rpartition(".")[0],
    ]
    titled = next(filter(None, map(node_role_named, titles)), None)
    by_kind = {table.text(row, "kind"): _role_of(table.text(row, "kind")) for row in rows}
    if table.header_words("kind").startswith("is "):
        by_kind = {table.text(row, "kind"): "substation" if table.flag(row, "kind") else "turbine" for row in rows}
    default = titled or "turbine"
    if "" in by_kind:
        default = table.subject.choose("rows", "Rows are", default, POINT_ROLES)
    for kind, role in list(by_kind.items()):
        label = f'Rows marked "{kind[:30]}"'
        if kind and role is None and "turbine" in by_kind.values():
            text = f'{table.column_title(table.columns["kind"])} marks some rows "{kind[:40]}". What are they?'
            by_kind[kind] = table.subject.ask(f"role:{kind}", label, text, POINT_ROLES)
        elif kind:
            by_kind[kind] = table.subject.choose(f"role:{kind}", label, role or "turbine", POINT_ROLES)
            if role is None or by_kind[kind] == "ignore":
                table.subject.note(f"r{label[1:]} are {'left out' if role else f'read as {by_kind[kind]}s'}.")
    roles: dict[int, str] = {}
    by_name, records = defaultdict[str, list[str]](list), set(rows)
    section = default
    forced = table.subject.answer("rows") is not None
    for row in table.rows:
        if row not in records:
            cells = {cell_text(table.sheet.cell(row, column)) for column in table.headers} - {""}
            if len(cells) == 1 and not forced and len((title := cells.pop()).split()) <= 3:
                section = node_role_named(title) or section
            continue
        name = table.label(row, "id")
        role = by_kind[table.text(row, "kind")]
        if role is None and name and name == table.label(row, "substation_id"):
            role = "substation"
        if role is None and not forced and (role := _role_by_name(name)) and role != section:
            by_name[role].append(name)
        roles[row] = role or section
    # S1 among T1, T2 is a substation; among N1, N2, or with many others, it is in the south row.
    lettered = [row for row in rows if _SUBSTATION_ID.fullmatch(table.label(row, "id")) and not table.text(row, "kind")]
    others = [table.label(row, "id") for row in rows if row not in lettered]
    if (
        not forced
        and "substation" not in roles.values()
        and others
        and all(re.match(r"(?i)t|wt|we[ac]|\d", name) for name in others)
    ):
        for row in lettered:
            roles[row] = "substation"
            by_name["substation"].append(table.label(row, "id"))
    for named_role, names in by_name.items():
        verdict = "left out" if named_role == "ignore" else f"read as {named_role}s"
        table.subject.note(f"{verdict}, going by their names: {listed(names)}.")
    return roles


def _role_by_name(name: str) -> str | None:
    return "ignore" if re.search(r"(?i)met[ _-]?mast|lidar", name) else node_role_named(name)


def node_fields(table: Table, roles: dict[int, str]) -> dict[int, dict[str, Any]]:
    """The ratings and limits of each row, named as in the model."""
    table.take("power", ask_if_tied=True)
    for optional in ("capacity", "max_feeders", "fixed_cost"):
        table.take(optional)
    fields: dict[int, dict[str, Any]] = {row: {} for row in roles}
    for role, key, preferred in (
        ("turbine", "power_mw", ("power", "capacity")),
        ("substation", "capacity_mw", ("capacity", "power")),
    ):
        rows = [row for row in roles if roles[row] == role]
        name = next(
            (
                name
                for name in preferred
                if any(not table.is_blank(row, name) and table.text(row, name) != "0" for row in rows)
            ),
            None,
        )
        if name is None:
            continue
        unit = _power_unit(table, name, [row for row in roles if roles[row] == "turbine"])
        for row in rows:
            fields[row][key] = value = table.number(row, name, unit)
            if role == "substation":
                fields[row][key] = value or None  # a 0 there means "generates nothing"
            elif value is not None and not _RATINGS_MW[0] <= value <= _RATINGS_MW[1]:
                _doubt_rating(table, row, name, value)
        if role == "substation" and name == "power":
            table.subject.note(f"for a substation, {table.column_title(table.columns[name])} is read as its capacity.")
    for row in (row for row in roles if roles[row] == "substation"):
        fields[row] |= {"max_feeders": table.count(row, "max_feeders"), "fixed_cost": _money(table, row)}
    return fields


def _money(table: Table, row: int) -> float | None:
    value = table.number(row, "fixed_cost")
    return value and value * units.MONEY_SCALES[table.money_scale(row, "fixed_cost")]


def _power_unit(table: Table, name: str, turbines: list[int]) -> str:
    guess = None
    if not table.stated_unit(name) and (values := [value for row in turbines if (value := table.number(row, name))]):
        size = median(values)
        guess = "MW" if size <= 30 else "kW" if 100 <= size <= 30_000 else "W" if size >= 1e5 else None
    unit = table.unit(name, guess)
    column = table.column_title(table.columns[name])
    if guess:
        table.subject.note(f"{column} names no unit, and is read as {unit}.")
    if unit.endswith("VA"):
        table.subject.note(f"{column} is in {unit}, and is read as so many {unit[0]}W. Allow for the power factor.")
    return unit


def _doubt_rating(table: Table, row: int, name: str, value: float) -> None:
    if value <= 0:
        raise table.fault(row, name, "is not a rating above zero. Correct it")
    if table.subject.answer(f"unit:{name}") is None:
        column = table.column_title(table.columns[name])
        text = f"{table.sheet.row_word} {row + 1}, {column} rates a turbine at {value:g} MW. Which unit is it in?"
        raise table.subject.question(f"unit:{name}", "Rating unit", text, {unit: unit for unit in units.POWER.units})


def _strings(table: Table, shapes: dict[int, Shape]) -> list[Connection]:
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
