"""From grids of heights, each in its own CRS, to the one grid that a project holds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wfdesigner.geometry.planar import norm
from wfdesigner.geometry.projection import Plane, is_geographic
from wfdesigner.io.reading import limits
from wfdesigner.io.reading.height_grid import HeightGrid
from wfdesigner.model import InputError, Terrain

Move = Callable[[np.ndarray], np.ndarray]

# Unless the user asks for more. So many samples take about 3 MB in a project file, and a finer grid than this shows
# ditches and walls, which are no slopes to a trencher.
USUAL_SAMPLES, USUAL_FINEST_M = 1_000_000, 5.0
# A power of two, so that the last bits of each height are zeros and pack well.
_HEIGHT_STEP_M = 1 / 128
_STRIP_CELLS = 2**22
# Grids often mark blanks so without saying it. No ground is that far from the sea, even in millimetres.
_USUAL_BLANKS, _FURTHEST = (-9999, -32767, -32768, -99999, -999999), 1e7


@dataclass(frozen=True)
class Source:
    """A grid, with the way from its coordinates to the project's and back."""

    title: str
    grid: HeightGrid
    to_project: Move
    from_project: Move
    # What turns one of its values into metres above the sea.
    to_height_m: float = 1

    def places(self, points: np.ndarray) -> np.ndarray:
        own = self.from_project(points)
        if is_geographic(self.grid.crs):
            # Some count longitude from 0 to 360.
            middle = self.grid.points(np.divide(self.grid.size, 2))[0]
            with np.errstate(invalid="ignore"):
                own = np.column_stack([middle + (own[:, 0] - middle + 180) % 360 - 180, own[:, 1]])
        return self.grid.places(own)

    def covers(self, points: np.ndarray) -> np.ndarray:
        places = self.places(points)
        return np.asarray(((places >= -0.5) & (places <= np.subtract(self.grid.size, 0.5))).all(axis=1))

    def cell_at(self, point: np.ndarray) -> np.ndarray:
        """In the project's coordinates: the sample nearest to a point, and those of the next column and row."""
        place = np.nan_to_num(self.places(point[None])[0]).round().clip(0, np.subtract(self.grid.size, 1))
        return self.to_project(self.grid.points(place + np.array([(0, 0), (1, 0), (0, 1)])))

    def cell_m(self, plane: Plane, point: np.ndarray) -> np.ndarray:
        corners = plane.to_metres(self.cell_at(point))
        return norm(corners[1:] - corners[0])


@dataclass(frozen=True)
class Lattice:
    """Where a terrain's samples lie."""

    origin: tuple[float, float]
    step: tuple[float, float]
    size: tuple[int, int]

    def points(self) -> np.ndarray:
        places = np.stack(np.meshgrid(*map(np.arange, self.size)), axis=-1).reshape(-1, 2)
        return np.asarray(places * self.step + self.origin)


def units_per_m(plane: Plane, point: np.ndarray) -> np.ndarray:
    """Of the project's x and y, at a point."""
    nudge = 1e-4 if is_geographic(plane.crs) else 10
    corners = plane.to_metres(point + nudge * np.array([(0, 0), (1, 0), (0, 1)]))
    return np.asarray(nudge / norm(corners[1:] - corners[0]))


def lattice_over(
    bounds: np.ndarray,
    plane: Plane,
    source: Source,
    most: int,
    step_m: float | None = None,
    least_m: float = USUAL_FINEST_M,
) -> Lattice:
    """Between a south-west and a north-east corner. Where it can, it keeps the source's own samples."""
    middle, extent = bounds.mean(axis=0), np.ptp(bounds, axis=0)
    per_m, cell = units_per_m(plane, middle), source.cell_at(middle)
    sides = cell[1:] - cell[0]
    own_step = np.abs(sides.diagonal())
    is_aligned = np.abs(sides[::-1].diagonal()).max() < 1e-7 * own_step.min()
    finest_m = float(source.cell_m(plane, middle).min())
    if step_m is not None:
        step = step_m * per_m
    elif is_aligned:
        step = own_step * np.ceil(least_m / finest_m - 0.01).clip(1)
    else:
        # Samples that fall between the source's round off its ridges, and less so if there are more of them.
        step = max(np.floor(finest_m / 2), least_m) * per_m
    while np.prod(extent / step + 3) > most:
        growth = np.sqrt(np.prod(extent / step + 3) / most)
        unit = own_step if is_aligned and step_m is None else per_m
        step = unit * np.ceil(step * growth / unit + 1e-6)
    anchor = cell[0] if is_aligned and np.allclose(step / own_step, (step / own_step).round()) else np.zeros(2)
    first, last = np.floor((bounds[0] - anchor) / step + 1e-6), np.ceil((bounds[1] - anchor) / step - 1e-6)
    (x, y), (dx, dy) = (anchor + first * step).tolist(), step.tolist()
    columns, rows = (last - first + 1).clip(2).astype(int).tolist()
    return Lattice((x, y), (dx, dy), (columns, rows))


