"""Between metres in the local plane and pixels on the screen."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QTransform


@dataclass(frozen=True)
class Camera:
    centre: tuple[float, float]
    px_per_m: float
    width_px: int
    height_px: int

    def to_screen(self, xy: np.ndarray) -> np.ndarray:
        return np.asarray((xy - self.centre) * (self.px_per_m, -self.px_per_m) + self._middle)

    def point(self, xy: np.ndarray) -> QPointF:
        return QPointF(*self.to_screen(xy).tolist())

    def to_metres(self, x_px: float, y_px: float) -> np.ndarray:
        return np.asarray((np.array([x_px, y_px]) - self._middle) / (self.px_per_m, -self.px_per_m) + self.centre)

    def sees(self, screen: np.ndarray, margin_px: float = 20) -> np.ndarray:
        return np.asarray((np.abs(screen - self._middle) <= self._middle + margin_px).all(axis=-1))

    def bounds(self, span: float = 1) -> tuple[np.ndarray, np.ndarray]:
        """The south-west and north-east corners of the view, or of one `span` times as wide and tall."""
        half = span * self._middle / self.px_per_m
        return self.centre - half, self.centre + half

    @property
    def transform(self) -> QTransform:
        origin = self.point(np.zeros(2))
        return QTransform(self.px_per_m, 0, 0, -self.px_per_m, origin.x(), origin.y())

    @property
    def _middle(self) -> np.ndarray:
        return np.array([self.width_px / 2, self.height_px / 2])


def round_step(most: float) -> float:
    """The largest of 1, 2, 5, 10, 20… that is no more than `most`."""
    decade = 10.0 ** math.floor(math.log10(most))
    return decade * max(factor for factor in (1, 2, 5) if factor == 1 or factor * decade <= most)
