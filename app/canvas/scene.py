"""A project as arrays in the local plane: quick to draw, to search, and to distort during a drag."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from wfdesigner.edits.chains import Chain
from wfdesigner.edits.items import CONNECTION, Item, link_key
from wfdesigner.geometry.planar import norm
from wfdesigner.geometry.projection import Plane, is_geographic
from wfdesigner.ground.lanes import Lanes
from wfdesigner.model import Link, Point, Project, Terrain

from .areas import Areas, in_metres
from .paths import Paths

_DRAWN = ("turbines", "junctions", "substations", "grid", "boundary", "zones", "roads", "lines", "links")
# From one circuit to the next in a shared trench. More tells them apart better, and strays further from the route.
_LANE_PX = 6.5


class Symbol(IntEnum):
    TURBINE = 0
    JUNCTION = 1
    SUBSTATION = 2
    CONNECTION = 3


@dataclass(frozen=True)
class Scene:
    project: Project
    plane: Plane
    # Nodes as in `Project.nodes`, then the grid connection.
    markers: list[Item]
    marker_index: dict[Item, int]
    symbols: np.ndarray
    xy: np.ndarray
    # The links whose ends exist, and the marker at each end.
    links: list[Link]
    link_index: dict[Item, int]
    ends: np.ndarray
    # All routes end to end, and the link that each point belongs to.
    route_xy: np.ndarray
    route_link: np.ndarray
    areas: Areas
    paths: Paths
    # The routes side by side, once that is worked out. A drag does without.
    lanes: Lanes | None = None
    # During a drag: which areas and paths move and how far, or the one chain that takes a new shape.
    moving_areas: np.ndarray | None = None
    moving_paths: np.ndarray | None = None
    drag_offset: np.ndarray = field(default_factory=lambda: np.zeros(2))
    reshaped: tuple[Chain, np.ndarray] | None = None

    @classmethod
    def of(cls, project: Project, plane: Plane, earlier: "Scene | None" = None) -> "Scene":
        """What is unchanged of the `earlier` scene is taken over."""
        connection = [project.grid.connection] if project.grid.connection else []
        places = [(node.x, node.y) for node in project.nodes] + [(end.x, end.y) for end in connection]
        number = {node.id: position for position, node in enumerate(project.nodes)}
        markers = [Item("node", name) for name in number] + [CONNECTION] * len(connection)
        counts = map(len, (project.turbines, project.junctions, project.substations, connection))
        links = [link for link in project.links if link.from_id in number and link.to_id in number]
        routes = [(places[number[k.from_id]], *k.route[1:-1], places[number[k.to_id]]) for k in links]
        areas, paths = (earlier.areas, earlier.paths) if earlier else (None, None)
        if areas is None or not areas.are_of(project, plane):
            areas = Areas(project, plane, areas.shapes if areas and areas.plane == plane else ())
        if paths is None or not paths.are_of(project, plane):
            paths = Paths(project, plane, paths)
        return cls(
            project=project,
            plane=plane,
            markers=markers,
            marker_index={item: position for position, item in enumerate(markers)},
            symbols=np.repeat(np.arange(len(Symbol)), list(counts)),
            xy=in_metres(plane, places),
            links=links,
            link_index={Item("link", link_key(link)): position for position, link in enumerate(links)},
            ends=np.array([(number[link.from_id], number[link.to_id]) for link in links], dtype=int).reshape(-1, 2),
            route_xy=in_metres(plane, [point for route in routes for point in route]),
            route_link=np.repeat(np.arange(len(links)), [len(route) for route in routes]),
            areas=areas,
            paths=paths,
        )

    def also_shows(self, project: Project) -> bool:
        """Whether the project would give these same arrays."""
        return all(getattr(project, part) == getattr(self.project, part) for part in _DRAWN)

    @cached_property
    def spacing_m(self) -> float:
        """The usual distance between neighbours, from a sample."""
        if len(self.xy) < 2:
            return np.inf
        sample = self.xy[:: max(len(self.xy) // 20, 1)]
        return float(np.median(np.partition(norm(sample[:, None] - self.xy), 1, axis=1)[:, 1]))

    def to_project(self, xy: np.ndarray) -> list[Point]:
        """Rounded to a tenth of a millimetre, which drops the noise of the projection."""
        rounded = self.plane.to_project(xy).round(9 if is_geographic(self.plane.crs) else 4) + 0.0
        return [(x, y) for x, y in rounded.tolist()]

    def segments(self) -> tuple[np.ndarray, np.ndarray]:
        """Every straight piece of cable as (n, 2, 2), and its link."""
        return _segments(self.route_xy, self.route_link)

    def drawn_segments(self, px_per_m: float) -> tuple[np.ndarray, np.ndarray]:
        """As `segments`, with the circuits of a shared trench side by side."""
        if self.lanes is None:
            return self.segments()
        return _segments(self.lanes.points(_LANE_PX * self.symbol_size(px_per_m) / px_per_m), self.lanes.route)

    def symbol_size(self, px_per_m: float) -> float:
        """Symbols and cables shrink in a crowd."""
        return float(np.clip(self.spacing_m * px_per_m / 30, 0.6, 1))

    def route(self, link: int) -> np.ndarray:
        start, end = np.searchsorted(self.route_link, [link, link + 1])
        return self.route_xy[start:end]

    def path(self, chain: Chain) -> np.ndarray:
        """The points along a chain: a closed outline, a road or line, or a route with its ends."""
        if (number := self.paths.number(chain.item)) is not None:
            return self.path_points(number)
        if chain.is_closed:
            return np.vstack([corners := self.corners(chain), corners[:1]])
        return self.route(self.link_index[chain.item])

    def corners(self, chain: Chain) -> np.ndarray:
        """The vertices that may be edited, numbered as in `chains.vertices`."""
        if (number := self.areas.number(chain.item)) is not None:
            return self.outlines(number)[chain.number]
        return self.path(chain)[1:-1] if chain.is_route else self.path(chain)

    def path_points(self, number: int) -> np.ndarray:
        """A road's or a line's points, as a drag has left them."""
        if self.reshaped and self.paths.number(self.reshaped[0].item) == number:
            return self.reshaped[1]
        is_moving = self.moving_paths is not None and self.moving_paths[number]
        return np.asarray(self.paths.points(number) + is_moving * self.drag_offset)

    def dragged_paths(self) -> np.ndarray:
        if self.moving_paths is not None:
            return self.moving_paths
        return self.paths.mask([self.reshaped[0].item] if self.reshaped else [])

    def outlines(self, number: int) -> list[np.ndarray]:
        """An area's outline and holes, as a drag has left them."""
        outlines = self.areas.shapes[number].outlines
        if self.reshaped and self.areas.number(self.reshaped[0].item) == number:
            chain, corners = self.reshaped
            return [*outlines[: chain.number], corners, *outlines[chain.number + 1 :]]
        is_moving = self.moving_areas is not None and self.moving_areas[number]
        return [outline + self.drag_offset for outline in outlines] if is_moving else outlines

    def dragged_areas(self) -> np.ndarray:
        if self.moving_areas is not None:
            return self.moving_areas
        return self.areas.mask([self.reshaped[0].item] if self.reshaped else [])

    def points_of(self, items: Collection[Item]) -> np.ndarray:
        links = self.link_numbers(items)
        areas, paths = self.areas.mask(items), self.paths.mask(items)
        boxes = self.areas.low[areas], self.areas.high[areas], self.paths.low[paths], self.paths.high[paths]
        return np.vstack([self.xy[self.marker_mask(items)], self.route_xy[np.isin(self.route_link, links)], *boxes])

    def extent(self) -> np.ndarray:
        """The points that a view of the whole site shows. What may reach far counts only if there is nothing else."""
        near = np.vstack([self.xy[self.symbols != Symbol.CONNECTION], self.route_xy, self.areas.low, self.areas.high])
        if len(near):
            return near
        if not len(self.paths) and self.project.terrain:
            return in_metres(self.plane, terrain_corners(self.project.terrain))
        return np.vstack([self.paths.low, self.paths.high])

    def link_numbers(self, items: Collection[Item]) -> list[int]:
        return _numbers(self.link_index, items)

    def marker_mask(self, items: Collection[Item]) -> np.ndarray:
        mask = np.zeros(len(self.markers), dtype=bool)
        mask[_numbers(self.marker_index, items)] = True
        return mask

    def moved(self, items: Collection[Item], offset: np.ndarray) -> "Scene":
        """As `edits.arranging.move_items` would leave it."""
        moving = self.marker_mask(items)
        xy = self.xy + moving[:, None] * offset
        route_xy = self.route_xy + moving[self.ends].all(axis=1)[self.route_link, None] * offset
        bounds = np.searchsorted(self.route_link, np.arange(len(self.links) + 1))
        route_xy[bounds[:-1]], route_xy[bounds[1:] - 1] = xy[self.ends[:, 0]], xy[self.ends[:, 1]]
        lanes = None if moving.any() else self.lanes
        areas, paths = self.areas.mask(items), self.paths.mask(items)
        return replace(
            self, xy=xy, route_xy=route_xy, lanes=lanes, moving_areas=areas, moving_paths=paths, drag_offset=offset
        )

    def with_corners(self, chain: Chain, corners: np.ndarray) -> "Scene":
        if not chain.is_route:
            return replace(self, reshaped=(chain, corners))
        link = self.link_index[chain.item]
        start, end = np.searchsorted(self.route_link, [link, link + 1])
        route_xy = np.vstack([self.route_xy[: start + 1], corners, self.route_xy[end - 1 :]])
        owners = [self.route_link[: start + 1], np.full(len(corners), link), self.route_link[end - 1 :]]
        return replace(self, route_xy=route_xy, route_link=np.concatenate(owners), lanes=None)


