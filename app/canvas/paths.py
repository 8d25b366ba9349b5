"""The roads and lines as arrays in the map's plane, so that thousands are quick to draw, to search and to edit."""

from collections.abc import Collection
from itertools import chain

import numpy as np

from wfdesigner.edits.items import Item, keys_of
from wfdesigner.geometry.groups import each
from wfdesigner.geometry.projection import Plane
from wfdesigner.model import Project

from .areas import in_metres


class Paths:
    """Numbered with the roads first, and then the lines."""

    def __init__(self, project: Project, plane: Plane, earlier: "Paths | None" = None) -> None:
        """The points of `earlier` paths that are unchanged are taken over."""
        self.roads, self.lines, self.plane = project.roads, project.lines, plane
        self._sources = [road.line for road in self.roads] + [line.line for line in self.lines]
        self.sizes = np.fromiter(map(len, self._sources), int, len(self._sources))
        self.starts = np.cumsum(self.sizes) - self.sizes
        # All points end to end.
        self.xy = self._points(earlier if earlier and earlier.plane == plane else None)
        self.low, self.high = (bound.reduceat(self.xy, self.starts) for bound in (np.minimum, np.maximum))
        self.is_road = np.arange(len(self)) < len(self.roads)

    def __len__(self) -> int:
        return len(self._sources)

    def are_of(self, project: Project, plane: Plane) -> bool:
        return (self.plane, self.roads, self.lines) == (plane, project.roads, project.lines)

    def item(self, number: int) -> Item:
        return Item("road", int(number)) if number < len(self.roads) else Item("line", int(number) - len(self.roads))

    def number(self, item: Item) -> int | None:
        if item.kind == "road" and item.key < len(self.roads):
            return int(item.key)
        return len(self.roads) + item.key if item.kind == "line" and item.key < len(self.lines) else None

    def mask(self, items: Collection[Item]) -> np.ndarray:
        mask = np.zeros(len(self), dtype=bool)
        for part, keys in (
            (mask[: len(self.roads)], keys_of(items, "road")),
            (mask[len(self.roads) :], keys_of(items, "line")),
        ):
            positions = np.fromiter(keys, int, len(keys))
            part[positions[positions < len(part)]] = True
        return mask

    def shown(self, roads: bool, lines: bool) -> np.ndarray:
        return np.where(self.is_road, roads, lines)

    def touching(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """Whether each one's bounds meet the box."""
        meets = (self.low <= high) & (low <= self.high)
        return np.asarray(meets[:, 0] & meets[:, 1])

    def points(self, number: int) -> np.ndarray:
        return self.xy[self.starts[number] : self.starts[number] + self.sizes[number]]

    def segments(self, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The straight pieces of the paths in a mask as (n, 2, 2), and the path of each."""
        numbers = np.flatnonzero(chosen)
        owner, step = each(self.sizes[numbers] - 1)
        first = self.starts[numbers][owner] + step
        return self.xy.take(np.column_stack([first, first + 1]), axis=0), numbers[owner]

    def _points(self, earlier: "Paths | None") -> np.ndarray:
        known = dict(zip(map(id, earlier._sources), earlier.starts.tolist(), strict=True)) if earlier else {}
        starts = np.array([known.get(id(source), -1) for source in self._sources], dtype=int)
        is_new = starts < 0
        points = chain.from_iterable(self._sources[number] for number in np.flatnonzero(is_new).tolist())
        # All in one call, which matters where each point must be projected.
        fresh = in_metres(self.plane, np.fromiter(chain.from_iterable(points), float).reshape(-1, 2))
        pool = np.vstack([earlier.xy, fresh]) if earlier else fresh
        starts[is_new] = len(pool) - np.cumsum(self.sizes[is_new][::-1])[::-1]
        return pool.take(np.repeat(starts - self.starts, self.sizes) + np.arange(self.sizes.sum()), axis=0)
