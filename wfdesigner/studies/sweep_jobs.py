"""One solve of a sweep, and running many on this computer."""

import threading
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

from wfdesigner.model import InputError, Progress, Project, Result, SolveOptions
from wfdesigner.solver.running.coordinator import solve
from wfdesigner.solver.running.processes import usable_cores
from wfdesigner.studies.outcome import Watch

# How long Stop may go unnoticed, against idle wake-ups.
POLL_S = 0.1


def solve_point(
    project: Project,
    options: SolveOptions,
    stop: threading.Event,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Values that make no sense together spoil their own point, not the sweep."""
    try:
        return solve(project, options, on_progress, stop)
    except InputError as error:
        return Result(status="no_solution", message=str(error), inputs_digest=project.inputs_digest)


def solve_locally(
    jobs: Mapping[int, Project], options: SolveOptions, watch: Watch
) -> Generator[tuple[int, Result], None, None]:
    """Results as they finish. Each thread only waits for the processes of its own solve."""
    cores = options.threads or usable_cores()
    at_once = max(min(cores, len(jobs)), 1)
    each, stop = options.changed(threads=cores // at_once), threading.Event()
    executor = ThreadPoolExecutor(at_once)
    try:
        pending = {executor.submit(solve_point, project, each, stop): number for number, project in jobs.items()}
        while pending and not watch.is_stopped():
            for future in wait(pending, POLL_S, FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        stop.set()
        executor.shutdown()
