"""Messages that do not interrupt: a line under a bad field, and a card over the map."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QToolButton, QWidget

from .plain_text import plain_label
from .theme import current_theme


class FaultLabel(QLabel):
    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.hide()

    def show_fault(self, reason: str) -> None:
        if reason:
            theme = current_theme()
            self.setStyleSheet(f"color: {theme.ink}; background: {theme.error_paper}; padding: 3px;")
        self.setText(reason)
        self.setVisible(bool(reason))


class Notice(QFrame):
    """Text with one button."""

    def __init__(self, parent: QWidget, button_text: str, command: Callable[[], None]) -> None:
        super().__init__(parent)
        self.setObjectName("notice")
        self.label = plain_label(wrap=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.button = QToolButton()
        self.button.setText(button_text)
        self.button.clicked.connect(lambda: command())
        self._is_warning = False
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 5, 4)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.button)
        self.hide()

    @property
    def text(self) -> str:
        return self.label.text()

    def say(self, text: str, is_warning: bool = False) -> None:
        """Empty text hides the notice."""
        if (text, is_warning) != (self.text, self._is_warning):
            self._is_warning = is_warning
            self.label.setText(text)
            self.restyle()
            self.setVisible(bool(text))

    def restyle(self) -> None:
        theme = current_theme()
        paper, edge = (theme.warning_paper, theme.warning) if self._is_warning else (theme.info_paper, theme.accent)
        self.setStyleSheet(
            f"#notice {{ background: {paper}; border: 1px solid {edge}; border-radius: 4px; }}"
            f"QLabel {{ color: {theme.ink}; }}"
        )

    def fit_within(self, width_px: int) -> None:
        text_px = max(map(self.fontMetrics().horizontalAdvance, self.text.split("\n")))
        button_px = 0 if self.button.isHidden() else self.button.sizeHint().width()
        width = min(text_px + button_px + 34, width_px)
        self.resize(width, max(self.heightForWidth(width), self.button.sizeHint().height() + 10))
