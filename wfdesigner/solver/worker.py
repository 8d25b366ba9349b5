"""What a solver process does, and the board by which it keeps in step with the others."""

import contextlib
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from wfdesigner.model import Project, SolveOptions
from wfdesigner.solver.board import Board, Finished
from wfdesigner.solver.legs import Layout
from wfdesigner.solver.problem import Problem
from wfdesigner.solver.processes import Channel

if TYPE_CHECKING:
    from wfdesigner.solver.search.rounds import Search

Role = Literal["search", "prove", "both"]
# With one core, the search has this many rounds for each turbine before the proof begins.
_ROUNDS_BEFORE_PROOF = 0.4


@dataclass(frozen=True)
class Bound:
    value: float


@dataclass(frozen=True)
class Exhausted:
    pass


class WorkerBoard(Board):
    def __init__(self, channel: Channel, options: SolveOptions, seconds: float) -> None:
        super().__init__(options, seconds)
        self.channel = channel

    def checkpoint(self) -> None:
        """The coordinator decides when the solve ends, so this only takes in what others have found."""
        while not self.channel.inbox.empty():
            super().offer(self.channel.inbox.get())

    def offer(self, layout: Layout | None) -> bool:
        if is_better := super().offer(layout):
            self.channel.send(layout)
        return is_better

    def raise_bound(self, bound: float) -> bool:
        if is_higher := super().raise_bound(bound):
            self.channel.send(Bound(bound))
        return is_higher

    def exhaust(self) -> None:
        super().exhaust()
        self.channel.send(Exhausted())


def work(channel: Channel, project: Project, options: SolveOptions, role: Role, number: int, ends_at: float) -> None:
    """`ends_at` is by the wall clock, which processes share."""
    board = WorkerBoard(channel, options, ends_at - time.time())
    problem = Problem(project, board.checkpoint)
    # The first message is the coordinator's first layout, or None. Waiting for it makes runs repeatable.
    _load(role)
    Board.offer(board, channel.inbox.get())
    run_phases(problem, board, role, number)


def _load(role: Role) -> None:
    """Import what the role needs while the first layout is being made."""
    if role == "prove":
        import wfdesigner.solver.exact.prover
    else:
        import wfdesigner.solver.search.rounds  # noqa: F401


def run_phases(problem: Problem, board: Board, role: Role, number: int = 0) -> None:
    """Numba and CBC are imported only by the process that needs them."""
    rounds = board.options.iterations
    with contextlib.suppress(Finished):
        search = None
        if role != "prove":
            search = _search(problem, board, number)
            search.run(rounds or (None if role == "search" else 2 + int(_ROUNDS_BEFORE_PROOF * problem.turbine_count)))
            if rounds:
                return
        from wfdesigner.solver.exact.prover import Prover

        Prover(problem, board).run()
        if not board.exhausted and not rounds:
            (search or _search(problem, board, number)).run()


def _search(problem: Problem, board: Board, number: int) -> "Search":
    from wfdesigner.solver.search.rounds import Search

    return Search(problem, board, number)
