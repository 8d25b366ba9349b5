"""Tables in HTML and in Excel 2003's XML, which web sites hand out under the name .xls and which Excel opens."""

import re
from html.parser import HTMLParser

from wfdesigner.io.reading import limits
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.tables.cell_matrix import Cell, CellMatrix, stored_cell, worksheet_matrix

_OPENING = re.compile(r"(?is)(<[?!][^>]*>\s*)*<(html|head|meta|style|body|div|table|(ss:)?workbook)\b")


def is_markup_workbook(opening: str) -> bool:
    return bool(_OPENING.match(opening))


def read_markup(text: str, subject: Subject) -> list[CellMatrix]:
    limits.refuse_over(text.count("<") - text.count("</"), limits.MAX_XML_TAGS, "items", subject.title)
    parser = _Parser(subject)
    parser.feed(text)
    parser.close()
    parser.end_cell()
    if not parser.sheets:
        raise subject.error("it is a web page without a table. Open it in Excel, and save it as xlsx.")
    for sheet, *corners in parser.merged:
        parser.count(sum(sheet.spread(*corners)))
    return parser.sheets


class _Parser(HTMLParser):
    """It knows no entities but HTML's own, and follows no address."""

    def __init__(self, subject: Subject) -> None:
        super().__init__()
        self.sheets: list[CellMatrix] = []
        self.merged: list[tuple[CellMatrix, int, int, int, int]] = []
        self._subject, self._name = subject, ""
        self._row = self._column = self._next_column = self._cell_count = 0
        # For each column, the last row that a merged cell covers.
        self._covered: dict[int, int] = {}
        self._texts: list[str] | None = None
        self._is_number = self._in_comment = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.removeprefix("ss:"), {key.removeprefix("ss:"): value or "" for key, value in attrs}
        if tag in ("table", "tr", "row", "td", "th", "cell"):
            self.end_cell()
        if tag == "worksheet":
            self._name = given.get("name", "")
        elif tag == "table":
            limits.refuse_over(len(self.sheets) + 1, limits.MAX_ARCHIVE_MEMBERS, "tables", self._subject.title)
            self.sheets.append(worksheet_matrix(self._subject, self._name or str(len(self.sheets) + 1)))
            self._row, self._covered = -1, {}
        elif tag in ("tr", "row"):
            self._row, self._next_column = _whole(given, "index", self._row + 2) - 1, 0
        elif tag in ("td", "th", "cell") and self.sheets and self._row >= 0:
            self._start_cell(given)
        elif tag == "comment":
            self._in_comment = True
        elif tag == "data" and not self._in_comment:
            self._is_number = given.get("type") == "Number"
        elif tag == "br":
            self.handle_data(" ")

    def _start_cell(self, given: dict[str, str]) -> None:
        column = _whole(given, "index", self._next_column + 1) - 1
        while self._covered.get(column, -1) >= self._row:
            column += 1
        across = min(_whole(given, "colspan", 1) - 1 + _whole(given, "mergeacross", 0), limits.MAX_COLUMNS)
        down = _whole(given, "rowspan", 1) - 1 + _whole(given, "mergedown", 0)
        if across or down:
            self.count(across)
            self.merged.append((self.sheets[-1], self._row, column, self._row + down, column + across))
            self._covered |= dict.fromkeys(range(column, column + across + 1), self._row + down)
        self._column, self._next_column, self._texts, self._is_number = column, column + across + 1, [], False

    def handle_data(self, data: str) -> None:
        if self._texts is not None and not self._in_comment:
            self._texts.append(data)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        self._in_comment &= tag != "comment"
        if tag in ("td", "th", "cell", "table"):
            self.end_cell()

    def end_cell(self) -> None:
        if text := " ".join("".join(self._texts or ()).split()):
            value: Cell = stored_cell(float(text)) if self._is_number else text
            self.count(self.sheets[-1].put(self._row, self._column, value))
        self._texts = None

    def count(self, cells: int) -> None:
        self._cell_count += cells
        limits.refuse_over(self._cell_count, limits.MAX_TABLE_CELLS, "cells", self._subject.title)


def _whole(given: dict[str, str], name: str, default: int) -> int:
    return (int(given[name]) if re.fullmatch(r"[0-9]{1,7}", given.get(name, "")) else 0) or default
