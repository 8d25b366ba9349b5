"""An editable table: blocks to and from Excel, many rows at once, and a selection in step with the map."""

from typing import Any

from PySide6.QtCore import QAbstractItemModel, QItemSelection, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QKeyEvent, QPainter
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QLineEdit,
    QMenu,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from wfdesigner.io.tables.text import parse_clipboard
from wfdesigner.model import InputError
from wfdesigner.wording import counted

from ..document import Document
from ..theme import current_theme
from .attribute import block_decimal_mark
from .record_list import RecordList
from .record_model import Index, RecordModel
from .table_view import Key, TableView, from_excel


class RecordView(TableView):
    own_keys = (Key.Copy, Key.Cut, Key.Paste, Key.Delete, Key.SelectAll)
    zoom_wanted = Signal()

    def __init__(self, document: Document, record_list: RecordList, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.document, self.record_list, self.invitation = document, record_list, record_list.invitation
        self.record_model = RecordModel(document, record_list, self)
        self._following = False
        self.setModel(self.record_model)
        self.setItemDelegate(_CellEditor(self))
        self.setSortingEnabled(record_list.is_sortable)
        self.setAccessibleName(f"Table of each {record_list.noun}")
        self.record_model.modelReset.connect(self.fit_columns)
        self.record_model.modelReset.connect(self._follow_selection)
        self.record_model.fault_changed.connect(self._note_rejection)
        self.verticalHeader().sectionDoubleClicked.connect(self.zoom_wanted)
        document.selection.changed.connect(self._follow_selection)
        document.opened.connect(self.fit_columns)
        self.fit_columns()

    def cell_text(self, row: int, column: int) -> tuple[str, bool]:
        return self.record_model.text(row, column), self.record_model.attributes[column].is_numeric

    def set_text(self, row: int, column: int, text: str) -> None:
        """Set a cell, and with it the other selected cells of its column."""
        rows, selected = {row}, self.selected_cells()
        if (row, column) in selected and not self.record_model.attributes[column].unique:
            rows |= {other for other, place in selected if place == column}
        if self.record_model.set_cells({(row, column): text for row in sorted(rows)}, self._label("Edit", len(rows))):
            needed_px = self.fontMetrics().horizontalAdvance(text) + 14
            self.setColumnWidth(column, max(self.columnWidth(column), min(needed_px, 200)))

    def paste(self, append: bool = False) -> None:
        """At the selection's first cell; with nothing selected, as new rows."""
        try:
            self._paste_at([] if append else self.selected_cells())
        except InputError as error:
            self.record_model.reject(str(error))

    def _paste_at(self, selected: list[tuple[int, int]]) -> None:
        model = self.record_model
        top, left = selected[0] if selected else (model.rowCount(), 0)
        block = parse_clipboard(QApplication.clipboard().text())
        width = len(block[0]) if block else 0
        if left + width > model.columnCount():
            raise InputError(f"The block has {width} columns, more than fit here. Try File > Import from clipboard.")
        if block and block[0] == self.headings(range(left, left + width)):
            del block[0]
        texts = {(top + r, left + c): from_excel(text) for r, line in enumerate(block) for c, text in enumerate(line)}
        if len(texts) == 1 and selected:
            texts = dict.fromkeys(selected, texts[top, left])
        if texts:
            numbers = (text for (_, column), text in texts.items() if model.attributes[column].is_numeric)
            model.set_cells(texts, "Paste", block_decimal_mark(numbers), is_paste=True)

    def add_row(self) -> None:
        record_list = self.record_list
        before = set(self.record_model.records)
        if self.document.edit(f"Add {record_list.noun}", lambda p: record_list.store(p, {}, record_list.blanks(p, 1))):
            model = self.record_model
            new = (row for row, position in enumerate(model.order) if model.records[position] not in before)
            self.setCurrentIndex(model.index(next(new, model.rowCount() - 1), 0))
            self.setFocus()

    def remove_rows(self) -> None:
        if positions := {self.record_model.position(row) for row in self.selected_rows()}:
            self.document.edit(self._label("Delete", len(positions)), lambda p: self.record_list.remove(p, positions))

    def delete(self) -> None:
        """Whole rows go; other cells are emptied."""
        cells = self.selected_cells()
        if len(cells) == len(self.selected_rows()) * self.record_model.columnCount():
            self.remove_rows()
        else:
            self.record_model.set_cells(dict.fromkeys(cells, ""), "Clear cells")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(Key.Paste):
            self.paste()
        elif event.matches(Key.Cut):
            self.copy()
            self.delete()
        elif event.matches(Key.Delete):
            self.delete()
        elif event.key() == Qt.Key.Key_Escape and self.record_model.rejection:
            self.record_model.reject("")
        elif event.key() == Qt.Key.Key_Escape and self.selected_rows():
            self.clearSelection()
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu, rows, model = QMenu(self), self.selected_rows(), self.record_model
        on_map = bool(rows) and self.record_list.item(0, model.records[0]) is not None
        for title, command, enabled in (
            ("Copy", lambda: self.copy(), bool(rows)),
            ("Copy with headings", lambda: self.copy(with_headings=True), bool(rows)),
            ("Paste", lambda: self.paste(), True),
            ("Paste as new rows", lambda: self.paste(append=True), self.record_list.can_add),
            (f"Add {self.record_list.noun}", self.add_row, self.record_list.can_add),
            (self._label("Delete", len(rows) or 1), self.remove_rows, bool(rows)),
            *([("Zoom to", self.zoom_wanted.emit, True)] if on_map else []),
        ):
            menu.addAction(title, command).setEnabled(enabled)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(event.globalPos())

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        model = self.record_model
        if not self._following and model.records and self.record_list.item(0, model.records[0]):
            positions = map(model.position, self.selected_rows())
            self.document.selection.select(
                filter(None, (self.record_list.item(p, model.records[p]) for p in positions))
            )

    def _follow_selection(self) -> None:
        model, items = self.record_model, self.document.selection.items
        if model.records and self.record_list.item(0, model.records[0]):
            self._following = True
            chosen = set(self.record_list.positions(model.records, items))
            self.select_rows([row for row, position in enumerate(model.order) if position in chosen] if chosen else [])
            self._following = False

    def _note_rejection(self, reason: str) -> None:
        self.document.rejections.mark(self, reason)

    def _label(self, verb: str, count: int) -> str:
        return f"{verb} {self.record_list.noun if count == 1 else counted(count, self.record_list.noun)}"


class _CellEditor(QStyledItemDelegate):
    def __init__(self, view: RecordView) -> None:
        super().__init__(view)
        self._view = view

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model = self._view.record_model
        is_bad = bool(model.faults) and (model.position(index.row()), index.column()) in model.faults
        if is_bad:  # the selection's colour would hide the mark
            option = QStyleOptionViewItem(option)
            option.state &= ~QStyle.StateFlag.State_Selected
        super().paint(painter, option, index)
        if is_bad:
            painter.save()
            painter.setPen(QColor(current_theme().error))
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))
            painter.restore()

    def createEditor(self, parent: QWidget, _option: Any, index: Index) -> QWidget:
        attribute = self._view.record_model.attributes[index.column()]
        if attribute.kind != "choice":
            return QLineEdit(parent)
        box = QComboBox(parent)
        box.addItems([label for _, label in attribute.choices])
        box.activated.connect(lambda: self._finish(box))
        return box

    def _finish(self, editor: QWidget) -> None:
        self.commitData.emit(editor)
        self.closeEditor.emit(editor)

    def setModelData(self, editor: QWidget, _model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QComboBox | QLineEdit)
        text = editor.currentText() if isinstance(editor, QComboBox) else editor.text()
        if text != index.data(Qt.ItemDataRole.EditRole) or (isinstance(editor, QLineEdit) and editor.isModified()):
            self._view.set_text(index.row(), index.column(), text)
