"""Radial strings, the limit on branches at a turbine, and the price of each extra branch."""

from collections.abc import Iterator

import numpy as np

from wfdesigner.evaluation.figures import Problem
from wfdesigner.evaluation.network import Network
from wfdesigner.evaluation.rules.linear import LinearModel
from wfdesigner.evaluation.rules.rule import Rule
from wfdesigner.model import Rules
from wfdesigner.wording import counted


def most_branches(rules: Rules) -> int | None:
    """How many cables may come into a turbine."""
    if rules.topology == "branched":
        return rules.max_branches
    return 0 if rules.max_branches == 0 else 1


def junctions_allowed(rules: Rules) -> bool:
    return rules.topology == "branched"


class Branches(Rule):
    name = "branches"

    def check(self, network: Network) -> Iterator[Problem]:
        site, rules = network.site, network.rules
        for node in range(site.first_substation):
            limit = most_branches(rules) if node < site.turbine_count else None if junctions_allowed(rules) else 1
            links = network.incoming[node]
            if limit is not None and len(links) > limit:
                allowed = f"the limit is {limit}" if rules.topology == "branched" else "strings may not branch"
                message = f"{site.ids[node]} has {counted(len(links), 'cable')} coming in; {allowed}."
                yield network.problem(self.name, message, links, [node])

    def constrain(self, model: LinearModel) -> None:
        columns, turbines = model.columns, model.site.turbine_count
        into_turbine = model.is_closed & (columns.head < turbines)
        out_of_turbine = model.is_closed & (columns.tail < turbines)
        has_branches = out_of_turbine & (columns.load > model.scale.node_units[columns.tail])
        if not junctions_allowed(model.rules):
            model.forbid(columns.tail >= turbines)
        if (limit := most_branches(model.rules)) is not None:
            rows = model.add_rows(turbines, upper=0)
            model.put_by(rows, columns.head, into_turbine)
            model.put_by(rows, columns.tail, has_branches, -limit)
        if (price := model.project.economics.branch_cost) and (limit is None or limit > 1):
            rows = model.add_rows(turbines, upper=0)
            model.put_by(rows, columns.head, into_turbine)
            model.put_by(rows, columns.tail, has_branches, -1)
            model.put(rows, model.add_variables(np.full(turbines, price), turbines, integer=False), -1)
