"""A study's report: headline figures, then tabs of charts, tables, flags and notes."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGridLayout, QListWidget, QPlainTextEdit, QTabWidget, QVBoxLayout, QWidget

from wfdesigner.checks.report import StudyReport, Table
from wfdesigner.wording import counted

from ..plain_text import menu_text, plain_label, tooltip
from ..tables.table_view import TableView
from ..theme import current_theme, icon
from .chart import ChartView

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_FIGURES_ACROSS = 5
_WIDEST_COLUMN_PX = 260
_COLUMN_GAP_PX = 12


class _TableModel(QAbstractTableModel):
    def __init__(self, table: Table, parent: QWidget) -> None:
        super().__init__(parent)
        self.table = table

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.table.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or role != _Role.DisplayRole:
            return None
        column = self.table.columns[section]
        return "\n".join(filter(None, [column.title, column.condition, column.unit and f"({column.unit})"]))

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        column, value = self.table.columns[index.column()], self.table.rows[index.row()][index.column()]
        if role == _Role.DisplayRole:
            return column.text(value)
        if role == _Role.ToolTipRole and isinstance(value, str) and len(value) > 30:
            return tooltip(value)
        if role == _Role.TextAlignmentRole and column.decimals is not None:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == _Role.BackgroundRole and index.row() in self.table.flagged_rows:
            return QColor(current_theme().error_paper)
        return None


class _ReportTable(TableView):
    def __init__(self, table: Table) -> None:
        super().__init__()
        self._table = table
        self.setModel(_TableModel(table, self))
        self.verticalHeader().hide()
        self.horizontalHeader().setResizeContentsPrecision(200)
        self.resizeColumnsToContents()
        for column in range(len(table.columns)):
            self.setColumnWidth(column, min(self.columnWidth(column) + _COLUMN_GAP_PX, _WIDEST_COLUMN_PX))

    def cell_text(self, row: int, column: int) -> tuple[str, bool]:
        value = self._table.rows[row][column]
        text = self._table.columns[column].text(value)
        return (text.replace(",", ""), True) if isinstance(value, int | float) else (text, False)


class ReportView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.report: StudyReport | None = None
        self.tabs = QTabWidget()
        self._figures = QWidget()
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(self._figures)
        self._layout.addWidget(self.tabs, 1)
        self._empty = plain_label("The results will appear here.")
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._empty.setEnabled(False)
        self._layout.addWidget(self._empty, 1)
        self.show_report(None)

    def show_report(self, report: StudyReport | None, *, tables_first: bool = False) -> None:
        self.report, self._tables_first = report, tables_first
        self.tabs.setVisible(report is not None)
        self._empty.setVisible(report is None)
        report, open_tab = report or StudyReport(""), self.tabs.tabText(self.tabs.currentIndex())
        self._show_figures(report)
        while page := self.tabs.widget(0):
            self.tabs.removeTab(0)
            page.deleteLater()
        charts = [(ChartView(c), c.title) for c in report.charts if any(series.x for series in c.series)]
        tables = [(_ReportTable(table), table.title) for table in report.tables]
        pages: list[tuple[QWidget, str]] = [*tables, *charts] if tables_first else [*charts, *tables]
        if report.flags:
            pages.append((_flag_list(report), counted(len(report.flags), "flag")))
        if report.notes:
            pages.append((QPlainTextEdit("\n\n".join(report.notes), readOnly=True), "Assumptions"))
        for widget, title in pages:
            position = self.tabs.addTab(widget, menu_text(title))
            if self.tabs.tabText(position) == open_tab:
                self.tabs.setCurrentIndex(position)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.report:
            self.show_report(self.report, tables_first=self._tables_first)
        super().changeEvent(event)

    def _show_figures(self, report: StudyReport) -> None:
        figures = QWidget()
        grid = QGridLayout(figures)
        grid.setContentsMargins(2, 0, 0, 2)
        grid.setVerticalSpacing(1)
        grid.setHorizontalSpacing(_COLUMN_GAP_PX)
        for number, figure in enumerate(report.figures):
            title, value = plain_label(figure.label, wrap=True), plain_label(figure.text)
            title.setStyleSheet(f"color: {current_theme().faint_ink}; padding-top: 7px")
            title.setIndent(0)  # padding would otherwise bring an indent with it
            title.setAlignment(Qt.AlignmentFlag.AlignBottom)
            value.setStyleSheet("font-weight: bold")
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            row, column = divmod(number, _FIGURES_ACROSS)
            grid.addWidget(title, 2 * row, column)
            grid.addWidget(value, 2 * row + 1, column)
        for column in range(_FIGURES_ACROSS):
            grid.setColumnStretch(column, 1)
        self._layout.replaceWidget(self._figures, figures)
        self._figures.hide()
        self._figures.deleteLater()
        self._figures = figures


def _flag_list(report: StudyReport) -> QListWidget:
    theme, flags = current_theme(), QListWidget()
    flags.setWordWrap(True)
    flags.setSpacing(2)
    icons = {"error": icon("alert-circle", theme.error), "warning": icon("alert", theme.warning)}
    for number, flag in enumerate(report.flags):
        flags.addItem(flag.message)
        flags.item(number).setIcon(icons[flag.severity])
    return flags
