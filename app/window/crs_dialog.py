"""Changing the project's CRS: converting its coordinates, or saying what they already are."""

from contextlib import suppress

from PySide6.QtWidgets import QMessageBox, QWidget

from wfdesigner.io.conversion import Conversion
from wfdesigner.model import InputError, Project

from ..document import Document
from ..plain_text import Button, message_box
from ..waiting import edit_patiently


def choose_crs(window: QWidget, document: Document) -> None:
    from ..importing.crs_picker import pick_crs

    if crs := pick_crs(window, document.project.crs):
        change_crs(window, document, crs)


def change_crs(window: QWidget, document: Document, crs: str | None) -> None:
    """None is local metres."""
    from wfdesigner.io.reproject import has_site, reproject

    old = document.project.crs
    if crs == old:
        return
    convert = _ask_whether_to_convert(window, document.project, crs) if has_site(document.project) else old is not None
    if convert is not None:
        edit_patiently(
            window,
            document,
            "Change CRS",
            lambda project: reproject(project, crs) if convert else project.changed(crs=crs),
        )


def _ask_whether_to_convert(window: QWidget, project: Project, new: str | None) -> bool | None:
    """None cancels."""
    old, target = project.crs, new or "local metres"
    text = f"Keep the numbers: the coordinates are already in {target}, and only the label was wrong or missing."
    if old:
        change = f"Convert: the site stays where it is, and its coordinates change from {old} to {target}."
        with suppress(InputError):  # converting will report it
            change = f"{change} {Conversion.of(project, new).note}".strip()
        text = f"{change}\n\n{text}"
    box = message_box(window, QMessageBox.Icon.Question, text, Button.Cancel)
    convert = box.addButton("Convert", QMessageBox.ButtonRole.AcceptRole) if old else None
    keep = box.addButton("Keep the numbers", QMessageBox.ButtonRole.AcceptRole)
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return False if clicked is keep else True if convert is not None and clicked is convert else None
