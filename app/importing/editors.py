"""The control with which a setting is corrected, or a question answered."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QPushButton, QSizePolicy, QWidget

from wfdesigner.io.crs import crs_title
from wfdesigner.io.importing.placement import LOCAL
from wfdesigner.io.reading.interview import Setting
from wfdesigner.model import InputError

from ..plain_text import menu_text, tooltip
from .crs_picker import pick_crs


class ChoiceBox(QComboBox):
    chosen = Signal(str)

    def __init__(self, choices: Mapping[str, str], value: str | None) -> None:
        super().__init__(placeholderText="Choose…", minimumContentsLength=8, maxVisibleItems=20)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        for key, text in choices.items():
            self.addItem(text, key)
        self.setCurrentIndex(self.findData(value) if value is not None else -1)
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        self.activated.connect(self._tell)

    def _tell(self) -> None:
        self.chosen.emit(self.currentData())

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past must not change how a file is read


class NumberBox(QLineEdit):
    chosen = Signal(str)

    def __init__(self, label: str, value: str | None) -> None:
        super().__init__(value or "", placeholderText=f"{label}, then Enter")
        self.editingFinished.connect(self._tell)

    def _tell(self) -> None:
        if self.isModified() and self.text().strip():
            self.setModified(False)
            self.chosen.emit(self.text())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            event.accept()  # or it would press Import too


class CrsBox(QWidget):
    chosen = Signal(str)

    def __init__(self, value: str | None, suggested: str | None) -> None:
        super().__init__()
        self._start = suggested if value in (None, LOCAL) else value
        try:
            title = (
                "Choose a CRS…" if value is None else "None: local coordinates…" if value == LOCAL else crs_title(value)
            )
        except InputError:
            title = value or ""
        self.button = QPushButton(menu_text(title if len(title) <= 40 else f"{title[:38]}…"), autoDefault=False)
        self.button.setToolTip(tooltip(f"{title}\nClick to search for a CRS."))
        self.button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.button.setMinimumWidth(120)
        self.button.clicked.connect(self._pick)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.button)
        if value not in (None, LOCAL, "EPSG:4326"):
            local = QPushButton("None", autoDefault=False)
            local.setToolTip("Read the coordinates as local ones")
            local.setFixedWidth(local.fontMetrics().horizontalAdvance("None") + 18)
            local.clicked.connect(self._make_local)
            row.addWidget(local)

    def _pick(self) -> None:
        if crs := pick_crs(self.window(), self._start):
            self.chosen.emit(crs)

    def _make_local(self) -> None:
        self.chosen.emit(LOCAL)


def editor_for(setting: Setting, project_crs: str | None) -> ChoiceBox | NumberBox | CrsBox:
    editor: ChoiceBox | NumberBox | CrsBox
    if setting.choices:
        editor = ChoiceBox(setting.choices, setting.value)
    elif setting.topic.endswith("crs"):
        editor = CrsBox(setting.value, project_crs)
    else:
        editor = NumberBox(setting.label, setting.value)
    editor.setObjectName(setting.key)
    editor.setAccessibleName(setting.label)
    return editor
