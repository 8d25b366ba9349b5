"""Reading the cells of a project workbook, within limits, each with its place for messages."""

import json
import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from openpyxl.utils import get_column_letter

from wfdesigner.io.reading import limits
from wfdesigner.io.reading.numbers import is_ambiguous, parse_number
from wfdesigner.io.reading.source import open_archive, read_bytes, reading_as
from wfdesigner.io.tables.xlsx_package import open_workbook, refuse_oversized_workbook
from wfdesigner.io.workbook.schema import Slot
from wfdesigner.io.xlsx_text import unescaped
from wfdesigner.model import InputError

_MOST_ROWS = 1_048_576
# With the empty cells that lie to the left of a filled or formatted one.
_MOST_CELLS_SPANNED = 10 * limits.MAX_CELLS

_FLAGS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


@dataclass(frozen=True, slots=True)
class Cell:
    sheet: str
    # From 1, as the user sees them.
    row: int
    column: int
    value: Any = None
    shows_percent: bool = False
    # Why it has no usable value.
    fault: str = ""

    @property
    def place(self) -> str:
        return f'sheet "{self.sheet}", row {self.row}, column {get_column_letter(self.column)}'

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    def read(self, slot: Slot) -> Any:
        """The value as the model takes it, or None if the cell is empty."""
        if self.fault:
            raise self.error(self.fault)
        value = self.value
        if value is None or (isinstance(value, str) and slot.kind != "text" and not value.strip()):
            return None
        if slot.kind == "number":
            return self._number(slot)
        text = _as_text(value)
        if slot.kind == "flag":
            if (flag := _FLAGS.get(text.strip().lower())) is None:
                raise self.error(f'{slot.label} must be yes or no, not "{text[:40]}".')
            return flag
        if slot.kind == "json":
            try:
                return json.loads(text)
            except (ValueError, RecursionError):
                raise self.error(f"{slot.label} must be valid JSON.") from None
        return next((choice for choice in slot.choices if choice.lower() == text.strip().lower()), text)

    def _number(self, slot: Slot) -> float:
        value = self.value
        if isinstance(value, str):
            if is_ambiguous(value):
                raise self.error(
                    f'{slot.label} is the text "{value}", which can be read two ways. Enter it as a number.'
                )
            try:
                value = parse_number(value)
            except InputError:
                raise self.error(f'{slot.label} is the text "{value[:40]}". Enter a number, without a unit.') from None
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self.error(f"{slot.label} is a date or a truth value. Format the cell as General and enter a number.")
        # Typing "2%" stores 0.02.
        return round(value * 100, 12) if self.shows_percent and slot.unit == "%" else value


# The cells of a row that hold something, by column.
Row = dict[int, Cell]


class Sheets:
    """An open workbook. openpyxl gives either formulas or their stored values, so it is opened once for each."""

    def __init__(self, values: Any, formulas: Any) -> None:
        self._values, self._formulas = values, formulas
        self._names = {sheet.title.strip().casefold(): sheet.title for sheet in values.worksheets}
        self._cell_count = 0

    def __contains__(self, name: str) -> bool:
        return name.casefold() in self._names

    def rows(self, name: str) -> Iterator[Row]:
        """The rows that hold something."""
        name = self._names[name.casefold()]
        pair = self._values[name], self._formulas[name]
        for sheet in pair:
            sheet.reset_dimensions()  # some programs state them wrongly
        with reading_as("an Excel workbook", f'sheet "{name}"'):
            for number, (values, formulas) in enumerate(zip(*(sheet.iter_rows() for sheet in pair), strict=True), 1):
                self._cell_count += len(values)
                limits.refuse_over(self._cell_count, _MOST_CELLS_SPANNED, "filled and empty cells", f'sheet "{name}"')
                limits.refuse_over(number, _MOST_ROWS, "rows", f'sheet "{name}"')
                pairs = enumerate(zip(values, formulas, strict=True), 1)
                cells = (_cell(name, number, column, *both) for column, both in pairs)
                if row := {cell.column: cell for cell in cells if cell}:
                    yield row


@contextmanager
def open_sheets(path: Path) -> Iterator[Sheets]:
    content = read_bytes(path)
    most_cells, most_tags = limits.MAX_PROJECT_WORKBOOK_CELLS, 2 * limits.MAX_XML_TAGS
    refuse_oversized_workbook(open_archive(content, path.name), path.name, most_cells, most_tags, _MOST_ROWS)
    # The warnings are about features, such as data validation, that would be lost on saving.
    with warnings.catch_warnings(action="ignore"):
        with reading_as("an Excel workbook", path.name):
            values, formulas = (open_workbook(content, data_only=data_only) for data_only in (True, False))
        with closing(values), closing(formulas):
            yield Sheets(values, formulas)


def _cell(sheet: str, row: int, column: int, stored: Any, written: Any) -> Cell | None:
    if stored.data_type == "e":
        return Cell(sheet, row, column, fault=f"shows the error {stored.value}. Correct it.")
    if stored.value is None and written.data_type == "f" and stored.data_type not in ("s", "str"):
        return Cell(sheet, row, column, fault="is a formula with no stored value. Open and save the workbook in Excel.")
    if stored.value is None or stored.value == "":
        return None
    number_format = re.sub(r'"[^"]*"|\\.', "", stored.number_format or "")
    return Cell(sheet, row, column, stored.value, "%" in number_format)


def _as_text(value: Any) -> str:
    if isinstance(value, str):
        return unescaped(value)
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    return f"{value:.15g}" if isinstance(value, float) else str(value)
