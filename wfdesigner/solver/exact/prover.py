"""The proof, phase by phase: a quick bound, the relaxation with cuts, then whole layouts."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wfdesigner.analysis.rules.linear import Columns
from wfdesigner.solver.board import Board
from wfdesigner.solver.exact.columns import all_arcs, choose_formulation, make_columns, undominated_arcs
from wfdesigner.solver.exact.integer import IntegerStage
from wfdesigner.solver.exact.relaxation import Cuts, Relaxation
from wfdesigner.solver.exact.site_tree import SiteTree
from wfdesigner.solver.legs import pair_of
from wfdesigner.solver.problem import Problem
from wfdesigner.solver.sites import SiteBounds, Sites

# Where the model that chooses its own sites comes this close, branching over them is not needed.
_CLOSE_ENOUGH = 0.015
_NEAREST_ROUTED = 8


class Prover:
    def __init__(self, problem: Problem, board: Board) -> None:
        self.problem, self.board = problem, board
        self.site_bounds, self.integer = SiteBounds(problem), IntegerStage(problem, board)
        self.arcs = all_arcs(problem)
        self.formulation = choose_formulation(problem, self.arcs)

    def run(self) -> None:
        """Returns when it can do no more. If it has tried everything, it says so on the board."""
        problem, board = self.problem, self.board
        board.raise_bound(self.site_bounds.quick_bound())
        self._route_likely_links()
        if self.formulation.is_loose:
            self.relax(undominated_arcs(problem), 0, board.raise_bound)
        elif self._with_sites_chosen() if problem.chooses_sites else self._close(self.arcs, 0, board.raise_bound)[1]:
            board.exhaust()

    def _with_sites_chosen(self) -> bool:
        problem, board = self.problem, self.board
        if self.site_bounds.limit == len(problem.sites):
            relaxation = self.relax(self.arcs, 0, board.raise_bound)
            if relaxation and board.best and board.cost - board.bound < _CLOSE_ENOUGH * abs(board.cost):
                return self.integer.close(relaxation, 0, board.raise_bound)[1]
        self.formulation = replace(self.formulation, sites_decided=True)
        columns = make_columns(problem, self.arcs, self.formulation)
        assert columns is not None
        shared = Relaxation(problem, columns, self.formulation)
        return SiteTree(self.site_bounds, board, shared, self._close_sites).run()

    def _close_sites(self, sites: Sites, report: Callable[[float], object]) -> tuple[float, bool]:
        head = self.arcs[:, 1]
        arcs = self.arcs[(head < self.problem.first_substation) | np.isin(head, list(sites))]
        return self._close(arcs, self.site_bounds.opening(sites), report)

    def _close(self, arcs: np.ndarray, constant: float, report: Callable[[float], object]) -> tuple[float, bool]:
        relaxation = self.relax(arcs, constant, report)
        if relaxation is None:
            return -math.inf, False
        bound = min(relaxation.bound, relaxation.ceiling) + constant
        return (bound, True) if self.board.is_proven(bound) else self.integer.close(relaxation, constant, report)

    def relax(self, arcs: np.ndarray, constant: float, report: Callable[[float], object]) -> Relaxation | None:
        """Links count as straight until they matter. Then they are routed, and the relaxation is made again."""
        problem, board = self.problem, self.board
        cuts, ceiling = Cuts.none(problem), math.inf

        def is_enough(bound: float) -> bool:
            report(bound + constant)
            return board.is_proven(bound + constant) or outdated()

        def outdated() -> bool:
            self._route(relaxation.support)
            return problem.obstructed_count > known + problem.first_substation // 20

        while (columns := make_columns(problem, arcs, self.formulation)) is not None:
            known = problem.obstructed_count
            relaxation = Relaxation(problem, columns, self.formulation, cuts)
            relaxation.ceiling = ceiling
            relaxation.tighten(is_enough, lambda: board.cutoff - constant, patience=5, least_gain=0.04)
            if relaxation.bound == math.inf or board.is_proven(relaxation.bound + constant):
                return relaxation
            if not outdated() and not self.formulation.is_loose:
                promising = np.argsort(relaxation.penalty)[: 60 * problem.first_substation]
                self._route(
                    relaxation.columns[
                        promising[relaxation.bound + relaxation.penalty[promising] < board.cutoff - constant]
                    ]
                )
            if problem.obstructed_count == known:
                return relaxation
            kept = relaxation.columns[relaxation.bound + relaxation.penalty <= board.cutoff - constant]
            arcs = np.unique(np.column_stack([kept.tail, kept.head]).astype(int), axis=0)
            cuts, ceiling = relaxation.binding_cuts, min(relaxation.ceiling, board.cutoff - constant)
        return None

    def _route(self, columns: Columns) -> None:
        self.problem.find_routes(map(pair_of, columns.tail.tolist(), columns.head.tolist()))

    def _route_likely_links(self) -> None:
        problem, count = self.problem, self.problem.first_substation
        distance_m = np.where(problem.may_link[:count], problem.distance_m[:count], np.inf)
        nearest = np.column_stack(
            [np.argsort(distance_m, axis=1)[:, :_NEAREST_ROUTED], count + distance_m[:, count:].argmin(axis=1)]
        )
        problem.find_routes(
            pair_of(node, other)
            for node, row in enumerate(nearest.tolist())
            for other in row
            if problem.may_link[node, other]
        )
