"""An editable table with its buttons, and the line that says why an edit was refused."""

from PySide6.QtWidgets import QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from ..document import Document
from ..notice import FaultLabel
from .record_list import RecordList
from .record_view import RecordView


def text_button(text: str, tip: str = "") -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    return button


class RecordPanel(QWidget):
    def __init__(self, document: Document, record_list: RecordList, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.view = RecordView(document, record_list)
        self.fault = FaultLabel()
        self.add_button = text_button("Add", f"Add a {record_list.noun}")
        self.delete_button = text_button("Delete", "Delete the selected rows")
        self.buttons = QHBoxLayout()
        self.buttons.addWidget(self.add_button)
        self.buttons.addWidget(self.delete_button)
        self.buttons.addStretch()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(2, 2, 2, 2)
        layout.setSpacing(3)
        layout.addWidget(self.view)
        layout.addWidget(self.fault)
        layout.addLayout(self.buttons)
        self.add_button.setVisible(record_list.can_add)
        self.add_button.clicked.connect(self.view.add_row)
        self.delete_button.clicked.connect(self.view.remove_rows)
        self.view.record_model.fault_changed.connect(self.fault.show_fault)
        self.view.record_model.modelReset.connect(self._enable_delete)
        self.view.selectionModel().selectionChanged.connect(self._enable_delete)
        self._enable_delete()

    def _enable_delete(self) -> None:
        self.delete_button.setEnabled(self.view.selectionModel().hasSelection())
