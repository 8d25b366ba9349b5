"""The look and the manners that every table in the window shares."""

import csv
import io
from collections.abc import Iterable, Sequence

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView, QWidget

from ..theme import current_theme
from .attribute import system_decimal_mark

Key = QKeySequence.StandardKey
_WIDEST_COLUMN_PX = 380


class TableView(QTableView):
    # The shortcuts that the table answers itself while it has the focus.
    own_keys: Sequence[Key] = (Key.Copy, Key.SelectAll)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.invitation = ""
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        rows, columns = self.verticalHeader(), self.horizontalHeader()
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setMinimumSectionSize(10)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 7)
        rows.setHighlightSections(False)
        columns.setHighlightSections(False)
        columns.setResizeContentsPrecision(12)
        columns.setSectionsClickable(True)
        columns.setSortIndicatorClearable(True)
        columns.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)

    def fit_columns(self, *, padding_px: int = 14) -> None:
        """Tighter than Qt's own sizing, which leaves room for a sort arrow in every heading."""
        metrics, model = self.fontMetrics(), self.model()
        rows = sorted(
            {*range(min(model.rowCount(), 40 if model.columnCount() < 8 else 10)), *range(model.rowCount())[-4:]}
        )
        for column in range(model.columnCount()):
            texts = str(model.headerData(column, Qt.Orientation.Horizontal)).split("\n")
            texts += [str(model.index(row, column).data() or "") for row in rows]
            self.setColumnWidth(column, min(max(map(metrics.horizontalAdvance, texts)) + padding_px, _WIDEST_COLUMN_PX))

    def selected_rows(self) -> list[int]:
        ranges = self.selectionModel().selection()
        return sorted(
            {row for n in range(ranges.count()) for row in range(ranges.at(n).top(), ranges.at(n).bottom() + 1)}
        )

    def selected_cells(self) -> list[tuple[int, int]]:
        return sorted((index.row(), index.column()) for index in self.selectedIndexes())

    def select_rows(self, rows: Sequence[int]) -> None:
        """Rows in rising order."""
        if list(rows) == self.selected_rows():
            return
        model, chosen, members = self.model(), QItemSelection(), set(rows)
        firsts, lasts = [row for row in rows if row - 1 not in members], [row for row in rows if row + 1 not in members]
        for first, last in zip(firsts, lasts, strict=True):
            chosen.select(model.index(first, 0), model.index(last, model.columnCount() - 1))
        self.selectionModel().select(chosen, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if rows:
            across = self.horizontalScrollBar().value()
            self.scrollTo(model.index(rows[0], 0))
            self.horizontalScrollBar().setValue(across)

    def cell_text(self, row: int, column: int) -> tuple[str, bool]:
        """A cell as it is copied, and whether that is a number."""
        raise NotImplementedError

    def copy(self, with_headings: bool = False) -> None:
        cells = self.selected_cells()
        columns = sorted({column for _, column in cells})
        lines = [[for_excel(*self.cell_text(row, column)) for column in columns] for row in self.selected_rows()]
        if lines:
            QApplication.clipboard().setText(as_block([self.headings(columns)] * with_headings + lines))

    def headings(self, columns: Iterable[int]) -> list[str]:
        parts = (str(self.model().headerData(column, Qt.Orientation.Horizontal)).partition("\n") for column in columns)
        return [f"{title} ({unit})" if unit else title for title, _, unit in parts]

    def event(self, event: QEvent) -> bool:
        overriding = event.type() == QEvent.Type.ShortcutOverride
        if overriding and isinstance(event, QKeyEvent) and self._claims(event):
            event.accept()
            return True
        return super().event(event)

    def _claims(self, event: QKeyEvent) -> bool:
        """A letter typed in a table is for its cell, not a tool's shortcut."""
        plain = not event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier)
        return (plain and event.text().isalnum()) or any(map(event.matches, self.own_keys))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(Key.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.model().rowCount():
            painter = QPainter(self.viewport())
            painter.setPen(QColor(current_theme().faint_ink))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(self.viewport().rect().adjusted(14, 2, -14, -2), flags, self.invitation)
            painter.end()


def for_excel(text: str, is_number: bool) -> str:
    if is_number:
        return text.replace(".", system_decimal_mark())
    return "'" + text if text.startswith(("=", "+", "-", "@")) else text


def from_excel(text: str) -> str:
    """Undo the mark that keeps a copied name from becoming a formula."""
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text


def as_block(lines: Iterable[Sequence[str]]) -> str:
    block = io.StringIO()
    csv.writer(block, delimiter="\t", lineterminator="\n").writerows(lines)
    return block.getvalue()
