"""Turbines and substations from a table."""

from statistics import median

from wfdesigner.io.reading.findings import Findings, Shape
from wfdesigner.io.tables.cell_matrix import cell_text
from wfdesigner.io.tables.coordinates import read_points, rough_points, take_coordinate_columns
from wfdesigner.io.tables.farms import pick_farm
from wfdesigner.io.tables.ids import take_id_column
from wfdesigner.io.tables.kinds import row_roles
from wfdesigner.io.tables.layouts import read_strings
from wfdesigner.io.tables.ratings import node_fields
from wfdesigner.io.tables.source_table import SourceTable
from wfdesigner.model.limits import MAX_TURBINES
from wfdesigner.wording import listed


def read_site(table: SourceTable) -> Findings:
    names = take_coordinate_columns(table)
    all_rows, places = table.rows, rough_points(table, names, table.rows)
    pick_farm(table, places)
    take_id_column(table, [row for row in table.rows if not table.is_blank(row, names[0])])
    rows = table.records(names, "id")
    roles = {row: role for row, role in row_roles(table, rows).items() if role != "ignore"}
    rows = list(roles)
    if not rows:
        return Findings(table.subject)
    turbines = [row for row in rows if roles[row] == "turbine"]
    if len(turbines) > MAX_TURBINES:
        table.keep_rows(all_rows)
        pick_farm(table, places, MAX_TURBINES)
    _doubt_whole_farms(table, turbines)
    tell_of_statuses(table, turbines)
    points, frame = read_points(table, names, rows)
    fields = node_fields(table, roles)
    shapes = {
        row: Shape(
            roles[row], [points[index : index + 1]], table.place(row), table.label(row, "id") or None, fields[row]
        )
        for index, row in enumerate(rows)
    }
    connections = read_strings(table, shapes, frame.says_degrees)
    table.tell_of_unread_columns()
    currency = table.currency("fixed_cost", rows)
    return Findings(table.subject, frame, list(shapes.values()), connections, currency=currency)


def tell_of_statuses(table: SourceTable, turbines: list[int]) -> None:
    """Spare, cancelled and dismantled turbines often stay in a list."""
    table.take("status")
    if len(statuses := dict.fromkeys(f'"{cell_text(table.cell(row, "status"))[:30]}"' for row in turbines)) > 1:
        table.subject.note(f"turbines of every status are read: {listed(statuses)}. Delete any not wanted.")


def _doubt_whole_farms(table: SourceTable, turbines: list[int]) -> None:
    """Planning registers have one row for a farm. In a list of turbines, a farm's count stands in each of its rows."""
    table.take("turbine_count")
    counts = [int(text) for row in turbines if (text := cell_text(table.cell(row, "turbine_count"))).isdecimal()]
    if (
        counts
        and median(counts) > 1
        and median(map(counts.count, counts)) <= (1 if len(set(counts)) == 1 else median(counts) / 2)
    ):
        text = (
            f"{table.column_title(table.columns['turbine_count'])} shows that a row is a whole farm, and not a "
            "turbine. Import a list of the turbines' positions, or read each row as one turbine."
        )
        table.subject.ask("whole-farms", "Rows of whole farms", text, {"keep": "Read each row as one turbine"})
