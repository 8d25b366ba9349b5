"""What the benchmarks share: the cores, a timed solve by the product, the rule check and the tables."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from false_bounds import take_false_bounds
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.io.project_file import save_project, save_result
from wfdesigner.model import Result
from wfdesigner.solver.running.coordinator import solve
from wfdesigner.version import VERSION


def add_common_options(parser):
    parser.add_argument("--cores", type=int, default=2, help="cores to run on (default: 2)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--checker", type=Path, help="an outside checker, run as: python CHECKER PROJECT RESULT")


def confine_to_cores(count):
    """Child processes inherit this, so nobody gains by starting more threads. macOS has no such call."""
    process = psutil.Process()
    if hasattr(process, "cpu_affinity"):
        process.cpu_affinity(process.cpu_affinity()[:count])


def describe_machine(cores):
    processor = platform.processor() or platform.machine()
    if (cpuinfo := Path("/proc/cpuinfo")).exists():
        names = [line for line in cpuinfo.read_text(encoding="utf-8").splitlines() if line.startswith("model name")]
        processor = names[0].partition(":")[2].strip() if names else processor
    return (
        f"{processor}, {cores} of {os.cpu_count()} cores, {platform.system()}, "
        f"Python {platform.python_version()}, wfdesigner {VERSION}"
    )


def compile_product():
    """Fill the cache of compiled kernels, as the launcher does when it sets up."""
    subprocess.run([sys.executable, Path(__file__).parents[2] / "packaging" / "compile_kernels.py"], check=True)


class TimedSolve:
    """One solve, timed from outside. With `stop`, it ends at the first layout."""

    def __init__(self, project, options, stop=None):
        self.layouts = []
        self.first_bound_s = None
        self._stop = stop
        self._start = time.perf_counter()
        self.result = solve(project, options, self._note, stop)
        self.seconds = time.perf_counter() - self._start
        if self.result.links:
            self.layouts.append((self.seconds, self.result.links))

    def _note(self, progress):
        seconds = time.perf_counter() - self._start
        if progress.bound and self.first_bound_s is None:
            self.first_bound_s = seconds
        if progress.links:
            self.layouts.append((seconds, progress.links))
            if self._stop:
                self._stop.set()

    @property
    def first_layout_s(self):
        return self.layouts[0][0] if self.layouts else None

    def links_at(self, seconds):
        return next((links for found_s, links in reversed(self.layouts) if found_s <= seconds), ())


def judge(project, links, checker=None, bound=None):
    """The cost of a layout, and the faults that the evaluator and the outside checker find in it.

    A false bound in any solve since the last call is a fault too.
    """
    if not links:
        return None, ["no layout", *take_false_bounds()]
    evaluation = evaluate(project, links)
    cost, faults = evaluation.total_cost, [violation.message for violation in evaluation.violations]
    faults += take_false_bounds()
    if bound is not None and bound > cost * (1 + 1e-6):
        faults.append("the bound is above the cost")
    if checker:
        routed = [figures.link for figures in evaluation.links]
        faults += _outside_faults(project, Result(status="feasible", total_cost=cost, links=routed), checker)
    return cost, faults


def _outside_faults(project, result, checker):
    with tempfile.TemporaryDirectory() as folder:
        project_path, result_path = Path(folder, "project.json"), Path(folder, "result.json")
        save_project(project, project_path)
        save_result(result, result_path)
        command = [sys.executable, checker, project_path, result_path]
        check = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
    if check.returncode == 0:
        return []
    return [f"outside checker: {line}" for line in check.stdout.splitlines() or [last_line(check.stderr)]]


def last_line(text):
    return text.strip().rpartition("\n")[2]


def excess(cost, reference):
    return None if cost is None or not reference else cost / reference - 1


def shown(value, style):
    return "–" if value is None else format(value, style)


def markdown_table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
