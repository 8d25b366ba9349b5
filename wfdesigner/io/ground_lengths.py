"""Keeping apart the results whose lengths were measured on the ground, and older ones measured on a stretched grid.

The inputs are the same in both, so their digest cannot tell. In a file, the digest of the first kind has a suffix.
"""

from collections.abc import Callable

from wfdesigner.geometry.projection import Plane
from wfdesigner.model import InputError, Project, Result

_SUFFIX = "-ground"


def corrects_grid(project: Project) -> bool:
    try:
        return project.crs is not None and Plane.of(project).corrects_grid
    except InputError:  # an unknown CRS, which the list of problems reports
        return False


def without_grid_figures(result: Result) -> Result | None:
    """The layout alone. Its cost, its bound and a proof that there is no layout were all for other lengths."""
    if not result.links:
        return None
    return Result(status="feasible", method=result.method, links=result.links, inputs_digest=result.inputs_digest)


def as_saved(project: Project) -> Project:
    def marked(design: Project, result: Result) -> Result:
        return result.changed(inputs_digest=result.inputs_digest + _SUFFIX) if corrects_grid(design) else result

    return _with_each_result(project, marked)


def as_loaded(project: Project) -> Project:
    def unmarked(design: Project, result: Result) -> Result | None:
        if result.inputs_digest.endswith(_SUFFIX):
            return result.changed(inputs_digest=result.inputs_digest.removesuffix(_SUFFIX))
        return without_grid_figures(result) if corrects_grid(design) else result

    return _with_each_result(project, unmarked)


def _with_each_result(project: Project, change: Callable[[Project, Result], Result | None]) -> Project:
    scenarios = [
        scenario.changed(project=_with_each_result(scenario.project, change)) for scenario in project.scenarios
    ]
    result = project.result and change(project, project.result)
    return project.model_copy(update={"result": result, "scenarios": tuple(scenarios)})
