"""Finding the tables in a sheet: under titles, below one another, side by side, or with no header at all."""

import re
from collections import Counter
from itertools import groupby, zip_longest

from wfdesigner.io.reading import limits
from wfdesigner.io.reading.units import LENGTH
from wfdesigner.io.reading.words import node_role_named, plain_words
from wfdesigner.io.tables.cell_matrix import Cell, CellMatrix, cell_text, is_figure
from wfdesigner.io.tables.headers import MEANINGS, kind_of, meaning_of
from wfdesigner.io.tables.source_table import SourceTable

TABLE_KINDS = {
    "site": "Turbines and substations",
    "cables": "Cable catalogue",
    "layout": "Cable layout (from, to)",
    "ignore": "Nothing to import",
}
# Beyond so many rows of words without a header among them, a sheet is prose or a list of something else.
_MOST_ROWS_TRIED = 300
_MOST_HEADERS = 500
_YEAR = re.compile(r"(19[789]|20[0-9])\d")


def find_tables(sheet: CellMatrix) -> list[SourceTable]:
    """Those whose headers are recognised."""
    starts: list[tuple[int, int, list[str]]] = []
    tried, row = 0, 0
    while row < len(sheet.rows) and tried < _MOST_ROWS_TRIED:
        depth = 1
        if _is_wordy(sheet.rows[row]):
            headers, depth = _header_at(sheet, row)
            if kind_of(headers):
                starts.append((row, row + depth, headers))
                limits.refuse_over(len(starts), _MOST_HEADERS, "header rows", sheet.subject.title)
            else:
                tried += 1
        row += depth
    tables: list[SourceTable] = []
    ends = [start for start, _, _ in starts[1:]] + [len(sheet.rows)]
    for number, ((start, first, headers), end) in enumerate(zip(starts, ends, strict=False)):
        above = [cells for cells in sheet.rows[starts[number - 1][1] if number else 0 : start][-30:] if cells]
        above = [cells for cells in above if not number or not any(map(is_figure, cells))]
        if number and headers == starts[number - 1][2] and not above and len(_side_by_side(headers)) == 1:
            tables[-1].rows += range(first, end)  # the header again, at the top of a printed page
            continue
        _refuse_spilled_rows(sheet, len(headers), range(first, end))
        parts = _side_by_side(headers)
        if len(parts) == 1:  # a last column may have no header
            width = max(map(len, sheet.rows[first:end]), default=0)
            parts[0] |= dict.fromkeys(range(len(headers), width), "")
        for columns in parts:
            shown = [cells if len(parts) == 1 else cells[min(columns) : max(columns) + 1] for cells in above]
            caption = "\n".join(" ".join(map(cell_text, cells)).strip() for cells in shown)
            kind = kind_of(list(columns.values())) or "ignore"
            tables.append(SourceTable(sheet, sheet.subject, kind, columns, list(range(first, end)), caption))
    for number, table in enumerate(tables if len(tables) > 1 else [], 1):
        table.subject = sheet.subject.part(str(number), f"{sheet.subject.title}, table {number}")
    return tables


def whole_sheet(sheet: CellMatrix) -> SourceTable:
    """A sheet without a recognised header as one table, from its first row of figures."""
    counts = [sum(map(is_figure, cells)) for cells in sheet.rows[:1000]]
    usual = Counter(count for count in counts if count).most_common(1)
    first = next((row for row, count in enumerate(counts) if usual and count >= min(usual[0][0], 2)), 0)
    width = max(map(len, sheet.rows[first:]), default=0)
    above = [list(map(cell_text, cells)) for cells in sheet.rows[max(first - 30, 0) : first] if cells]
    has_header = above and sum(map(bool, above[-1])) >= max(width - 1, 2) and sheet.separator != " "
    headers = above.pop() if has_header else []
    columns = {column: headers[column] if column < len(headers) else "" for column in range(width)}
    caption = "\n".join(" ".join(cells) for cells in above)
    return SourceTable(sheet, sheet.subject, "ignore", columns, list(range(first, len(sheet.rows))), caption)


def _is_wordy(cells: list[Cell]) -> bool:
    """Without figures, but for a run of years after the words, over columns of yearly output."""
    first = next((column for column, cell in enumerate(cells) if is_figure(cell)), None)
    if first is None:
        return any(cells)
    if first < 3 or not _YEAR.fullmatch(cell_text(cells[first])):
        return False
    years = [cell_text(cell) for cell in cells[first:] if is_figure(cell)]
    return len(set(years)) == len(years) > 1 and all(map(_YEAR.fullmatch, years))


