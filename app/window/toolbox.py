"""The map's tools, and the strip above the map that explains the current one and takes typed coordinates."""

import re
from functools import partial

import numpy as np
from PySide6.QtCore import QLocale, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QDoubleSpinBox, QHBoxLayout, QLabel, QLineEdit, QSizePolicy, QWidget

from wfdesigner.edits.chains import add_hole, add_zone
from wfdesigner.edits.hand_layout import connect
from wfdesigner.edits.link_rules import set_link_rule
from wfdesigner.edits.paths import add_line, add_road
from wfdesigner.model import InputError, Junction, Point, Substation, Turbine

from ..canvas.canvas import Canvas
from ..plain_text import plain_label
from ..tables.attribute import read_number
from ..tables.site_lists import Corner, coordinate_attributes, in_degrees
from ..tools.areas import AreaTool, MeasureTool
from ..tools.linking import PairTool
from ..tools.paths import PathTool
from ..tools.placing import AddNodeTool, ConnectionTool, GridTool, RowTool
from ..tools.selecting import MoveTool, SelectTool
from ..tools.tool import PanTool, PointTool, Tool


def _make_tools(canvas: Canvas) -> dict[str, Tool]:
    return {
        "pan": PanTool(canvas),
        "move": MoveTool(canvas),
        "measure": MeasureTool(canvas),
        "turbine": AddNodeTool(canvas, Turbine),
        "row": RowTool(canvas),
        "grid": GridTool(canvas),
        "substation": AddNodeTool(canvas, Substation),
        "junction": AddNodeTool(canvas, Junction),
        "connection": ConnectionTool(canvas),
        "zone": AreaTool(canvas, "zone", add_zone),
        "costly_zone": AreaTool(canvas, "costly zone", partial(add_zone, costly=True)),
        "hole": AreaTool(canvas, "hole", add_hole),
        "boundary": AreaTool(canvas, "boundary", lambda project, points: project.changed(boundary=points)),
        "line": PathTool(canvas, "line", add_line),
        "connect": PairTool(
            canvas, "Connect", "Click a turbine, then the node that it should send its power to.", connect, chains=True
        ),
        "close_ring": PairTool(
            canvas,
            "Close ring",
            "Click the ends of two strings, to join them with a normally open link.",
            partial(connect, normally_open=True),
        ),
        "force": PairTool(
            canvas,
            "Force link",
            "Click two nodes that every layout must join.",
            lambda project, one, other: set_link_rule(project, [(one, other)], "forced"),
        ),
        "ban": PairTool(
            canvas,
            "Ban link",
            "Click two nodes that no layout may join.",
            lambda project, one, other: set_link_rule(project, [(one, other)], "banned"),
        ),
    }


class _Hint(QLabel):
    """Shortened to fit, with the whole text as its tooltip."""

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)
        painter.end()


class Toolbox(QWidget):
    tool_changed = Signal()

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self.canvas, self.document = canvas, canvas.document
        self.select = SelectTool(canvas)
        self.road = PathTool(canvas, "road", add_road)
        self.tools = {"select": self.select, "road": self.road, **_make_tools(canvas)}
        self.current = "select"
        self.hint, self.entry = _Hint(), QLineEdit()
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.entry.setFixedWidth(19 * self.fontMetrics().horizontalAdvance("0"))
        self.entry.returnPressed.connect(self._place_typed)
        self.settings = [(plain_label(), self._spin_box(number)) for number in range(2)]
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 2, 2, 2)
        row.addWidget(self.hint, 1)
        for widget in (*(widget for pair in self.settings for widget in pair), self.entry):
            row.addWidget(widget)
        self.setFixedHeight(self.settings[0][1].sizeHint().height() + 5)
        canvas.set_tool(self.select)
        canvas.escaped.connect(self._escape)
        canvas.typed.connect(self._start_typing)
        canvas.plane_changed.connect(self._drop_points)
        self.document.changed.connect(self._follow_project)
        self.document.opened.connect(lambda: self.choose("select"))
        self.choose("select")

    def choose(self, name: str) -> None:
        self._drop_points()
        self.current, tool = name, self.tools[name]
        self.canvas.set_tool(tool)
        self.hint.setText(tool.hint)
        self.hint.setToolTip(tool.hint)
        self.entry.clear()
        self.entry.setVisible(isinstance(tool, PointTool))
        for number, (label, box) in enumerate(self.settings):
            label.setVisible(number < len(tool.settings))
            box.setVisible(number < len(tool.settings))
        for (label, box), setting in zip(self.settings, tool.settings, strict=False):
            label.setText(setting.title)
            box.setValue(setting.metres)
        self._follow_project()
        self.canvas.setFocus()
        self.tool_changed.emit()

    def _spin_box(self, number: int) -> QDoubleSpinBox:
        box = QDoubleSpinBox(decimals=1, minimum=1, maximum=99_999, singleStep=50, suffix=" m")
        box.setLocale(QLocale.c())
        box.valueChanged.connect(lambda metres: setattr(self.tools[self.current].settings[number], "metres", metres))
        return box

    def _follow_project(self) -> None:
        self.tools[self.current].project_changed()
        x, y = (attribute.title.lower() for attribute in coordinate_attributes(self.document.project))
        self.entry.setPlaceholderText(f"{x}, {y}")
        self.entry.setToolTip(f"Type {x}, {y} and press Enter; or @east, north in metres from the last point")

    def _drop_points(self) -> None:
        self.canvas.tool.cancel()
        if isinstance(self.canvas.tool, PointTool):
            self.canvas.tool.last = None

    def _escape(self) -> None:
        if self.current == "select":
            self.document.selection.clear()
        else:
            self.choose("select")

    def _start_typing(self, text: str) -> None:
        if isinstance(self.canvas.tool, PointTool):
            self.entry.setFocus()
            self.entry.setText(text)

    def _place_typed(self) -> None:
        tool, text = self.canvas.tool, self.entry.text().strip()
        if not isinstance(tool, PointTool):
            return
        try:
            if text.startswith("@"):
                offset = np.array(parse_point(text[1:]))
                if isinstance(tool, MoveTool) and not tool.points:
                    tool.place(np.zeros(2))
                if tool.last is None:
                    raise InputError("An offset is measured from the last point. Place one first.")
                tool.place(tool.last + offset)
            elif text:
                point = parse_point(text)
                if in_degrees(self.document.project) and (abs(point[0]) > 360 or abs(point[1]) > 90):
                    raise InputError("The project is in degrees. Type the longitude, then the latitude.")
                tool.place(self.canvas.reach(point))
        except InputError as error:
            self.document.refused.emit(str(error))
            return
        self.entry.clear()
        self.canvas.setFocus()
        self.canvas.redraw()


def parse_point(text: str) -> Point:
    """Two numbers, set apart by a semicolon, a space or a comma. Decimal commas need one of the first two."""
    text = text.strip()
    for separator in (r"\s*[;\t]\s*", r",\s+", r"\s+", ","):
        if len(parts := re.split(separator, text)) == 2:
            corner = Corner(x=read_number(parts[0]), y=read_number(parts[1]))
            return corner.x, corner.y
    raise InputError("Type two numbers, such as 1200, 350.5.")
