"""Zones that multiply the price of a trench, or charge for each stretch of route inside them."""

from collections.abc import Iterator

import numpy as np
import shapely

from wfdesigner.geometry.planar import norm
from wfdesigner.ground.kind import GroundKind, Patch, Placed
from wfdesigner.ground.open_trench import OpenTrench, base_price_per_m
from wfdesigner.ground.shapes import BUFFER_EXCESS, Area, ShapeIndex
from wfdesigner.ground.survey import Inputs, Item, ProjectInputs, Survey

PART = "costly_zones"


class CostlyZones(GroundKind):
    price_inputs = ("zones.cost_multiplier", "zones.crossing_cost")

    def __init__(self, placed: Placed) -> None:
        self._areas = _costly_areas(placed)
        self._shapes = np.array([area.shape for area in self._areas], dtype=object)
        self._interiors = ShapeIndex([area.shapes.interior for area in self._areas])
        self._items = [_items(area, ProjectInputs(placed.project)) for area in self._areas]
        self.arc_excess_m = BUFFER_EXCESS * max(area.zone.buffer_m for area in self._areas)

    @staticmethod
    def inputs(placed: Placed) -> object:
        zones = [(area.index, area.zone) for area in _costly_areas(placed)]
        return zones and (zones, OpenTrench.inputs(placed))

    def patches(self) -> Iterator[Patch]:
        for area, (by_length, by_stretch) in zip(self._areas, self._items, strict=True):
            if by_length.unit_price or by_stretch.unit_price:
                yield Patch(area.shape, area.shapes.interior, False, by_length.unit_price, by_stretch.unit_price)

    def charge(self, survey: Survey) -> None:
        route, zone = self._interiors.meeting(survey.lines)
        order = np.lexsort((zone, route))
        route, zone = route[order], zone[order]
        inside = shapely.line_merge(shapely.intersection(survey.lines[route], self._shapes[zone]))
        pieces, passage = shapely.get_parts(inside, return_index=True)
        # A piece that only runs along the edge is not inside.
        counts = self._interiors.meet(zone[passage], pieces)
        stretches = np.bincount(passage[counts], minlength=len(route))
        lengths_m = self._paid_m(survey, route * len(self._areas) + zone)
        for at in np.flatnonzero(stretches).tolist():
            by_length, by_stretch = self._items[zone[at]]
            survey.charge(route[at], by_length, float(lengths_m[at]))
            survey.charge(route[at], by_stretch, int(stretches[at]))

    def _paid_m(self, survey: Survey, passages: np.ndarray) -> np.ndarray:
        """For each passage, by its rising key: the metres along the ground, off the roads, that its route pays for."""
        pieces = survey.pieces.across_country
        pieces = pieces[np.isin(pieces.route, passages // len(self._areas))]
        if not len(pieces):
            return np.zeros(len(passages))
        lines = shapely.linestrings(pieces.segments)
        piece, zone = self._interiors.meeting(lines)
        parts, meeting = shapely.get_parts(shapely.intersection(lines[piece], self._shapes[zone]), return_index=True)
        xy, part = shapely.get_coordinates(parts, return_index=True)
        joined = part[1:] == part[:-1]
        piece, zone = piece[meeting[part[1:][joined]]], zone[meeting[part[1:][joined]]]
        paid_m = survey.measure_m(np.stack([xy[:-1][joined], xy[1:][joined]], axis=1)) * pieces.share[piece]
        passage = np.searchsorted(passages, pieces.route[piece] * len(self._areas) + zone)
        return np.bincount(passage.clip(max=len(passages) - 1), paid_m, len(passages))

    def least_extra(self, start: np.ndarray, end: np.ndarray) -> float:
        """The way out of the zones that the points stand in."""
        ends = shapely.points([start, end])
        point, zone = self._interiors.meeting(ends)
        ways_out_m = np.bincount(zone, shapely.distance(shapely.boundary(self._shapes[zone]), ends[point]))
        direct_m = float(norm(end - start))
        return float(sum(self._items[at][0].unit_price * min(ways_out_m[at], direct_m) for at in set(zone.tolist())))


def _costly_areas(placed: Placed) -> list[Area]:
    return [area for area in placed.areas if area.zone.kind == "costly"]


def _items(area: Area, prices: Inputs) -> tuple[Item, Item]:
    index, name = area.index, area.zone.name

    def extra_per_m(inputs: Inputs) -> object:
        return (inputs.entry("zones", index, "cost_multiplier") - 1) * base_price_per_m(inputs)

    def fee(inputs: Inputs) -> object:
        return inputs.entry("zones", index, "crossing_cost")

    return (
        Item(PART, index, name, f"Extra for trench in {name}", f"In {name} (m)", "m", extra_per_m, prices),
        Item(PART, index, name, f"Crossings of {name}", f"Crossings of {name}", "each", fee, prices),
    )
