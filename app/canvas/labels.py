"""Choosing which labels to draw, so that they thin out instead of overlapping."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

_CELL_PX = 4


def place_labels(
    screen: np.ndarray, radii_px: np.ndarray, order: Sequence[int], width_px: Callable[[int], float], height_px: float
) -> dict[int, tuple[float, float]]:
    """For each marker whose label fits, the offset of the label's top left corner. Earlier ones in `order` win."""

    def cells(left: float, top: float, width: float, height: float) -> list[tuple[int, int]]:
        columns = range(int(left // _CELL_PX), int((left + width) // _CELL_PX) + 1)
        return list(product(columns, range(int(top // _CELL_PX), int((top + height) // _CELL_PX) + 1)))

    points, radii = screen.tolist(), radii_px.tolist()
    taken: set[tuple[int, int]] = set()
    for (x, y), radius in zip(points, radii, strict=True):
        taken.update(cells(x - radius / 2, y - radius / 2, radius, radius))
    placed = {}
    for marker in order:
        (x, y), gap, width = points[marker], radii[marker] / 2 + _CELL_PX, width_px(marker)
        for left, top in ((gap, -height_px), (gap, 0), (-gap - width, -height_px), (-gap - width, 0)):
            if taken.isdisjoint(cells(x + left, y + top, width, height_px)):
                taken.update(cells(x + left - 2, y + top, width + 4, height_px))
                placed[marker] = (left, top)
                break
    return placed
