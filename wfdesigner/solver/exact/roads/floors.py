"""Floors on the cost of links that keep to the roads."""

import math
from collections.abc import Iterable

import numpy as np

from wfdesigner.evaluation.rules.linear import Columns
from wfdesigner.geometry.crossings import find_crossings
from wfdesigner.solver.drafts import DraftLink, Pair
from wfdesigner.solver.exact.roads.paths import RoadPaths
from wfdesigner.solver.exact.roads.stretches import Stretches
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.layouts.sizing import tries_every_type_set
from wfdesigner.solver.layouts.trenches import sized_where_laid


class AlongRoads(Instance):
    """The instance with its distances measured along the roads. It is for bounds alone, and routes nothing."""

    def __init__(self, instance: Instance, stretches: Stretches) -> None:
        vars(self).update(vars(instance), typical_cost=instance.typical_cost)
        length_m, premium = (
            stretches.least_sums(weights)[: self.node_count, : self.node_count]
            for weights in (stretches.length_m, stretches.premium)
        )
        is_joined = np.isfinite(length_m)
        self.may_link = instance.may_link & is_joined
        self.distance_m = np.where(is_joined, length_m, instance.distance_m)
        self._premium = np.where(is_joined, premium, 0)

    def find_routes(self, pairs: Iterable[Pair]) -> None:
        pass

    def floor_tables(self) -> tuple[np.ndarray, np.ndarray]:
        return self.distance_m.copy(), self._premium.copy()


def floor_along_roads(
    instance: Instance, paths: RoadPaths, chosen: Columns, links: list[DraftLink]
) -> tuple[float, list[list[int]]]:
    """The least that links cost on these paths, with any cables, and the positions of those that cross but may not.

    A crossing proves nothing, since a cable may get past another by doubling back along the road.
    """
    rules = instance.rules
    if not links or not all(map(paths.is_listed, chosen.path.tolist())):
        return -math.inf, []
    routes = [] if rules.allow_crossings else [link.points for link in links]
    crossings = (
        [list(each.routes) for each in find_crossings(routes, may_swap_sides=rules.shared_trenches)] if routes else []
    )
    if (sizing := sized_where_laid(instance, links)) is not None:
        return (sizing.cost if sizing.exact else -math.inf), crossings
    tries_all = tries_every_type_set(instance) and not (rules.shared_trenches and rules.max_parallel_circuits > 1)
    return (math.inf if tries_all else -math.inf), crossings
