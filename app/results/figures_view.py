"""A read-only table of figures, whose rows select their things on the map."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QItemSelection, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QFont
from PySide6.QtWidgets import QMenu

from wfdesigner.edits.items import Item, all_items

from ..document import Document
from ..tables.record_model import ALIGN, DISPLAY, FONT, RIGHT, ROOT, Index, sort_key
from ..tables.table_view import TableView
from .figure_tables import Figures

NO_LAYOUT = "No layout yet. Press Solve (F5)."


class FiguresModel(QAbstractTableModel):
    def __init__(self, parent: TableView) -> None:
        super().__init__(parent)
        self.figures = Figures()
        self.lines: list[tuple[Sequence[Any], frozenset[Item]]] = []
        self._sorting = (-1, Qt.SortOrder.AscendingOrder)
        self._bold = QFont(parent.font())
        self._bold.setBold(True)

    def set_figures(self, figures: Figures) -> None:
        self.beginResetModel()
        self.figures = figures
        self.lines = list(zip(figures.rows, figures.items or [frozenset()] * len(figures.rows), strict=True))
        column, order = self._sorting
        if 0 <= column < len(figures.columns):
            self.lines.sort(key=lambda line: sort_key(line[0][column]), reverse=order == Qt.SortOrder.DescendingOrder)
        if figures.total:
            self.lines += [(row, frozenset()) for row in (figures.total, *figures.below)]
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = (column, order)
        self.set_figures(self.figures)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.lines)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.figures.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role == DISPLAY and orientation == Qt.Orientation.Horizontal and section < len(self.figures.columns):
            return self.figures.columns[section].title
        return None

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role == DISPLAY:
            value, decimals = self.lines[index.row()][0][index.column()], self.figures.columns[index.column()].decimals
            return "" if value is None else value if decimals is None else f"{value:,.{decimals}f}"
        if role == ALIGN and self.figures.columns[index.column()].decimals is not None:
            return RIGHT
        if role == FONT and self.lines[index.row()][0] is self.figures.total:
            return self._bold
        return None


class FiguresView(TableView):
    zoom_wanted = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document, self.invitation = document, NO_LAYOUT
        self.figures_model = FiguresModel(self)
        self._following = False
        self.setModel(self.figures_model)
        self.setSortingEnabled(True)
        self.setSelectionBehavior(TableView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.doubleClicked.connect(self.zoom_wanted)
        self.figures_model.modelReset.connect(self._follow_selection)
        document.selection.changed.connect(self._follow_selection)

    def show_figures(self, figures: Figures) -> None:
        scrolled = self.verticalScrollBar().value()
        self.figures_model.set_figures(figures)
        self.fit_columns(padding_px=24)
        self.verticalScrollBar().setValue(scrolled)

    def cell_text(self, row: int, column: int) -> tuple[str, bool]:
        value = self.figures_model.lines[row][0][column]
        if value is None or isinstance(value, str):
            return value or "", False
        return f"{value:.12g}", True

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.addAction("Copy", lambda: self.copy())
        menu.addAction("Copy the whole table", self._copy_all)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(event.globalPos())

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        model = self.figures_model
        if not self._following and model.figures.items and not self.document.is_previewing:
            items = {item for row in self.selected_rows() for item in model.lines[row][1]}
            self.document.selection.select(items & all_items(self.document.project))

    def _copy_all(self) -> None:
        self.selectAll()
        self.copy(with_headings=True)

    def _follow_selection(self) -> None:
        if self.figures_model.figures.items:
            chosen = self.document.selection.items
            self._following = True
            self.select_rows(
                [row for row, (_, items) in enumerate(self.figures_model.lines) if items and items <= chosen]
            )
            self._following = False
