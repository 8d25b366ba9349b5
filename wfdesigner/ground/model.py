"""The ground of a project: every kind of it together."""

from collections import defaultdict
from functools import cached_property, partial

import numpy as np

from wfdesigner.ground.costly_zones import CostlyZones
from wfdesigner.ground.kind import GroundKind, Patch, Placed, Trespass
from wfdesigner.ground.obstacles import Obstacles
from wfdesigner.ground.open_trench import OpenTrench
from wfdesigner.ground.remembering import Recent
from wfdesigner.ground.survey import Survey

# In the order in which they charge a route, which is the order of the bill.
KINDS: list[type[GroundKind]] = [Obstacles, OpenTrench, CostlyZones]

_RECENT_KINDS: dict[type[GroundKind], Recent[GroundKind]] = defaultdict(Recent)
_RECENT_GROUNDS = Recent["Ground"]()


class Ground:
    """Prices are measured from the cheapest ground, so that what a route pays beyond that, its premium, is never
    below zero. That lets the router and the bound take a straight line at the least price as a floor.
    """

    def __init__(self, kinds: list[GroundKind]) -> None:
        self.kinds = kinds
        self.obstacles = next(kind for kind in kinds if isinstance(kind, Obstacles))
        self.base_price_per_m = next(kind.least_price_per_m for kind in kinds if isinstance(kind, OpenTrench))
        self.least_price_per_m = min(kind.least_price_per_m for kind in kinds)
        self.arc_excess_m = max(kind.arc_excess_m for kind in kinds)

    @staticmethod
    def of(placed: Placed) -> "Ground":
        """The same object as last time, while the ground is unchanged. An edit rebuilds only the kind it touches."""
        kinds = [
            _RECENT_KINDS[kind].get((placed.plane, inputs), partial(kind, placed))
            for kind in KINDS
            if (inputs := kind.inputs(placed))
        ]
        return _RECENT_GROUNDS.get(kinds, lambda: Ground(kinds))

    @cached_property
    def patches(self) -> list[Patch]:
        return [patch for kind in self.kinds for patch in kind.patches()]

    @cached_property
    def varies_by_length(self) -> bool:
        """Whether a metre costs more in some places than in others."""
        return self.least_price_per_m < self.base_price_per_m or any(patch.extra_per_m for patch in self.patches)

    @cached_property
    def has_premiums(self) -> bool:
        return self.varies_by_length or any(patch.fee for patch in self.patches)

    def survey(self, routes: list[np.ndarray]) -> Survey:
        """What each route measures, and what it costs item by item."""
        survey = Survey(routes)
        for kind in self.kinds if routes else ():
            kind.charge(survey)
        return survey

    def premiums(self, survey: Survey) -> np.ndarray:
        return np.asarray((survey.costs - self.least_price_per_m * survey.length_m).clip(0))

    def allows(self, lines: np.ndarray) -> np.ndarray:
        return np.asarray(~np.any([kind.forbids(lines) for kind in self.kinds], axis=0))

    def trespasses(self, lines: np.ndarray) -> list[Trespass]:
        return [trespass for kind in self.kinds for trespass in kind.trespasses(lines)]

    def least_premium_by_length(self, start: np.ndarray, end: np.ndarray) -> float:
        """No route between two points costs less than this, plus its length at the least price."""
        return sum(kind.least_extra(start, end) for kind in self.kinds)
