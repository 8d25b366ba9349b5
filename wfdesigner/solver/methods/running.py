"""What the methods share: checking the input, keeping time, reporting progress, and judging the layout."""

import threading
import time
from collections.abc import Callable, Iterable

from wfdesigner.evaluation.evaluator import evaluate_network
from wfdesigner.evaluation.figures import Evaluation
from wfdesigner.evaluation.network import Network
from wfdesigner.ground.site import Site
from wfdesigner.model import HistoryPoint, Link, Progress, Project, Result, SolveOptions
from wfdesigner.solver.running.outcome import plainly_impossible

# How lively the progress looks, against the caller's work to show it.
_PROGRESS_PAUSE_S = 0.2


class Run:
    """One run of a method. The method offers layouts; the run keeps the best."""

    def __init__(
        self,
        project: Project,
        options: SolveOptions,
        on_progress: Callable[[Progress], None] | None,
        stop: threading.Event | None,
    ) -> None:
        self.project, self.options, self.site = project, options, Site(project)
        self.stop = stop or threading.Event()
        self.phase = "Starting"
        # Sentences for the result's message.
        self.remarks: list[str] = []
        self.best: Evaluation | None = None
        self._on_progress = on_progress or (lambda _: None)
        self._history: list[HistoryPoint] = []
        self._started = time.monotonic()
        self._reported_s = -_PROGRESS_PAUSE_S

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return self.options.time_limit_s - self.seconds

    def is_over(self) -> bool:
        """Whether to end now. Asking also keeps the progress reports coming."""
        if self.seconds - self._reported_s >= _PROGRESS_PAUSE_S:
            self._report(None)
        return self.stop.is_set() or self.seconds_left <= 0

    def offer(self, links: Iterable[Link], *, replacing: bool = False) -> None:
        """Keep the layout if it is cheaper than the one kept, or in any case if `replacing`."""
        found = evaluate_network(Network(self.site, links))
        if replacing or self.best is None or found.total_cost < self.best.total_cost:
            self.best = found
            self._history.append(HistoryPoint(seconds=self.seconds, cost=found.total_cost))
            self._report(tuple(item.link for item in found.links))

    def result(self) -> Result:
        """A layout that breaks a rule is handed back to be looked at, but it is no solution."""
        if self.best is None and not self.remarks:
            self.remarks.append("The method ended before it had a layout. Allow more time.")
        return Result(
            status="feasible" if self.best and self.best.is_valid else "no_solution",
            total_cost=self.best.total_cost if self.best else None,
            seconds=self.seconds,
            history=tuple(self._history),
            links=tuple(item.link for item in self.best.links) if self.best else (),
            method=self.options.method,
            message=" ".join(filter(None, [broken_rules_text(self.best) if self.best else "", *self.remarks])),
            inputs_digest=self.project.inputs_digest,
        )

    def _report(self, links: tuple[Link, ...] | None) -> None:
        self._reported_s = self.seconds
        self._on_progress(Progress(self.seconds, self.phase, self.best.total_cost if self.best else None, None, links))


def broken_rules(evaluation: Evaluation) -> list[str]:
    return list(dict.fromkeys(problem.rule for problem in evaluation.violations))


def broken_rules_text(evaluation: Evaluation) -> str:
    """Each rule that is broken, with its first breach."""
    sentences = []
    for rule in broken_rules(evaluation):
        first, *others = (problem.message for problem in evaluation.violations if problem.rule == rule)
        sentences.append(f"Breaks the rule on {rule}{f' {len(others) + 1} times' * bool(others)}: {first}")
    return " ".join(sentences)


def run_method(
    lay_out: Callable[[Run], None],
    project: Project,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None,
    stop: threading.Event | None,
) -> Result:
    if impossible := plainly_impossible(project):
        return impossible.changed(method=options.method)
    run = Run(project, options, on_progress, stop)
    lay_out(run)
    return run.result()
