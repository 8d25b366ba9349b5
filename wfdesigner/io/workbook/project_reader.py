"""A project from its workbook. Every fault is named by its sheet, row and column."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from pydantic import ValidationError

from wfdesigner.io.workbook import schema
from wfdesigner.io.workbook.cells import Cell, Row, Sheets
from wfdesigner.io.workbook.fingerprints import restamped
from wfdesigner.io.workbook.schema import Listing, Slot, Steps, project_schema, value_at
from wfdesigner.model import InputError, Project
from wfdesigner.model.errors import MOST_FAULTS_SHOWN, explain
from wfdesigner.model.project import FORMAT_NAME, FORMAT_VERSION

# The headings are among this many first rows.
_HEADER_SEARCH_ROWS = 20
_NUMBER = Slot((), "The number", "", "number")
_WORDS = Slot((), "", "", "text")


def holds_project(sheets: Sheets) -> bool:
    if schema.SETTINGS_SHEET not in sheets:
        return False
    rows = islice(sheets.rows(schema.SETTINGS_SHEET), 300)
    return any(cell.value in (FORMAT_NAME, schema.SHEETS_FIELD) for row in rows for cell in row.values())


def read_project(sheets: Sheets) -> Project:
    if not holds_project(sheets):
        raise InputError("is not a project workbook: it lacks the Settings sheet of one. Import it instead.")
    reading = _Reading(sheets)
    try:
        project = Project.model_validate(reading.data)
    except ValidationError as error:
        raise InputError(reading.explain(error)) from None
    return restamped(project, set(reading.about.get(schema.FINGERPRINTS_FIELD, "").split()))


class _Reading:
    """The project as plain data, and the cell that each value came from."""

    def __init__(self, sheets: Sheets) -> None:
        self.sheets = sheets
        self.data: dict[str, Any] = {}
        self.about: dict[str, str] = {}
        self._cells: dict[Steps, Cell] = {}
        self._labels: dict[Steps, str] = {}
        # The steps from the project to each entry that can own others, by its owners' numbers and its own.
        self._owners: dict[Listing | None, dict[tuple[float, ...], Steps]] = defaultdict(dict)
        root = project_schema()
        self._owners[root][()] = ()
        self._entries: dict[Listing, list[Steps]] = defaultdict(list, {root: [()]})
        self._read_settings(root)
        self._refuse_lost_sheets(root)
        for listing in root.descendants():
            self._read_listing(listing)
        for listing in (root, *root.descendants()):
            self._fill_empties(listing)
        for listing in root.descendants():
            if listing.is_long_text:
                self._join_parts(listing)
        if result := self.data.get("result"):
            result.setdefault("status", "feasible")

    def explain(self, error: ValidationError) -> str:
        faults = error.errors(include_url=False)
        # A list whose entries failed is also reported as too short, which would mislead.
        faults = [fault for fault in faults if fault["type"] != "too_short"] or faults
        lines = [self._explain_one(dict(fault)) for fault in faults[:MOST_FAULTS_SHOWN]]
        return "\n".join(lines + [f"and {len(faults) - len(lines)} more"] * (len(faults) > len(lines)))

    def _explain_one(self, fault: dict[str, Any]) -> str:
        steps: Steps = fault["loc"]
        alone: Any = {key: fault[key] for key in ("type", "input", "ctx") if key in fault}
        reason = explain(ValidationError.from_exception_data("", [alone]), None)
        if steps in self._labels:
            reason = "is empty; fill it in" if fault["type"] == "missing" or fault["input"] is None else reason
            return f"{self._cells[steps].place}: {self._labels[steps]} {reason}."
        # A fault of several cells: names that repeat, a whole entry, a list, or a group of settings.
        within = [(at, cell) for at, cell in self._cells.items() if at[: len(steps)] == steps]
        named = [cell for at, cell in within if at[-1] in ("id", "name") and f" {cell.read(_WORDS)};" in reason]
        named = [cell for cell in named if cell.sheet != schema.SETTINGS_SHEET]
        if len(named) > 1:
            return f"{named[0].place} and {named[1].place}: {reason}."
        key = ".".join(step for step in steps if isinstance(step, str))
        listing = next((one for one in project_schema().descendants() if one.key == key), None)
        if listing and steps not in self._cells:
            owner = next((self._cells[steps[:n]] for n in range(len(steps), 0, -1) if steps[:n] in self._cells), None)
            whose = f' for sheet "{owner.sheet}", row {owner.row},' if owner else ""
            return f'sheet "{listing.sheet}"{whose} {reason}.'
        return f'sheet "{within[0][1].sheet}", row {within[0][1].row}: {reason}.' if steps and within else f"{reason}."

    def _read_settings(self, root: Listing) -> None:
        wanted = (schema.FIELD_HEADING, schema.VALUE_HEADING, schema.UNIT_HEADING)
        header, rows = _split_at_header(self.sheets.rows(root.sheet), [_pattern(title) for title in wanted])
        columns = {_normal(cell.value): column for column, cell in header.items()}
        if missing := [title for title in wanted if _normal(title) not in columns]:
            raise InputError(f'sheet "{root.sheet}" has no column headed {missing[0]}. Put it back.')
        slots, unknown = {slot.key: slot for slot in root.slots}, []
        units: dict[Slot, Cell] = {}
        for row in rows:
            field, value, unit = (_at(row, columns[_normal(title)]) for title in wanted)
            key = (field.read(_WORDS) or "").strip()
            if key in (schema.SHEETS_FIELD, schema.FINGERPRINTS_FIELD, schema.CURRENCY_FIELD):
                self.about[key] = value.read(_WORDS) or ""
            elif (slot := slots.get(key)) is None:
                unknown += [field] * (value.value is not None)
            elif slot.steps in self._cells:
                raise field.error(f"{key} is also in row {self._cells[slot.steps].row}. Remove one.")
            else:
                units[slot] = unit
                self._read_slot(slot, (), value)
        version = self.data.get("version")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise InputError(f"was saved by a newer wfdesigner (format {version}). Update wfdesigner to open it.")
        if unknown:
            raise unknown[0].error(
                f'"{unknown[0].value or ""}" is not a field that this version knows. Correct it or remove the row.'
            )

        for slot, unit in units.items():
            if unit.value is not None and not _pattern(slot.unit, self._currencies()).fullmatch(_normal(unit.value)):
                raise unit.error(f"the unit of {slot.label} cannot be changed. Put it back and convert the value.")

    def _currencies(self) -> list[str]:
        """Those that a heading may name: the user may have changed the setting and left the headings."""
        named = self.about.get(schema.CURRENCY_FIELD), value_at(self.data, ("economics", "currency"))
        return [schema.ANY_CURRENCY, *filter(None, named)]

    def _refuse_lost_sheets(self, root: Listing) -> None:
        known = {listing.sheet for listing in root.descendants()}
        for name in filter(None, self.about.get(schema.SHEETS_FIELD, "").split(", ")):
            if name not in self.sheets:
                raise InputError(f'sheet "{name}" is missing or renamed. Put it back; to empty it, delete its rows.')
            if name not in known:
                raise InputError(f'sheet "{name}" is from a newer wfdesigner. Update wfdesigner to open it.')

    def _read_listing(self, listing: Listing) -> None:
        if listing.sheet not in self.sheets:
            return
        numbered = [owner.owner_heading for owner in listing.owners] + [schema.NUMBER_HEADING] * bool(listing.children)
        titles = numbered + [slot.heading("¤") for slot in listing.slots]
        patterns = [_pattern(title, self._currencies()) for title in titles]
        header, rows = _split_at_header(self.sheets.rows(listing.sheet), patterns)
        columns = _match_columns(listing, header, titles, patterns)
        for title in numbered:
            if title not in columns:
                raise InputError(f'sheet "{listing.sheet}" has no column headed {title} Put it back.')
        for row in rows:
            if stray := [cell for column, cell in row.items() if column not in header]:
                raise stray[0].error('has no heading. Clear it, or head its column "Notes".')
            cells = {title: _at(row, column) for title, column in columns.items()}
            if any(cell.fault or str(cell.value).strip() for cell in cells.values() if cell.column in row):
                self._read_entry(listing, [cells[title] for title in numbered], cells)

    def _read_entry(self, listing: Listing, number_cells: list[Cell], cells: dict[str, Cell]) -> None:
        numbers, depth = tuple(cell.read(_NUMBER) for cell in number_cells), len(listing.owners)
        owner = self._owners[listing.parent].get(numbers[:depth])
        if owner is None:
            raise number_cells[depth - 1].error(
                f'no row of sheet "{listing.owners[-1].sheet}" has this number. Correct it, or remove this row.'
            )
        if (entries := value_at(self.data, (*owner, *listing.steps))) is None:
            _store(self.data, (*owner, *listing.steps), entries := [])
        steps = (*owner, *listing.steps, len(entries))
        entries.append({"record": {}, "list": [None] * len(listing.slots), "value": None}[listing.entry])
        self._cells[steps] = next(iter(cells.values()))
        self._entries[listing].append(steps)
        is_numbered = listing.children and numbers[-1] is not None
        if is_numbered and (other := self._owners[listing].setdefault(numbers, steps)) != steps:
            raise number_cells[-1].error(f"row {self._cells[other].row} has the same number. Give each its own.")
        for slot in listing.slots:
            if cell := cells.get(slot.heading("¤")):
                self._read_slot(slot, steps, cell)
            elif slot.required:
                raise InputError(
                    f'sheet "{listing.sheet}" has no column headed {slot.heading(schema.ANY_CURRENCY)}. Add it.'
                )

    def _read_slot(self, slot: Slot, entry: Steps, cell: Cell) -> None:
        steps = (*entry, *slot.steps)
        self._cells[steps], self._labels[steps] = cell, slot.label
        if (value := cell.read(slot)) is not None:
            _store(self.data, steps, value)

    def _join_parts(self, listing: Listing) -> None:
        assert listing.parent is not None
        for owner in self._entries[listing.parent]:
            parts = value_at(self.data, steps := (*owner, *listing.steps))
            if parts == []:
                raise InputError(
                    "has no heights for its terrain; a report leaves out a large one. Open the project file instead, "
                    "or clear the terrain's other values and import the terrain again."
                )
            if parts:
                _store(self.data, steps, "".join(parts))

    def _fill_empties(self, listing: Listing) -> None:
        """Within the records that exist, a list without rows is empty, and so is text without a value."""
        empties: list[tuple[Steps, Any]] = [(slot.steps, str) for slot in listing.slots if slot.may_be_empty]
        empties += [(child.steps, list) for child in listing.children if child.steps and not child.optional]
        for entry in self._entries[listing]:
            for steps, empty in empties:
                record = value_at(self.data, (*entry, *steps[:-1]))
                if record is not None and (empty is list or (*entry, *steps) in self._cells):
                    record.setdefault(steps[-1], empty())


def _match_columns(listing: Listing, header: Row, titles: list[str], patterns: list[re.Pattern[str]]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, cell in header.items():
        text = _normal(cell.value)
        title = next((title for title, pattern in zip(titles, patterns, strict=True) if pattern.fullmatch(text)), None)
        if title in columns:
            raise cell.error(f'"{cell.value}" heads two columns. Remove one.')
        if title:
            columns[title] = column
        elif not text.startswith("note"):
            known = ", ".join(titles[:15]).replace("¤", schema.ANY_CURRENCY)
            raise cell.error(
                f'"{cell.value}" is not a heading of this sheet, which has {known}. '
                'Correct it, or begin it with "Notes" to have the column skipped.'
            )
    return columns


def _split_at_header(rows: Iterator[Row], patterns: list[re.Pattern[str]]) -> tuple[Row, Iterator[Row]]:
    """The row that has the most of the headings, and the rows below it."""

    def matches(row: Row) -> int:
        return sum(any(pattern.fullmatch(_normal(cell.value)) for cell in row.values()) for pattern in patterns)

    first = list(islice(rows, _HEADER_SEARCH_ROWS))
    if not first:
        return {}, rows
    # The title in the first row may read like the heading of a sheet's only column.
    at = max(
        range(len(first)), key=lambda position: (matches(first[position]), len(first[position]) > 1 or position > 0)
    )
    if not matches(first[at]):
        raise InputError(f'sheet "{next(iter(first[0].values())).sheet}" has lost its row of headings. Put it back.')
    return first[at], chain(first[at + 1 :], rows)


def _pattern(heading: str, currencies: Iterable[str] = ()) -> re.Pattern[str]:
    """Matches the heading in any letter case, with any of the currencies."""
    any_currency = "|".join(re.escape(_normal(currency)) for currency in currencies)
    return re.compile(f"(?:{any_currency})".join(map(re.escape, _normal(heading).split("¤"))))


def _normal(text: Any) -> str:
    return " ".join(str(text).split()).casefold()


def _at(row: Row, column: int) -> Cell:
    some = next(iter(row.values()))
    return row.get(column) or Cell(some.sheet, some.row, column)


def _store(data: Any, steps: Steps, value: Any) -> None:
    for step in steps[:-1]:
        data = data.setdefault(step, {}) if isinstance(data, dict) else data[step]
    data[steps[-1]] = value
