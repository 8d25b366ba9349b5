import gc
import random
import subprocess
import sys
import threading
import time

import psutil
import pytest

from support.farms import farm
from wfdesigner import SolveOptions, evaluate, load_example, solve


def hard_farm():
    """Too large to prove, so only Stop or the time limit ends its solve."""
    draw = random.Random(1)
    points = [(600 * (n % 15) + draw.uniform(0, 300), 600 * (n // 15) + draw.uniform(0, 300)) for n in range(150)]
    return farm(points, [(4000, -2000)], economics={"trench_cost_per_m": 50})


def children():
    return [child for child in psutil.Process().children() if "processes import serve" in " ".join(child.cmdline())]


def test_progress_brings_valid_ever_cheaper_layouts_and_the_result_agrees():
    project, events = load_example("wf-s3"), []
    result = solve(project, SolveOptions(time_limit_s=300), events.append)
    layouts = [event for event in events if event.links]
    costs = [event.cost for event in layouts]
    assert len(layouts) > 1
    assert costs == sorted(costs, reverse=True)
    assert [evaluate(project, event.links).total_cost for event in layouts] == pytest.approx(costs)
    assert (result.status, result.total_cost, result.links) == ("optimal", costs[-1], layouts[-1].links)
    assert all(point.bound is None or point.bound <= 2_838_121.1 for point in result.history)
    assert not children()


def test_a_killed_worker_gives_a_message_and_the_best_layout_so_far():
    def kill_one(_):
        for child in children()[:1]:
            child.kill()

    project = hard_farm()
    result = solve(project, SolveOptions(time_limit_s=300, threads=2), kill_one)
    assert "A solver process failed" in result.message
    assert result.status == "feasible"
    assert evaluate(project, result).is_valid
    assert not children()


def test_running_out_of_time_is_not_called_infeasible():
    project = hard_farm()
    # Two far corners forced together defeat the first layout, and no worker starts in time.
    project = project.changed(
        rules=project.rules.changed(forced_links=[("T1", "T150"), ("T15", "T136")], detours=False)
    )
    result = solve(project, SolveOptions(time_limit_s=0.01))
    assert result.status == "no_solution"
    assert "Allow more time" in result.message


def test_a_subtle_impossibility_names_the_rules_at_fault():
    rules = {"forced_links": [("T1", "T3"), ("T2", "T4")], "detours": False, "max_cable_types": 1}
    result = solve(farm([(500, 0), (1000, 0), (1000, 500), (500, 500)], rules=rules), SolveOptions(time_limit_s=300))
    assert result.status == "infeasible"
    assert "the forced links" in result.message


def test_the_same_seed_and_rounds_give_the_same_layout():
    project = hard_farm()
    one, two = (solve(project, SolveOptions(iterations=12, seed=5, threads=n, time_limit_s=300)) for n in (1, 2))
    assert one.links == two.links
    assert one.total_cost < one.history[0].cost


def test_fifty_solves_and_stops_leave_nothing_behind():
    project, process = load_example("wf-s3"), psutil.Process()

    def solve_and_stop():
        stop = threading.Event()
        result = solve(project, on_progress=lambda event: event.phase != "Preparing" and stop.set(), stop=stop)
        assert result.links

    def usage():
        gc.collect()
        handles = process.num_handles() if sys.platform == "win32" else process.num_fds()
        return threading.active_count(), handles, process.memory_info().rss

    for _ in range(3):
        solve_and_stop()
    before = usage()
    for _ in range(50):
        solve_and_stop()
    after = usage()
    assert not children()
    assert after[0] <= before[0]
    assert after[1] <= before[1]
    assert after[2] - before[2] < 30 * 2**20


def test_workers_end_when_their_parent_is_killed_and_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import wfdesigner as wf\n"
        "wf.solve(wf.load_example('wf-74-s16'), wf.SolveOptions(threads=2), lambda p: print(p.phase, flush=True))\n",
        encoding="utf-8",
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, text=True) as parent:
        while "Preparing" in parent.stdout.readline():
            pass
        workers = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert len(workers) >= 2

    def is_alive(worker):
        try:
            return worker.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    for _ in range(600):
        if not any(map(is_alive, workers)):
            break
        time.sleep(0.05)
    assert not any(map(is_alive, workers))
