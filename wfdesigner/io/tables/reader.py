"""From sheets to findings: which table holds what."""

from wfdesigner.io.reading.findings import Findings
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.numbers import decimal_marks, parse_number
from wfdesigner.io.reading.words import node_role_named
from wfdesigner.io.tables.catalogue_reader import read_catalogue
from wfdesigner.io.tables.cell_matrix import CellMatrix, cell_text
from wfdesigner.io.tables.coordinates import pair_by_values
from wfdesigner.io.tables.finder import TABLE_KINDS, find_tables, whole_sheet
from wfdesigner.io.tables.headers import kind_of
from wfdesigner.io.tables.layouts import read_layout
from wfdesigner.io.tables.sites import read_site
from wfdesigner.io.tables.source_table import SourceTable
from wfdesigner.wording import listed


def read_tables(sheets: list[CellMatrix], subject: Subject) -> list[Findings]:
    sheets = [sheet for sheet in sheets if any(sheet.rows)]
    if not sheets:
        raise subject.error("it is empty.")
    if len(sheets) > 1 and (only := subject.answer("sheet", {sheet.name: sheet.name for sheet in sheets})):
        subject.show("sheet", "Sheet", only, {sheet.name: sheet.name for sheet in sheets})
        sheets = [sheet for sheet in sheets if sheet.name == only]
    tables = [table for sheet in sheets for table in find_tables(sheet) or [whole_sheet(sheet)]]
    subject.interview.tables += tables
    _settle_kinds(tables)
    findings = []
    for table in tables:
        if table.kind != "ignore" and not any(table.matrix.rows[row] for row in table.rows):
            table.subject.note("it has headers, but no rows under them.")
        elif table.kind != "ignore":
            table.take_given_columns()
            findings.append({"site": read_site, "cables": read_catalogue, "layout": read_layout}[table.kind](table))
    if unread := [f'"{table.matrix.name}"' for table in tables if table.kind == "ignore" and table.matrix.name]:
        subject.note(f"nothing is read from sheet {listed(unread)}.")
    _refuse_rival_sheets(findings, {table.subject.path: table.matrix.name for table in tables})
    return findings


def _settle_kinds(tables: list[SourceTable]) -> None:
    if any(table.kind != "ignore" and not table.matrix.hidden for table in tables):
        for table in tables:
            table.kind = "ignore" if table.matrix.hidden else table.kind
    recognised = any(table.kind != "ignore" for table in tables)
    unknown = [table for table in tables if table.kind == "ignore" and not table.matrix.hidden]
    likeliest = max(unknown, key=lambda table: len(table.figure_columns()) * len(table.rows), default=None)
    for table in tables:
        default = table.kind
        is_wanted = table is likeliest and not recognised
        if is_wanted or (table in unknown and node_role_named(table.matrix.name) and not any(table.headers.values())):
            down = [cell_text(cells[0]) for cells in table.matrix.rows[:30] if cells]
            if kind_of(down) and table.subject.answer("table") is None:
                raise table.subject.error(
                    "its headers run down the first column. Transpose it, so that they run across."
                )
            if _holds_bare_points(table) or (is_wanted and pair_by_values(table)):
                default = "site"
            elif is_wanted:
                text = (
                    "no header names coordinates (x and y, or latitude and longitude) or cable data. What does it hold?"
                )
                table.subject.ask("table", "Table holds", text, TABLE_KINDS)
        table.kind = table.subject.choose("table", "Table holds", default, TABLE_KINDS)


def _holds_bare_points(table: SourceTable) -> bool:
    """Two to four columns of figures under no header. Those that all rise may be a catalogue, or a power curve."""
    columns = table.figure_columns()
    if any(table.headers[column] for column in columns) or not 2 <= len(columns) <= 4:
        return False
    for column in columns:
        texts = [cell_text(table.matrix.cell(row, column)) for row in table.sample_rows]
        values = [parse_number(text, ".") for text in texts if decimal_marks(text) and "e" not in text.lower()]
        if (
            len(values) < 2
            or values not in (sorted(set(values)), sorted(set(values), reverse=True))
            or min(values) <= 0
        ):
            return True
    return False


def _refuse_rival_sheets(findings: list[Findings], names: dict[tuple[str, ...], str]) -> None:
    """Two sheets with the same turbines are two versions of the site, of which one is wanted."""
    seen: dict[str | None, str] = {}
    for found in findings:
        sheet = names[found.subject.path]
        for name in dict.fromkeys(shape.name for shape in found.shapes if shape.role == "turbine"):
            if seen.setdefault(name, sheet) != sheet and (name or found.subject.answer("table") is None):
                text = f'sheet "{seen[name]}" lists {name or "turbines"} too. Leave one of the two out.'
                raise found.subject.question("table", "Table holds", text, TABLE_KINDS)
