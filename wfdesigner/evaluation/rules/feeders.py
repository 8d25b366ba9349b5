"""How many feeders there are, and how many turbines each has."""

import math
from collections.abc import Iterator

import numpy as np

from wfdesigner.evaluation.cost_model import cable_options
from wfdesigner.evaluation.figures import Problem
from wfdesigner.evaluation.network import Network
from wfdesigner.evaluation.ring_loads import heaviest_ring_mw
from wfdesigner.evaluation.rules.branches import most_branches
from wfdesigner.evaluation.rules.connection import least_ratings_mw, turbines_to_build
from wfdesigner.evaluation.rules.linear import LinearModel
from wfdesigner.evaluation.rules.rule import Rule
from wfdesigner.ground.site import Site
from wfdesigner.model import Project
from wfdesigner.wording import counted, listed


def group_capacity_mw(project: Project) -> float:
    """The most that one feeder, or one whole ring, can carry."""
    capacity_mw = max((option.capacity_mw for option in cable_options(project)), default=0)
    if project.rules.topology == "ring":
        return heaviest_ring_mw(project.rules, capacity_mw)
    return capacity_mw


def most_turbines_in_group(project: Project) -> int:
    """On one feeder, or one whole ring."""
    rules = project.rules
    most = int(np.searchsorted(np.cumsum(least_ratings_mw(project)), group_capacity_mw(project), side="right"))
    if most_branches(rules) == 0 and not project.junctions:
        most = min(most, bays_per_group(project))
    return min(most, rules.max_turbines_per_feeder or most)


def bays_per_group(project: Project) -> int:
    return 2 if project.rules.topology == "ring" else 1


def fewest_groups(project: Project) -> int:
    by_power = math.ceil(sum(least_ratings_mw(project)) / group_capacity_mw(project) - 1e-9)
    return max(by_power, math.ceil(turbines_to_build(project) / most_turbines_in_group(project)))