def _header_at(sheet: CellMatrix, row: int) -> tuple[list[str], int]:
    """The headers that start in a row, and how many rows they take: groups may be above them, and units below."""
    own = [cell_text(cell).lstrip("# ") or cell_text(cell) for cell in sheet.rows[row]]
    below = sheet.rows[row + 1] if row + 1 < len(sheet.rows) else []
    if sheet.separator == " " and own[0] == "#":
        own = own[1:]
    # Prose that happens to hold "x" and "y" has fewer or more words than the table has columns.
    if sheet.separator == " " and len(own) not in map(len, sheet.rows[row + 1 : row + 30]):
        return [], 1
    if sum(map(bool, own)) == 1 and len(plain_words("".join(own)).split()) > 3:
        return [], 1
    if not _is_wordy(below):
        return own, 1
    lower = list(map(cell_text, below))
    if sum(map(bool, own)) < 2:
        return [], 1
    joined = _stacked(own, lower)
    if row + 2 < len(sheet.rows) and _is_wordy(sheet.rows[row + 2]):
        lowest = list(map(cell_text, sheet.rows[row + 2]))
        whole = _stacked(joined, lowest)
        if _merit(whole) > max(map(_merit, (own, joined, lower, lowest, _stacked(lower, lowest)))):
            return whole, 3
    if _merit(joined) > max(_merit(own), _merit(lower)) or (kind_of(own) and all(map(_is_unit, lower))):
        return joined, 2
    # "Project: North, Client: X" above the real header.
    return ([] if _merit(lower) > _merit(own) and kind_of(own) != "layout" else own), 1


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    joined, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        group = top or (group if bottom else "")  # a merged cell, as CSV saves it
        joined.append(group if f" {group}".endswith(f" {bottom}") else f"{group} {bottom}".strip())
    return joined


def _is_unit(text: str) -> bool:
    return not text or bool(
        re.fullmatch(r"[(\[].*[)\]]|-|°|deg\w*|min|sec|k?m|ft|[kM]?W|A|text|[NS]/[NS]|[EW]/[EW]", text)
    )


def _merit(headers: list[str]) -> int:
    """How much the headers tell: fields and units."""
    if (kind := kind_of(headers)) is None:
        return 0
    merit = 0
    for header in headers:
        if found := meaning_of(kind, header):
            quantity = LENGTH if found[0] in ("x", "y") else MEANINGS[kind][found[0]].quantity
            merit += 2 + bool(quantity and quantity.unit_in(plain_words(header)))
    return merit


def _side_by_side(headers: list[str]) -> list[dict[int, str]]:
    runs = [dict(run) for filled, run in groupby(enumerate(headers), key=lambda item: bool(item[1])) if filled]
    heads = {node_role_named(header): column for column, header in reversed(list(enumerate(headers)))}
    if len(runs) == 1 and {"turbine", "substation"} <= heads.keys():  # Turbine, X, Y, Substation, X, Y
        cut = max(heads["turbine"], heads["substation"])
        runs = [
            {column: header for column, header in runs[0].items() if (column < cut) == left} for left in (True, False)
        ]
    tables = [run for run in runs if kind_of(list(run.values()))]
    # A second pair of coordinates after a gap is not a table: it has no names of its own.
    named = [
        run
        for run in tables
        if kind_of(list(run.values())) != "site"
        or any((meaning_of("site", header) or ("",))[0] == "id" or node_role_named(header) for header in run.values())
    ]
    return tables if len(named) == len(tables) > 1 else [dict(enumerate(headers))]


def _refuse_spilled_rows(sheet: CellMatrix, width: int, rows: range) -> None:
    """An unquoted decimal comma, or a space in a name, shifts every later cell of its row."""
    if sheet.separator not in (",", " "):
        return
    for row in rows:
        cells = sheet.rows[row]
        if len(cells) > width and is_figure(cells[-1]) and not cell_text(cells[0]).startswith("#"):
            raise sheet.subject.error(
                f"row {row + 1} has {len(cells)} cells under {width} headers, so its columns cannot be told apart. "
                "Put quotes around a name or number that holds the separator, or add the missing header."
            )
