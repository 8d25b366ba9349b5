"""What a study returns, and how it is watched and stopped."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from wfdesigner.checks.report import Column, StudyReport
from wfdesigner.evaluation.figures import Evaluation
from wfdesigner.model import Project, Result, Scenario


@dataclass(frozen=True)
class Outcome:
    """What `run_study` returns.

    Attributes:
        report: The figures, tables and charts.
        designs: The designs that the study made, each a whole project.
        best: The one that the study recommends, if it can say.
        complete: False if it was stopped, or is still running.
    """

    report: StudyReport
    designs: tuple[Scenario, ...] = ()
    best: Scenario | None = None
    complete: bool = True


@dataclass(frozen=True)
class StudyProgress:
    message: str
    # From 0 to 1, where that is known.
    fraction: float | None = None
    # The results so far, when there are new ones.
    outcome: Outcome | None = None


@dataclass(frozen=True)
class Watch:
    """Progress is reported on the thread that runs the study; `stop` may be set from any."""

    on_progress: Callable[[StudyProgress], None] | None = None
    stop: threading.Event = field(default_factory=threading.Event)

    def tell(self, message: str, fraction: float | None = None, outcome: Outcome | None = None) -> None:
        if self.on_progress:
            self.on_progress(StudyProgress(message, fraction, outcome))

    def is_stopped(self) -> bool:
        return self.stop.is_set()


def money_column(title: str, project: Project) -> Column:
    return Column(title, project.economics.currency, 0)


def length_columns(project: Project) -> tuple[Column, ...]:
    """Where trenches are shared, the routes add up to more than is dug."""
    return (Column("Route", "km", 2), Column("Trench", "km", 2))[: 1 + project.rules.shared_trenches]


def lengths_km(project: Project, evaluation: Evaluation) -> tuple[float, ...]:
    return (evaluation.route_m / 1e3, evaluation.trench_m / 1e3)[: len(length_columns(project))]


def status_text(result: Result) -> str:
    titles = {"optimal": "Optimal", "feasible": "Valid", "infeasible": "Infeasible", "no_solution": "No layout"}
    return "Breaks rules" if result.status == "no_solution" and result.links else titles[result.status]


def gap_percent(result: Result) -> float | None:
    return None if result.gap is None else 100 * result.gap
