"""The search, round by round: anneal the whole farm afresh, or a few neighbouring feeders of a good layout."""

import math
from itertools import islice

import numpy as np

from wfdesigner.solver.board import Board
from wfdesigner.solver.finish import finish, with_locked
from wfdesigner.solver.first_layout import sweeps
from wfdesigner.solver.legs import Layout, Leg, feeders_of, loops_of
from wfdesigner.solver.problem import Problem
from wfdesigner.solver.search.annealer import Annealer, Recipe
from wfdesigner.solver.search.arrays import Terms
from wfdesigner.solver.search.tables import make_terms
from wfdesigner.solver.sites import SiteBounds, Sites
from wfdesigner.solver.warm_start import mended_legs

import os

TUNE = dict(
    g=4000,
    gh=(0.1, 0.4),
    gc=0.02,
    r=3000,
    rh=(0.06, 0.3),
    rc=0.015,
    size=(3, 6),
    stale=4,
    share=(0.5, 1.5),
    sur=(0.005, 0.15),
    keep=0.004,
) | eval(os.environ.get("TUNE", "{}"))


class Search:
    """A descent starts from a fresh layout and ends when its regions stop improving."""

    def __init__(self, problem: Problem, board: Board, seed: int) -> None:
        self.problem, self.board = problem, board
        self.random = np.random.default_rng([board.options.seed, seed])
        self.annealer = Annealer(problem, self.random)
        self.site_bounds = SiteBounds(problem)
        self._plain_terms = make_terms(problem)
        self._free = np.flatnonzero(
            problem.may_link[: problem.first_substation].any(axis=1) & ~problem.is_locked[: problem.first_substation]
        )
        self._seen: set[bytes] = set()
        self._descents = 0
        self._current: Layout | None = None
        self._known_best: Layout | None = None
        # Nodes gone over since the current layout last improved.
        self._idle = 0
        # The last attempt, while no layout is valid yet.
        self._attempt: list[Leg] = mended_legs(problem)

    def run(self, rounds: int | None = None) -> None:
        """Until the board ends it, or for so many rounds."""
        done = 0
        while len(self._free) and done != rounds:
            self.board.checkpoint()
            self._round()
            done += 1

    def _round(self) -> None:
        board = self.board
        if board.best is not self._known_best and (self._descents or self.problem.project.links):
            self._current, self._known_best, self._idle = board.best, board.best, 0
        if self._current is None or self._idle > self._patience() * len(self._free):
            self._start_descent()
        else:
            self._improve_region(self._current)

    def _patience(self) -> float:
        assert self._current is not None
        behind = (self._current.cost - self.board.cost) / max(abs(self.board.cost), 1e-9)
        return TUNE["stale"] * (1 if behind < TUNE["keep"] else 0.4)

    def _start_descent(self) -> None:
        problem, best = self.problem, self.board.best
        sites = self._sites_to_try()
        start = self._attempt if best is None and self._descents % 4 != 3 else []
        if not start or not self._sites_of(start) <= sites:
            start = next(islice(sweeps(problem, sites), self._descents % 2, None), None) or list(
                best.legs if best else []
            )
        start = with_locked(problem, start)
        # Early descents are short, so that a good layout shows soon.
        effort = min(0.15 * 2**self._descents, 1)
        recipe = self._recipe(int(TUNE["g"] * effort), TUNE["gh"], TUNE["gc"])
        self._descents += 1
        annealed = self.annealer.run(start, sites | self._sites_of(start), self._free, self._terms(), recipe)
        self._attempt = annealed.legs
        ceiling = self.board.cost + 0.05 * abs(self.board.cost)
        self._current, self._idle = finish(problem, annealed.legs, ceiling) if annealed.is_valid else None, 0
        self._offer(self._current)
        if self._current is None and self._descents % 2:
            self._current = self.board.best

    def _improve_region(self, layout: Layout) -> None:
        problem, legs = self.problem, list(layout.legs)
        region = self._region(legs)
        self._idle += len(region)
        sites = self._sites_of(legs) if problem.chooses_sites else frozenset(problem.sites.tolist())
        recipe = self._recipe(TUNE["r"], TUNE["rh"], TUNE["rc"])
        annealed = self.annealer.run(legs, sites, region, self._terms(layout), recipe)
        trusts_estimate = not self._plain_terms.limits_voltage and not problem.is_ring
        if (
            annealed.is_valid
            and annealed.key not in self._seen
            and (annealed.saving > 1e-6 * problem.typical_cost or not trusts_estimate)
        ):
            self._seen.add(annealed.key)
            if better := finish(problem, annealed.legs, layout.cost - 1e-9 * abs(layout.cost)):
                self._current, self._idle = better, 0
                self._offer(better)

    def _offer(self, layout: Layout | None) -> None:
        if self.board.offer(layout):
            self._known_best = layout

    def _region(self, legs: list[Leg]) -> np.ndarray:
        """The nodes of a few feeders that lie side by side, and the unbuilt sites among them."""
        problem, random = self.problem, self.random
        groups = (loops_of if problem.is_ring else feeders_of)(legs, problem.first_substation)
        members = [np.unique([leg.tail for leg in group]) for group in groups if not problem.is_locked[group[0].tail]]
        unbuilt = np.setdiff1d(self._free, [leg.tail for leg in legs])
        if not members:
            return self._free
        wanted = random.integers(TUNE["size"][0], TUNE["size"][1] + 1)
        chosen = members.pop(random.integers(len(members)))
        while members and ((wanted := wanted - 1) > 0 or len(chosen) < 20):
            from_chosen_m = problem.distance_m[chosen].min(axis=0)
            apart_m = np.array([from_chosen_m[nodes].min() + from_chosen_m[nodes].mean() for nodes in members])
            chosen = np.r_[chosen, members.pop(int((apart_m * random.uniform(1, 1.7, len(members))).argmin()))]
        return np.r_[chosen, unbuilt]

    def _recipe(self, moves_per_node: int, hottest: tuple[float, float], coldest: float) -> Recipe:
        return Recipe(
            moves_per_node, self._between(*hottest), coldest, self._between(*TUNE["share"]), self._between(*TUNE["sur"])
        )

    def _between(self, low: float, high: float) -> float:
        return math.exp(self.random.uniform(math.log(low), math.log(high)))

    def _sites_of(self, legs: list[Leg]) -> Sites:
        return frozenset(leg.head for leg in legs if leg.head >= self.problem.first_substation)

    def _sites_to_try(self) -> Sites:
        """The likeliest set first, then sets near the best so far, the likelier the more often."""
        bounds, best = self.site_bounds, self.board.best
        if not self.problem.chooses_sites or not self._descents:
            return bounds.likely_best()
        sites = self._sites_of(list(best.legs)) if best else bounds.likely_best()
        for _ in range(self.random.integers(1, 3)):
            ranked = sorted([sites, *bounds.neighbours(sites)], key=bounds.estimate)
            sites = ranked[min(self.random.geometric(0.25) - 1, len(ranked) - 1)]
        return sites

    def _terms(self, layout: Layout | None = None) -> Terms:
        """The annealing takes the cable types and the lean towards larger cables as given, so rounds vary them."""
        problem, rules, random = self.problem, self.problem.rules, self.random
        cable_type, types, price = problem.table.cable_type, None, 0.0
        if rules.max_cable_types is not None and rules.max_cable_types <= cable_type.max():
            by_name = {
                option.cable.name: kind for option, kind in zip(problem.options, cable_type.tolist(), strict=True)
            }
            source = layout or self.board.best
            used = sorted({by_name[link.cable] for link in source.links}) if source else []
            if not used or (layout is None and random.random() < 0.5):
                wild = (
                    random.choice(cable_type)
                    if used or self._descents % 2 == 0
                    else cable_type[problem.table.capacity_mw.argmax()]
                )
                used = [int(wild), *random.permutation(used or cable_type).tolist()]
            types = np.array(used[: rules.max_cable_types])
            if problem.table.capacity_mw[np.isin(cable_type, types)].max() < problem.power_mw.max():
                types[0] = cable_type[problem.table.capacity_mw.argmax()]
        if rules.max_feeder_voltage_change_percent:
            price = (
                self._between(0.03, 30 if self.board.best else 3000)
                * problem.typical_cost
                / rules.max_feeder_voltage_change_percent
            )
        return self._plain_terms if types is None and not price else make_terms(problem, types, price)
