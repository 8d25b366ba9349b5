"""One run of an import, off the window's thread."""

import logging
import threading
from collections.abc import Mapping, Sequence

from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.io.importing import Source, run_interview
from wfdesigner.io.importing.assembly import contents
from wfdesigner.io.reading.interview import Interview
from wfdesigner.model import InputError, Project
from wfdesigner.wording import counted


class Attempt(threading.Thread):
    """Once it has ended, it has either a `project` or an `error`. It touches no Qt object."""

    def __init__(self, sources: Sequence[Source], base: Project, mode: str, answers: Mapping[str, str]) -> None:
        super().__init__(name="import", daemon=True)
        self.sources, self.base, self.mode = sources, base, mode
        self.interview = Interview(dict(answers))
        self.project: Project | None = None
        self.error: InputError | None = None
        self.summary = ""

    def run(self) -> None:
        try:
            project = run_interview(self.sources, self.base, self.mode, self.interview)
            self.summary = f"After the import, the project has {contents(project)}.{self._layout_words(project)}"
            self.project = project
        except InputError as error:
            self.error = error
        except Exception as error:
            logging.getLogger(__name__).exception("The import failed")
            self.error = InputError(f"The import met a fault in wfdesigner ({error!r}). Nothing was changed.")

    def _layout_words(self, project: Project) -> str:
        if not project.links or project.links == self.base.links:
            return ""
        evaluation = evaluate(project)
        faults = f", with {counted(len(evaluation.violations), 'rule violation')}" if evaluation.violations else ""
        cost = f"{evaluation.total_cost:,.0f} {project.economics.currency}"
        return f" The layout is {evaluation.route_m / 1e3:,.2f} km long and costs {cost}{faults}."
