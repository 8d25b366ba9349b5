"""Branching over substations, best bound first. One model that chooses substations has too weak a relaxation."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from wfdesigner.solver.board import Board
from wfdesigner.solver.exact.relaxation import Relaxation
from wfdesigner.solver.substation_bounds import SubstationBounds, SubstationSet

# Given a set of substations and somewhere to report bounds: the bound reached, and whether the set is done with.
Closer = Callable[[SubstationSet, Callable[[float], object]], tuple[float, bool]]


@dataclass(order=True)
class _Branch:
    bound: float
    opened: SubstationSet = field(compare=False)
    undecided: SubstationSet = field(compare=False)
    # A set of substations is bounded quickly, then by the relaxation, and only then solved.
    relaxed: bool = field(compare=False, default=False)


class SubstationTree:
    def __init__(self, bounds: SubstationBounds, board: Board, shared: Relaxation, close: Closer) -> None:
        """`shared` spans all substations. Its cuts hold for any set of them, so each set starts from the last one's."""
        self.bounds, self.board, self.shared, self.close = bounds, board, shared, close
        self._heap: list[_Branch] = []
        # The least bound of the branches that are no longer in the heap.
        self._settled = math.inf

    def run(self) -> bool:
        """True if every set of substations was dealt with."""
        bounds, board = self.bounds, self.board
        self._add(-math.inf, bounds.needed, frozenset(bounds.instance.substations.tolist()) - bounds.needed)
        while self._heap and not board.is_proven(self._heap[0].bound):
            board.checkpoint()
            branch = heapq.heappop(self._heap)
            self._report(branch.bound)
            if branch.undecided:
                substation = min(
                    sorted(branch.undecided), key=lambda substation: bounds.estimate(branch.opened | {substation})
                )
                self._add(branch.bound, branch.opened | {substation}, branch.undecided - {substation})
                self._add(branch.bound, branch.opened, branch.undecided - {substation})
            elif not branch.relaxed:
                heapq.heappush(
                    self._heap, _Branch(max(self._relax(branch.opened), branch.bound), branch.opened, frozenset(), True)
                )
            else:
                bound, complete = self.close(branch.opened, self._report)
                self._settled = min(self._settled, max(bound, branch.bound))
                if not complete:
                    self._report(math.inf)
                    return False
        self._report(math.inf)
        return True

    def _report(self, bound_in_hand: float) -> None:
        self.board.raise_bound(min(bound_in_hand, self._settled, self._heap[0].bound if self._heap else math.inf))

    def _add(self, parent_bound: float, opened: SubstationSet, undecided: SubstationSet) -> None:
        bounds = self.bounds
        if len(opened) >= bounds.limit:
            undecided = frozenset()
        elif len(opened | undecided) <= bounds.limit and not bounds.opening(undecided):
            # SubstationSet that are free and need no room can only help.
            opened, undecided = opened | undecided, frozenset()
        heapq.heappush(self._heap, _Branch(max(bounds.bound(opened, undecided), parent_bound), opened, undecided))

    def _relax(self, substations: SubstationSet) -> float:
        shared, board, opening = self.shared, self.board, self.bounds.opening(substations)
        head = shared.columns.head
        shared.restrict((head < self.bounds.instance.first_substation) | np.isin(head, list(substations)))
        shared.tighten(
            lambda bound: board.is_proven(bound + opening),
            lambda: board.cutoff - opening,
            patience=1,
            least_gain=0.3,
            narrows=False,
        )
        return shared.bound + opening
