"""OptiWindNet at its best, in its own environment. It minimises length, so string capacities are tried in turn.

usage: rival_optiwindnet.py TASK.json ANSWER.json        (see rivals.py)

Router "hgs": Esau-Williams and a short HGS run at every capacity, then longer runs from new seeds at the cheapest
capacities, on every core until the time is up. Router "milp": the same for a quarter of the time, then CP-SAT on
every core, started from the cheapest layout. The clock starts once every process has compiled and built its mesh.
"""

import json
import math
import multiprocessing
import sys
import time
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from itertools import count, cycle, pairwise
from pathlib import Path

import networkx as nx
import numpy as np
from optiwindnet.api import EWRouter, HGSRouter, MILPRouter, WindFarmNetwork
from optiwindnet.constraints import NetworkConstraints

# Shares of the time limit.
SCREENING_RUN = 1 / 60
LONGER_RUNS = (1 / 30, 1 / 30, 1 / 10)
HEURISTICS_BEFORE_MILP = 1 / 4
SHORTEST_RUN_S = 0.1


class Farm:
    def __init__(self, task):
        self.task = task
        self.network = WindFarmNetwork(
            cables=len(task["cost_per_m"]),
            turbinesC=np.array(task["turbines"]),
            substationsC=np.array(task["substations"]),
            borderC=np.array(task["boundary"]).reshape(-1, 2),
            obstacleC_=[np.array(obstacle) for obstacle in task["obstacles"]],
        )
        self.mesh, self.available_links = self.network.P, self.network.A

    def capacities(self):
        prices, limits = self.task["cost_per_m"], self.task["max_feeders"]
        least = len(prices) if len(set(prices)) == 1 else math.ceil(0.4 * len(prices))
        if None not in limits:
            least = max(least, math.ceil(len(self.task["turbines"]) / sum(limits)))
        return range(len(prices), least - 1, -1)

    def route(self, router, capacity, start=None):
        """A layout, or the reason why the router gave none."""
        limits = self.task["max_feeders"]
        # HGS cannot keep feeders straight. The evaluator refuses those of its layouts that bend.
        straight = not self.task["detours"] and not isinstance(router, HGSRouter)
        constraints = NetworkConstraints(
            topology=self.task["topology"],
            feeder_route="straight" if straight else "segmented",
            max_substation_feeders=None if set(limits) == {None} else limits,
        )
        source = f"{type(router).__name__}, {capacity} a string"
        try:
            topology, routes = router.route(
                self.mesh, self.available_links, [(capacity, 1.0)], capacity, constraints=constraints, S_warm=start
            )
            links, cost = self._links(routes)
        except Exception as error:  # one failed run must not cost it the others
            return {"failure": f"{source}: {error!r}"}
        bends = not self.task["detours"] and bool(routes.graph.get("D"))
        return {
            "source": source,
            "capacity": capacity,
            "cost": cost,
            "links": links,
            "topology": topology,
            "rank": (bends or bool(routes.graph.get("tentative")), cost),
        }

    def _links(self, routes):
        """Follow each turbine's cable through the nodes that stand for bends."""
        turbines, substations = routes.graph["T"], routes.graph["R"]
        points, original = routes.graph["VertexC"], routes.graph.get("fnT")
        links, cost = [], 0.0
        for substation in range(-substations, 0):
            parent = dict(nx.bfs_predecessors(routes, substation))
            for turbine in (node for node in parent if node < turbines):
                path = [turbine, parent[turbine]]
                while path[-1] >= turbines:
                    path.append(parent[path[-1]])
                route = points[path if original is None else original[path]].tolist()
                links.append([turbine, path[-1] % (turbines + substations), route])
                length_m = sum(math.dist(*segment) for segment in pairwise(route))
                cost += length_m * self.task["cost_per_m"][routes.nodes[turbine]["load"] - 1]
        return links, cost


def prepare(task, ready=None):
    """Build the mesh, and run each heuristic once so that its code is compiled."""
    global farm
    farm = Farm(task)
    for router in (EWRouter(), HGSRouter(time_limit=SHORTEST_RUN_S, seed=0, max_retries=2)):
        farm.route(router, farm.capacities()[0])
    if ready:
        ready.wait()


def run_heuristic(capacity, seconds, seed):
    if not seconds:
        return farm.route(EWRouter(), capacity)
    return farm.route(HGSRouter(time_limit=max(seconds, SHORTEST_RUN_S), seed=seed), capacity)


class Contest:
    def __init__(self, task):
        self.task, self.layouts, self.failures = task, [], []
        self.start = time.perf_counter()

    @property
    def seconds(self):
        return time.perf_counter() - self.start

    def keep(self, layout):
        if "failure" in layout:
            self.failures.append(layout["failure"])
        else:
            self.layouts.append(layout | {"seconds": self.seconds})
            self.layouts.sort(key=lambda kept: kept["rank"])

    def planned_runs(self):
        limit_s = self.task["time_limit_s"]
        yield from ((capacity, 0) for capacity in farm.capacities())
        yield from ((capacity, limit_s * SCREENING_RUN) for capacity in farm.capacities())
        for share, place in zip(cycle(LONGER_RUNS), cycle((0, 1, 0, 2))):
            ranked = list(dict.fromkeys([*(layout["capacity"] for layout in self.layouts), *farm.capacities()]))
            yield ranked[place % len(ranked)], limit_s * share

    def run_heuristics(self, pool, until_s):
        plan, seeds, running = self.planned_runs(), count(1000 * self.task["seed"] + 1), set()
        while True:
            while len(running) < self.task["cores"] and until_s - self.seconds > SHORTEST_RUN_S:
                capacity, seconds = next(plan)
                # Half of what is left, since HGS runs again when its cables cross.
                running.add(
                    pool.submit(run_heuristic, capacity, min(seconds, (until_s - self.seconds) / 2), next(seeds))
                )
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            for run in done:
                self.keep(run.result())

    def run_milp(self):
        best = self.layouts[0] if self.layouts else {"capacity": farm.capacities()[0], "topology": None}
        seconds = max(self.task["time_limit_s"] - self.seconds, 1)
        router = MILPRouter("ortools.cp_sat", seconds, self.task["gap"], {"threads": self.task["cores"]})
        self.keep(farm.route(router, best["capacity"], best["topology"]))


def solve(task):
    prepare(task)
    with_milp = task["router"] == "milp"
    if with_milp:
        MILPRouter("ortools.cp_sat", 1, 0)  # loads the library before the clock starts
    context = multiprocessing.get_context("spawn")
    ready = context.Barrier(task["cores"])
    with ProcessPoolExecutor(task["cores"], context, prepare, (task, ready)) as pool:
        wait([pool.submit(int) for _ in range(task["cores"])])
        contest = Contest(task)
        contest.run_heuristics(pool, task["time_limit_s"] * (HEURISTICS_BEFORE_MILP if with_milp else 1))
        if with_milp:
            contest.run_milp()
        seconds = contest.seconds
    return {
        "status": "feasible",
        "seconds": seconds,
        "layouts": [{key: kept[key] for key in ("seconds", "cost", "source", "links")} for kept in contest.layouts],
        "message": "; ".join(dict.fromkeys(contest.failures)),
    }


if __name__ == "__main__":
    task_path, answer_path = map(Path, sys.argv[1:])
    answer_path.write_text(json.dumps(solve(json.loads(task_path.read_text(encoding="utf-8")))), encoding="utf-8")
