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
from wfdesigner.solver.running.processes import failure_text
from wfdesigner.solver.running.stored import StoredResult
from wfdesigner.solver.running.worker import OTHER_TASK, Role, Task, failure_message, run_phases


def solve_inline(project: Project, options: SolveOptions, role: Role = "both", *, forgiving: bool = False) -> Result:
    """With the role "prove" the search is left out at first, which is quicker on farms of a few dozen turbines.

    If `forgiving`, an error in the search or the proof is logged instead of raised, and the other goes on.
    """
    began = time.monotonic()
    if result := plainly_impossible(project):
        return result
    board, message = Board(options, options.time_limit_s), ""
    with contextlib.suppress(Finished):
        instance = Instance(solver_inputs(project, options), board.checkpoint)
        offer_first_layout(instance, board)
        if forgiving:
            message = _run_forgiving(instance, board, role)
        else:
            run_phases(instance, board, role)
    seconds = time.monotonic() - began
    history = [HistoryPoint(seconds=seconds, cost=board.cost, bound=known_bound(board))] if board.best else []
    return StoredResult(project, options).merged(result_of(project, board, seconds, history, message))


def _run_forgiving(instance: Instance, board: Board, role: Role) -> str:
    """Returns what to tell the user."""
    begun: list[Task] = []
    message = ""
    for _ in OTHER_TASK:
        try:
            run_phases(instance, board, role, on_begin=begun.append)
            break
        except Exception as error:
            message = message or failure_message(begun[-1], failure_text(error))
            role = OTHER_TASK[begun[-1]]
    return message
