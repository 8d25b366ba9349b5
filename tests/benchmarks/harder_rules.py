"""Costs and proven gaps of some cases when they must be rings, or may use only two cable types."""

import argparse
import sys
from pathlib import Path

from compare import find_cases
from harness import add_common_options, compile_product, confine_to_cores, judge, shown
from wfdesigner import SolveOptions, load, solve

RULES = {"Rings": {"topology": "ring"}, "Two cable types": {"max_cable_types": 2}}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="CASES")
    parser.add_argument("--cases", nargs="+", default=["*"], metavar="PATTERN")
    parser.add_argument("--time-limit", type=float, default=30, metavar="S")
    add_common_options(parser)
    arguments = parser.parse_args()
    confine_to_cores(arguments.cores)
    compile_product()
    options = SolveOptions(time_limit_s=arguments.time_limit, seed=arguments.seed, threads=arguments.cores)
    print("| Case | Rule | Status | Cost | Proven gap | Time, s |\n| --- | --- | --- | --- | --- | --- |")
    for title, rules in RULES.items():
        for path in find_cases(arguments.folder, arguments.cases):
            project = load(path)
            project = project.changed(rules=project.rules.changed(**rules), result=None)
            result = solve(project, options)
            # The outside checker knows no rings.
            checker = None if project.rules.topology == "ring" else arguments.checker
            if result.links and (faults := judge(project, result.links, checker, result.lower_bound)[1]):
                sys.exit(f"{path.stem}: {faults[0]}")
            cells = path.stem, title, result.status, shown(result.total_cost, ",.0f"), shown(result.gap, ".2%")
            print("|", " | ".join(cells), f"| {result.seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
