"""The command line's two doors into the Qt application, which is loaded only when one is used."""

from pathlib import Path

from wfdesigner.model import Project


def open_window(path: Path | None) -> int:
    from wfdesigner_app.main import run_window

    return int(run_window(path))


def draw_sheets(project: Project, path: Path) -> None:
    from wfdesigner_app.drawing.export import export_drawing

    export_drawing(project, path)
