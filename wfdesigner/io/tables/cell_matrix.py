"""A grid of cells, from a worksheet or from text."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import cast

from wfdesigner.io.reading import limits
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.numbers import tidy
from wfdesigner.io.tables.text import SEPARATORS, find_separator, split_rows

# An empty cell is "".
Cell = str | float
_FIGURE = re.compile(r"[-+(]?[NSEW€$£]? ?[\d.,][-+\d.,:;°º'\"′″ eE)]*[NSEW]?")


class Unusable(str):
    """A cell that shows this text but has no value to give."""

    reason = ""

    @classmethod
    def because(cls, text: str, reason: str) -> "Unusable":
        cell = cls(text)
        cell.reason = reason
        return cell


@dataclass
class CellMatrix:
    subject: Subject
    name: str
    rows: list[list[Cell]]
    # Of delimited text; None for a worksheet.
    separator: str | None = None
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    # By row and column, where a number's format shows one.
    currencies: dict[tuple[int, int], str] = field(default_factory=dict)
    # What one row is called in messages.
    row_word: str = "row"

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row] if 0 <= row < len(self.rows) else []
        return cells[column] if column < len(cells) else ""

    def put(self, row: int, column: int, value: Cell) -> int:
        """Returns the number of cells that this adds, to be counted against the limit."""
        limits.refuse_over(row + 1, limits.MAX_ROWS, "rows", self.subject.title)
        limits.refuse_over(column + 1, limits.MAX_COLUMNS, "columns", self.subject.title)
        self.rows.extend([] for _ in range(row + 1 - len(self.rows)))
        missing = column + 1 - len(self.rows[row])
        self.rows[row] += [""] * missing
        self.rows[row][column] = value
        return max(missing, 1)

    def spread(self, top: int, left: int, bottom: int, right: int) -> Iterator[int]:
        """Copy a merged cell over its range, which includes both ends. Yields what each `put` returns."""
        value = self.cell(top, left)
        # A title across the table stays one cell, and a number is not repeated sideways.
        if value == "" or sum(cell != "" for cell in self.rows[top]) == 1:
            return
        right = left if isinstance(value, float) else min(right, limits.MAX_COLUMNS - 1)
        for row in range(top, min(bottom + 1, len(self.rows))):
            for column in range(left, right + 1):
                yield self.put(row, column, value)

    def column(self, column: int, rows: list[int]) -> list[Cell]:
        return [cells[column] if column < len(cells) else "" for cells in map(self.rows.__getitem__, rows)]


def cell_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else tidy(cell)


def is_figure(cell: Cell) -> bool:
    return isinstance(cell, float | Unusable) or (len(cell) < 60 and bool(_FIGURE.fullmatch(cell_text(cell))))


def column_letter(column: int) -> str:
    return (column_letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def text_matrix(text: str, subject: Subject) -> CellMatrix:
    names = {separator: name for name, separator in SEPARATORS.items()}
    separator = find_separator(text)
    if separator in names:
        choices = {name: name.capitalize() for name in SEPARATORS}
        separator = SEPARATORS[subject.choose("separator", "Separator", names[separator], choices)]
    if separator == " ":
        # "Easting (m)" is one header, and 52° 24' 2" N one value.
        text = re.sub(r"(?<=\S) +(?=[(\[])|(?<=[°º'′]) (?=\d[\d.,]*['′\"″])|(?<=[°º'′\"″]) (?=[NSEW]\b)", "\xa0", text)
    return CellMatrix(
        subject, "", cast(list[list[Cell]], split_rows(text, separator, subject.title, _unwrapped)), separator
    )


def _unwrapped(cell: str) -> str:
    """Without the ="007" or the apostrophe that keeps Excel from reading a cell as a number or a formula."""
    cell = cell.strip()
    if not cell.startswith(("=", "'")):
        return cell
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if re.match(r"'+[=+\-@]", cell) else cell


def worksheet_matrix(workbook: Subject, name: str, *, hidden: bool = False) -> CellMatrix:
    """An empty one, to be filled."""
    return CellMatrix(workbook.part(name, f'{workbook.title}, sheet "{name}"'), name, [], hidden=hidden)


def stored_cell(value: object) -> Cell:
    """From the value that a library read from a workbook."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value) if math.isfinite(value) else str(value)
    shown = str(value).removesuffix(" 00:00:00")
    return Unusable.because(shown, "is a date or a time, as Excel makes of entries such as 1.5 or 1/2. Type it again")
