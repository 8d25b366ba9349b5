"""A list of records as a Qt table model."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor

from wfdesigner.io.reading.numbers import DecimalMark
from wfdesigner.model import InputError

from ..document import Document
from ..plain_text import tooltip
from ..theme import current_theme
from .attribute import Attribute
from .pasting import rows_under_paste
from .record_list import BadCells, Cell, RecordList, with_cells

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
# Looking an enum member up is slow, and a view asks for seven roles of every cell.
DISPLAY, EDIT, CHECK = int(Role.DisplayRole), int(Role.EditRole), int(Role.CheckStateRole)
ALIGN, TIP = int(Role.TextAlignmentRole), int(Role.ToolTipRole)
INK, PAPER, FONT = int(Role.ForegroundRole), int(Role.BackgroundRole), int(Role.FontRole)
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_TICKABLE, _EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsUserCheckable, _READ_ONLY | Qt.ItemFlag.ItemIsEditable
_DIGITS = re.compile(r"(\d+)")


def sort_key(value: Any) -> tuple[Any, ...]:
    """Empty cells last, and T2 before T10."""
    if value is None or not isinstance(value, str):
        return (value is None, value or 0)
    return (False, [int(part) if n % 2 else part for n, part in enumerate(_DIGITS.split(value.casefold()))])


class RecordModel(QAbstractTableModel):
    """Rows are shown in `order`, which stays as it is during edits, as in a spreadsheet."""

    # The reason that the last edit was refused, or nothing.
    fault_changed = Signal(str)

    def __init__(self, document: Document, record_list: RecordList, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document, self.record_list = document, record_list
        self.attributes: Sequence[Attribute] = ()
        self.records: Sequence[Any] = ()
        self.order: list[int] = []
        self.faults: dict[Cell, str] = {}
        self.rejection = ""
        self._was_paste = False
        self._sorting: tuple[int, bool] | None = None
        self._headings: list[str] = []
        self._project = document.project
        self.refresh()
        document.changed.connect(self.refresh)
        document.closing.connect(self._withdraw)

    def refresh(self) -> None:
        project = self.document.project
        attributes, records = self.record_list.attributes(project), self.record_list.rows(project)
        headings = [f"{f.title}\n{f.unit_in(project.economics.currency)}".strip() for f in attributes]
        reshaped = len(records) != len(self.records) or headings != self._headings
        # Attributes that work their values out are made anew each time, but only inputs can alter them.
        same_attributes = attributes == self.attributes or all(
            name == "result" or new == getattr(self._project, name) for name, new in project
        )
        self._project = project
        if not reshaped and same_attributes and records == self.records:
            return
        if reshaped:
            self.beginResetModel()
        self.attributes, self.records, self._headings = attributes, records, headings
        if reshaped:
            self._put_in_order()
            self.endResetModel()
        # An edit elsewhere must not wipe a rejected entry.
        self._mark(*(({}, "") if reshaped else (self.faults, self.rejection)))

    def reject(self, reason: str) -> None:
        """An empty reason withdraws the rejected entry."""
        self._mark({}, reason)

    def set_cells(
        self, texts: Mapping[Cell, str], label: str, decimal: DecimalMark | None = None, *, is_paste: bool = False
    ) -> bool:
        """Cells are by row and column as shown; rows past the last are added. If one is bad, nothing changes."""
        cells = {(self.position(row), column): text for (row, column), text in texts.items()}
        # Someone typing down a column must not lose sight of one bad cell. A rejected block is withdrawn as a whole.
        standing = {} if self._was_paste else {cell: why for cell, why in self.faults.items() if cell not in cells}
        self._was_paste = is_paste
        try:
            starts, remark = rows_under_paste(self.record_list, self.document.project, cells) if is_paste else ({}, "")
            project = with_cells(self.record_list, self.document.project, cells, decimal, starts)
        except BadCells as error:
            row = next(shown for shown, _ in texts if self.position(shown) == next(iter(error.reasons))[0])
            more = f" ({len(error.reasons) - 1} more cells are marked.)" if len(set(error.reasons.values())) > 1 else ""
            self._mark(standing | error.reasons, f"Nothing was changed. Row {row + 1}, {error}{more}")
            return False
        except InputError as error:
            self._mark(standing, str(error))
            return False
        self._was_paste = False
        self._mark(standing, next((f"Row {self.order.index(r) + 1}, {why}" for (r, _), why in standing.items()), ""))
        self.document.apply(label, project)
        if remark:
            self.document.remarked.emit(remark)
        return True

    def position(self, row: int) -> int:
        """Where in the project the record of a shown row is."""
        return self.order[row] if row < len(self.order) else row

    def text(self, row: int, column: int) -> str:
        return self.attributes[column].text_of(self.records[self.order[row]])

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.records)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.attributes)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role == DISPLAY:
            return self._headings[section] if orientation == Qt.Orientation.Horizontal else section + 1
        if role == TIP and orientation == Qt.Orientation.Horizontal:
            return tooltip(self.attributes[section].tip)
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        attribute = self.attributes[index.column()]
        if not index.isValid() or not attribute.is_editable:
            return _READ_ONLY
        return _TICKABLE if attribute.kind == "flag" else _EDITABLE

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        position, column = self.order[index.row()], index.column()
        attribute, record = self.attributes[column], self.records[position]
        if role == DISPLAY and attribute.kind != "flag":
            return attribute.text_of(record, 9 if attribute.scale == 1 else 6) or attribute.blank
        if role == EDIT:
            return attribute.text_of(record)
        if role == CHECK and attribute.kind == "flag":
            return Qt.CheckState.Checked if attribute.value_of(record) else Qt.CheckState.Unchecked
        if role == ALIGN and attribute.is_numeric:
            return RIGHT
        if role == INK and (attribute.value_of(record) is None or not getattr(record, "enabled", True)):
            return QColor(current_theme().faint_ink)
        if (position, column) in self.faults:
            return {PAPER: QColor(current_theme().error_paper), TIP: tooltip(self.faults[position, column])}.get(role)
        return None

    def setData(self, index: Index, value: Any, role: int = EDIT) -> bool:
        if role == CHECK:
            value = "yes" if Qt.CheckState(value) == Qt.CheckState.Checked else "no"
        return self.set_cells({(index.row(), index.column()): str(value)}, f"Edit {self.record_list.noun}")

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self._sorting = None if column < 0 else (column, order == Qt.SortOrder.DescendingOrder)
        self._put_in_order()
        self.endResetModel()

    def _withdraw(self) -> None:
        self.reject("")

    def _put_in_order(self) -> None:
        self.order = list(range(len(self.records)))
        if self._sorting:
            attribute = self.attributes[self._sorting[0]]
            self.order.sort(key=lambda row: sort_key(attribute.value_of(self.records[row])), reverse=self._sorting[1])

    def _mark(self, faults: dict[Cell, str], message: str) -> None:
        self.faults, self.rejection = faults, message
        if self.records:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.records) - 1, len(self.attributes) - 1))
        self.fault_changed.emit(message)
