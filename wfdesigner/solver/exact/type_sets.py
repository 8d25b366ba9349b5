"""Trying each set of cable types in turn. One model that chooses them lays a little of every type."""

import math
from collections.abc import Callable
from itertools import combinations

from wfdesigner.solver.board import Board
from wfdesigner.solver.exact.best_first import Closed, Part, Report, best_first
from wfdesigner.solver.exact.columns import Formulation, all_ends, make_columns
from wfdesigner.solver.exact.relaxation import Cuts, Patience, Relaxation
from wfdesigner.solver.exact.roads.paths import RoadPaths
from wfdesigner.solver.instance import Instance

# Each set takes a relaxation. With more sets than this, the weaker bound of one model for all comes sooner.
_MOST_SETS = 100
# Every set is relaxed, so each gets few cuts. More would rule out more sets, but slow all of them.
_PATIENCE = Patience(rounds=2, least_gain=0.1)


def type_sets(instance: Instance) -> list[Instance]:
    """The instance with each set of types that the rules allow. Empty if there is no choice, or too much."""
    count, limit = int(instance.table.cable_type.max()) + 1, instance.rules.max_cable_types
    if limit is None or limit >= count or math.comb(count, limit) > _MOST_SETS:
        return []
    each = map(instance.with_cable_types, combinations(range(count), limit))
    least_mw = instance.scale.least_mw[1:].min()
    return [narrowed for narrowed in each if narrowed.table.capacity_mw.max() >= least_mw]


class TypeSets:
    def __init__(self, instance: Instance, board: Board, paths: RoadPaths | None) -> None:
        self.instance, self.board, self.paths = instance, board, paths
        # Cuts hold for any set, so each starts from the last one's.
        self._cuts = Cuts.none(instance)
        self._least_relaxed = math.inf

    def run(self, sets: list[Instance], close: Callable[[Instance, Report], Closed]) -> bool:
        """Every set is relaxed, and then solved by `close` if it may still be the best. True if all were dealt with."""
        board = self.board
        # The whole catalogue gives a bound to show meanwhile.
        whole = self._relax(self.instance.with_cable_types(self.instance.table.cable_type), board.raise_bound)
        board.give_hint(whole.link_shares())
        return best_first(board, [Part(max(self._bound_of(each), board.bound), each) for each in sets], close)

    def _bound_of(self, narrowed: Instance) -> float:
        relaxation = self._relax(narrowed, lambda _: None)
        if relaxation.bound < min(self._least_relaxed, self.board.cutoff):
            self._least_relaxed = relaxation.bound
            self.board.give_hint(relaxation.link_shares())
        return min(relaxation.bound, relaxation.ceiling)

    def _relax(self, narrowed: Instance, report: Report) -> Relaxation:
        def is_enough(bound: float) -> bool:
            report(bound)
            return self.board.is_proven(bound)

        formulation = Formulation(sizes_rings=False, is_loose=False, paths=self.paths)
        columns = make_columns(narrowed, all_ends(narrowed), formulation)
        assert columns is not None
        relaxation = Relaxation(narrowed, columns, formulation, self._cuts)
        relaxation.tighten(is_enough, lambda: self.board.cutoff, _PATIENCE)
        if relaxation.bound < math.inf:
            self._cuts = relaxation.binding_cuts
        return relaxation
