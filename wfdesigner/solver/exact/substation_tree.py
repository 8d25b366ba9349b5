"""Branching over substations. One model that chooses substations has too weak a relaxation."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wfdesigner.solver.board import Board
from wfdesigner.solver.exact.best_first import Closed, Part, Report, best_first
from wfdesigner.solver.exact.relaxation import Patience, Relaxation
from wfdesigner.solver.substation_bounds import SubstationBounds, SubstationSet

# Hundreds of sets may be relaxed, so each gets few cuts. More would rule out more sets, but slow all of them.
_PATIENCE = Patience(rounds=1, least_gain=0.3)


@dataclass(frozen=True)
class _Branch:
    opened: SubstationSet
    undecided: SubstationSet
    # A set of substations is bounded quickly, then by the relaxation, and only then solved.
    relaxed: bool = False


class SubstationTree:
    def __init__(self, bounds: SubstationBounds, board: Board, shared: Relaxation) -> None:
        """`shared` spans all substations. Its cuts hold for any set of them, so each set starts from the last one's."""
        self.bounds, self.board, self.shared = bounds, board, shared

    def run(self, close: Callable[[SubstationSet, Report], Closed]) -> bool:
        """`close` solves one set of substations. True if every set was dealt with."""
        needed, every = self.bounds.needed, frozenset(self.bounds.instance.substations.tolist())
        root = self._part(needed, every - needed)
        return best_first(self.board, [root], lambda branch, report: close(branch.opened, report), self._refine)

    def _refine(self, branch: _Branch) -> list[Part[_Branch]] | None:
        opened, undecided = branch.opened, branch.undecided
        if undecided:
            likeliest = min(sorted(undecided), key=lambda substation: self.bounds.estimate(opened | {substation}))
            others = undecided - {likeliest}
            return [self._part(opened | {likeliest}, others), self._part(opened, others)]
        return None if branch.relaxed else [Part(self._relax(opened), replace(branch, relaxed=True))]

    def _part(self, opened: SubstationSet, undecided: SubstationSet) -> Part[_Branch]:
        bounds = self.bounds
        if len(opened) >= bounds.limit:
            undecided = frozenset()
        elif len(opened | undecided) <= bounds.limit and not bounds.opening(undecided):
            # Substations that cost nothing and fit within the limit can only help.
            opened, undecided = opened | undecided, frozenset()
        return Part(bounds.bound(opened, undecided), _Branch(opened, undecided))

    def _relax(self, substations: SubstationSet) -> float:
        shared, board, opening = self.shared, self.board, self.bounds.opening(substations)
        head = shared.columns.head
        shared.restrict((head < self.bounds.instance.first_substation) | np.isin(head, list(substations)))
        shared.tighten(
            lambda bound: board.is_proven(bound + opening), lambda: board.cutoff - opening, _PATIENCE, narrows=False
        )
        return shared.bound + opening
