"""Floors on the cost of links that keep to the roads."""

import math
from collections.abc import Iterable

import numpy as np

from wfdesigner.evaluation.rules.routes import NoCrossings
from wfdesigner.solver.drafts import DraftLink, Pair
from wfdesigner.solver.exact.roads.stretches import Stretches
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.layouts.finish import judge
from wfdesigner.solver.layouts.sizing import Sizing, tries_every_type_set
from wfdesigner.solver.layouts.trenches import sized_where_laid


class AlongRoads(Instance):
    """The instance with its distances measured along the roads. It is for bounds alone, and routes nothing."""

    def __init__(self, instance: Instance, stretches: Stretches) -> None:
        vars(self).update(vars(instance), typical_cost=instance.typical_cost)
        length_m, premium = (
            stretches.least_sums(weights)[:, : self.node_count] for weights in (stretches.length_m, stretches.premium)
        )
        is_joined = np.isfinite(length_m)
        self.may_link = instance.may_link & is_joined
        self.distance_m = np.where(is_joined, length_m, instance.distance_m)
        self._premium = np.where(is_joined, premium, 0)

    def find_routes(self, pairs: Iterable[Pair]) -> None:
        pass

    def floor_tables(self) -> tuple[np.ndarray, np.ndarray]:
        return self.distance_m.copy(), self._premium.copy()


def floor_on_paths(instance: Instance, links: list[DraftLink]) -> float | None:
    """The least that links cost where they lie, on any cables and without crossings. None if that is not known."""
    if (sizing := sized_where_laid(instance, links)) is not None:
        return sizing.cost if sizing.exact else None
    rules = instance.rules
    tries_all = tries_every_type_set(instance) and not (rules.shared_trenches and rules.max_parallel_circuits > 1)
    return math.inf if tries_all else None


def floor_as_sized(instance: Instance, sizing: Sizing) -> float:
    """What links cost where they lie, on these very cables and without crossings."""
    evaluation = judge(instance, sizing)[1]
    if any(fault.rule != NoCrossings.name for fault in evaluation.violations):
        return math.inf
    return evaluation.total_cost - evaluation.costs.crossings
