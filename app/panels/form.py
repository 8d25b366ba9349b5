"""A form of fields with units and tooltips, which edits one record or several at once."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QFrame, QGridLayout, QLabel, QLineEdit, QScrollArea, QWidget

from wfdesigner.model import InputError

from ..notice import FaultLabel
from ..plain_text import plain_label, tooltip
from ..rejections import Rejections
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
    """Text that was rejected stays, marked, until it is corrected. Esc puts back the stored value."""

    rejection_changed = Signal()

    stored = ""
    # Why the text was rejected, if it was.
    rejection = ""

    def show_stored(self, text: str) -> None:
        self.stored = text
        self.setText(text)
        self.setCursorPosition(0)
        self.reject("")

    def reject(self, reason: str) -> None:
        if reason != self.rejection:
            self.rejection = reason
            self.setStyleSheet(f"QLineEdit {{ background: {current_theme().error_paper}; }}" * bool(reason))
            self.rejection_changed.emit()

    def event(self, event: QEvent) -> bool:
        # With nothing typed, Undo and Redo are the project's.
        is_idle = event.type() == QEvent.Type.ShortcutOverride and self.text() == self.stored
        if is_idle and isinstance(event, QKeyEvent) and any(map(event.matches, _HISTORY_KEYS)):
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and (self.text() != self.stored or self.rejection):
            self.show_stored(self.stored)
        else:
            super().keyPressEvent(event)


class Form(QWidget):
    def __init__(
        self, attributes: Sequence[Attribute], commit: Callable[[Attribute, str], None], rejections: Rejections
    ) -> None:
        """`commit` stores a field's new text, or raises InputError with the reason."""
        super().__init__()
        self.attributes, self._commit, self._rejections = attributes, commit, rejections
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
            # A solve may end while the user types, and an edit elsewhere must not wipe a rejected entry.
            elif not (editor.hasFocus() and editor.isModified()) and not (editor.rejection and text == editor.stored):
                editor.setPlaceholderText(_VARIOUS if len(values) > 1 else attribute.blank)
                editor.show_stored(text)
            if attribute.is_numeric:
                self._units[attribute.name].setText(attribute.unit_in(currency))
        self._show_rejection()

    def withdraw_rejected(self) -> list[str]:
        """Put back the stored values, and give the reasons why the entries were rejected."""
        reasons = []
        for box in self._rejected_boxes().values():
            reasons.append(box.rejection)
            box.show_stored(box.stored)
        return reasons

    def set_available(self, name: str, available: bool) -> None:
        if not available and (box := self._rejected_boxes().get(name)):
            box.show_stored(box.stored)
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
        box.rejection_changed.connect(lambda: self._rejections.mark(box, box.rejection))
        box.rejection_changed.connect(self._show_rejection)
        return box

    def _store_typed(self, attribute: Attribute, box: TextBox) -> None:
        box.setModified(False)
        box.reject("")
        if box.text() != box.stored:
            self._store(attribute, box.text())

    def _store(self, attribute: Attribute, text: str) -> None:
        try:
            self._commit(attribute, text)
        except InputError as error:
            reason = str(error) if str(error).startswith(attribute.title) else f"{attribute.title}: {error}"
            if isinstance(editor := self.editors[attribute.name], TextBox):
                editor.reject(reason)
            else:  # a tick or a choice springs back before the user's eyes
                self.show_records(*self._shown)
                self._show_fault(attribute.name, reason)
        else:
            self.show_records(*self._shown)

    def _rejected_boxes(self) -> dict[str, TextBox]:
        return {name: box for name, box in self.editors.items() if isinstance(box, TextBox) and box.rejection}

    def _show_rejection(self) -> None:
        self.fault.show_fault("")
        if boxes := self._rejected_boxes():
            self._show_fault([*boxes][-1], "\n".join(box.rejection for box in boxes.values()))

    def _show_fault(self, under: str, reason: str) -> None:
        self._grid.addWidget(self.fault, 2 * [*self.editors].index(under) + 1, 0, 1, 3)
        self.fault.show_fault(reason)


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
