"""How far a stored layout can be trusted, by its inputs and rules. `wfdesigner.checks.standing` adds the checks."""

import math
from dataclasses import dataclass

from wfdesigner.evaluation.figures import Evaluation, Problem
from wfdesigner.model import Project, Result
from wfdesigner.model.layout import relative_gap
from wfdesigner.wording import counted

# Costs this close are the same. It leaves room for a spreadsheet's rounding, and is far below the default gap.
COST_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Standing:
    title: str
    # Set when the reader must be warned: the layout is out of date, breaks rules or fails a check.
    warning: str = ""
    # None unless they hold for the present inputs.
    lower_bound: float | None = None
    gap: float | None = None
    # The limits that the checks find broken, and as warnings what they could not check.
    findings: tuple[Problem, ...] = ()
    # Whether the layout is out of date or breaks rules. A solve mends those, but not a failed check.
    needs_solve: bool = False


def standing_by_rules(project: Project, evaluation: Evaluation) -> Standing:
    """The standing of the project's own layout, given its evaluation."""
    result = project.result
    if result is None or not result.links:
        impossible = result is not None and result.status == "infeasible" and project.result_is_current
        return Standing("Infeasible" if impossible else "No layout")
    broken = "" if evaluation.is_valid else f"The layout has {counted(len(evaluation.violations), 'rule violation')}."
    if not project.result_is_current:
        warning = f"The inputs have changed since this layout was made. {broken}".strip()
        return Standing("Out of date", warning, needs_solve=True)
    if broken:
        return Standing("Breaks rules", broken, needs_solve=True)
    bound = result.lower_bound if bound_fits(result, evaluation) else None
    titles = {"manual": "Valid, edited by hand", "imported": "Valid, imported"}
    is_optimal = result.status == "optimal" and bound is not None
    title = titles.get(result.method, "Optimal" if is_optimal else "Valid, not proven optimal")
    return Standing(title, "", bound, relative_gap(evaluation.total_cost, bound))


def bound_fits(result: Result, evaluation: Evaluation) -> bool:
    """False if the result's own links speak against its bound.

    They do if they no longer cost what it says, so that something is priced differently now, or if they keep the rules
    and cost less than the bound.
    """
    cost = evaluation.total_cost
    if result.total_cost is not None and not math.isclose(result.total_cost, cost, rel_tol=COST_TOLERANCE):
        return False
    return result.lower_bound is not None and not (evaluation.is_valid and undercuts(cost, result.lower_bound))


def undercuts(cost: float, bound: float) -> bool:
    return cost < bound - COST_TOLERANCE * abs(bound)
