"""Time the product on real ground: project files, or generated surveyed sites and hills.

Each solve runs in a new process, so that nothing is remembered of the ground.
"""

import argparse
import contextlib
import multiprocessing
import sys
import threading
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil

sys.path.append(str(Path(__file__).parents[1]))

from generated_farms import surveyed_farm
from harness import (
    TimedSolve,
    add_common_options,
    compile_product,
    confine_to_cores,
    describe_machine,
    judge,
    markdown_table,
    shown,
)
from support.hills import hill_farm
from wfdesigner.io.project_file import load_project
from wfdesigner.model import SolveOptions

GENERATED = {
    "surveyed-67": lambda: surveyed_farm(67, 300),
    "surveyed-670": lambda: surveyed_farm(670, 3000),
    "hills-300": lambda: hill_farm(300, step_m=10),
}
HEADER = ["Case", "Turbines", "Zones", "First layout, s", "Cost", "Proven gap", "Time, s", "Largest process, MB"]


def watch_memory(peak_mb, done):
    root = psutil.Process()
    while not done.wait(0.2):
        for process in [root, *root.children(recursive=True)]:
            with contextlib.suppress(psutil.Error):
                peak_mb[0] = max(peak_mb[0], process.memory_info().rss / 1e6)


def measure(case, arguments):
    project = GENERATED[case]() if case in GENERATED else load_project(case)
    peak_mb, done = [0.0], threading.Event()
    threading.Thread(target=watch_memory, args=(peak_mb, done), daemon=True).start()
    run = TimedSolve(project, SolveOptions(time_limit_s=arguments.time_limit, seed=arguments.seed))
    done.set()
    faults = [
        f"- {Path(case).stem}: {fault}"
        for links in {run.layouts[0][1] if run.layouts else (), run.result.links}
        for fault in judge(project, links, arguments.checker, run.result.lower_bound)[1][:3]
    ]
    figures = shown(run.first_layout_s, ".2f"), shown(run.result.total_cost, ",.0f"), shown(run.result.gap, ".2%")
    sizes = len(project.turbines), len(project.zones)
    return [Path(case).stem, *sizes, *figures, f"{run.seconds:.1f}", f"{peak_mb[0]:,.0f}"], faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(GENERATED), help=f"project files, or {', '.join(GENERATED)}")
    parser.add_argument("--time-limit", type=float, default=60, metavar="S")
    add_common_options(parser)
    arguments = parser.parse_args()
    sys.stdout.reconfigure(encoding="utf-8")
    confine_to_cores(arguments.cores)
    compile_product()
    faults = []
    print(markdown_table(HEADER, []), flush=True)
    for case in arguments.cases:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            row, own_faults = pool.submit(measure, case, arguments).result()
        print(markdown_table(HEADER, [row]).splitlines()[-1], flush=True)
        faults += own_faults
    print(f"\n{describe_machine(arguments.cores)}", *["\n## Faults\n"] * bool(faults), *faults, sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
