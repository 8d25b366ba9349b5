"""What an empty window offers: New, Open, Import, the examples and recent files."""

from collections.abc import Callable
from functools import cache, partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QPalette
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QPushButton, QToolButton, QVBoxLayout, QWidget

from wfdesigner.io.bundled import example_names, load_example, resource_path
from wfdesigner.wording import counted

from ..panels.form import heading
from ..plain_text import menu_text, plain_label, tooltip
from .commands import Commands
from .project_files import ProjectFiles, recent_files


def application_icon() -> QIcon:
    return QIcon(str(resource_path("icons", "wfdesigner.png")))


@cache
def example_titles() -> dict[str, tuple[str, str]]:
    """Each example's title and a few words on it, smallest first."""
    projects = sorted(((name, load_example(name)) for name in example_names()), key=lambda pair: len(pair[1].turbines))
    return {
        name: (
            project.name,
            f"{counted(len(project.turbines), 'turbine')}, "
            + counted(len(project.substations), "substation site" if project.rules.max_substations else "substation")
            + (", link limits" if project.rules.link_limits else "")
            + (", roads and hills" if project.roads and project.terrain else ""),
        )
        for name, project in projects
    }


class WelcomePage(QWidget):
    def __init__(self, commands: Commands, files: ProjectFiles, solve_example: Callable[[str], None]) -> None:
        super().__init__()
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        logo, name = QLabel(), heading("wfdesigner")
        logo.setPixmap(application_icon().pixmap(64, 64))
        font = name.font()
        font.setPointSizeF(font.pointSizeF() * 2.2)
        name.setFont(font)
        masthead = QGridLayout()
        masthead.addWidget(logo, 0, 0, 2, 1)
        masthead.addWidget(name, 0, 1)
        masthead.addWidget(_faint("Least-cost collector cables for wind farms"), 1, 1)
        masthead.setColumnStretch(1, 1)
        masthead.setHorizontalSpacing(14)
        masthead.setVerticalSpacing(0)

        start = QVBoxLayout()
        start.addWidget(heading("Start"))
        for command in ("new", "open", "import"):
            button = QToolButton(autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setDefaultAction(commands[command])
            button.setIconSize(QSize(26, 26))
            start.addWidget(button)
        start.addWidget(_faint("or drop a file on this window"))
        if recent := recent_files()[:5]:
            start.addSpacing(14)
            start.addWidget(heading("Recent"))
            for path in recent:
                title = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 220)
                start.addWidget(_link(title, str(path), partial(files.open, path)))
        start.addStretch()

        examples = QGridLayout()
        examples.setHorizontalSpacing(14)
        examples.addWidget(heading("Examples"), 0, 0, 1, 3)
        self.solve_buttons: dict[str, QPushButton] = {}
        for row, (example, (title, summary)) in enumerate(example_titles().items(), 1):
            self.solve_buttons[example] = solve = QPushButton("Solve")
            solve.clicked.connect(lambda _=False, chosen=example: solve_example(chosen))
            examples.addWidget(_link(title, "Open this example", partial(files.open_example, example)), row, 0)
            examples.addWidget(_faint(summary), row, 1)
            examples.addWidget(solve, row, 2)
        examples.setRowStretch(examples.rowCount(), 1)

        columns = QHBoxLayout()
        columns.addLayout(start)
        columns.addSpacing(60)
        columns.addLayout(examples)
        page = QGridLayout(self)
        page.addLayout(masthead, 1, 1)
        page.addLayout(columns, 3, 1)
        page.setRowMinimumHeight(2, 24)
        for stretch, edge, weight in (
            (page.setRowStretch, 0, 2),
            (page.setRowStretch, 4, 3),
            (page.setColumnStretch, 0, 1),
            (page.setColumnStretch, 2, 1),
        ):
            stretch(edge, weight)


def _faint(text: str) -> QLabel:
    label = plain_label(text)
    label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


def _link(text: str, tip: str, command: Callable[[], object]) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setText(menu_text(text))
    button.setToolTip(tooltip(tip))
    button.setCursor(Qt.CursorShape.PointingHandCursor)
    button.clicked.connect(lambda: command())
    return button
