"""Quality-threshold clustering, after Dutta and Overbye (2011).

In each cluster, every member has a cable to the one nearest the substation. Those are clustered in turn at the next
level. The threshold is the distance from the point that a cluster grows from, which is what gives the paper's layout.
"""

from collections.abc import Iterator

import numpy as np

from wfdesigner.edits.cabling import routed_link, usable_options, with_best_cables
from wfdesigner.evaluation.rules.feeders import group_capacity_mw
from wfdesigner.geometry.planar import norm
from wfdesigner.ground.site import Site
from wfdesigner.routing.router import Router
from wfdesigner.solver.methods.fields import nearest_assignment
from wfdesigner.solver.methods.running import Run

# The paper suggests 2 to 3 times the turbine spacing.
_FIRST_THRESHOLD_SPACINGS = 2.5


def pure_clusters(run: Run) -> None:
    _lay_out(run, list(_thresholds_m(run.site)))


def clusters_on_feeders(run: Run) -> None:
    """The paper's mixed layout: each cluster of the first level has its own feeder."""
    _lay_out(run, [next(_thresholds_m(run.site))])


def _thresholds_m(site: Site) -> Iterator[float]:
    if given := site.project.studies.cluster_thresholds_m:
        yield from given
        return
    xy = site.xy[: site.turbine_count]
    distances_m = norm(xy[:, None] - xy)
    threshold_m = _FIRST_THRESHOLD_SPACINGS * float(np.median(np.sort(distances_m)[:, min(1, len(xy) - 1)]))
    yield threshold_m
    while threshold_m < distances_m.max():
        threshold_m *= 2
        yield threshold_m


def _lay_out(run: Run, thresholds_m: list[float]) -> None:
    project, site = run.project, run.site
    run.phase = "Clustering"
    # Columns of MW and of turbines: what each turbine sends on, and the most that a feeder takes.
    loads = np.array([(turbine.power_mw, 1) for turbine in project.turbines], dtype=float)
    most = np.array([group_capacity_mw(project), project.rules.max_turbines_per_feeder or np.inf])
    heads = site.first_substation + np.array(nearest_assignment(site))
    for substation in np.unique(heads):
        nodes = np.flatnonzero(heads == substation)
        for threshold_m in thresholds_m:
            hubs = []
            for cluster in quality_threshold_clusters(site.xy[nodes], threshold_m, loads[nodes], most):
                if run.is_over():
                    return
                members = nodes[cluster]
                hub = members[norm(site.xy[members] - site.xy[substation]).argmin()]
                heads[members[members != hub]], loads[hub] = hub, loads[members].sum(axis=0)
                hubs.append(hub)
            nodes = np.sort(hubs)
    router, option, links = Router(site), usable_options(project)[0], []
    for tail, head in enumerate(heads):
        if run.is_over():
            return
        links.append(routed_link(router, site.ids[tail], site.ids[head], option))
    run.offer(with_best_cables(site, links))


def quality_threshold_clusters(
    xy: np.ndarray, threshold_m: float, loads: np.ndarray, most: np.ndarray
) -> Iterator[np.ndarray]:
    """Grow a cluster from each point, nearest first, within the threshold and `most`. Keep the largest, and repeat."""
    distances_m = norm(xy[:, None] - xy)
    within = [
        order[row[order] <= threshold_m * (1 + 1e-9)]
        for row, order in zip(distances_m, distances_m.argsort(kind="stable"), strict=True)
    ]
    waiting = np.ones(len(xy), dtype=bool)

    def grown(seed: int) -> np.ndarray:
        members = within[seed][waiting[within[seed]]]
        return np.asarray(members[: max(int((loads[members].cumsum(axis=0) <= most).all(axis=1).sum()), 1)])

    candidates = {seed: grown(seed) for seed in range(len(xy))}
    while candidates:
        # Of two as large, the tighter.
        best = max(candidates, key=lambda seed: (len(candidates[seed]), -distances_m[seed, candidates[seed][-1]]))
        yield candidates[best]
        waiting[candidates[best]] = False
        candidates = {
            seed: members if waiting[members].all() else grown(seed)
            for seed, members in candidates.items()
            if waiting[seed]
        }
