"""What the map asks of whoever has its mouse and keys. Positions are metres in the map's plane."""

import numpy as np
from PySide6.QtCore import Qt

from .drawing import Sketch
from .scene import Scene

Modifiers = Qt.KeyboardModifier


class InputHandler:
    """It does nothing by itself. The tools extend it."""

    cursor = Qt.CursorShape.CrossCursor
    # Whether the left button pans.
    pans = False

    def press(self, xy: np.ndarray, modifiers: Modifiers) -> None: ...

    def move(self, xy: np.ndarray, modifiers: Modifiers) -> None: ...

    def release(self, xy: np.ndarray, modifiers: Modifiers) -> None: ...

    def paint(self, sketch: Sketch, scene: Scene) -> None: ...

    # Each of these four says whether it acted.

    def double_click(self, xy: np.ndarray) -> bool:
        return False

    def right_click(self, xy: np.ndarray) -> bool:
        return self.cancel()

    def key(self, key: Qt.Key, modifiers: Modifiers) -> bool:
        return False

    def cancel(self) -> bool:
        return False

    def preview(self, scene: Scene) -> Scene:
        """The site as it would be if the gesture ended now."""
        return scene
