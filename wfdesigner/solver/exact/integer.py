"""From the relaxation to whole layouts: CBC on a growing core of the columns, the least penalised first.

The model is a relaxation of the rules, so each layout that it proposes is finished and judged. One that turns out
dearer than the model thought, or invalid, is excluded from the model, and its true floor is kept for the bound.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from wfdesigner.evaluation.rules import RULES
from wfdesigner.evaluation.rules.linear import Columns
from wfdesigner.geometry.crossings import find_crossings
from wfdesigner.solver.board import Board
from wfdesigner.solver.drafts import DraftLink, feeders_of, rings_of
from wfdesigner.solver.exact.best_first import Closed, Report
from wfdesigner.solver.exact.cbc import Outcome, Program
from wfdesigner.solver.exact.columns import gathered, make_model
from wfdesigner.solver.exact.crossing_cuts import constrain_crossings, is_rigid, pair_keys
from wfdesigner.solver.exact.relaxation import Cuts, Relaxation
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.layouts.finish import finish, judge, with_locked
from wfdesigner.solver.layouts.sizing import size_cables, tries_every_type_set

# Columns in the first core. Fewer give a better layout and bound sooner, but take more doublings to finish the proof.
_FIRST_CORE_PER_NODE = 8
# A core this small is quick anyway, so a smaller one would only add doublings.
_LEAST_CORE = 600
# A core takes in all useful columns if they are at most this many times its size: one slower solve in place of two.
_LAST_CORE_STRETCH = 1.5
# Columns in a brief look for a layout. More are likelier to hold one, but CBC is less likely to find it in time.
_LOOK_PER_NODE = 10
# The time that such a look takes from the relaxation.
_LOOK_SECONDS = 2.0
# Once no proof is possible, this share of the time left goes to the search. In the rest, CBC may find better layouts.
_SHARE_LEFT_TO_SEARCH = 0.85
# CBC overruns its limit, and what comes after the deadline is lost. So it gets only this share of the time left.
_CBC_SHARE = 0.95
# Less this, in which its layout is routed and sent.
_FINISHING_S = 0.3


class IntegerStage:
    def __init__(self, instance: Instance, board: Board) -> None:
        self.instance, self.board = instance, board
        self._rules = {rule.name: rule for rule in RULES}
        # Sets of links that may not all be laid, and the least that any layout so excluded can cost.
        self._excluded: list[np.ndarray] = []
        self._floor = math.inf
        # Once the floor lies below the best cost no proof is left to make, and the stage ends at this time left.
        self._give_up_at_s = -math.inf

    def close(self, relaxation: Relaxation, constant: float, report: Report) -> Closed:
        """The bound reached, and whether nothing better is left in the model. `constant` is added to its costs."""
        board = self.board
        # A floor holds only within its model: with fewer substations to pay for, the same links may cost less.
        self._excluded, self._floor = [], math.inf
        order = np.argsort(relaxation.penalty, kind="stable")
        at_least = np.r_[relaxation.bound + relaxation.penalty[order], np.inf] + constant
        ceiling = relaxation.ceiling + constant
        size = max(_FIRST_CORE_PER_NODE * self.instance.first_substation, _LEAST_CORE)
        bound, cuts, complete = min(float(at_least[0]), ceiling), relaxation.binding_cuts, False
        while not complete and board.seconds_left > self._give_up_at_s:
            board.checkpoint()
            useful = int(np.searchsorted(at_least, board.cutoff))
            size = useful if useful <= _LAST_CORE_STRETCH * size else size
            core, outside = relaxation.columns[np.sort(order[:size])], float(at_least[size])
            outcome = self._solve(core, relaxation, cuts, board.cutoff - constant)
            inside = outcome.bound + constant
            bound = max(bound, min(inside, outside, ceiling))
            links = self._offer(chosen := _chosen(core, outcome))
            if not outcome.complete:
                break
            is_overrated = len(chosen) > 0 and not (links and board.is_proven(inside))
            if is_overrated:
                self._exclude(chosen, links, bound)
            report(min(bound, self._floor))
            complete = board.is_proven(bound) or (size >= useful and not is_overrated)
            if not is_overrated or inside > outside:
                size *= 2
        return Closed(min(bound, self._floor), complete)

    def look_for_layout(self, relaxation: Relaxation) -> None:
        """A brief try on the few columns that the relaxation likes best. It proves nothing."""
        best = np.argsort(relaxation.penalty, kind="stable")[: _LOOK_PER_NODE * self.instance.first_substation]
        core = relaxation.columns[np.sort(best)]
        outcome = self._solve(core, relaxation, relaxation.binding_cuts, self.board.cutoff, _LOOK_SECONDS)
        self._offer(_chosen(core, outcome))

    def _solve(
        self, core: Columns, relaxation: Relaxation, cuts: Cuts, cutoff: float, seconds: float = math.inf
    ) -> Outcome:
        instance, unit = self.instance, self.instance.typical_cost
        if not len(core):
            return Outcome(math.inf, None, True)
        model = make_model(instance, core, relaxation.formulation, integral=True)
        constrain_crossings(instance, model)
        keys = _link_keys(instance, core)
        for links in self._excluded:
            if np.isin(links, keys).all():
                model.limit_sum(np.isin(keys, links), upper=len(links) - 1)
        matrix, program = gathered(model), Program()
        program.add_columns(matrix.cost / unit, matrix.limit, matrix.integer)
        program.add_rows(sparse.csr_array(matrix.entries), matrix.lower, matrix.upper)
        program.add_rows(cuts.entries(core), cuts.least, np.full(len(cuts), np.inf))
        seconds = min(seconds, _CBC_SHARE * (self.board.seconds_left - max(self._give_up_at_s, 0)) - _FINISHING_S)
        outcome = program.solve_integer(seconds=seconds, cutoff=cutoff / unit)
        return Outcome(
            cutoff if outcome.bound >= cutoff / unit else outcome.bound * unit, outcome.values, outcome.complete
        )

    def _offer(self, chosen: Columns) -> list[DraftLink]:
        if links := self._links(chosen):
            self.board.offer(finish(self.instance, links, self.board.ceiling))
        return links

    def _exclude(self, chosen: Columns, links: list[DraftLink], bound: float) -> None:
        """Take out a layout that the model thinks too well of. `bound` holds for all that are still in the model."""
        instance, board = self.instance, self.board
        floor, culprits = self._floor_of(links) if links else (math.inf, [])
        self._floor = min(self._floor, max(floor, bound))
        if board.best and not board.closes_gap(self._floor) and self._give_up_at_s == -math.inf:
            self._give_up_at_s = _SHARE_LEFT_TO_SEARCH * board.seconds_left
        self._excluded.append(_link_keys(instance, chosen))
        for group in culprits:
            self._excluded.append(
                np.array([(link.pair[0] * instance.node_count + link.pair[1]) * 2 + link.is_open for link in group])
            )

    def _links(self, chosen: Columns) -> list[DraftLink]:
        """Empty if a link has no route, or if junctions, which add no power, have formed a loop apart."""
        instance = self.instance
        ends = zip(chosen.tail.tolist(), chosen.head.tolist(), chosen.is_open.tolist(), strict=True)
        links = [link for tail, head, is_open in ends if (link := instance.link(tail, head, is_open=is_open))]
        groups = (rings_of if instance.is_ring else feeders_of)(links, instance.first_substation)
        return with_locked(instance, links) if links and sum(map(len, groups)) == len(chosen) else []

    def _floor_of(self, links: list[DraftLink]) -> tuple[float, list[list[DraftLink]]]:
        """The least that these links cost on any cables and routes, and sets of them that cannot be laid together."""
        instance = self.instance
        floors = zip(links, *instance.floors(np.array([link.pair for link in links])), strict=True)
        sizing = size_cables(
            instance,
            [
                link
                if link.locked_option is not None
                else link.rerouted(replace(link.route, length_m=m, premium=premium))
                for link, m, premium in floors
            ],
        )
        if sizing is None:
            return (math.inf if tries_every_type_set(instance) else -math.inf), []
        culprits, is_hopeless = [], False
        for fault in judge(instance, sizing)[1].violations:
            rule, at_fault = self._rules.get(fault.rule), [sizing.links[at] for at in fault.link_indices]
            # Only one choice of cables and routes was judged. Another may keep the rule, unless there is no other.
            if rule and rule.judges_links_alone:
                is_hopeless = True
                culprits += [at_fault] if rule.hereditary and at_fault else []
            elif at_fault and all(link.locked_option is not None for link in at_fault):
                return math.inf, [at_fault]
        crossings = []
        if not instance.rules.allow_crossings or instance.economics.crossing_cost:
            groups = (
                [links[at] for at in crossing.routes] for crossing in find_crossings([link.points for link in links])
            )
            crossings = [group for group in groups if all(is_rigid(instance, link.pair) for link in group)]
        if not instance.rules.allow_crossings:
            culprits += crossings
        if culprits or is_hopeless:
            return math.inf, culprits
        return (sizing.cost + len(crossings) * instance.economics.crossing_cost if sizing.exact else -math.inf), []


def _chosen(core: Columns, outcome: Outcome) -> Columns:
    return core[np.zeros(len(core), dtype=bool) if outcome.values is None else outcome.values[: len(core)] > 0.5]


def _link_keys(instance: Instance, columns: Columns) -> np.ndarray:
    return np.asarray(pair_keys(instance, columns) * 2 + columns.is_open)