def resampled(sources: list[Source], lattice: Lattice) -> np.ndarray:
    """Metres by row and column. Each source fills in what those before it leave, so tiles meet without a seam."""
    points, shape = lattice.points(), lattice.size[::-1]
    totals, middle = np.zeros((2, len(points))), points.reshape(*shape, 2)[shape[0] // 2, shape[1] // 2]
    for source in sources:
        if (is_open := totals[1] < 0.999).any():
            corners = source.places(middle + np.array([(0, 0), *np.diag(lattice.step)]))
            corners = np.nan_to_num(corners, posinf=0, neginf=0)
            strides = np.abs(corners[1:] - corners[0]).max(axis=0)
            block = (strides + 1e-3).clip(1, source.grid.size).astype(int)
            totals[:, is_open] += _weighed(source, source.places(points[is_open]), block, corners[0])
    # A sample stands for the ground up to halfway to the next.
    heights_m = np.where(totals[1] > 0.499, totals[0] / totals[1].clip(0.499), np.nan)
    return np.asarray((heights_m / _HEIGHT_STEP_M).round() * _HEIGHT_STEP_M).reshape(shape)


def _weighed(source: Source, places: np.ndarray, block: np.ndarray, anchor: np.ndarray) -> np.ndarray:
    """For each place: its height times the share of the ground around it that is known, and that share."""
    from scipy.ndimage import map_coordinates

    size, totals = np.array(source.grid.size), np.zeros((2, len(places)))
    is_near = ((places > -block) & (places < size - 1 + block)).all(axis=1)
    if not is_near.any():
        return totals
    places = places[is_near].round(5)
    # Blocks of cells are averaged. One is centred on the anchor, so that those of neighbouring tiles line up.
    first = np.floor(anchor + 0.501) - block // 2
    start = (first + block * (np.floor((places.min(axis=0) - first) / block) - 1)).astype(int)
    end = np.minimum(np.ceil(places.max(axis=0)).astype(int) + 2 * block, size)
    if np.prod(end - start.clip(0), dtype=float) > limits.MAX_RASTER_CELLS:
        raise InputError(
            f"{source.title} has more than the {limits.MAX_RASTER_CELLS:,} cells under the site that can be read. "
            "Import the turbines first, or save it with larger cells."
        )
    at = ((places - start - (block - 1) / 2) / block).T[::-1]
    for total, means in zip(totals, _block_means(source.grid, start, end, block), strict=True):
        total[is_near] = map_coordinates(means, at, order=1, mode="grid-constant")
    totals[0] *= source.to_height_m
    return totals


def _block_means(grid: HeightGrid, start: np.ndarray, end: np.ndarray, block: np.ndarray) -> np.ndarray:
    """Of the values with zero for blanks, and of whether they are known. `start` may lie before the grid's."""
    (left, top), (right, bottom), (wide, high) = start.tolist(), end.tolist(), block.tolist()
    columns = slice(max(left, 0), right)
    firsts = np.arange(left, right, wide)
    skipped = int((firsts + wide <= 0).sum())
    cuts = firsts[skipped:].clip(0) - columns.start
    sums = np.zeros((2, -((top - bottom) // high), len(firsts)))
    strip = max(_STRIP_CELLS // (right - columns.start), 1)
    with grid.opened() as read:
        for row in range(max(top, 0), bottom, strip):
            values = read(slice(row, min(row + strip, bottom)), columns)
            is_known = (np.abs(values) < _FURTHEST) & ~np.isin(values, _USUAL_BLANKS)
            rows = (np.arange(len(values)) + row - top) // high
            for total, addends in zip(sums, (np.where(is_known, values, 0), is_known), strict=True):
                np.add.at(total[:, skipped:], rows, np.add.reduceat(addends, cuts, axis=1, dtype=float))
    return np.asarray(sums / (wide * high))


def as_terrain(lattice: Lattice, heights_m: np.ndarray) -> Terrain | None:
    """Without the blank rows and columns at its edges. None if not one cell is left."""
    columns, rows = (np.flatnonzero(np.isfinite(heights_m).any(axis=axis)) for axis in (0, 1))
    if min(len(columns), len(rows)) < 2:
        return None
    x, y = (np.array([columns[0], rows[0]]) * lattice.step + lattice.origin).tolist()
    return Terrain.from_samples((x, y), lattice.step, heights_m[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1])
