"""A terrain grid seen from the plane: heights, slopes, and lengths along the ground."""

from dataclasses import dataclass

import numpy as np

from wfdesigner.geometry.groups import each
from wfdesigner.geometry.planar import norm
from wfdesigner.geometry.projection import Plane
from wfdesigner.ground.shapes import EDGE_TOLERANCE_M
from wfdesigner.model import Terrain

# Two-point Gauss quadrature, which is all but exact for the gentle curve of a bilinear cell.
GAUSS_OFFSET = 0.5 / np.sqrt(3)
_FITTED_ACROSS = 9


@dataclass(frozen=True)
class Steps:
    """Segments cut at the edges of cells, in order."""

    segment: np.ndarray
    # From what share of its segment to what share.
    shares: np.ndarray
    # Along the ground; in plan where the ground is unknown.
    length_m: np.ndarray
    # On the edge between cells, the gentler one's. Infinite where the ground is unknown.
    slope_percent: np.ndarray


class Relief:
    """A place is a column and a row, which need not be whole. A cell lies between four samples."""

    def __init__(self, plane: Plane, terrain: Terrain) -> None:
        self.plane, self.terrain, self.heights_m = plane, terrain, terrain.samples()
        self.last = np.array(self.heights_m.shape[::-1]) - 1
        # A grid in degrees is curved in the plane. A cubic follows that to millimetres, and kernels can work it out.
        places = np.stack(np.meshgrid(*np.linspace(0, self.last, _FITTED_ACROSS).T), axis=-1).reshape(-1, 2)
        xy = self.to_metres(places)
        self.centre, self.span_m = xy.mean(axis=0), float(np.ptp(xy, axis=0).max())
        self.coefficients = np.linalg.lstsq(self._powers(xy), places, rcond=None)[0]
        middle = self.last / 2
        self.cell_m = norm(self.to_metres(middle + np.eye(2) / 2) - self.to_metres(middle - np.eye(2) / 2))
        self.slope_percent = self._slopes_percent()

    def to_metres(self, places: np.ndarray) -> np.ndarray:
        return self.plane.to_metres(places * self.terrain.step + self.terrain.origin)

    def places(self, xy: np.ndarray) -> np.ndarray:
        return np.asarray(self._powers(xy.reshape(-1, 2)) @ self.coefficients).reshape(xy.shape)

    def height_m(self, xy: np.ndarray) -> np.ndarray:
        """NaN where it is unknown."""
        places = self.places(xy)
        column, row, _ = self.gentlest_cells(places, places)
        across, up = (places - np.column_stack([column, row])).T
        low, high = (
            (1 - across) * self.heights_m[at, column] + across * self.heights_m[at, column + 1] for at in (row, row + 1)
        )
        margin = EDGE_TOLERANCE_M / self.cell_m
        return np.where(
            ((places >= -margin) & (places <= self.last + margin)).all(axis=1), low + up * (high - low), np.nan
        )

    def steps(self, segments: np.ndarray) -> Steps:
        ends, count = self.places(segments), len(segments)
        owners, shares = [np.arange(count)] * 2, [np.zeros(count), np.ones(count)]
        for axis in (0, 1):
            low, high = (np.sort(ends[:, :, axis], axis=1).clip(-1, self.last[axis] + 1)).T
            first = np.floor(low).astype(int) + 1
            owner, line = each((np.ceil(high).astype(int) - first).clip(0))
            owners.append(owner)
            shares.append((first[owner] + line - ends[owner, 0, axis]) / (ends[owner, 1, axis] - ends[owner, 0, axis]))
        owner, share = np.concatenate(owners), np.concatenate(shares).clip(0, 1)
        order = np.argsort(2 * owner + share, kind="stable")
        owner, share = owner[order], share[order]
        is_step = (owner[1:] == owner[:-1]) & (share[1:] > share[:-1])
        owner, between = owner[1:][is_step], np.column_stack([share[:-1], share[1:]])[is_step]
        start, end = (ends[owner, 0] + at[:, None] * (ends[owner, 1] - ends[owner, 0]) for at in between.T)
        column, row, slope = self.gentlest_cells(start, end)
        plan_m = norm(segments[:, 1] - segments[:, 0])[owner] * (between[:, 1] - between[:, 0])
        corner = np.column_stack([column, row])
        rises = (
            self._rise_m(column, row, start + at * (end - start) - corner, end - start)
            for at in (0.5 - GAUSS_OFFSET, 0.5 + GAUSS_OFFSET)
        )
        length_m = sum(np.hypot(plan_m, np.where(np.isfinite(slope), rise_m, 0)) for rise_m in rises) / 2
        return Steps(owner, between, np.asarray(length_m), slope)

    def gentlest_cells(self, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Of the cells that a step lies in or along the edge of: the gentlest one's column, row and slope."""
        margin = EDGE_TOLERANCE_M / self.cell_m
        lowest = np.floor(np.maximum(start, end) - margin).astype(int)
        highest = np.floor(np.minimum(start, end) + margin).astype(int)
        best, slope = np.zeros_like(lowest), np.full(len(start), np.inf)
        for columns, rows in ((lowest, lowest), (lowest, highest), (highest, lowest), (highest, highest)):
            cell = np.column_stack([columns[:, 0], rows[:, 1]])
            inside = cell.clip(0, self.last - 1)
            own = np.where((cell == inside).all(axis=1), self.slope_percent[inside[:, 1], inside[:, 0]], np.inf)
            best[own <= slope], slope = inside[own <= slope], np.minimum(own, slope)
        return best[:, 0], best[:, 1], slope

    def _rise_m(self, column: np.ndarray, row: np.ndarray, within: np.ndarray, change: np.ndarray) -> np.ndarray:
        """How far a step would rise if the ground were everywhere as it is at this place within its cell."""
        south_west, south_east, north_west, north_east = (
            self.heights_m[row + up, column + across].astype(float) for up in (0, 1) for across in (0, 1)
        )
        twist = north_east - north_west - south_east + south_west
        east, north = south_east - south_west + twist * within[:, 1], north_west - south_west + twist * within[:, 0]
        return np.asarray(east * change[:, 0] + north * change[:, 1])

    def _powers(self, xy: np.ndarray) -> np.ndarray:
        x, y = ((xy - self.centre) / self.span_m).T
        return np.column_stack([np.ones(len(x)), x, y, x * x, x * y, y * y, x**3, x * x * y, x * y * y, y**3])

    def _slopes_percent(self) -> np.ndarray:
        """By cell: the gradient at its centre."""
        rows = np.column_stack([np.full(self.last[1], self.last[0] / 2), np.arange(self.last[1]) + 0.5])
        # In degrees, cells narrow towards the pole.
        width_m = norm(self.to_metres(rows + np.array([0.5, 0])) - self.to_metres(rows - np.array([0.5, 0])))
        heights_m = self.heights_m.astype(float)
        east, north = np.diff(heights_m, axis=1), np.diff(heights_m, axis=0)
        slope = 50 * np.hypot(
            (east[1:] + east[:-1]) / width_m[:, None], (north[:, 1:] + north[:, :-1]) / self.cell_m[1]
        )
        return np.asarray(np.where(np.isnan(slope), np.inf, slope))
