"""The ground along one link: heights, slopes, roads, shared stretches and crossings, against chainage."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from wfdesigner.evaluation.network import Network
from wfdesigner.geometry.planar import norm
from wfdesigner.ground.lines import Lines


class ProfileCrossing(NamedTuple):
    chainage_m: float
    # A line's name, or another link's label.
    name: str


@dataclass(frozen=True)
class LongProfile:
    """Chainage is measured along the ground from the link's `from_id`. A step lies between two stations."""

    # By station. Heights are NaN where they are unknown, and zero without a terrain.
    chainage_m: np.ndarray
    height_m: np.ndarray
    # By step. The slope is that of the ground, in its steepest direction, which is what prices and the limit go by.
    slope_percent: np.ndarray
    is_on_road: np.ndarray
    circuits: np.ndarray
    crossings: list[ProfileCrossing]

    def stretches(self, values: np.ndarray) -> list[tuple[float, float, int]]:
        """Each run of steps with one value: the chainages of its ends, and that value."""
        bounds = np.r_[0, np.flatnonzero(values[1:] != values[:-1]) + 1, len(values)]
        ends_m = self.chainage_m[bounds].tolist()
        return list(zip(ends_m, ends_m[1:], values[bounds[:-1]].astype(int).tolist(), strict=False))


def long_profile(network: Network, position: int) -> LongProfile | None:
    """Of the link at this position in `network.links`. None if it has no length."""
    survey, pieces, relief = network.survey, network.survey.pieces, network.survey.relief
    if relief is None:
        piece = np.flatnonzero(pieces.route == position)
        shares, length_m, slope = np.tile([0, 1], (len(piece), 1)), survey.piece_m[piece], np.zeros(len(piece))
    else:
        steps = survey.steps
        own = pieces.route[steps.segment] == position
        piece, shares, length_m, slope = (
            steps.segment[own],
            steps.shares[own],
            steps.length_m[own],
            steps.slope_percent[own],
        )
    if not length_m.any():
        return None
    start, end = pieces.segments[piece, 0], pieces.segments[piece, 1]
    xy = np.vstack([start[:1], start + shares[:, 1:] * (end - start)])
    chainage_m, plan_m = np.r_[0, length_m.cumsum()], np.r_[0, norm(np.diff(xy, axis=0)).cumsum()]
    route = shapely.LineString(xy)
    crossings = [
        ProfileCrossing(float(np.interp(route.project(shapely.Point(point)), plan_m, chainage_m)), name)
        for point, name in _crossings(network, position)
    ]
    height_m = relief.height_m(xy) if relief else np.zeros(len(xy))
    return LongProfile(
        chainage_m, height_m, slope, pieces.corridor[piece] >= 0, pieces.circuits[piece], sorted(crossings)
    )


def _crossings(network: Network, position: int) -> list[tuple[np.ndarray, str]]:
    found = [
        (np.asarray(crossing.point), network.links[sum(crossing.routes) - position].record.label)
        for crossing in network.crossings
        if position in crossing.routes
    ]
    if lines := network.site.ground.kind(Lines):
        own = (crossing for crossing in lines.crossings(network.survey) if crossing.route == position)
        found += [(crossing.xy, lines.records[crossing.line].name) for crossing in own]
    return found
