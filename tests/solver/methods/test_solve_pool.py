import psutil
import pytest

from support.farms import farm
from wfdesigner.model import SolveOptions
from wfdesigner.solver.methods import pool

JOB = (farm([(1000, 0), (2000, 0)]), SolveOptions(time_limit_s=30))


def solved_despite(harm, times):
    """The results of one job, when `harm` is done to each of the first workers as it appears."""
    spared, harmed = set(psutil.Process().children()), set()

    def is_over():
        for worker in set(psutil.Process().children()) - spared - harmed:
            if len(harmed) < times:
                harmed.add(worker)
                harm(worker)
        return False

    with pool.SolvePool(1, is_over) as solves:
        results = list(solves.solve_all([JOB]))
    assert len(harmed) == times
    assert set(psutil.Process().children()) <= spared
    return results


def test_a_job_whose_worker_dies_is_solved_by_another():
    [(number, result)] = solved_despite(psutil.Process.kill, times=1)
    assert (number, result.status, result.total_cost) == (0, "optimal", pytest.approx(20_000))


def test_a_job_whose_worker_sticks_twice_is_given_up_with_the_reason(monkeypatch):
    monkeypatch.setattr(pool, "_OVERRUN_S", 0.3 - JOB[1].time_limit_s)
    [(_, result)] = solved_despite(psutil.Process.suspend, times=2)
    assert (result.status, result.message) == ("no_solution", "A solver process failed: it stopped answering.")
