"""Many small solves on a few lasting worker processes, since starting one for each would take longer than the solve."""

import queue
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Self

from wfdesigner.model import InputError, Project, Result, SolveOptions
from wfdesigner.solver.running.inline import solve_inline
from wfdesigner.solver.running.processes import Channel, Ended, Worker, usable_cores

# How long Stop may go unnoticed, against idle wake-ups.
_POLL_S = 0.05
# Up to this many turbines, a proof usually comes sooner without a search before it, so it gets a try by itself. Raising
# either figure wastes that try on more fields that need the search.
_SMALL_FARM = 40
_PROOF_ALONE_S = 3
# A worker this far past its time limit is stuck, as CBC is after a crash. Starting and compiling take less.
_OVERRUN_S = 45


@dataclass(frozen=True)
class _Job:
    number: int
    inputs: tuple[Project, SolveOptions]
    is_retry: bool = False
    began: float = field(default_factory=time.monotonic)

    @property
    def is_stuck(self) -> bool:
        return time.monotonic() - self.began > self.inputs[1].time_limit_s + _OVERRUN_S


class SolvePool:
    """A context manager. Workers start when first needed, and are ended on leaving or once `is_over` says so."""

    def __init__(self, size: int | None, is_over: Callable[[], bool]) -> None:
        self.size, self._is_over = size or usable_cores(), is_over
        self._inbox: queue.SimpleQueue[tuple[Worker, Any]] = queue.SimpleQueue()
        self._idle: list[Worker] = []
        self._busy: dict[Worker, _Job] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in (*self._idle, *self._busy):
            worker.close()
        self._idle, self._busy = [], {}

    def solve_all(self, jobs: Iterable[tuple[Project, SolveOptions]]) -> Iterator[tuple[int, Result]]:
        """Each job's position and result, as it finishes. If the time is over first, the rest are left out.

        A job whose worker fails or sticks gets one more try.
        """
        waiting = enumerate(jobs)
        while not self._is_over():
            while len(self._busy) < self.size and (numbered := next(waiting, None)):
                self._start(_Job(*numbered))
            if not self._busy:
                return
            worker, message = self._next_message()
            if worker is None:
                continue
            job = self._busy.pop(worker, None)
            if isinstance(message, Ended):
                worker.close()
                self._idle = [other for other in self._idle if other is not worker]
                if job and not job.is_retry:
                    self._start(_Job(job.number, job.inputs, is_retry=True))
                elif job:
                    yield (
                        job.number,
                        Result(status="no_solution", message=f"A solver process failed: {message.failure}."),
                    )
            elif job:
                self._idle.append(worker)
                yield job.number, message
        self.__exit__()

    def _next_message(self) -> tuple[Worker | None, Any]:
        try:
            return self._inbox.get(timeout=_POLL_S)
        except queue.Empty:
            stuck = (worker for worker, job in self._busy.items() if job.is_stuck)
            return next(stuck, None), Ended("it stopped answering")

    def _start(self, job: _Job) -> None:
        try:
            worker = self._idle.pop() if self._idle else Worker(self._inbox, _serve_solves)
        except OSError as error:
            raise InputError(f"A solver process could not start: {error.strerror}. Use fewer processes.") from None
        self._busy[worker] = job
        worker.send(job.inputs)


def _serve_solves(channel: Channel) -> None:
    # Loaded before the first job, whose time limit would otherwise go on loading.
    import wfdesigner.solver.exact.prover  # noqa: F401

    while True:
        try:
            channel.send(_solve(*channel.inbox.get()))
        except InputError as error:
            channel.send(Result(status="no_solution", message=str(error)))


def _solve(project: Project, options: SolveOptions) -> Result:
    if len(project.turbines) > _SMALL_FARM:
        return solve_inline(project, options, forgiving=True)
    brief = options.changed(time_limit_s=min(options.time_limit_s, _PROOF_ALONE_S))
    result = solve_inline(project, brief, "prove", forgiving=True)
    if result.status in ("optimal", "infeasible") or result.seconds >= options.time_limit_s:
        return result
    rest = options.changed(time_limit_s=options.time_limit_s - result.seconds, warm_start=True)
    return solve_inline(project.changed(result=result), rest, forgiving=True)