def terrain_corners(terrain: Terrain) -> np.ndarray:
    """In project coordinates."""
    last = np.array(terrain.samples().shape[::-1]) - 1
    return np.asarray(terrain.origin + np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * last * terrain.step)


def _numbers(index: dict[Item, int], items: Collection[Item]) -> list[int]:
    # An intersection of sets goes through the smaller one, and a selection may hold thousands of roads.
    return [index[item] for item in frozenset(items) & frozenset(index)] if items else []


def _segments(xy: np.ndarray, owner: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    first = np.flatnonzero(owner[:-1] == owner[1:])
    return np.stack([xy[first], xy[first + 1]], axis=1), owner[first]


def nearest_point(points: np.ndarray, xy: np.ndarray, within_m: float) -> int | None:
    distances_m = norm(points - xy)
    return int(distances_m.argmin()) if len(points) and distances_m.min() <= within_m else None


def nearest_segment(starts: np.ndarray, ends: np.ndarray, xy: np.ndarray, within_m: float) -> int | None:
    return nearest_point(feet(starts, ends, xy), xy, within_m)


def feet(starts: np.ndarray, ends: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """The point of each segment that is nearest to `xy`."""
    along = ends - starts
    share = ((xy - starts) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-18)
    return np.asarray(starts + share.clip(0, 1)[:, None] * along)
