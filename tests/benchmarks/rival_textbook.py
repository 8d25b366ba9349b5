"""The model of Cerveira, Pires and Baptista (Energies 14, 3615), equations 15 to 23, given whole to CBC.

usage: rival_textbook.py TASK.json ANSWER.json        (see rivals.py)
"""

import json
import math
import sys
import time
from collections import defaultdict
from pathlib import Path

import mip
from mip import xsum


def build(task):
    """The model, and x[i, j, t]: the link from turbine j to node i, on the substation's side, carries t turbines."""
    points, cost_per_m = task["turbines"] + task["substations"], task["cost_per_m"]
    turbines = range(len(task["turbines"]))
    substations = range(len(turbines), len(points))
    model = mip.Model(solver_name=mip.CBC)
    x, feeding, fed_from = {}, defaultdict(list), defaultdict(list)
    for i, point in enumerate(points):
        most = len(cost_per_m) - (i in turbines)  # (10)
        for j in turbines:
            for t in range(1, most + 1) if i != j else ():
                cost = math.dist(point, points[j]) * cost_per_m[t - 1]
                x[i, j, t] = model.add_var(obj=cost, var_type=mip.BINARY)  # (15), (20)
                feeding[j].append((t, x[i, j, t]))
                fed_from[i].append((t, x[i, j, t]))
    w = {i: model.add_var(var_type=mip.BINARY) for i in substations}  # (21)

    model += xsum(t * link for i in substations for t, link in fed_from[i]) == len(turbines)  # (16)
    for i, limit in zip(substations, task["max_feeders"], strict=True):
        model += xsum(link for _, link in fed_from[i]) <= (len(turbines) if limit is None else limit) * w[i]  # (17)
    for j in turbines:
        model += xsum(link for _, link in feeding[j]) == 1  # (18)
        model += xsum(t * link for t, link in feeding[j]) - 1 == xsum(t * link for t, link in fed_from[j])  # (19)
    for members, limit in task["link_limits"]:
        group = set(members)
        model += xsum(link for (i, j, _), link in x.items() if (i in group) != (j in group)) <= limit  # (22)
    if task["max_substations"] is not None:
        model += xsum(w.values()) <= task["max_substations"]  # (23)
    return model, x


def solve(task):
    mip.Model(solver_name=mip.CBC)  # loads the library before the clock starts
    start = time.perf_counter()
    model, x = build(task)
    model.verbose, model.threads, model.max_mip_gap = 0, task["cores"], task["gap"]
    build_s = time.perf_counter() - start
    status = model.optimize(max_seconds=max(task["time_limit_s"] - build_s, 1))
    seconds = time.perf_counter() - start
    answer = {"status": "no_solution", "seconds": seconds, "layouts": [], "message": f"built in {build_s:.1f} s"}
    if status in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE):
        points = task["turbines"] + task["substations"]
        links = [[j, i, [points[j], points[i]]] for (i, j, _), link in x.items() if link.x > 0.5]
        answer["layouts"].append({"seconds": seconds, "cost": model.objective_value, "source": "CBC", "links": links})
        answer |= {"status": status.name.lower(), "bound": model.objective_bound}
    return answer


if __name__ == "__main__":
    task_path, answer_path = map(Path, sys.argv[1:])
    answer_path.write_text(json.dumps(solve(json.loads(task_path.read_text(encoding="utf-8")))), encoding="utf-8")
