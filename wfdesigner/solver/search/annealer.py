"""One run of the compiled annealing, from legs to legs."""

from dataclasses import dataclass

import numpy as np

from wfdesigner.solver.legs import Leg, loops_of, opened_at
from wfdesigner.solver.problem import Problem
from wfdesigner.solver.search import arrays
from wfdesigner.solver.search.annealing import VALID, anneal
from wfdesigner.solver.search.arrays import NONE, Terms
from wfdesigner.solver.search.pool import Pool
from wfdesigner.solver.search.tables import LinkTables
from wfdesigner.solver.sites import Sites

_MOVES_BETWEEN_CHECKPOINTS = 400_000


@dataclass(frozen=True)
class Recipe:
    """Temperatures and the surcharge are in typical link costs."""

    moves_per_node: int
    hottest: float
    coldest: float
    detour_share: float
    crossing_surcharge: float


@dataclass(frozen=True)
class Annealed:
    legs: list[Leg]
    # What the run thinks it has saved on its start; infinite if that broke rules.
    saving: float
    # False if no state kept the rules, so that the legs are only somewhere to go on from.
    is_valid: bool
    key: bytes


class Annealer:
    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self.problem, self.random = problem, random
        self.pool = Pool(problem)
        self._tables: LinkTables | None = None
        self._scratch = arrays.new_scratch(problem.first_substation)

    def run(self, start: list[Leg], sites: Sites, free_nodes: np.ndarray, terms: Terms, recipe: Recipe) -> Annealed:
        problem, pool, unit = self.problem, self.pool, self.problem.typical_cost
        if problem.is_ring:
            start = [
                leg for loop in loops_of(start, problem.first_substation) for leg in opened_at(loop, len(loop) - 1)
            ]
        if self._tables is None or self._tables.sites != sites:
            pool.add_feeders_to(sites)
        laid = np.full(problem.first_substation, NONE)
        for leg, link in zip(start, pool.links_of(start), strict=True):
            if not leg.is_open:
                laid[leg.tail] = link
        if self._tables is None or (self._tables.size, self._tables.sites) != (len(pool), sites):
            self._tables = LinkTables(pool, sites)
        links = self._tables.priced(recipe.detour_share, recipe.crossing_surcharge * unit)
        state = arrays.new_state(links, terms, free_nodes, int(self.random.integers(2**62)))
        state.totals[arrays.WEIGHT] = unit
        best = np.full(2 * len(laid), NONE)

        anneal(links, terms, state, self._scratch, laid, best, 0, unit, unit)
        before = state.totals[arrays.COST] if state.totals[arrays.FAULT] < VALID else np.inf
        moves = recipe.moves_per_node * len(free_nodes)
        stages = max(moves // _MOVES_BETWEEN_CHECKPOINTS, 3)
        temperatures = unit * np.geomspace(recipe.hottest, recipe.coldest, stages + 1)
        for stage in range(stages):
            problem.checkpoint()
            # The start is forgotten once the run has had time to leave it, so that runs come back with something new.
            if stage <= stages // 3:
                state.totals[arrays.BEST] = np.inf
            anneal(
                links, terms, state, self._scratch, laid[:0], best, moves // stages, *temperatures[stage : stage + 2]
            )
        anneal(
            links, terms, state, self._scratch, laid[:0], best, moves // 12, temperatures[-1] / 2, temperatures[-1] / 20
        )

        is_valid = bool(state.totals[arrays.BEST] < np.inf)
        if not is_valid:
            best = np.r_[state.via, np.where(state.gate == np.arange(len(laid)), state.closing, NONE)]
        saving = before - state.totals[arrays.BEST] if is_valid else -np.inf
        return Annealed(self._legs(best), float(saving), is_valid, best.tobytes())

    def _legs(self, chosen: np.ndarray) -> list[Leg]:
        pool, (outgoing, closing) = self.pool, chosen.reshape(2, -1).tolist()
        legs = [
            Leg(node, sum(pool.pairs[link]) - node, pool.routes[link])
            for node, link in enumerate(outgoing)
            if link != NONE
        ]
        return legs + [Leg(*pool.pairs[link], pool.routes[link], is_open=True) for link in closing if link != NONE]
