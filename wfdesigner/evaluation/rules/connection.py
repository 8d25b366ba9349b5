"""Every turbine, or the stated number of them, sends its power to a substation along one path."""

from collections.abc import Iterator

import numpy as np

from wfdesigner.evaluation.figures import Problem
from wfdesigner.evaluation.network import Network
from wfdesigner.evaluation.rules.linear import LinearModel
from wfdesigner.evaluation.rules.rule import Rule
from wfdesigner.ground.site import Site
from wfdesigner.model import Project
from wfdesigner.wording import counted, listed


def turbines_to_build(project: Project) -> int:
    return project.rules.turbine_count or len(project.turbines)


def least_ratings_mw(project: Project) -> list[float]:
    """The ratings of the smallest farm that could be built, in rising order."""
    return sorted(turbine.power_mw for turbine in project.turbines)[: turbines_to_build(project)]


def must_be_built(site: Site) -> np.ndarray:
    """For each turbine and junction."""
    everything = turbines_to_build(site.project) == site.turbine_count
    return (np.arange(site.first_substation) < site.turbine_count) & everything


class Connection(Rule):
    name = "connection"
    judges_links_alone = True

    def precheck(self, site: Site) -> Iterator[Problem]:
        wanted = turbines_to_build(site.project)
        if wanted > site.turbine_count:
            sites = counted(site.turbine_count, "site")
            yield Problem(self.name, f"{wanted} turbines are to be built on {sites}. Add sites, or build fewer.")

    def check(self, network: Network) -> Iterator[Problem]:
        site = network.site
        reached = {node for node, link in network.outgoing.items() if link.gate}
        cabled = {node for link in network.links for node in (link.tail, link.head) if not network.is_substation(node)}
        if stranded := sorted((cabled | set(np.flatnonzero(must_be_built(site)).tolist())) - reached):
            names = listed(site.ids[node] for node in stranded)
            verb = "does" if len(stranded) == 1 else "do"
            yield network.problem(self.name, f"{names} {verb} not reach a substation.", nodes=stranded)
        built, wanted = sum(node < site.turbine_count for node in reached), turbines_to_build(site.project)
        if built != wanted and not stranded:
            yield Problem(self.name, f"The layout connects {counted(built, 'turbine')}; {wanted} are to be built.")
        for node in sorted(reached):
            if node >= site.turbine_count and len(network.incoming[node]) < 2:
                message = f"Fewer than two cables merge at junction {site.ids[node]}. Bypass it."
                yield network.problem(self.name, message, nodes=[node])

    def constrain(self, model: LinearModel) -> None:
        site, columns, closed = model.site, model.columns, model.is_closed
        nodes, required = site.first_substation, must_be_built(site)
        inward = closed & ~model.is_feeder

        one_way_out = model.add_rows(nodes, np.where(required, 1, -np.inf), 1)
        model.put_by(one_way_out, columns.tail, closed)

        # A node sends on what it receives, plus its own power.
        balance = model.add_rows(nodes, 0, 0)
        model.put_by(balance, columns.tail, closed, columns.load - model.scale.node_units[columns.tail])
        model.put_by(balance, columns.head, inward, -columns.load)

        if not required.any():
            wanted = turbines_to_build(site.project)
            model.limit_sum(closed & (columns.tail < site.turbine_count), wanted, wanted)
        if nodes > site.turbine_count and model.integral:
            merges = model.add_rows(nodes - site.turbine_count, lower=0)
            model.put_by(merges, columns.head - site.turbine_count, inward & (columns.head >= site.turbine_count))
            model.put_by(merges, columns.tail - site.turbine_count, closed & (columns.tail >= site.turbine_count), -2)
