"""A form of fields with units and tooltips, which edits one record or several at once."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QFrame, QGridLayout, QLabel, QLineEdit, QScrollArea, QWidget

from wfdesigner.model import InputError

from ..notice import FaultLabel
from ..plain_text import plain_label, tooltip
from ..tables.field import Field
from ..theme import current_theme

_VARIOUS = "various"
_HISTORY_KEYS = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)


class ChoiceBox(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling a form must not change a rule


class TextBox(QLineEdit):
    """Esc puts back the stored value."""

    stored = ""

    def show_stored(self, text: str) -> None:
        self.stored = text
        self.setText(text)
        self.setCursorPosition(0)
        if self.styleSheet():
            self.setStyleSheet("")

    def event(self, event: QEvent) -> bool:
        # With nothing typed, Undo and Redo are the project's.
        is_idle = event.type() == QEvent.Type.ShortcutOverride and self.text() == self.stored
        if is_idle and isinstance(event, QKeyEvent) and any(map(event.matches, _HISTORY_KEYS)):
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.text() != self.stored:
            self.show_stored(self.stored)
        else:
            super().keyPressEvent(event)


class Form(QWidget):
    def __init__(self, fields: Sequence[Field], commit: Callable[[Field, str], None]) -> None:
        """`commit` stores a field's new text, or raises InputError with the reason."""
        super().__init__()
        self.fields, self._commit = fields, commit
        self.editors: dict[str, TextBox | ChoiceBox | QCheckBox] = {}
        self.fault = FaultLabel()
        self._titles = {field.name: plain_label(field.title, wrap=True) for field in fields if field.kind != "flag"}
        self._units = {field.name: plain_label() for field in fields if field.is_numeric}
        self._shown: tuple[Sequence[Any], str] = ((), "")
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(5)
        self._grid.setVerticalSpacing(2)
        em = self.fontMetrics().horizontalAdvance("0")
        self._grid.setColumnMinimumWidth(0, 15 * em)
        self._grid.setColumnMinimumWidth(2, 7 * em)
        self._grid.setColumnStretch(1, 1)
        for number, field in enumerate(fields):
            self._add_row(2 * number, field)
        self._grid.addWidget(self.fault, 2 * len(fields), 0, 1, 3)

    def show_records(self, records: Sequence[Any], currency: str) -> None:
        self._shown = (records, currency)
        self.fault.show_fault("")
        for field in self.fields:
            editor = self.editors[field.name]
            values = {field.value_of(record) for record in records}
            text = field.text_of(records[0]) if len(values) == 1 else ""
            editor.setEnabled(field.is_editable and not (field.unique and len(records) > 1))
            if isinstance(editor, QCheckBox):
                editor.setTristate(len(values) > 1)
                state = Qt.CheckState.Checked if text == "yes" else Qt.CheckState.Unchecked
                editor.setCheckState(Qt.CheckState.PartiallyChecked if len(values) > 1 else state)
            elif isinstance(editor, ChoiceBox):
                editor.setCurrentIndex(editor.findText(text))
            elif not (editor.hasFocus() and editor.isModified()):  # a solve may end while the user types
                editor.setPlaceholderText(_VARIOUS if len(values) > 1 else field.blank)
                editor.show_stored(text)
            if field.is_numeric:
                self._units[field.name].setText(field.unit_in(currency))

    def set_available(self, name: str, available: bool) -> None:
        for widget in (self.editors[name], self._titles.get(name), self._units.get(name)):
            if widget is not None:
                widget.setEnabled(available)

    def _add_row(self, row: int, field: Field) -> None:
        editor = self.editors[field.name] = self._editor(field)
        editor.setToolTip(tooltip(field.tip))
        editor.setAccessibleName(field.title)
        if field.kind == "flag":
            self._grid.addWidget(editor, row, 0, 1, 3)
            return
        self._titles[field.name].setToolTip(tooltip(field.tip))
        self._grid.addWidget(self._titles[field.name], row, 0)
        self._grid.addWidget(editor, row, 1, 1, 1 if field.is_numeric else 2)
        if field.is_numeric:
            self._grid.addWidget(self._units[field.name], row, 2)

    def _editor(self, field: Field) -> TextBox | ChoiceBox | QCheckBox:
        if field.kind == "flag":
            check = QCheckBox(field.title)
            check.clicked.connect(lambda ticked: self._store(field, "yes" if ticked else "no"))
            return check
        if field.kind == "choice":
            choice = ChoiceBox()
            choice.addItems([label for _, label in field.choices])
            choice.setPlaceholderText(_VARIOUS)
            choice.textActivated.connect(lambda text: self._store(field, text))
            return choice
        box = TextBox()
        box.setMinimumWidth(50)
        box.setAlignment(Qt.AlignmentFlag.AlignRight if field.is_numeric else Qt.AlignmentFlag.AlignLeft)
        box.editingFinished.connect(lambda: self._store_typed(field, box))
        return box

    def _store_typed(self, field: Field, box: TextBox) -> None:
        box.setModified(False)
        if box.text() != box.stored:
            self._store(field, box.text())

    def _store(self, field: Field, text: str) -> None:
        try:
            self._commit(field, text)
        except InputError as error:
            # The field goes back to the stored value, so that the form never shows what the project lacks.
            self.show_records(*self._shown)
            self._grid.addWidget(self.fault, 2 * self.fields.index(field) + 1, 0, 1, 3)
            reason = str(error)
            self.fault.show_fault(reason if reason.startswith(field.title) else f"{field.title}: {reason}")
            if isinstance(editor := self.editors[field.name], TextBox):
                editor.setStyleSheet(f"QLineEdit {{ background: {current_theme().error_paper}; }}")
        else:
            self.show_records(*self._shown)


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(content)
    return area


def heading(text: str = "") -> QLabel:
    label = plain_label(text, wrap=True)
    font = label.font()
    font.setBold(True)
    label.setFont(font)
    return label
