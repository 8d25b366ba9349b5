"""Lines that must be crossed with care: at a price, squarely enough, and without lingering near them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from wfdesigner.geometry.groups import group_labels
from wfdesigner.geometry.overlaps import COINCIDE_M, SegmentIndex
from wfdesigner.geometry.planar import cross, distance_to_segment_m, norm, segments_of, unit
from wfdesigner.ground.kind import Fence, GroundKind, Placed, Trespass
from wfdesigner.ground.shapes import EDGE_TOLERANCE_M, ShapeIndex
from wfdesigner.ground.survey import Inputs, Item, ProjectInputs, Survey

# Meetings closer together than this are one crossing.
ONE_PLACE_M = 0.1
_TOUCH_M = 1e-6
# Coordinates are rounded, so an angle may fall short by this much.
_ANGLE_TOLERANCE_DEG = 0.1


@dataclass(frozen=True)
class LineCrossing:
    """A place where a route meets a line. Touching it counts."""

    route: int
    # Its place in the project's list.
    line: int
    xy: np.ndarray
    angle_deg: float
    is_on_road: bool
    # The share of its price that this route pays.
    share: float
    # The same for the routes that cross together and share that price.
    place: int


class Lines(GroundKind):
    price_inputs = ("lines.crossing_cost",)
    needs_lattice = True

    def __init__(self, placed: Placed) -> None:
        self.records, self._shares_trenches = placed.project.lines, placed.project.rules.shared_trenches
        self.paths = placed.paths(record.line for record in self.records)
        segments, line = segments_of(self.paths)
        has_length = (segments[:, 0] != segments[:, 1]).any(axis=1)
        self.index, self.line = SegmentIndex(segments[has_length]), line[has_length]
        prices = ProjectInputs(placed.project)
        self.items = [_item(number, record.name, prices) for number, record in enumerate(self.records)]
        self._kept_off = [at for at, record in enumerate(self.records) if record.standoff_m > EDGE_TOLERANCE_M]
        self._standoffs = ShapeIndex(
            [
                shapely.LineString(self.paths[at]).buffer(self.records[at].standoff_m - EDGE_TOLERANCE_M, 16)
                for at in self._kept_off
            ]
        )

    @staticmethod
    def inputs(placed: Placed) -> object:
        return placed.project.lines and (placed.project.lines, placed.project.rules.shared_trenches)

    def fences(self) -> Iterator[Fence]:
        for path, record in zip(self.paths, self.records, strict=True):
            yield Fence(path, record.crossing_cost, record.min_angle_deg, record.standoff_m)

    def crossings(self, survey: Survey) -> list[LineCrossing]:
        """Along each route in turn."""
        pieces = survey.pieces
        piece, segment = self.index.near(shapely.linestrings(pieces.segments) if len(pieces) else np.empty(0), _TOUCH_M)
        if not len(piece):
            return []
        own, other = pieces.segments[piece], self.index.segments[segment]
        xy = shapely.get_coordinates(shapely.shortest_line(shapely.linestrings(own), shapely.linestrings(other)))[::2]
        order = np.lexsort((norm(xy - own[:, 0]), piece))
        piece, line, xy, own, other = piece[order], self.line[segment[order]], xy[order], own[order], other[order]
        sine = np.abs(cross(unit(own[:, 1] - own[:, 0]), unit(other[:, 1] - other[:, 0])))
        near = shapely.STRtree(shapely.points(xy)).query(shapely.points(xy), "dwithin", ONE_PLACE_M)
        near, route = near[:, line[near[0]] == line[near[1]]], pieces.route[piece]
        crossing = group_labels(len(xy), near[:, route[near[0]] == route[near[1]]])
        place = group_labels(len(xy), near) if self._shares_trenches and survey.is_layout else crossing
        firsts = np.unique(crossing)
        circuits = np.bincount(place[firsts], survey.circuits[route[firsts]])
        least_sine, on_road = np.ones(len(xy)), np.bincount(crossing, pieces.corridor[piece] >= 0) > 0
        np.minimum.at(least_sine, crossing, sine)
        return [
            LineCrossing(
                int(route[at]),
                int(line[at]),
                xy[at],
                math.degrees(math.asin(least_sine[at])),
                bool(on_road[at]),
                float(survey.circuits[route[at]] / circuits[place[at]]),
                int(place[at]),
            )
            for at in firsts.tolist()
        ]

    def charge(self, survey: Survey) -> None:
        counts: dict[tuple[int, int], float] = {}
        for crossing in self.crossings(survey):
            counts[crossing.route, crossing.line] = counts.get((crossing.route, crossing.line), 0) + crossing.share
        for (route, line), count in sorted(counts.items()):
            survey.charge(route, self.items[line], count)

    def least_fees(self, start: np.ndarray, end: np.ndarray, length_m: float, cost_per_m: float) -> float:
        """What a route of at least this length must pay to cross the lines between two points, or to go round them."""
        if self._shares_trenches:
            return 0.0
        one, other = self.index.segments.transpose(1, 0, 2)
        straddles = (cross(end - start, one - start) > 0) != (cross(end - start, other - start) > 0)
        straddles &= cross(other - one, start - one) * cross(other - one, end - one) < 0
        ways = [(0.0, 0.0)]
        for line in np.flatnonzero(np.bincount(self.line[straddles]) % 2).tolist():
            tips = self.paths[line][[0, -1]]
            round_m = math.inf if (tips[0] == tips[1]).all() else (norm(tips - start) + norm(tips - end)).min()
            ways.append((max(round_m - length_m, 0), self.records[line].crossing_cost))
        # A route that goes round one line may go round all that take no longer.
        return min(
            cost_per_m * longer_m + sum(fee for other_m, fee in ways if other_m > longer_m)
            for longer_m, _ in ways
            if longer_m < math.inf
        )

    def trespasses(self, survey: Survey) -> Iterator[Trespass]:
        for crossing in self.crossings(survey):
            record = self.records[crossing.line]
            if not crossing.is_on_road and crossing.angle_deg < record.min_angle_deg - _ANGLE_TOLERANCE_DEG:
                fault = (
                    f"crosses {record.name} at {crossing.angle_deg:.1f}°, where the least is {record.min_angle_deg:g}°"
                )
                yield Trespass(crossing.route, fault, crossing.xy, line_indices=(crossing.line,))
        yield from self._lingering(survey)

    def _lingering(self, survey: Survey) -> Iterator[Trespass]:
        pieces = survey.pieces.across_country
        if not len(pieces) or not len(self._standoffs):
            return
        lines = shapely.linestrings(pieces.segments)
        piece, standoff = self._standoffs.meeting(lines)
        for route, at in sorted(set(zip(pieces.route[piece].tolist(), standoff.tolist(), strict=True))):
            near = shapely.multilinestrings(lines[piece[(pieces.route[piece] == route) & (standoff == at)]])
            record, path = self.records[self._kept_off[at]], shapely.LineString(self.paths[self._kept_off[at]])
            for stretch in shapely.get_parts(shapely.line_merge(near.intersection(self._standoffs.shapes[at]))):
                xy = shapely.get_coordinates(stretch)
                is_bent = len(xy) > 2 and distance_to_segment_m(xy[0], xy[-1], xy).max() > COINCIDE_M
                if stretch.length > ONE_PLACE_M and (is_bent or not stretch.intersects(path)):
                    fault = f"comes within {record.standoff_m:g} m of {record.name}, and not straight across it"
                    yield Trespass(route, fault, xy[len(xy) // 2], line_indices=(self._kept_off[at],))
                    break


def _item(number: int, name: str, prices: Inputs) -> Item:
    def fee(inputs: Inputs) -> object:
        return inputs.entry("lines", number, "crossing_cost")

    return Item("line_crossings", number, name, f"Crossings of {name}", f"Crossings of {name}", "each", fee, prices)
