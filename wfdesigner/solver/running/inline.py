"""The whole solve in the calling process. It is for worker processes: CBC prints, and Stop cannot reach it."""

import contextlib
import time

from wfdesigner.model import HistoryPoint, Project, Result, SolveOptions
from wfdesigner.solver.board import Board, Finished
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.running.outcome import (
    known_bound,
    offer_first_layout,
    plainly_impossible,
    result_of,
    solver_inputs,
)
from wfdesigner.solver.running.worker import Role, run_phases


def solve_inline(project: Project, options: SolveOptions, role: Role = "both") -> Result:
    """With the role "prove" the search is left out at first, which is quicker on farms of a few dozen turbines."""
    began = time.monotonic()
    if result := plainly_impossible(project):
        return result
    board = Board(options, options.time_limit_s)
    with contextlib.suppress(Finished):
        instance = Instance(solver_inputs(project, options), board.checkpoint)
        offer_first_layout(instance, board)
        run_phases(instance, board, role)
    seconds = time.monotonic() - began
    history = [HistoryPoint(seconds=seconds, cost=board.cost, bound=known_bound(board))] if board.best else []
    return result_of(project, board, seconds, history)
