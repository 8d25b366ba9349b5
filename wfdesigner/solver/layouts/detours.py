"""Undoing crossings by routing some cables around the others."""

from collections import Counter

from wfdesigner.geometry.crossings import Crossing, find_crossings
from wfdesigner.routing.kernels.search import TIE_M
from wfdesigner.routing.route import Route
from wfdesigner.solver.drafts import DraftLink
from wfdesigner.solver.instance import Instance

# With detours off, a cable may still take another route of the same length.
_SAME_LENGTH_M = 0.9 * TIE_M
_MOST_ORDERS = 4


class Detours:
    """`cost_per_m` is what a metre more of each link costs."""

    def __init__(self, instance: Instance, links: list[DraftLink], cost_per_m: list[float]) -> None:
        self.instance, self.links, self.cost_per_m = instance, links, [max(cost, 1e-6) for cost in cost_per_m]
        self.direct = [instance.route(*link.pair) or link.route for link in links]

    def uncrossed(self, budget: float) -> list[DraftLink] | None:
        """The links without crossings, if that can be done for less than `budget` above their direct routes."""
        routes = [link.route for link in self.links]
        crossings = find_crossings([route.points for route in routes])
        best = None if crossings else routes
        tried: list[list[int]] = []
        for feeders_first in (True, False) if crossings else ():
            order = self._to_move(crossings, feeders_first)
            while order and order not in tried and len(tried) < _MOST_ORDERS:
                tried.append(order)
                trial, stuck = self._relaid(routes, order, budget)
                if trial and not find_crossings([route.points for route in trial]):
                    best, budget = trial, self.extra(trial) - 1e-6
                if stuck is None:
                    order = order[::-1]
                else:
                    # The cable that found no way goes first next time, and those that it crossed give way too.
                    crossed = [at for c in crossings if stuck in c.routes for at in c.routes if self._may_move(at)]
                    order = list(dict.fromkeys([stuck, *order, *crossed]))
        return self._with(self._tightened(best)) if best else None

    def where_cheaper_than_crossing(self) -> list[DraftLink]:
        """The links, each moved if its detour costs less than the crossings that it saves."""
        routes = [link.route for link in self.links]
        crossings = find_crossings([route.points for route in routes])
        for at in sorted({at for crossing in crossings for at in crossing.routes}, key=lambda at: -routes[at].length_m):
            saving = self.instance.economics.crossing_cost * sum(at in crossing.routes for crossing in crossings)
            if saving and self._may_move(at):
                budget = self._extra_of(at, routes[at]) + saving
                if route := self._around(at, routes[:at] + routes[at + 1 :], budget):
                    routes[at] = route
                    crossings = find_crossings([route.points for route in routes])
        return self._with(routes)

    def _with(self, routes: list[Route]) -> list[DraftLink]:
        return [
            link if route is link.route else link.rerouted(route)
            for link, route in zip(self.links, routes, strict=True)
        ]

    def _may_move(self, at: int) -> bool:
        return self.links[at].locked_option is None and (self.instance.rules.detours or not self.direct[at].unique)

    def _extra_of(self, at: int, route: Route) -> float:
        direct = self.direct[at]
        return self.cost_per_m[at] * (route.length_m - direct.length_m) + route.premium - direct.premium

    def extra(self, routes: list[Route]) -> float:
        return sum(self._extra_of(at, route) for at, route in enumerate(routes) if route is not self.direct[at])

    def _to_move(self, crossings: list[Crossing], feeders_first: bool) -> list[int]:
        """A few links that between them take part in every crossing, shortest first. Empty if there are none."""
        chosen: list[int] = []
        while crossings:
            counts = Counter(at for crossing in crossings for at in crossing.routes if self._may_move(at))
            if not counts:
                return []
            is_feeder = {at: self.links[at].head >= self.instance.first_substation for at in counts}
            if feeders_first:
                moved = max(counts, key=lambda at: (is_feeder[at], counts[at], self.direct[at].length_m))
            else:
                moved = max(counts, key=lambda at: (counts[at], -self.direct[at].length_m))
            chosen.append(moved)
            crossings = [crossing for crossing in crossings if moved not in crossing.routes]
        return sorted(chosen, key=lambda at: self.direct[at].length_m)

    def _relaid(self, routes: list[Route], order: list[int], budget: float) -> tuple[list[Route] | None, int | None]:
        """The routes with some laid again in this order, or the link that found no way within the budget."""
        laid = {at: route for at, route in enumerate(routes) if at not in order}
        for at in order:
            route = self._around(at, list(laid.values()), budget)
            if route is None:
                return None, at
            laid[at], budget = route, budget - self._extra_of(at, route)
        return [laid[at] for at in range(len(routes))], None

    def _around(self, at: int, others: list[Route], budget: float) -> Route | None:
        direct, per_m = self.direct[at], self.cost_per_m[at]
        allowance_m = budget / per_m if self.instance.rules.detours else _SAME_LENGTH_M
        # Even without a budget, a detour many times the direct way is not worth looking for.
        allowance_m = min(allowance_m, 2 * direct.length_m + 20 * self.instance.spacing_m)
        dearest_m = direct.cost(per_m) / per_m + max(allowance_m, 0)
        return self.instance.router.detour(*self.links[at].pair, [route.points for route in others], per_m, dearest_m)

    def _tightened(self, routes: list[Route]) -> list[Route]:
        """A detour may have gone round a cable that has since moved."""
        routes = list(routes)
        for at, route in enumerate(routes):
            extra = self._extra_of(at, route)
            if self._may_move(at) and extra > _SAME_LENGTH_M * self.cost_per_m[at]:
                shorter = self._around(at, routes[:at] + routes[at + 1 :], extra - _SAME_LENGTH_M * self.cost_per_m[at])
                if shorter:
                    routes[at] = shorter
                    if find_crossings([each.points for each in routes]):
                        routes[at] = route
        return routes
