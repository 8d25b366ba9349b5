"""Sizing cables that share trenches, and so derate each other."""

from dataclasses import replace

import numpy as np

from wfdesigner.solver.drafts import DraftLink
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.layouts.sizing import Sizing, size_cables

# A link that takes a second circuit derates its neighbours further, which may then need one too. More passes would
# settle a few more such layouts.
_MOST_PASSES = 4


def sized_where_laid(instance: Instance, links: list[DraftLink]) -> Sizing | None:
    """The cheapest cables for these links on these routes, at the cost of the trenches that they make together."""
    if not instance.rules.shared_trenches:
        return size_cables(instance, links)
    ground, sizing = instance.site.ground, None
    circuits = np.array(
        [1 if (option := link.locked_option) is None else instance.options[option].circuits for link in links]
    )
    for _ in range(_MOST_PASSES):
        survey = ground.survey([link.points for link in links], circuits)
        beside = (survey.circuits_in_trench - circuits).tolist()
        if sizing is None or beside != [link.circuits_beside for link in links]:
            sizing = size_cables(
                instance, [replace(link, circuits_beside=n) for link, n in zip(links, beside, strict=True)]
            )
            if sizing is None:
                return None
            links, before = sizing.links, int(circuits.sum())
            circuits = np.array([instance.options[option].circuits for option in sizing.options])
            if circuits.sum() > len(links) or before > len(links):
                continue
        alone = sum(link.route.cost(ground.least_price_per_m) for link in links)
        # Fewer circuits on a dearer cable could spare the trench, or a neighbour, more than they cost.
        is_exact = sizing.exact and instance.rules.max_parallel_circuits == 1
        return replace(sizing, cost=sizing.cost - alone + float(survey.costs.sum()), exact=is_exact)
    return None
