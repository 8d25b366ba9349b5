"""The map that is worked on: it pans, and hands the mouse and keys to the current tool."""

import math
from collections.abc import Collection

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QFocusEvent, QHelpEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from wfdesigner.edits.items import Item

from ..assessment import Assessor
from ..document import Document
from ..plain_text import tooltip
from .describing import describe
from .drawing import Sketch, pen
from .input_handler import InputHandler
from .map_view import MapView
from .picking import Picker
from .scene import Scene
from .snapping import Snapping

Button = Qt.MouseButton


class Canvas(MapView):
    # The cursor's project coordinates, or None when it leaves.
    cursor_moved = Signal(object)
    # Where on the screen to show the context menu.
    menu_wanted = Signal(QPoint)
    # Esc was pressed with nothing for the tool to cancel.
    escaped = Signal()
    # The first character of a coordinate.
    typed = Signal(str)

    def __init__(self, document: Document, assessor: Assessor, parent: QWidget | None = None) -> None:
        super().__init__(document, assessor, parent)
        self.tool = InputHandler()
        self.snapping = Snapping()
        self._snapped: np.ndarray | None = None
        self._pan_from: QPointF | None = None
        self._pressed_at = QPointF()
        self._space_held = False
        self.setAccessibleName("Map")

    @property
    def picker(self) -> Picker:
        return Picker(self.site, self.camera.px_per_m, self.hidden)

    def set_tool(self, tool: InputHandler) -> None:
        self.tool, self._snapped = tool, None
        self.viewport().setCursor(tool.cursor)
        self.redraw()

    def snap(self, xy: np.ndarray, *, nodes: bool = True, ignore: Collection[Item] = ()) -> np.ndarray | None:
        """Where the cursor is pulled to, which is then marked. Ctrl and Shift keep their meanings; Alt lets go."""
        free = QApplication.keyboardModifiers() & Qt.KeyboardModifier.AltModifier
        self._snapped = None if free else self.snapping.snap(self, xy, nodes=nodes, ignore=ignore)
        return self._snapped

    def rounded(self, xy: np.ndarray) -> np.ndarray:
        """To whole metres, or finer when a pixel is."""
        return xy.round(max(math.ceil(math.log10(self.camera.px_per_m)), 0))

    def scene_to_paint(self) -> Scene:
        return self.tool.preview(self.site)

    def paint_over(self, sketch: Sketch, scene: Scene) -> None:
        self.tool.paint(sketch, scene)
        if self._snapped is not None:
            sketch.squares(self._snapped, 13, pen(sketch.theme.good, 1.5))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        self.hold_view()
        self._pressed_at = event.position()
        if event.button() != Button.LeftButton or self._space_held or self.tool.pans:
            self._pan_from = event.position()
        else:
            self.tool.press(self._metres(event), event.modifiers())
        self.redraw()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pan_from is not None:
            if self.has_dragged(event.position()):
                self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
                self._pressed_at = QPointF(math.inf, math.inf)
                self.pan(event.position() - self._pan_from)
                self._pan_from = event.position()
            return
        self._snapped = None
        self.tool.move(self._metres(event), event.modifiers())
        xy = self._metres(event) if self._snapped is None else self._snapped
        self.cursor_moved.emit(self.site.to_project(xy)[0])

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        panned, self._pan_from, self._snapped = self._pan_from is not None, None, None
        self.viewport().setCursor(self.tool.cursor)
        if event.button() == Button.RightButton and not self.has_dragged(event.position()):
            if not self.tool.right_click(self._metres(event)):
                self.menu_wanted.emit(event.globalPosition().toPoint())
        elif event.button() == Button.LeftButton and not panned:
            self.tool.release(self._metres(event), event.modifiers())
        self.redraw()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Button.MiddleButton:
            self.fit()
        elif event.button() != Button.LeftButton or not self.tool.double_click(self._metres(event)):
            self.mousePressEvent(event)
        self.redraw()

    def has_dragged(self, position: QPointF) -> bool:
        """Whether the mouse has moved too far from where it was pressed for that to be a click."""
        return (position - self._pressed_at).manhattanLength() > 4

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        # The mouse's menu opens on release, since the right button also pans.
        if event.reason() == QContextMenuEvent.Reason.Keyboard:
            self.menu_wanted.emit(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key == Qt.Key.Key_Space:
            self._space_held = True
        elif key == Qt.Key.Key_Escape:
            if not self.tool.cancel():
                self.escaped.emit()
        elif not self.tool.key(key, event.modifiers()):
            if key in ARROWS:
                east, north = ARROWS[key]
                self.pan(QPointF(-60 * east, 60 * north))
            elif event.text() and event.text() in "0123456789-+.@":
                self.typed.emit(event.text())
            else:
                event.ignore()
        self.redraw()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._space_held = False

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._space_held = False
        super().focusOutEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.cursor_moved.emit(None)

    def viewportEvent(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent) or event.type() != QEvent.Type.ToolTip:
            return bool(super().viewportEvent(event))
        item = self.picker.item_at(self.camera.to_metres(event.x(), event.y()))
        text = describe(item, self.site.project, self.assessor.latest) if item else ""
        QToolTip.showText(event.globalPos(), tooltip(text), self)
        return True

    def _metres(self, event: QMouseEvent) -> np.ndarray:
        return self.camera.to_metres(event.position().x(), event.position().y())


ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}
