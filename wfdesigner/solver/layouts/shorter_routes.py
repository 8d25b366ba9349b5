"""Keeping a voltage limit by a shorter route through dear ground, where that costs less than a larger cable."""

from collections.abc import Iterator

import numpy as np

from wfdesigner.evaluation.rules.voltage import cable_limit_percent
from wfdesigner.routing.route import Route
from wfdesigner.solver.drafts import DraftLink
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.layouts.sizing import Sizing, size_cables

# How often the range from the cheapest route to the shortest is split. Each fits the limit closer, at twice the routes.
_SPLITS = 4
# Routes whose lengths differ by less than this change the voltage too little to be worth a search between them.
_LEAST_SHORTENING_M = 1.0


def sized_on_shorter_routes(instance: Instance, links: list[DraftLink]) -> Sizing | None:
    """Routes and cables chosen together. None where shorter routes would change nothing, or would not be enough."""
    ground = instance.site.ground
    # On a lattice, a heavy cable already takes a short route, and no search gives the very shortest.
    if not ground.has_premiums or ground.needs_lattice or cable_limit_percent(instance.rules) == np.inf:
        return None
    free = [link for link in links if link.locked_option is None and len(link.route.points) > 2]
    ends = np.array([link.pair for link in free], dtype=int).reshape(-1, 2)
    shortest = {
        link: route
        for link, route in zip(free, instance.router.routes(ends, None, "shortest"), strict=True)
        if route and _is_trade(link.route, route)
    }
    if not shortest:
        return None
    as_given = size_cables(instance, links)
    at_best = size_cables(instance, [link.rerouted(shortest.get(link, link.route)) for link in links])
    if at_best is None or (as_given and (as_given.options, as_given.load_mw) == (at_best.options, at_best.load_mw)):
        return None
    others = {link.pair: [route, *_between(instance, link, route, _SPLITS)] for link, route in shortest.items()}
    return size_cables(instance, links, others)


def _is_trade(long: Route, short: Route) -> bool:
    return long.length_m - short.length_m > _LEAST_SHORTENING_M and short.premium > long.premium


def _between(instance: Instance, link: DraftLink, short: Route, splits: int) -> Iterator[Route]:
    """At the price of a metre that makes two routes cost the same, any cheaper route lies between them."""
    long = link.route
    if splits and _is_trade(long, short):
        (middle,) = instance.at_own_cost([link], [(short.premium - long.premium) / (long.length_m - short.length_m)])
        if middle is not link:
            yield middle.route
            yield from _between(instance, link, middle.route, splits - 1)
            yield from _between(instance, middle, short, splits - 1)
