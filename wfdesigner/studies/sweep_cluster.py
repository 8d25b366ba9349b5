"""Running a sweep's solves on a Dask cluster. Every worker needs the same version of wfdesigner."""

import json
import secrets
import threading
import time
from collections.abc import Generator, Mapping
from contextlib import suppress
from typing import Any

from wfdesigner.model import InputError, Progress, Project, Result, SolveOptions
from wfdesigner.studies.outcome import Watch
from wfdesigner.studies.sweep_jobs import POLL_S, solve_point
from wfdesigner.version import VERSION
from wfdesigner.wording import counted

# Patience with a slow scheduler, against the wait before a wrong address is reported.
_CONNECT_S = 10
# How long Stop may go unnoticed, against calls to the scheduler.
_STOP_CHECK_S = 1


def solve_on_cluster(
    address: str, jobs: Mapping[int, Project], options: SolveOptions, watch: Watch
) -> Generator[tuple[int, Result], None, None]:
    """Results as they finish. The scheduler gives a lost worker's solves to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError('A cluster needs Dask. Install it with: pip install "wfdesigner[cluster]"') from None
    dask: Any = distributed
    watch.tell(f"Connecting to {address}")
    try:
        client = dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from None
    # A running task cannot be cancelled, so each watches this event.
    stop_name = f"wfdesigner-stop-{secrets.token_hex(8)}"
    each = options.changed(threads=options.threads or 1).model_dump_json()
    pending, lost = {}, f"The connection to {address} was lost. Run the sweep again for the rest."
    try:
        for number, project in jobs.items():
            job = (VERSION, project.model_dump_json(exclude_none=True), each, stop_name)
            pending[client.submit(_solve_on_worker, *job, pure=False)] = number
        workers = len(client.nthreads())
        watch.tell(f"Solving on {counted(workers, 'worker')}" if workers else "Waiting for the cluster to get a worker")
        while pending and not watch.is_stopped():
            time.sleep(POLL_S)
            if client.status != "running":
                raise InputError(lost)
            for future in [future for future in pending if future.done()]:
                if (result := _collected(future, address)) is not None:
                    yield pending.pop(future), result
    except OSError:
        raise InputError(lost) from None
    finally:
        if pending and client.status == "running":
            with suppress(OSError):
                dask.Event(stop_name, client).set()
                client.cancel(list(pending))
        client.close()


def _collected(future: Any, address: str) -> Result | None:
    """None if the result went with its worker and is being solved again."""
    if future.status == "cancelled":
        raise InputError(f"The cluster at {address} dropped the sweep. Run it again for the rest.")
    try:
        return Result.from_data(json.loads(future.result(timeout=_STOP_CHECK_S)))
    except TimeoutError:
        return None
    except Exception as error:  # whatever a worker raised, or the scheduler after several workers died on this job
        return Result(status="no_solution", message=f"The cluster could not solve it: {type(error).__name__}: {error}")


def _solve_on_worker(version: str, project_json: str, options_json: str, stop_name: str) -> str:
    import distributed

    if version != VERSION:
        raise InputError(f"A worker has wfdesigner {VERSION}, not {version}. Install the same version on all.")
    dask: Any = distributed
    asked_to_stop, stop, checked_s = dask.Event(stop_name), threading.Event(), 0.0

    def check(progress: Progress) -> None:
        nonlocal checked_s
        if progress.seconds - checked_s >= _STOP_CHECK_S:
            checked_s = progress.seconds
            if asked_to_stop.is_set():
                stop.set()

    project, options = Project.from_data(json.loads(project_json)), SolveOptions.from_data(json.loads(options_json))
    return solve_point(project, options, stop, check).model_dump_json()
