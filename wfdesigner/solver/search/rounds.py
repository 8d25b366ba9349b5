"""The search, round by round: anneal the whole farm afresh, or a few neighbouring feeders of a good layout."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np

from wfdesigner.solver.board import Board
from wfdesigner.solver.drafts import DraftLink, Layout, feeders_of, rings_of
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.layouts.finish import finish, with_locked
from wfdesigner.solver.layouts.first_layout import sweeps
from wfdesigner.solver.layouts.warm_start import mended_links
from wfdesigner.solver.search.annealer import Annealer, Recipe
from wfdesigner.solver.search.arrays import Terms
from wfdesigner.solver.search.recombination import Recombination
from wfdesigner.solver.search.tables import make_terms
from wfdesigner.solver.substation_bounds import SubstationBounds, SubstationSet

# Moves for each node, and ranges from which each round draws its temperatures, in typical link costs.
_FRESH_MOVES, _FRESH_HOTTEST, _FRESH_COLDEST = 3_000, (0.1, 0.4), 0.03
_REGION_MOVES, _REGION_HOTTEST, _REGION_COLDEST = 1_800, (0.06, 0.3), 0.015
_REGION_FEEDERS = (3, 6)
_LEAST_REGION_NODES = 20
# A descent ends when every node has been gone over this often without gain; sooner if it is well behind the best.
_PASSES, _PASSES_WHEN_BEHIND, _WELL_BEHIND = 2.5, 1.0, 0.004
_HINTED_SHARE = 0.6
# Recombination waits until the library has grown by this factor.
_LIBRARY_GROWTH = 1.25


class Search:
    """A descent starts from a fresh layout and ends when its regions stop improving."""

    def __init__(self, instance: Instance, board: Board, seed: int) -> None:
        self.instance, self.board = instance, board
        self.random = np.random.default_rng([board.options.seed, seed])
        self.annealer = Annealer(instance, self.random)
        self.substation_bounds = SubstationBounds(instance)
        self._plain_terms = make_terms(instance)
        self._free = np.flatnonzero(
            instance.may_link[: instance.first_substation].any(axis=1)
            & ~instance.is_locked[: instance.first_substation]
        )
        self._seen: set[bytes] = set()
        self._descents = 0
        self._next_recombination = 1.0
        self._current: Layout | None = None
        self._known_best: Layout | None = None
        # Nodes gone over since the current layout last improved.
        self._idle = 0
        # The last attempt, while no layout is valid yet.
        self._attempt: list[DraftLink] = mended_links(instance)

    def run(self, rounds: int | None = None) -> None:
        """Until the board ends it, or for so many rounds."""
        done = 0
        while len(self._free) and done != rounds:
            self.board.checkpoint()
            self._round()
            done += 1

    def _round(self) -> None:
        board = self.board
        if board.best is not self._known_best and (self._descents or self.instance.project.links):
            self._current, self._known_best, self._idle = board.best, board.best, 0
        if self._current is None or self._idle > self._patience() * len(self._free):
            if not self._recombine():
                self._start_descent()
        else:
            self._improve_region(self._current)

    def _recombine(self) -> bool:
        """Between descents, once there are enough new feeders to make it worth while."""
        instance, board, library = self.instance, self.board, self.annealer.library
        if board.best is None or library.additions < self._next_recombination:
            return False
        self._next_recombination = _LIBRARY_GROWTH * library.additions + 10
        substations = self._open_substations(list(board.best.links))
        links = self.annealer.tables(substations).priced(1, 0)
        seconds = math.inf if board.options.iterations else 0.1 * board.options.time_limit_s
        cutoff = board.cutoff - self.substation_bounds.opening(self._substations_of(list(board.best.links)))
        laid = Recombination(instance, library, links, self._plain_terms).best(cutoff, seconds)
        better = None if laid is None else finish(instance, self.annealer.links(laid), board.ceiling)
        if better:
            self._current, self._idle = better, 0
            self._offer(better)
        return better is not None

    def _open_substations(self, links: list[DraftLink]) -> SubstationSet:
        return (
            self._substations_of(links)
            if self.instance.chooses_substations
            else frozenset(self.instance.substations.tolist())
        )

    def _patience(self) -> float:
        assert self._current is not None
        behind = (self._current.cost - self.board.cost) / max(abs(self.board.cost), 1e-9)
        return _PASSES if behind < _WELL_BEHIND else _PASSES_WHEN_BEHIND

    def _start_descent(self) -> None:
        instance, best = self.instance, self.board.best
        substations = self._substations_to_try()
        start = self._attempt if best is None and self._descents % 4 != 3 else []
        if not start or not self._substations_of(start) <= substations:
            start = next(islice(sweeps(instance, substations), self._descents % 2, None), []) or list(
                best.links if best else []
            )
        start = with_locked(instance, start)
        # Early descents are short, so that a good layout shows soon.
        effort = min(0.15 * 2**self._descents, 1)
        recipe = self._recipe(int(_FRESH_MOVES * effort), _FRESH_HOTTEST, _FRESH_COLDEST)
        self._descents += 1
        substations, terms = substations | self._substations_of(start), self._terms()
        if (hint := self.board.hint) and self.random.random() < _HINTED_SHARE:
            # Drawn towards the links of the relaxation, then let go to settle at the true costs.
            self.annealer.pool.add_pairs(hint)
            strength = self._between(0.5, 2)
            pulled = replace(
                recipe,
                hottest=recipe.hottest + 0.2 * strength,
                pull={pair: strength * share for pair, share in hint.items()},
            )
            start = self.annealer.run(start, substations, self._free, terms, pulled).links
            recipe = replace(recipe, moves_per_node=recipe.moves_per_node // 4, hottest=0.06, laxity=0.05)
        annealed = self.annealer.run(start, substations, self._free, terms, recipe)
        self._attempt = annealed.links
        ceiling = self.board.cost + 0.05 * abs(self.board.cost)
        self._current, self._idle = finish(instance, annealed.links, ceiling) if annealed.is_valid else None, 0
        self._offer(self._current)
        if self._current is None and self._descents % 2:
            self._current = self.board.best

    def _improve_region(self, layout: Layout) -> None:
        instance, links = self.instance, list(layout.links)
        region = self._region(links)
        self._idle += len(region)
        substations = self._open_substations(links)
        recipe = self._recipe(_REGION_MOVES, _REGION_HOTTEST, _REGION_COLDEST)
        annealed = self.annealer.run(links, substations, region, self._terms(layout), recipe)
        trusts_estimate = not self._plain_terms.limits_voltage and not instance.is_ring
        if (
            annealed.is_valid
            and annealed.key not in self._seen
            and (annealed.saving > 1e-6 * instance.typical_cost or not trusts_estimate)
        ):
            self._seen.add(annealed.key)
            if better := finish(instance, annealed.links, layout.cost - 1e-9 * abs(layout.cost)):
                self._current, self._idle = better, 0
                self._offer(better)

    def _offer(self, layout: Layout | None) -> None:
        if self.board.offer(layout):
            self._known_best = layout

    def _region(self, links: list[DraftLink]) -> np.ndarray:
        """The nodes of a few feeders that lie side by side, and the unbuilt sites among them."""
        instance, random = self.instance, self.random
        groups = (rings_of if instance.is_ring else feeders_of)(links, instance.first_substation)
        members = [
            np.unique([link.tail for link in group]) for group in groups if not instance.is_locked[group[0].tail]
        ]
        unbuilt = np.setdiff1d(self._free, [link.tail for link in links])
        if not members:
            return self._free
        wanted = random.integers(*_REGION_FEEDERS, endpoint=True)
        chosen = members.pop(random.integers(len(members)))
        while members and ((wanted := wanted - 1) > 0 or len(chosen) < _LEAST_REGION_NODES):
            from_chosen_m = instance.distance_m[chosen].min(axis=0)
            apart_m = np.array([from_chosen_m[nodes].min() + from_chosen_m[nodes].mean() for nodes in members])
            chosen = np.r_[chosen, members.pop(int((apart_m * random.uniform(1, 1.7, len(members))).argmin()))]
        return np.concatenate([chosen, unbuilt])

    def _recipe(self, moves_per_node: int, hottest: tuple[float, float], coldest: float) -> Recipe:
        """No one price for a crossing suits every farm, so each round draws its own."""
        return Recipe(
            moves_per_node,
            hottest=self._between(*hottest),
            coldest=coldest,
            detour_share=self._between(0.5, 1.5),
            crossing_surcharge=self._between(0.005, 0.15),
            laxity=self._between(0.07, 0.35),
        )

    def _between(self, low: float, high: float) -> float:
        return math.exp(self.random.uniform(math.log(low), math.log(high)))

    def _substations_of(self, links: list[DraftLink]) -> SubstationSet:
        return frozenset(link.head for link in links if link.head >= self.instance.first_substation)

    def _substations_to_try(self) -> SubstationSet:
        """The likeliest set first, then sets near the best so far, the likelier the more often."""
        bounds, best = self.substation_bounds, self.board.best
        if not self.instance.chooses_substations or not self._descents:
            return bounds.likely_best()
        substations = self._substations_of(list(best.links)) if best else bounds.likely_best()
        for _ in range(self.random.integers(1, 3)):
            ranked = sorted([substations, *bounds.neighbours(substations)], key=bounds.estimate)
            substations = ranked[min(self.random.geometric(0.25) - 1, len(ranked) - 1)]
        return substations

    def _terms(self, layout: Layout | None = None) -> Terms:
        """The annealing takes the cable types and the lean towards larger cables as given, so rounds vary them."""
        instance, rules, random = self.instance, self.instance.rules, self.random
        cable_type, types, price = instance.table.cable_type, None, 0.0
        if instance.limits_cable_types:
            by_name = {
                option.cable.name: kind for option, kind in zip(instance.options, cable_type.tolist(), strict=True)
            }
            source = layout or self.board.best
            used = sorted({by_name[link.cable] for link in source.records}) if source else []
            if not used or (layout is None and random.random() < 0.5):
                wild = (
                    random.choice(cable_type)
                    if used or self._descents % 2 == 0
                    else cable_type[instance.table.capacity_mw.argmax()]
                )
                used = [int(wild), *random.permutation(used or cable_type).tolist()]
            types = np.array(used[: rules.max_cable_types])
            if instance.table.capacity_mw[np.isin(cable_type, types)].max() < instance.power_mw.max():
                types[0] = cable_type[instance.table.capacity_mw.argmax()]
        if rules.max_feeder_voltage_change_percent:
            price = (
                self._between(0.03, 30 if self.board.best else 3000)
                * instance.typical_cost
                / rules.max_feeder_voltage_change_percent
            )
        return self._plain_terms if types is None and not price else make_terms(instance, types, price)
