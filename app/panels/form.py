"""A form of fields with units and tooltips, which edits one record or several at once."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QFrame, QGridLayout, QLabel, QLineEdit, QScrollArea, QWidget

from wfdesigner.model import InputError

from ..notice import FaultLabel
from ..plain_text import plain_label, tooltip
from ..tables.attribute import Attribute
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
    def __init__(self, attributes: Sequence[Attribute], commit: Callable[[Attribute, str], None]) -> None:
        """`commit` stores a field's new text, or raises InputError with the reason."""
        super().__init__()
        self.attributes, self._commit = attributes, commit
        self.editors: dict[str, TextBox | ChoiceBox | QCheckBox] = {}
        self.fault = FaultLabel()
        self._titles = {
            attribute.name: plain_label(attribute.title, wrap=True)
            for attribute in attributes
            if attribute.kind != "flag"
        }
        self._units = {attribute.name: plain_label() for attribute in attributes if attribute.is_numeric}
        self._shown: tuple[Sequence[Any], str] = ((), "")
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(5)
        self._grid.setVerticalSpacing(2)
        em = self.fontMetrics().horizontalAdvance("0")
        self._grid.setColumnMinimumWidth(0, 15 * em)
        self._grid.setColumnMinimumWidth(2, 7 * em)
        self._grid.setColumnStretch(1, 1)
        for number, attribute in enumerate(attributes):
            self._add_row(2 * number, attribute)
        self._grid.addWidget(self.fault, 2 * len(attributes), 0, 1, 3)

    def show_records(self, records: Sequence[Any], currency: str) -> None:
        self._shown = (records, currency)
        self.fault.show_fault("")
        for attribute in self.attributes:
            editor = self.editors[attribute.name]
            values = {attribute.value_of(record) for record in records}
            text = attribute.text_of(records[0]) if len(values) == 1 else ""
            editor.setEnabled(attribute.is_editable and not (attribute.unique and len(records) > 1))
            if isinstance(editor, QCheckBox):
                editor.setTristate(len(values) > 1)
                state = Qt.CheckState.Checked if text == "yes" else Qt.CheckState.Unchecked
                editor.setCheckState(Qt.CheckState.PartiallyChecked if len(values) > 1 else state)
            elif isinstance(editor, ChoiceBox):
                editor.setCurrentIndex(editor.findText(text))
            elif not (editor.hasFocus() and editor.isModified()):  # a solve may end while the user types
                editor.setPlaceholderText(_VARIOUS if len(values) > 1 else attribute.blank)
                editor.show_stored(text)
            if attribute.is_numeric:
                self._units[attribute.name].setText(attribute.unit_in(currency))

    def set_available(self, name: str, available: bool) -> None:
        for widget in (self.editors[name], self._titles.get(name), self._units.get(name)):
            if widget is not None:
                widget.setEnabled(available)

    def _add_row(self, row: int, attribute: Attribute) -> None:
        editor = self.editors[attribute.name] = self._editor(attribute)
        editor.setToolTip(tooltip(attribute.tip))
        editor.setAccessibleName(attribute.title)
        if attribute.kind == "flag":
            self._grid.addWidget(editor, row, 0, 1, 3)
            return
        self._titles[attribute.name].setToolTip(tooltip(attribute.tip))
        self._grid.addWidget(self._titles[attribute.name], row, 0)
        self._grid.addWidget(editor, row, 1, 1, 1 if attribute.is_numeric else 2)
        if attribute.is_numeric:
            self._grid.addWidget(self._units[attribute.name], row, 2)

    def _editor(self, attribute: Attribute) -> TextBox | ChoiceBox | QCheckBox:
        if attribute.kind == "flag":
            check = QCheckBox(attribute.title)
            check.clicked.connect(lambda ticked: self._store(attribute, "yes" if ticked else "no"))
            return check
        if attribute.kind == "choice":
            choice = ChoiceBox()
            choice.addItems([label for _, label in attribute.choices])
            choice.setPlaceholderText(_VARIOUS)
            choice.textActivated.connect(lambda text: self._store(attribute, text))
            return choice
        box = TextBox()
        box.setMinimumWidth(50)
        box.setAlignment(Qt.AlignmentFlag.AlignRight if attribute.is_numeric else Qt.AlignmentFlag.AlignLeft)
        box.editingFinished.connect(lambda: self._store_typed(attribute, box))
        return box

    def _store_typed(self, attribute: Attribute, box: TextBox) -> None:
        box.setModified(False)
        if box.text() != box.stored:
            self._store(attribute, box.text())

    def _store(self, attribute: Attribute, text: str) -> None:
        try:
            self._commit(attribute, text)
        except InputError as error:
            # The field goes back to the stored value, so that the form never shows what the project lacks.
            self.show_records(*self._shown)
            self._grid.addWidget(self.fault, 2 * self.attributes.index(attribute) + 1, 0, 1, 3)
            reason = str(error)
            self.fault.show_fault(reason if reason.startswith(attribute.title) else f"{attribute.title}: {reason}")
            if isinstance(editor := self.editors[attribute.name], TextBox):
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
