"""Working out the lanes of shared trenches for each new scene: at once if that is quick, or else in the background."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from wfdesigner.ground.lanes import Lanes, side_by_side

from ..background import Background
from .scene import Scene

# More would spare larger layouts a moment without their lanes after an edit, but slow the edit.
_MOST_QUICK_POINTS = 1500


class LaneFinder(QObject):
    # Ask again.
    found = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._background = Background(self)
        self._known: tuple[Scene, Lanes] | None = None

    @property
    def is_running(self) -> bool:
        return self._background.is_running

    def forget(self) -> None:
        self._background.abandon()
        self._known = None

    def lanes(self, scene: Scene) -> Lanes | None:
        """None if circuits share no trenches, and until the lanes are found."""
        if not scene.project.rules.shared_trenches or not scene.links:
            return None
        if self._known and _same_routes(self._known[0], scene):
            return self._known[1]
        if len(scene.route_xy) <= _MOST_QUICK_POINTS:
            self._known = _with_lanes(scene)
            return self._known[1]
        if not self.is_running:
            self._background.start(lambda _: _with_lanes(scene), self._keep)
        return None

    def _keep(self, known: tuple[Scene, Lanes]) -> None:
        self._known = known
        self.found.emit()


def _same_routes(one: Scene, other: Scene) -> bool:
    return np.array_equal(one.route_xy, other.route_xy) and np.array_equal(one.route_link, other.route_link)


def _with_lanes(scene: Scene) -> tuple[Scene, Lanes]:
    return scene, side_by_side(np.split(scene.route_xy, np.flatnonzero(np.diff(scene.route_link)) + 1))
