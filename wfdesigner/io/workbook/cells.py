"""Reading the cells of a project workbook, within limits, each with its place for messages."""

import io
import json
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter

from wfdesigner.io.workbook.schema import Slot
from wfdesigner.model import InputError

MAX_FILE_BYTES = 50 * 2**20
MAX_UNPACKED_BYTES = 400 * 2**20
MAX_CELLS = 5_000_000
_MOST_ROWS = 1_048_576

_FLAGS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
# "1.250" is a thousand and a quarter in much of Europe.
_PERHAPS_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
_ESCAPED_CHARACTER = re.compile(r"_x(00[01][0-9A-F]|FFF[EF])_")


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
            text = value.strip().replace("−", "-")
            if not _PLAIN_NUMBER.fullmatch(text) or _PERHAPS_THOUSANDS.fullmatch(text):
                raise self.error(f'{slot.label} is the text "{text[:40]}". Enter it as a number, without a unit.')
            value = float(text)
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
        with _damage_explained():
            for number, (values, formulas) in enumerate(zip(*(sheet.iter_rows() for sheet in pair), strict=True), 1):
                self._cell_count += len(values)
                if self._cell_count > MAX_CELLS or number > _MOST_ROWS:
                    raise InputError(f'has over the {MAX_CELLS:,} cells supported. Trim sheet "{name}".')
                cells = (_cell(name, number, column, *both) for column, both in enumerate(zip(values, formulas), 1))  # noqa: B905
                if row := {cell.column: cell for cell in cells if cell}:
                    yield row


@contextmanager
def open_sheets(path: Path) -> Iterator[Sheets]:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check its name and folder.") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"is larger than the {MAX_FILE_BYTES // 2**20} MB that a project workbook may be.")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about features that it skips
        with _damage_explained():
            if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"unpacks to more than the {MAX_UNPACKED_BYTES // 2**20} MB supported.")
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)
                for data_only in (True, False)
            )
        with closing(values), closing(formulas):
            yield Sheets(values, formulas)


@contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # a damaged file makes openpyxl raise errors of every kind
        raise InputError(
            "is damaged, has a password, or is not an .xlsx workbook. Save it again from Excel."
        ) from error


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
        return _ESCAPED_CHARACTER.sub(lambda match: chr(int(match[1], 16)), value)
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    return f"{value:.15g}" if isinstance(value, float) else str(value)
