"""Showing users' text as text. Qt would otherwise take a name such as <b>T1</b> for markup."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget

Button = QMessageBox.StandardButton


def plain_label(text: str = "", *, wrap: bool = False) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    return label


def tooltip(text: str) -> str:
    lines = html.escape(text).replace("\n", "<br>")
    wrapping = "normal" if max(map(len, text.split("\n"))) > 60 else "pre"
    return f"<p style='white-space:{wrapping}'>{lines}</p>" if text else ""


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


def message_box(parent: QWidget | None, kind: QMessageBox.Icon, text: str, buttons: Button = Button.Ok) -> QMessageBox:
    box = QMessageBox(kind, "wfdesigner", "", buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def ask(
    parent: QWidget | None, text: str, buttons: Button, kind: QMessageBox.Icon = QMessageBox.Icon.Question
) -> Button:
    box = message_box(parent, kind, text, buttons)
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def warn(parent: QWidget | None, text: str) -> None:
    ask(parent, text, Button.Ok, QMessageBox.Icon.Warning)
