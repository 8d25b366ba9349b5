"""Turbines and substations from a table."""

import re
from collections import Counter, defaultdict

from wfdesigner.io.reading.findings import Findings, Shape
from wfdesigner.io.reading.limits import MAX_POINT_ROWS, refuse_over
from wfdesigner.io.reading.words import node_role_named, roles_named
from wfdesigner.io.tables.cell_matrix import cell_text
from wfdesigner.io.tables.coordinates import read_points, take_coordinate_columns
from wfdesigner.io.tables.layouts import read_strings
from wfdesigner.io.tables.ratings import node_fields
from wfdesigner.io.tables.source_table import SourceTable
from wfdesigner.wording import listed

POINT_ROLES = {"turbine": "Turbines", "substation": "Substations", "junction": "Junctions", "ignore": "Leave out"}
_INITIALS = {"t": "turbine", "s": "substation", "j": "junction"}
_SUBSTATION_ID = re.compile(r"s[-_ ]?\d{0,2}", re.IGNORECASE)


def read_site(table: SourceTable) -> Findings:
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
    turbines = [row for row in rows if roles[row] == "turbine"]
    tell_of_statuses(table, turbines)
    _tell_of_odd_names(table, [row for row in turbines if not table.text(row, "kind")])
    points, frame = read_points(table, names, rows)
    fields = node_fields(table, {row: roles[row] for row in rows})
    shapes = {
        row: Shape(
            roles[row], [points[index : index + 1]], table.place(row), table.label(row, "id") or None, fields[row]
        )
        for index, row in enumerate(rows)
    }
    currency = table.currency("fixed_cost", rows)
    return Findings(table.subject, frame, list(shapes.values()), read_strings(table, shapes), currency=currency)


def take_id_column(table: SourceTable, rows: list[int]) -> None:
    """Of the columns that could be ids, the first that names each row differently."""
    if "id" in table.columns or table.subject.answer("column:id") is not None:
        return
    found = [column for column in table.candidates("id") if column not in table.columns.values()]
    if not found and table.matrix.row_word == "row":
        taken = {
            *table.figure_columns(),
            *table.columns.values(),
            *table.candidates("kind"),
            *table.candidates("position"),
        }
        found = [
            column
            for column in table.headers
            if column not in taken
            and _variety(table, column, rows) > 0.7 * sum(bool(table.matrix.rows[row]) for row in rows)
        ]
    if found:
        table.columns["id"] = chosen = max(found, key=lambda column: _variety(table, column, rows))
        if len(found) > 1 and table.matrix.row_word == "row":
            others = listed(table.column_title(column) for column in found if column != chosen)
            table.subject.note(f"ids are read from {table.column_title(chosen)}, not from {others}.")


def _variety(table: SourceTable, column: int, rows: list[int]) -> int:
    return len(
        {
            table.matrix.cell(row, column)
            for row in rows
            if sum(cell != "" for cell in table.matrix.rows[row]) > 1 or table.matrix.row_word != "row"
        }
        - {""}
    )


def _role_of(text: str) -> str | None:
    return (
        _INITIALS.get(text.casefold()) or node_role_named(text) or ("ignore" if "ignore" in roles_named(text) else None)
    )


def _take_kind_column(table: SourceTable, rows: list[int]) -> None:
    """By its header or, under any other, by what it holds. A "type" may also be the turbines' model."""
    if "kind" in table.columns or table.subject.answer("column:kind") is not None:
        return
    named = table.candidates("kind")
    for column in [*named, *(column for column in table.headers if column not in table.columns.values())]:
        values = {cell_text(table.matrix.cell(row, column)) for row in rows} - {""}
        roles = {_role_of(value) for value in values if column in named or len(value) > 1}
        is_flag = column in named and node_role_named(table.headers[column]) == "substation"
        if is_flag or (column in named and roles - {None}) or (len(values) <= 6 and {"turbine", "substation"} <= roles):
            table.columns["kind"] = column
            return


def _roles(table: SourceTable, rows: list[int]) -> dict[int, str]:
    _take_kind_column(table, rows)
    table.take("substation_id")
    titles = [
        table.headers.get(table.columns.get("id", -1), ""),
        table.caption.rpartition("\n")[2],
        table.matrix.name,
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
            cells = {cell_text(table.matrix.cell(row, column)) for column in table.headers} - {""}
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


def tell_of_statuses(table: SourceTable, turbines: list[int]) -> None:
    """Spare, cancelled and dismantled turbines often stay in a list."""
    table.take("status")
    if len(statuses := dict.fromkeys(f'"{cell_text(table.cell(row, "status"))[:30]}"' for row in turbines)) > 1:
        table.subject.note(f"turbines of every status are read: {listed(statuses)}. Delete any not wanted.")


def _tell_of_odd_names(table: SourceTable, turbines: list[int]) -> None:
    """A mast, a building or a substation may stand among WTG1, WTG2 and so on, with only its name to tell."""
    stems = {name: re.sub(r"[\W_]*\d.*", "", name).casefold() for name in (table.label(row, "id") for row in turbines)}
    for usual, count in Counter(stems.values()).most_common(1):
        odd = [name for name, stem in stems.items() if name and stem != usual]
        if odd and (count >= 4 * len(odd) or node_role_named(usual) == "turbine"):
            table.subject.note(f"read as turbines, though named unlike the others: {listed(odd)}.")
