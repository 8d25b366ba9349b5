"""The ways along the roads between each two nodes.

A route that passes a place twice can be cut short, and then costs no more and derates no more. So only paths count.
"""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from wfdesigner.geometry.groups import each
from wfdesigner.geometry.planar import without_repeats
from wfdesigner.solver.drafts import DraftLink
from wfdesigner.solver.exact.roads.stretches import Stretches
from wfdesigner.solver.instance import Instance

# Paths listed in all, roughly. More prove farms with more loops of road, but each adds a column for every load.
_MOST_PATHS = 8_000
# And between two nodes. The last of so many is seldom of use.
_MOST_BETWEEN = 32
# Where paths are too many, they are listed only to substations and to so many neighbours.
_NEIGHBOURS = 12
# A feeder may have this many times the paths of another link, since it gains most by a trench of its own.
_FEEDER_FACTOR = 3
# Paths that are surveyed at a time. More are a little quicker, but notice Stop later.
_BATCH = 500


class _Path(NamedTuple):
    low: int
    high: int
    length_m: float
    # In order from the low node. Of a locked link in no order, and none if the path is not listed.
    stretches: tuple[int, ...] = ()
    locked: DraftLink | None = None


@dataclass(frozen=True, eq=False)
class RoadPaths:
    """Sorted by their nodes. Where not all of a link's paths are listed, one more stands for the rest: it is as short
    and cheap as any of them, and lies in no trench.
    """

    instance: Instance
    stretches: Stretches
    _paths: list[_Path]

    @classmethod
    def of(cls, instance: Instance, stretches: Stretches) -> "RoadPaths":
        paths = [
            _Path(*link.pair, link.route.length_m, tuple(stretches.covered_by(link.points)), link)
            for link in instance.locked_links
        ]
        distance_m, count = stretches.least_sums(stretches.length_m), instance.node_count
        is_free = instance.may_link & ~instance.is_locked & ~instance.is_locked[:, None]
        is_free &= np.isfinite(distance_m[:, :count])
        is_listed = is_free & _worth_listing(instance, distance_m[:, :count])
        most = int(np.clip(2 * _MOST_PATHS / max(is_listed.sum(), 1), 1, _MOST_BETWEEN))
        for high in range(count):
            instance.checkpoint()
            factor = _FEEDER_FACTOR if high >= instance.first_substation else 1
            found, cut_short_m = _shortest_paths(stretches, high, factor * most)
            rest_m = (cut_short_m + distance_m[:high]).min(axis=1)
            for low in np.flatnonzero(is_free[high, :high]).tolist():
                if not is_listed[high, low]:
                    paths.append(_Path(low, high, distance_m[high, low]))
                    continue
                paths += [_Path(low, high, *path) for path in found[low]]
                paths += [_Path(low, high, rest_m[low])] * bool(np.isfinite(rest_m[low]))
        return cls(instance, stretches, sorted(paths, key=lambda path: path[:2]))

    def __len__(self) -> int:
        return len(self._paths)

    def between(self, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's position as often as its two nodes have paths, and those paths."""
        wanted = np.sort(ends, axis=1) @ [self.instance.node_count, 1]
        first, last = (np.searchsorted(self._keys, wanted, side) for side in ("left", "right"))
        row, step = each(last - first)
        return row, first[row] + step

    def suits(self, path: np.ndarray, is_open: np.ndarray) -> np.ndarray:
        """A ring of one turbine lays its link twice, and each may be locked to its own route."""
        return np.asarray(~self._is_locked_as[path, (~is_open).astype(int)])

    @cached_property
    def length_m(self) -> np.ndarray:
        return np.array([path.length_m for path in self._paths], dtype=float)

    @cached_property
    def uses(self) -> sparse.csr_array:
        """By path and stretch."""
        starts = np.cumsum([0, *(len(path.stretches) for path in self._paths)])
        stretches = np.array([stretch for path in self._paths for stretch in path.stretches], dtype=int)
        return sparse.csr_array((np.ones(len(stretches)), stretches, starts), shape=(len(self), len(self.stretches)))

    @cached_property
    def premium(self) -> np.ndarray:
        """Without fees, and without what the circuits in a shared trench pay together."""
        least = self.stretches.least_sums(self.stretches.premium)[np.divmod(self._keys, self.instance.node_count)]
        is_known = np.array([bool(path.stretches or path.locked) for path in self._paths], dtype=bool)
        return np.where(is_known, self.uses @ self.stretches.premium, least)

    @cached_property
    def fees(self) -> np.ndarray:
        """Those that a link pays by itself."""
        instance, fees = self.instance, np.zeros(len(self))
        ground, shares = instance.site.ground, instance.rules.shared_trenches
        if any(patch.fee for patch in ground.patches) or (instance.project.lines and not shares):
            known = [at for at, path in enumerate(self._paths) if path.stretches or path.locked]
            for batch in _batches(known, instance.checkpoint):
                fees[batch] = [
                    sum(
                        c.cost
                        for c in charges
                        if c.item.unit != "m" and not (shares and c.item.part == "line_crossings")
                    )
                    for charges in ground.survey([self._points(self._paths[at]) for at in batch]).charges
                ]
        return fees

    def is_listed(self, path: int) -> bool:
        return bool(self._paths[path].stretches or self._paths[path].locked)

    def link(self, path: int, tail: int, head: int, *, is_open: bool) -> DraftLink | None:
        """On that path. In place of one that is not listed it takes the router's route, if there is one."""
        if not self.is_listed(path):
            return self.instance.link(tail, head, is_open=is_open)
        chosen = self._paths[path]
        return chosen.locked or DraftLink(tail, head, self.instance.router.along([self._points(chosen)])[0], is_open)

    @cached_property
    def _keys(self) -> np.ndarray:
        return np.array([path.low * self.instance.node_count + path.high for path in self._paths], dtype=int)

    @cached_property
    def _is_locked_as(self) -> np.ndarray:
        """By path: whether it is that of a locked link which is closed, and of one which is open."""
        kinds = [path.locked.is_open if path.locked else -1 for path in self._paths]
        return np.asarray(np.array(kinds, dtype=int)[:, None] == [0, 1])

    def _points(self, path: _Path) -> np.ndarray:
        if path.locked:
            return path.locked.route.points
        place, parts = path.low, []
        for stretch in path.stretches:
            (start, end), points = self.stretches.ends[stretch], self.stretches.points[stretch]
            parts.append(points if start == place else points[::-1])
            place = end if start == place else start
        return without_repeats(np.vstack(parts))


def _batches(items: list[int], checkpoint: Callable[[], None]) -> Iterator[list[int]]:
    for start in range(0, len(items), _BATCH):
        checkpoint()
        yield items[start : start + _BATCH]


def _worth_listing(instance: Instance, distance_m: np.ndarray) -> np.ndarray:
    """By two nodes."""
    if instance.node_count**2 <= _MOST_PATHS / 2:
        return np.ones(distance_m.shape, dtype=bool)
    is_near = distance_m <= np.sort(distance_m, axis=1)[:, [_NEIGHBOURS]]
    is_near[instance.first_substation :] = True
    return np.asarray(is_near | is_near.T)


def _shortest_paths(
    stretches: Stretches, source: int, most: int
) -> tuple[list[list[tuple[float, tuple[int, ...]]]], np.ndarray]:
    """By place: up to so many paths from there to the source that keep the clearance, each with its length.

    Also, by place, the length of the shortest path that was not followed further. Every other path starts with one.
    """
    found: list[list[tuple[float, tuple[int, ...]]]] = [[] for _ in range(stretches.place_count)]
    arrivals, cut_short_m = [0] * stretches.place_count, np.full(stretches.place_count, np.inf)
    lengths_m, near_turbines = stretches.length_m.tolist(), [near - {source} for near in stretches.near_turbines]
    # Each has a bit for every place that it has passed, and the turbine that it came so near that it must end there.
    waiting: list[tuple[float, tuple[int, ...], int, int, frozenset[int]]] = [
        (0.0, (), source, 1 << source, frozenset())
    ]
    while waiting:
        length_m, path, place, passed, bound_for = heapq.heappop(waiting)
        arrivals[place] += 1
        if arrivals[place] > most:
            cut_short_m[place] = min(cut_short_m[place], length_m)
            continue
        if bound_for <= {place}:
            found[place].append((length_m, path))
        for stretch, other in () if place in bound_for else stretches.ways_on[place]:
            if not passed >> other & 1 and len(near := bound_for | near_turbines[stretch]) < 2:
                step = length_m + lengths_m[stretch], (stretch, *path), other, passed | 1 << other, near
                heapq.heappush(waiting, step)
    return found, cut_short_m
