"""Choosing which labels to draw and where, so that they thin out instead of overlapping."""

from collections.abc import Callable, Sequence

import numpy as np

from wfdesigner.geometry.planar import norm

# Smaller cells pack labels closer, but are slower to search.
_CELL_PX = 3
# A cell's number is its column times this, plus its row.
_ROWS = 2**30
# Labels keep off a cable for this far from its ends, if they can.
_CABLE_REACH_PX = 48


def place_labels(
    screen: np.ndarray,
    radii_px: np.ndarray,
    cables: np.ndarray,
    order: Sequence[int],
    width_px: Callable[[int], float],
    height_px: float,
) -> dict[int, tuple[float, float]]:
    """For each marker whose label fits, the offset of the label's top left corner. Earlier ones in `order` win.

    A marker of no size is the middle of an area, and its label is centred on it.
    """
    square = np.stack(np.meshgrid(*[np.linspace(-0.6, 0.6, 4)] * 2), axis=-1).reshape(-1, 2)
    taken = _cells_at((screen[:, None] + radii_px[:, None, None] * square)[radii_px > 0])
    crossed = _cells_at(_near_ends(cables))
    points, radii, placed = screen.tolist(), radii_px.tolist(), {}
    for marker in order:
        (x, y), width = points[marker], width_px(marker)
        gap = radii[marker] * 0.6 + _CELL_PX
        right, left, above, below, middle = gap, -gap - width, -gap - height_px + 2, gap - 2, -height_px / 2
        best = None
        for offset in (
            *([] if radii[marker] else [(-width / 2, middle)]),
            *((across, down) for across in (right, left) for down in (above, below)),
            (right + 1, middle),
            (left - 1, middle),
            (-width / 2, above - 3),
            (-width / 2, below + 3),
        ):
            start, rows = _cell(x + offset[0], y + offset[1]), int(height_px // _CELL_PX)
            # Markers and labels are at least as tall as half a label, so three rows of cells find them all.
            lines = [
                range(start + row, start + int(width / _CELL_PX + 2) * _ROWS, _ROWS) for row in (0, rows // 2, rows)
            ]
            if all(map(taken.isdisjoint, lines)):
                is_clear = all(map(crossed.isdisjoint, lines))
                if is_clear or best is None:
                    best = offset, lines[0], rows
                if is_clear:
                    break
        if best:
            placed[marker], line, rows = best
            for row in range(rows + 1):
                taken.update(range(line.start + row, line.stop + row, _ROWS))
    return placed


def _cell(x: float, y: float) -> int:
    return int(x // _CELL_PX) * _ROWS + int(y // _CELL_PX)


def _cells_at(points: np.ndarray) -> set[int]:
    cells = (points.reshape(-1, 2) // _CELL_PX).astype(np.int64)
    return set((cells[:, 0] * _ROWS + cells[:, 1]).tolist())


def _near_ends(segments: np.ndarray) -> np.ndarray:
    both_ways = np.concatenate([segments, segments[:, ::-1]])
    along = both_ways[:, 1] - both_ways[:, 0]
    shares = np.arange(0, _CABLE_REACH_PX, _CELL_PX) / np.maximum(norm(along), 1e-9)[:, None]
    return np.asarray((both_ways[:, :1] + shares[:, :, None] * along[:, None])[shares <= 0.5])
