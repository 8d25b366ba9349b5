"""What a solve keeps of the project's stored result while the inputs are unchanged: its bound, and its layout."""

import hashlib
import math
from functools import cached_property

from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.evaluation.figures import Evaluation
from wfdesigner.evaluation.standing import bound_fits, undercuts
from wfdesigner.model import HistoryPoint, Project, Result, SolveOptions
from wfdesigner.model.layout import relative_gap
from wfdesigner.solver.board import LEAST_GAP
from wfdesigner.version import VERSION


def seal(bound: float | None) -> str:
    """Marks a bound as proven by this release, so that neither a typed one nor another release's is built upon.

    The bound is taken as a spreadsheet keeps it, to 15 digits, and fewer are compared.
    """
    if bound is None:
        return ""
    return hashlib.sha256(f"{VERSION} {float(f'{bound:.15g}'):.11g}".encode()).hexdigest()[:12]


class StoredResult:
    def __init__(self, project: Project, options: SolveOptions) -> None:
        self._project, self._options = project, options
        self._result = project.result if options.warm_start and project.result_is_current else None

    @cached_property
    def _evaluation(self) -> Evaluation:
        return evaluate(self._project)

    @cached_property
    def bound(self) -> float | None:
        """The stored bound, if it can be trusted."""
        result = self._result
        if result is None or result.lower_bound is None or result.bound_seal != seal(result.lower_bound):
            return None
        return result.lower_bound if not result.links or bound_fits(result, self._evaluation) else None

    def merged(self, result: Result) -> Result:
        """The result of a new solve, with what is better in the stored one, and with its bound sealed."""
        if self._result is not None and result.status != "infeasible":
            result = self._with_bound(self._with_layout(result))
        return result.changed(bound_seal=seal(result.lower_bound))

    def _with_layout(self, result: Result) -> Result:
        """A short solve may end before it has rebuilt the stored layout. The papers' methods return only their own."""
        if self._options.method != "integrated" or not self._project.links:
            return result
        cost = self._evaluation.total_cost
        if not self._evaluation.is_valid or (result.total_cost is not None and not undercuts(cost, result.total_cost)):
            return result
        earlier = result.message if result.links else ""
        return result.changed(
            status="feasible",
            total_cost=cost,
            links=[figures.link for figures in self._evaluation.links],
            history=(*result.history, HistoryPoint(seconds=result.seconds, cost=cost)),
            message=f"{earlier} The stored layout is kept: nothing cheaper was found.".strip(),
        )

    def _with_bound(self, result: Result) -> Result:
        if result.links and result.status == "no_solution":
            return result.changed(lower_bound=self.bound)  # a layout that breaks rules may cost less than the bound
        if result.lower_bound is None and self.bound is not None and self._options.method == "integrated":
            return result  # the solve began with the stored bound, so it has found a bound to be false
        cost = math.inf if result.total_cost is None else result.total_cost
        bounds = [bound for bound in (result.lower_bound, self.bound) if bound is not None]
        bound = max((min(bound, cost) for bound in bounds if not undercuts(cost, bound)), default=None)
        gap = relative_gap(result.total_cost, bound)
        if gap is not None and gap <= max(self._options.gap, LEAST_GAP):
            return result.changed(status="optimal", lower_bound=bound)
        if self.bound is None and self._result and self._result.lower_bound is not None:
            remark = "The stored bound is not kept, since it was edited or comes from another release."
            result = result.changed(message=f"{result.message} {remark}".strip())
        return result.changed(lower_bound=bound)
