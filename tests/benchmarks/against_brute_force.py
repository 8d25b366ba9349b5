"""Solves seeded random farms with every rule, on one core, and compares each with the optimum by brute force.

A farm agrees when all of these hold:

- It is called infeasible exactly when brute force finds no layout.
- The proof's own bound, before the result clips it, is at most the brute-force cost (within 1e-7). The brute-force
  layout keeps every rule exactly, so this test is as strict on any ground.
- The layout is valid and costs the same (within 1e-6). Arcs, and bends at the edge of a zone with a multiplier, have
  no exact polygon, so with a clearance, a buffer or a multiplier the costs may differ by 0.1 %.
- It is proven optimal. With arcs the bound is that of true arcs, so a gap of 0.1 % may stay. With a costly zone the
  bound is cautious by design, and any gap may stay.

With a multiplier and a voltage limit, the best route may be one that just keeps the limit. Neither side finds that
exactly, so brute force also tries the product's routes, which it checks and prices itself.

With --roads, the cables keep to random roads, which brute force follows exactly. So every farm must be proven.

Shares are of what the layout spends, before the turbines' values are taken off.
"""

import argparse
import contextlib
import math
import os
import sys
import time
from collections import Counter, namedtuple
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))

from support.brute_force import BruteForce
from support.brute_force_roads import RoadBruteForce
from support.random_farms import random_farm
from support.random_roads import road_farm
from wfdesigner import SolveOptions, evaluate
from wfdesigner.solver.board import Board, Finished
from wfdesigner.solver.exact.prover import Prover
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.running.outcome import offer_first_layout, plainly_impossible, result_of
from wfdesigner.solver.search.rounds import Search

BOUND_ROUNDING, COST_ROUNDING, POLYGON_ERROR = 1e-7, 1e-6, 1e-3
SEARCH_ROUNDS = 100

Comparison = namedtuple("Comparison", "status faults cost_error")


class _WatchedBoard(Board):
    highest_claim = -math.inf

    def raise_bound(self, bound):
        self.highest_claim = max(self.highest_claim, bound)
        return super().raise_bound(bound)


def _proven(project, seconds):
    """The result, and the highest bound ever claimed. As in a solve, the search goes on where the proof gives up."""
    if result := plainly_impossible(project):
        return result, math.inf
    board = _WatchedBoard(SolveOptions(gap=0), seconds)
    with contextlib.suppress(Finished):
        instance = Instance(project, board.checkpoint)
        offer_first_layout(instance, board)
        Prover(instance, board).run()
        if not board.exhausted:
            Search(instance, board, 0).run(SEARCH_ROUNDS)
    return result_of(project, board, 0, []), board.highest_claim


def compare(project, seconds=120):
    result, bound = _proven(project, seconds)
    on_roads = project.rules.off_road_m == 0
    has_multiplier = not on_roads and any(zone.cost_multiplier > 1 for zone in project.zones)
    limits_voltage = project.rules.max_cable_voltage_change_percent or project.rules.max_feeder_voltage_change_percent
    also_try = result.links if has_multiplier and limits_voltage else ()
    optimum = (RoadBruteForce(project) if on_roads else BruteForce(project, also_try)).optimum()
    if optimum == math.inf or not result.links:
        agrees = optimum == math.inf and result.status == "infeasible"
        return Comparison(result.status, [] if agrees else [f"{result.status}, but the optimum is {optimum:.2f}"], 0)

    evaluation = evaluate(project, result)
    costly = not on_roads and any(zone.kind == "costly" for zone in project.zones)
    has_arcs = not on_roads and (project.rules.clearance_m or any(zone.buffer_m for zone in project.zones))
    is_continuous = has_arcs or has_multiplier
    spent = evaluation.total_cost - evaluation.costs.site_value
    cost_error, gap = (evaluation.total_cost - optimum) / spent, (evaluation.total_cost - bound) / spent
    faults = [violation.message for violation in evaluation.violations]
    if bound > optimum + BOUND_ROUNDING * spent:
        faults.append(f"the bound {bound:.2f} is above the optimum {optimum:.2f}")
    if abs(cost_error) > (POLYGON_ERROR if is_continuous else COST_ROUNDING):
        faults.append(f"costs {evaluation.total_cost:.2f}, {cost_error:+.3%} from the optimum {optimum:.2f}")
    if result.status != "optimal" and not costly and not (has_arcs and gap <= POLYGON_ERROR):
        faults.append(f"unproven, with a gap of {gap:.3%}")
    return Comparison(result.status, faults, cost_error)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--first", type=int, default=0, help="the first seed (default: 0)")
    parser.add_argument("--count", type=int, default=1000, help="how many farms (default: 1000)")
    parser.add_argument("--time-limit", type=float, default=60, metavar="S", help="for each farm (default: 60)")
    parser.add_argument("--roads", action="store_true", help="farms whose cables keep to the roads")
    arguments = parser.parse_args()
    # CBC prints to standard output, whatever it is told.
    output = os.fdopen(os.dup(1), "w", buffering=1, encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    statuses, disagreeing, worst_error = Counter(), 0, 0
    for seed in range(arguments.first, arguments.first + arguments.count):
        status, faults, cost_error = compare(
            (road_farm if arguments.roads else random_farm)(seed), arguments.time_limit
        )
        statuses[status] += 1
        worst_error = max(worst_error, abs(cost_error))
        if faults:
            disagreeing += 1
            print(f"Seed {seed}: {'; '.join(faults)}", file=output)
    print(
        f"{arguments.count - disagreeing} of {arguments.count} farms agree",
        f"({', '.join(f'{count} {status}' for status, count in statuses.most_common())}).",
        f"Costs differ by at most {worst_error:.4%}. It took {time.process_time():.0f} s of CPU time.",
        file=output,
    )
    sys.exit(bool(disagreeing))


if __name__ == "__main__":
    main()
