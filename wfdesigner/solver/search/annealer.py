"""One run of the compiled annealing, from legs to legs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from wfdesigner.solver.drafts import Leg, Pair, feeders_of, loops_of, opened_at
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.search import arrays
from wfdesigner.solver.search.annealing import VALID, anneal
from wfdesigner.solver.search.arrays import NONE, Terms
from wfdesigner.solver.search.library import Library
from wfdesigner.solver.search.pool import Pool
from wfdesigner.solver.search.tables import LinkTables
from wfdesigner.solver.substation_bounds import Sites

_MOVES_BETWEEN_SAMPLES = 20_000
_FEWEST_STAGES = 10
# Over a whole run, the weight of broken rules can grow by e to this power, however short the run is.
_WEIGHT_SWING = 12
# The share of a run by which no fault is tolerated any more.
_LAX_SHARE = 0.7


@dataclass(frozen=True)
class Recipe:
    """Temperatures and the surcharge are in typical link costs."""

    moves_per_node: int
    hottest: float
    coldest: float
    detour_share: float
    crossing_surcharge: float
    # How much fault, for each feeder, the run may carry at its start. It falls to none.
    laxity: float
    # What is taken off the cost of some links, to draw the run towards them.
    pull: Mapping[Pair, float] | None = None


@dataclass(frozen=True)
class Annealed:
    legs: list[Leg]
    # What the run thinks it has saved on its start; infinite if that broke rules.
    saving: float
    # False if no state kept the rules, so that the legs are only somewhere to go on from.
    is_valid: bool
    key: bytes


class Annealer:
    def __init__(self, instance: Instance, random: np.random.Generator) -> None:
        self.instance, self.random = instance, random
        self.pool = Pool(instance)
        self.library = Library(instance.node_count)
        self._tables: LinkTables | None = None
        self._scratch = arrays.new_scratch(instance.first_substation)

    def run(self, start: list[Leg], sites: Sites, free_nodes: np.ndarray, terms: Terms, recipe: Recipe) -> Annealed:
        instance, pool, unit = self.instance, self.pool, self.instance.typical_cost
        start = [leg for leg in start if instance.may_link[leg.pair]]
        if instance.is_ring:
            groups = [opened_at(loop, len(loop) - 1) for loop in loops_of(start, instance.first_substation)]
        else:
            groups = feeders_of(start, instance.first_substation)
        # Whatever this leaves out is a broken rule like any other, which the run then mends.
        start = [leg for group in groups for leg in group]
        laid = np.full(instance.first_substation, NONE)
        for leg, link in zip(start, pool.links_of(start), strict=True):
            if not leg.is_open:
                laid[leg.tail] = link
        links = self.tables(sites).priced(recipe.detour_share, recipe.crossing_surcharge * unit)
        if recipe.pull:
            bonus = unit * np.array([recipe.pull.get(pair, 0) for pair in pool.pairs])
            links = links._replace(fixed=links.fixed - bonus, light=links.light - bonus)
        state = arrays.new_state(links, terms, free_nodes, int(self.random.integers(2**62)))
        state.totals[arrays.WEIGHT] = unit
        best = np.full(2 * len(laid), NONE)

        anneal(links, terms, state, self._scratch, laid, best, 0, unit, unit, 0.0, 0.0)
        note = (lambda _: None) if recipe.pull else self.library.note
        note(state)
        before = state.totals[arrays.COST] if state.totals[arrays.FAULT] < VALID else np.inf
        moves = recipe.moves_per_node * len(free_nodes)
        stages = max(moves // _MOVES_BETWEEN_SAMPLES, _FEWEST_STAGES)
        # The last stage quenches.
        temperatures = unit * np.r_[np.geomspace(recipe.hottest, recipe.coldest, stages), recipe.coldest / 20]
        adaptation = min(_WEIGHT_SWING / moves, 4e-4)
        feeders = len(free_nodes) / instance.most_turbines
        tolerated = recipe.laxity * feeders * np.linspace(1, 1 - 1 / _LAX_SHARE, stages).clip(0)
        for stage in range(stages):
            instance.checkpoint()
            # The start is forgotten once the run has had time to leave it, so that runs come back with something new.
            if stage <= stages // 3:
                state.totals[arrays.BEST] = np.inf
            hot, cold = temperatures[stage : stage + 2]
            anneal(
                links,
                terms,
                state,
                self._scratch,
                laid[:0],
                best,
                moves // stages,
                hot,
                cold,
                adaptation,
                tolerated[stage],
            )
            if stage >= stages // 3:
                note(state)

        is_valid = bool(state.totals[arrays.BEST] < np.inf)
        if not is_valid:
            best = np.r_[state.via, np.where(state.gate == np.arange(len(laid)), state.closing, NONE)]
        saving = before - state.totals[arrays.BEST] if is_valid else -np.inf
        return Annealed(self.legs(best), float(saving), is_valid, best.tobytes())

    def tables(self, sites: Sites) -> LinkTables:
        if self._tables is None or self._tables.sites != sites:
            self.pool.add_feeders_to(sites)
        if self._tables is None or (self._tables.size, self._tables.sites) != (len(self.pool), sites):
            self._tables = LinkTables(self.pool, sites)
        return self._tables

    def legs(self, chosen: np.ndarray) -> list[Leg]:
        pool, (outgoing, closing) = self.pool, chosen.reshape(2, -1).tolist()
        legs = [
            Leg(node, sum(pool.pairs[link]) - node, pool.routes[link])
            for node, link in enumerate(outgoing)
            if link != NONE
        ]
        return legs + [
            Leg(pool.pairs[link][0], pool.pairs[link][1], pool.routes[link], is_open=True)
            for link in closing
            if link != NONE
        ]
