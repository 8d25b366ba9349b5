"""The public API, reached as `wfdesigner.NAME`."""

from pathlib import Path

from wfdesigner.analysis.evaluator import evaluate
from wfdesigner.analysis.figures import Costs, Evaluation, Problem
from wfdesigner.analysis.problems import find_problems
from wfdesigner.io import exports
from wfdesigner.io.bundled import example_names, load_example
from wfdesigner.io.project_file import load_project, save_project
from wfdesigner.model import (
    Cable,
    Economics,
    Grid,
    GridConnection,
    InputError,
    Junction,
    Link,
    LinkLimit,
    Progress,
    Project,
    Reliability,
    Result,
    Rules,
    SolveOptions,
    Substation,
    Turbine,
    Wind,
    Zone,
)
from wfdesigner.solver.coordinator import solve

__all__ = [
    "Cable",
    "Costs",
    "Economics",
    "Evaluation",
    "Grid",
    "GridConnection",
    "InputError",
    "Junction",
    "Link",
    "LinkLimit",
    "Problem",
    "Progress",
    "Project",
    "Reliability",
    "Result",
    "Rules",
    "SolveOptions",
    "Substation",
    "Turbine",
    "Wind",
    "Zone",
    "evaluate",
    "example_names",
    "export",
    "find_problems",
    "load",
    "load_example",
    "save",
    "solve",
]


def load(path: Path | str) -> Project:
    """Read a project file, under any extension."""
    return load_project(path)


def save(project: Project, path: Path | str) -> None:
    """Write a project file. A failure leaves the old file whole."""
    save_project(project, path)


def export(project: Project, path: Path | str, result: Result | None = None) -> None:
    """Write the project with this result, or with its own, in the format that the path's suffix names."""
    exports.export(project.changed(result=result) if result else project, path)
