"""The papers' other methods, behind the same solve interface and evaluator as the integrated one."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from wfdesigner.model import Progress, Project, Result, SolveOptions


@dataclass(frozen=True)
class Method:
    title: str
    # Imported on first use, so that listing the methods costs nothing.
    module: str
    function: str

    def run(
        self,
        project: Project,
        options: SolveOptions,
        on_progress: Callable[[Progress], None] | None = None,
        stop: threading.Event | None = None,
    ) -> Result:
        run_method = import_module(f"{__name__}.running").run_method
        lay_out = getattr(import_module(f"{__name__}.{self.module}"), self.function)
        result: Result = run_method(lay_out, project, options, on_progress, stop)
        return result


METHODS = {
    "two-stage": Method("Two-stage", "two_stage", "shortest_then_sized"),
    "nearest": Method("Nearest substation", "assignment", "nearest_substation"),
    "genetic": Method("Genetic algorithm", "assignment", "genetic_assignment"),
    "clusters": Method("Clusters", "clustering", "pure_clusters"),
    "clusters-radial": Method("Clusters on feeders", "clustering", "clusters_on_feeders"),
}
