"""The zones and the boundary as arrays in the map's plane, with their bounds, so that thousands are quick to search."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import numpy as np
import shapely

from wfdesigner.edits.chains import open_outline
from wfdesigner.edits.items import BOUNDARY, Item, keys_of
from wfdesigner.geometry.projection import Plane
from wfdesigner.model import Point, Project, Zone
from wfdesigner.model.memo import once_per_record

# Where a coordinate makes no sense in its CRS, the thing is drawn this far out.
_FAR_M = 1e7

_Outlines = tuple[tuple[Point, ...], ...]


def in_metres(plane: Plane, points: Collection[Point] | np.ndarray) -> np.ndarray:
    return np.asarray(np.nan_to_num(plane.to_metres(np.array(points)), nan=_FAR_M, posinf=_FAR_M, neginf=-_FAR_M))


@once_per_record
def zone_arrays(zone: Zone) -> list[np.ndarray]:
    """Its outline and then its holes, in project coordinates."""
    return [np.array(open_outline(outline), dtype=float) for outline in (zone.polygon, *zone.holes)]


@dataclass(eq=False)
class Area:
    """A zone's or the boundary's shape. It passes from one scene to the next until it is edited."""

    source: _Outlines
    # Its outline and then its holes.
    outlines: list[np.ndarray]
    # West, south, east and north; the mean of its outline's corners; and its number of vertices.
    measures: list[float]
    _widened: tuple[float, list[np.ndarray]] = field(default=(0, []), init=False)

    @property
    def shape(self) -> shapely.Polygon:
        return shapely.Polygon(self.outlines[0], self.outlines[1:])

    def widened(self, buffer_m: float) -> list[np.ndarray]:
        widened = self._widened
        if widened[0] != buffer_m:
            rings = shapely.get_rings(shapely.get_parts(shapely.make_valid(self.shape).buffer(buffer_m, quad_segs=8)))
            widened = self._widened = buffer_m, [shapely.get_coordinates(ring) for ring in rings]
        return widened[1]


class Areas:
    """Numbered as the project's zones are, with the boundary last."""

    def __init__(self, project: Project, plane: Plane, earlier: Iterable[Area] = ()) -> None:
        """`earlier` are areas in the same plane, of which the unchanged ones are taken over."""
        self.zones, self.boundary, self.plane = project.zones, project.boundary, plane
        sources = [(zone.polygon, *zone.holes) for zone in self.zones] + [(self.boundary or (),)] * bool(self.boundary)
        self.shapes = self._shapes(sources, {id(area.source[0]): area for area in earlier})
        measures = np.array([area.measures for area in self.shapes]).reshape(-1, 7)
        self.low, self.high, self.middles = measures[:, 0:2], measures[:, 2:4], measures[:, 4:6]
        self.vertex_counts = measures[:, 6]
        self.buffers_m = np.array([zone.buffer_m for zone in self.zones] + [0] * bool(self.boundary))
        self.kinds = {zone.kind for zone in self.zones}

    def __len__(self) -> int:
        return len(self.shapes)

    def are_of(self, project: Project, plane: Plane) -> bool:
        return (self.plane, self.zones, self.boundary) == (plane, project.zones, project.boundary)

    def item(self, number: int) -> Item:
        return Item("zone", int(number)) if number < len(self.zones) else BOUNDARY

    def number(self, item: Item) -> int | None:
        if item.kind == "zone":
            return int(item.key) if item.key < len(self.zones) else None
        return len(self.zones) if item.kind == "boundary" and self.boundary else None

    def mask(self, items: Collection[Item]) -> np.ndarray:
        mask = np.zeros(len(self), dtype=bool)
        zones = np.fromiter(keys_of(items, "zone"), int)
        mask[zones[zones < len(self.zones)]] = True
        mask[len(self.zones) :] = BOUNDARY in items
        return mask

    def shown(self, zones: bool, boundary: bool) -> np.ndarray:
        return np.where(np.arange(len(self)) < len(self.zones), zones, boundary)

    def touching(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """Whether each one's bounds, with its buffer, meet the box."""
        buffers_m = self.buffers_m[:, None]
        return np.asarray(((self.low - buffers_m <= high) & (low <= self.high + buffers_m)).all(axis=1))

    def _shapes(self, sources: list[_Outlines], earlier: dict[int, Area]) -> list[Area]:
        found = {n: area for n, s in enumerate(sources) if (area := earlier.get(id(s[0]))) and area.source == s}
        if missing := [number for number in range(len(sources)) if number not in found]:
            arrays = [
                zone_arrays(self.zones[n]) if n < len(self.zones) else [np.array(open_outline(sources[n][0]))]
                for n in missing
            ]
            # All in one call, which matters where each point must be projected.
            sizes = np.array([len(outline) for outlines in arrays for outline in outlines])
            xy = in_metres(self.plane, np.concatenate([outline for outlines in arrays for outline in outlines]))
            starts, firsts = np.r_[0, sizes.cumsum()[:-1]], np.r_[0, np.cumsum([len(each) for each in arrays])]
            own = starts[firsts[:-1]]
            middles = (np.add.reduceat(xy, starts) / sizes[:, None])[firsts[:-1]]
            measures = [np.minimum.reduceat(xy, own), np.maximum.reduceat(xy, own), middles]
            rows = np.column_stack([*measures, np.add.reduceat(sizes, firsts[:-1])]).tolist()
            outlines = [xy[start : start + size] for start, size in zip(starts.tolist(), sizes.tolist(), strict=True)]
            for number, first, last, row in zip(missing, firsts.tolist(), firsts[1:].tolist(), rows, strict=False):
                found[number] = Area(sources[number], outlines[first:last], row)
        return [found[number] for number in range(len(sources))]
