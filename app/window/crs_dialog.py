"""Changing the project's CRS: converting its coordinates, or saying what they already are."""

from PySide6.QtWidgets import QMessageBox, QWidget

from wfdesigner.model import Project

from ..document import Document
from ..plain_text import Button, message_box


def change_crs(window: QWidget, document: Document) -> None:
    from wfdesigner.io.reproject import has_site, reproject

    from ..importing.crs_picker import pick_crs

    old = document.project.crs
    crs = pick_crs(window, old)
    if crs is None or (crs or None) == old:
        return
    new = crs or None
    convert = old is not None
    if has_site(document.project):
        answer = _ask_whether_to_convert(window, old, new)
        if answer is None:
            return
        convert = answer

    def changed(project: Project) -> Project:
        return reproject(project, new) if convert else project.changed(crs=new)

    document.edit("Change CRS", changed)


def _ask_whether_to_convert(window: QWidget, old: str | None, new: str | None) -> bool | None:
    """None cancels."""
    target = new or "local metres"
    text = f"Keep the numbers: the coordinates are already in {target}, and only the label was wrong or missing."
    if old:
        text = f"Convert: the site stays where it is, and its coordinates change from {old} to {target}.\n\n{text}"
    box = message_box(window, QMessageBox.Icon.Question, text, Button.Cancel)
    convert = box.addButton("Convert", QMessageBox.ButtonRole.AcceptRole) if old else None
    keep = box.addButton("Keep the numbers", QMessageBox.ButtonRole.AcceptRole)
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return False if clicked is keep else True if convert is not None and clicked is convert else None
