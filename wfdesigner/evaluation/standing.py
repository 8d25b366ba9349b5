"""How far a stored layout can be trusted, in the words that the window and every export share."""

from dataclasses import dataclass

from wfdesigner.evaluation.figures import Evaluation
from wfdesigner.model import Project
from wfdesigner.model.layout import relative_gap
from wfdesigner.wording import counted


@dataclass(frozen=True)
class Standing:
    title: str
    # Set when the reader must be warned: the layout is out of date or breaks rules.
    warning: str = ""
    # None unless they hold for the present inputs.
    lower_bound: float | None = None
    gap: float | None = None


def standing(project: Project, evaluation: Evaluation) -> Standing:
    """The standing of the project's own layout, given its evaluation."""
    result = project.result
    if result is None or not result.links:
        impossible = result is not None and result.status == "infeasible" and project.result_is_current
        return Standing("Infeasible" if impossible else "No layout")
    broken = "" if evaluation.is_valid else f"The layout has {counted(len(evaluation.violations), 'rule violation')}."
    if not project.result_is_current:
        return Standing("Out of date", f"The inputs have changed since this layout was made. {broken}".strip())
    if broken:
        return Standing("Breaks rules", broken)
    titles = {"manual": "Valid, edited by hand", "imported": "Valid, imported"}
    title = titles.get(result.method, "Optimal" if result.status == "optimal" else "Valid, not proven optimal")
    return Standing(title, "", result.lower_bound, relative_gap(evaluation.total_cost, result.lower_bound))
