"""Compare the product with the textbook model and with OptiWindNet, at the same wall time on the same cores.

CASES holds project files (in itself or in projects/) and perhaps expected.csv, with the columns case,
reference_cost and kind. Each run is appended to the results file as it ends; the tables show the latest of each.
Each of OptiWindNet's two routers gets the whole time, and the product is set against the better.
"""

import argparse
import csv
import json
import math
import sys
from datetime import UTC, datetime
from fnmatch import fnmatch
from pathlib import Path

from compare_tables import tables
from harness import TimedSolve, add_common_options, compile_product, confine_to_cores, describe_machine, judge, shown
from rivals import Case, beyond_optiwindnet, beyond_textbook, peer_python, run_rival
from wfdesigner.io.project_file import load_project
from wfdesigner.model import SolveOptions

CONTENDERS = ("product", "textbook", "hgs", "milp")
EARLY_S = 10
BUILD = Path(__file__).parents[2] / "build"


def run_product(project, arguments):
    options = SolveOptions(
        time_limit_s=arguments.time_limit, seed=arguments.seed, threads=arguments.cores, warm_start=False
    )
    run = TimedSolve(project, options)
    result = run.result
    cost, faults = judge(project, result.links, arguments.checker, result.lower_bound)
    if cost is not None and not math.isclose(cost, result.total_cost, rel_tol=1e-6):
        faults.append(f"reported a cost of {result.total_cost:.2f}")
    early = {}
    for name, seconds in (("first_cost", run.first_layout_s), ("cost_at_10_s", EARLY_S)):
        if run.layouts and (links := run.links_at(seconds)):
            early[name], early_faults = judge(project, links, arguments.checker)
            faults += [f"at {seconds:.1f} s: {fault}" for fault in early_faults]
    return early | {
        "status": result.status,
        "cost": cost,
        "bound": result.lower_bound,
        "seconds": run.seconds,
        "first_layout_s": run.first_layout_s,
        "faults": faults,
        "message": result.message,
    }


def run_outside(project, contender, arguments):
    textbook = contender == "textbook"
    if beyond := (beyond_textbook if textbook else beyond_optiwindnet)(project):
        return {"status": "not_expressible", "message": ", ".join(beyond)}
    case = Case(project)
    task = case.task() | {
        "router": contender,
        "time_limit_s": arguments.time_limit,
        "cores": arguments.cores,
        "seed": arguments.seed,
        "gap": SolveOptions().gap,
    }
    if textbook:
        answer = run_rival(sys.executable, "rival_textbook.py", task)
    else:
        answer = run_rival(arguments.peer_python, "rival_optiwindnet.py", task)
    layouts = sorted(answer.pop("layouts"), key=lambda layout: layout["cost"])
    refused = {}
    for layout in layouts:
        if layout["cost"] in refused:
            continue
        cost, faults = judge(project, case.links(layout), arguments.checker)
        if not faults:
            if not math.isclose(cost, layout["cost"], rel_tol=1e-5):
                answer["faults"] = [f"reported a cost of {layout['cost']:.2f}"]
            answer |= {"cost": cost, "source": layout["source"], "found_s": layout["seconds"]}
            break
        refused[layout["cost"]] = {"cost": cost, "source": layout["source"], "fault": faults[0]}
    else:
        answer["status"] = "no_solution"
    # Cheaper layouts that broke a rule are kept on record, so that a win cannot rest on the checker unseen.
    return answer | {"layout_count": len(layouts), "refused": list(refused.values())}


def find_cases(folder, patterns):
    projects = folder / "projects" if (folder / "projects").is_dir() else folder
    paths = sorted(path for path in projects.glob("*") if path.suffix in (".json", ".wfd"))
    for pattern in patterns:
        if not any(fnmatch(path.stem, pattern) for path in paths):
            sys.exit(f"No case in {projects} matches {pattern}.")
    return [path for path in paths if any(fnmatch(path.stem, pattern) for pattern in patterns)]


def read_references(folder):
    if not (folder / "expected.csv").exists():
        return {}
    with (folder / "expected.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["case"]: (float(row["reference_cost"]), row["kind"]) for row in csv.DictReader(file)}


def run_all(paths, arguments):
    confine_to_cores(arguments.cores)
    if {"hgs", "milp"} & set(arguments.contenders):
        arguments.peer_python = peer_python(arguments.peer_env)
    if "product" in arguments.contenders:
        compile_product()
    arguments.results.parent.mkdir(parents=True, exist_ok=True)
    for path in paths:
        project = load_project(path)
        for contender in arguments.contenders:
            record = {
                "case": path.stem,
                "contender": contender,
                "turbines": len(project.turbines),
                "detours": project.rules.detours and not project.rules.allow_crossings,
                "time_limit_s": arguments.time_limit,
                "seed": arguments.seed,
                "outside_checker": arguments.checker is not None,
                "machine": describe_machine(arguments.cores),
                "started": datetime.now(UTC).isoformat(timespec="seconds"),
            }
            if contender == "product":
                record |= run_product(project, arguments)
            else:
                record |= run_outside(project, contender, arguments)
            with arguments.results.open("a", encoding="utf-8") as file:
                file.write(json.dumps(record) + "\n")
            outcome = (
                f"{record['status']} {shown(record.get('cost'), ',.1f')} in {shown(record.get('seconds'), '.1f')} s"
            )
            print(path.stem, contender, outcome, *record.get("faults", [])[:1], file=sys.stderr)


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="CASES")
    parser.add_argument("--cases", nargs="+", default=["*"], metavar="PATTERN", help="such as wf-s3 or 'fp-*'")
    parser.add_argument("--contenders", nargs="+", choices=CONTENDERS, default=CONTENDERS)
    parser.add_argument("--time-limit", type=float, default=60, metavar="S", help="for each run (default: 60)")
    parser.add_argument("--results", type=Path, default=BUILD / "compare.jsonl", metavar="FILE")
    parser.add_argument("--peer-env", type=Path, default=BUILD / "peer", metavar="FOLDER", help="for OptiWindNet")
    parser.add_argument("--tables-only", action="store_true", help="print the results file and run nothing")
    add_common_options(parser)
    return parser.parse_args()


def main():
    arguments = parse_arguments()
    paths = find_cases(arguments.folder, arguments.cases)
    if not arguments.tables_only:
        run_all(paths, arguments)
    if not arguments.results.exists():
        sys.exit(f"There is no results file {arguments.results}.")
    records = [json.loads(line) for line in arguments.results.read_text(encoding="utf-8").splitlines()]
    names = {path.stem for path in paths}
    latest = {(record["case"], record["contender"]): record for record in records if record["case"] in names}
    sys.stdout.reconfigure(encoding="utf-8")
    print(tables(latest, read_references(arguments.folder)))
    return int(any(record.get("faults") for (_, contender), record in latest.items() if contender == "product"))


if __name__ == "__main__":
    sys.exit(main())
