"""The comparison of a project's scenarios, as a study."""

from wfdesigner.checks.scenarios import compare_scenarios
from wfdesigner.model import Project
from wfdesigner.studies.outcome import Outcome, Watch


def study_scenarios(project: Project, watch: Watch) -> Outcome:
    watch.tell("Comparing")
    return Outcome(compare_scenarios(project), project.scenarios)
