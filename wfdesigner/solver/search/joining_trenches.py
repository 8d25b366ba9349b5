"""Other routes for the search to try, which follow a layout's trenches or keep out of them."""

from collections.abc import Iterable
from itertools import groupby

import numpy as np

from wfdesigner.evaluation.cost_model import metre_cost
from wfdesigner.routing.finder import Found
from wfdesigner.routing.lattice_finder import LatticeFinder
from wfdesigner.routing.route import Route
from wfdesigner.solver.drafts import DraftLink, Pair
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.layouts.trenches import sized_where_laid

# A route that keeps out of a crowded trench counts each circuit there as this share of its own cable's price. Each
# link draws from the range. More leaves crowds that cost little; less stays in those that cost much.
_CROWDING = (0.05, 1.0)
# What a full trench counts as, in prices of the cable. It is finite so that a cable can still leave its substation.
_FULL = 20.0


def other_routes(
    instance: Instance,
    layout: Iterable[DraftLink],
    nodes: np.ndarray,
    pairs: Iterable[Pair],
    random: np.random.Generator,
) -> list[tuple[Pair, Route]]:
    """For the layout's links from these nodes, and for those of the pairs that end at one of them."""
    links, router, ground = list(layout), instance.router, instance.site.ground
    finder = LatticeFinder(instance.site, instance.checkpoint, laid=[link.route.points for link in links])
    (length_m, alone), (edge, user) = finder.corridor_figures(), finder.uses
    following = (ground.following_price_per_m - ground.least_price_per_m) * length_m
    circuits, limit = np.bincount(edge, minlength=len(alone)), instance.rules.max_circuits_per_trench or np.inf
    is_road, usual = finder.are_roads(), instance.route_cost_per_m(instance.heaviest_mw / 2)
    sizing, wanted = sized_where_laid(instance, links), set(nodes.tolist())
    cost_per_m = {
        link.pair: metre_cost(instance.site, instance.options[option].cost_per_m(load_mw))
        for link, option, load_mw in (zip(sizing.links, sizing.options, sizing.load_mw, strict=True) if sizing else ())
    }
    found: list[tuple[Pair, Found]] = []

    def premiums(others: np.ndarray, per_circuit: float) -> np.ndarray:
        # A trench that only this link lies in is no corridor for it, so that its route can be straightened anew.
        crowded = following + length_m * (per_circuit * others + _FULL * usual * (others >= limit))
        return np.where(others > 0, crowded, np.where(is_road, alone, np.inf))

    for at, link in enumerate(links):
        if link.tail in wanted and link.locked_option is None:
            others, per_m = (
                circuits - np.isin(np.arange(len(alone)), edge[user == at]),
                cost_per_m.get(link.pair, usual),
            )
            for per_circuit in (0, per_m * np.exp(random.uniform(*np.log(_CROWDING)))):
                ways = finder.find(
                    link.pair[0], [link.pair[1]], per_m, "polished", premiums=premiums(others, per_circuit)
                )
                found.append((link.pair, ways[0]))
    unused = sorted(pair for pair in set(pairs) - {link.pair for link in links} if not wanted.isdisjoint(pair))
    in_any = premiums(circuits, 0)
    for start, group in groupby(unused, lambda pair: pair[0]):
        ends = [pair[1] for pair in group]
        ways = finder.find(start, ends, usual, "cheapest", premiums=in_any)
        found += [((start, end), way) for end, way in zip(ends, ways, strict=True)]
    chosen = np.array([pair for pair, _ in found], dtype=int).reshape(-1, 2)
    routes = router.allowed([way for _, way in found], chosen, usual)
    return [(pair, route) for (pair, _), route in zip(found, routes, strict=True) if route]