class FeederCount(Rule):
    name = "feeders"
    judges_links_alone = True

    def precheck(self, site: Site) -> Iterator[Problem]:
        project, rules = site.project, site.project.rules
        if not (most := most_turbines_in_group(project)):
            return
        turbines, bays, groups = turbines_to_build(project), bays_per_group(project), fewest_groups(project)
        what = (
            f"{counted(groups, 'ring')} of {most}, so {2 * groups} feeders"
            if bays == 2
            else f"{counted(groups, 'feeder')} of {most}"
        )
        need = f"{counted(turbines, 'turbine')} need{'s' * (turbines == 1)} at least {what}"

        usable = [s for node, s in enumerate(project.substations, site.first_substation) if site.regions[node] >= 0]
        best = sorted(usable, key=lambda s: -math.inf if s.max_feeders is None else -s.max_feeders)[
            : rules.max_substations
        ]
        limits = [s.max_feeders for s in best if s.max_feeders is not None]
        if best and len(limits) == len(best):
            offer = f"{listed(s.id for s in best)} allow{'s' * (len(best) == 1)} {sum(limits)}"
            room, ids = sum(limit // bays for limit in limits), tuple(s.id for s in best)
            if room < groups:
                message = f"{need}; {offer}. Allow more feeders, or add a larger cable or a substation."
                yield Problem(self.name, message, node_ids=ids)
            elif rules.feeder_count and rules.feeder_count > room * bays:
                message = f"Exactly {rules.feeder_count} feeders are asked for; {offer}. Change one or the other."
                yield Problem(self.name, message, node_ids=ids)

        if count := rules.feeder_count:
            least = rules.min_turbines_per_feeder or 1
            if count % bays:
                yield Problem(self.name, f"Each ring has two feeders, so there cannot be {count}. Give an even count.")
            elif count < groups * bays:
                yield Problem(self.name, f"{need}; the feeder count is {count}. Raise it, or add a larger cable.")
            elif count // bays * least > turbines:
                message = f"{count} feeders need at least {count // bays * least} turbines; there are {turbines}."
                yield Problem(self.name, f"{message} Lower the feeder count.")

    def check(self, network: Network) -> Iterator[Problem]:
        for node, bays in network.bays.items():
            substation = network.project.substations[node - network.site.first_substation]
            if substation.max_feeders is not None and bays > substation.max_feeders:
                message = f"{substation.id} has {counted(bays, 'feeder')}; it allows {substation.max_feeders}."
                yield network.problem(self.name, message, nodes=[node])
        total, wanted = network.bays.total(), network.rules.feeder_count
        if wanted and total != wanted:
            yield Problem(self.name, f"The layout has {counted(total, 'feeder')}; it must have {wanted}.")

    def constrain(self, model: LinearModel) -> None:
        for node, substation in enumerate(model.project.substations, model.site.first_substation):
            if substation.max_feeders is not None:
                model.limit_sum(model.columns.head == node, upper=substation.max_feeders)
        count = model.rules.feeder_count
        model.limit_sum(
            model.is_feeder, count or fewest_groups(model.project) * bays_per_group(model.project), count or np.inf
        )


class FeederSize(Rule):
    name = "feeder size"
    judges_links_alone = True

    def precheck(self, site: Site) -> Iterator[Problem]:
        project, least = site.project, site.project.rules.min_turbines_per_feeder
        most, turbines = most_turbines_in_group(project), turbines_to_build(project)
        if least and most and fewest_groups(project) * least > turbines:
            message = (
                f"{counted(turbines, 'turbine')} cannot be split into feeders of at least {least} and at most {most}. "
                "Lower the least number of turbines on a feeder."
            )
            yield Problem(self.name, message)

    def check(self, network: Network) -> Iterator[Problem]:
        rules = network.rules
        least, most = rules.min_turbines_per_feeder or 0, rules.max_turbines_per_feeder or math.inf
        is_ring = rules.topology == "ring"
        for gates in network.rings.values() if is_ring else ([gate] for gate in network.feeders):
            count = sum(gate.turbine_count for gate in gates)
            if not least <= count <= most:
                limit = f"the least is {least}" if count < least else f"the most is {most}"
                kind = "ring" if is_ring else "feeder"
                message = f"The {kind} at {gates[0].record.label} has {counted(count, 'turbine')}; {limit}."
                yield network.problem(self.name, message, (link for gate in gates for link in network.feeders[gate]))

    def constrain(self, model: LinearModel) -> None:
        """Loads that must mean too many turbines get no columns. With mixed ratings, turbines are counted too."""
        columns, scale, rules = model.columns, model.scale, model.rules
        least, most = rules.min_turbines_per_feeder, rules.max_turbines_per_feeder
        if rules.topology == "ring":
            if least and model.sizes_rings:
                model.forbid(scale.most_turbines[columns.far + columns.near] < least)
            return
        if least:
            model.forbid(model.is_feeder & (scale.most_turbines[columns.load] < least))
        if (least or most) and model.integral and (scale.fewest_turbines < scale.most_turbines).any():
            nodes, stride = model.site.first_substation, len(model.site.ids)
            keys, key = np.unique(columns.tail * stride + columns.head, return_inverse=True)
            tail, head, every = keys // stride, keys % stride, np.arange(len(columns))
            carried = model.add_variables(np.zeros(len(keys)), model.site.turbine_count, integer=False)
            balance = model.add_rows(nodes, 0, 0)
            model.put(balance[tail], carried)
            model.put(balance[head[head < nodes]], carried[head < nodes], -1)
            model.put_by(balance, columns.tail, columns.tail < model.site.turbine_count, -1)
            ceiling, floor = model.add_rows(len(keys), upper=0), model.add_rows(len(keys), lower=0)
            model.put([ceiling, floor], carried)
            model.put(ceiling[key], every, -np.minimum(scale.most_turbines[columns.load], most or np.inf))
            model.put(
                floor[key], every, -np.maximum(scale.fewest_turbines[columns.load], model.is_feeder * (least or 0))
            )
