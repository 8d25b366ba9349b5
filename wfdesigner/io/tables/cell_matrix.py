"""A grid of cells, from a worksheet or from text."""

import re
from dataclasses import dataclass, field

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
    rows: list[list[Cell]] = [list(map(_unwrapped, row)) for row in split_rows(text, separator, subject.title)]
    return CellMatrix(subject, "", rows, separator)


def _unwrapped(cell: str) -> Cell:
    """Without the ="007" or the apostrophe that keeps Excel from reading a cell as a number or a formula."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if re.match(r"'+[=+\-@]", cell) else cell
