"""The terrain's contour lines, for drawings."""

import math
from dataclasses import dataclass, field

import numpy as np
import shapely

from wfdesigner.geometry.planar import lines_of
from wfdesigner.ground.relief import Relief

# Paper shows no finer detail than so many samples across the view.
_MOST_SAMPLES_ACROSS = 500
_LEAST_INTERVAL_M = 0.5


@dataclass(frozen=True)
class Contours:
    interval_m: float = 0
    # By height: lines in the site's plane. They may reach a little beyond the view.
    lines: dict[float, shapely.Geometry] = field(default_factory=dict)


def contours_within(relief: Relief | None, corners_m: np.ndarray, most_levels: int) -> Contours:
    """Those in the box between two corners, at a round interval. Blank ground has none."""
    if relief is None:
        return Contours()
    rim = shapely.get_coordinates(shapely.box(*corners_m.ravel()).segmentize(np.ptp(corners_m, axis=0).max() / 8))
    places = (relief.plane.to_project(rim) - relief.terrain.origin) / relief.terrain.step
    if not np.isfinite(places).all():
        return Contours()
    low, high = np.floor(places.min(axis=0)).clip(0, relief.last), np.ceil(places.max(axis=0)).clip(0, relief.last)
    counts = np.minimum(high - low + 1, _MOST_SAMPLES_ACROSS).astype(int)
    columns, rows = (np.linspace(low[axis], high[axis], counts[axis]).round().astype(int) for axis in (0, 1))
    heights_m = np.ma.masked_invalid(relief.heights_m[np.ix_(rows, columns)].astype(float))
    if counts.min() < 2 or not heights_m.count():
        return Contours()

    from contourpy import contour_generator

    lowest, highest = float(heights_m.min()), float(heights_m.max())
    interval_m = round_step(max((highest - lowest) / most_levels, _LEAST_INTERVAL_M))
    tracer, lines = contour_generator(columns, rows, heights_m, line_type="Separate", corner_mask=False), {}
    for multiple in range(math.ceil(lowest / interval_m), math.ceil(highest / interval_m)):
        if paths := [np.asarray(path) for path in tracer.lines(multiple * interval_m)]:
            lines[multiple * interval_m] = shapely.transform(
                shapely.multilinestrings(lines_of(paths)), relief.to_metres
            )
    return Contours(interval_m, lines)


def height_text(height_m: float) -> str:
    return f"{height_m:,g}".replace("-", "−")


def round_step(least: float) -> float:
    """1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least * (1 - 1e-9))
