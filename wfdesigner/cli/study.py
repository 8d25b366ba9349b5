"""`wfdesigner study`: one subcommand for each study in the catalogue."""

import argparse
import json
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from wfdesigner.cli.interrupt import stop_on_interrupt
from wfdesigner.cli.outputs import check_outputs, write_outputs

if TYPE_CHECKING:
    from wfdesigner.model import Project
    from wfdesigner.studies.outcome import Outcome, StudyProgress
    from wfdesigner.studies.parameters import Parameter
    from wfdesigner.studies.registry import Study

_SCENARIO_ACTIONS = {
    "save": "keep the design as a scenario of this name",
    "restore": "make this scenario the project's design",
    "delete": "remove this scenario",
}


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    # The studies' own options are declared only when needed, which keeps the other commands quick to start.
    parser = subparsers.add_parser("study", add_help=False, prefix_chars="\0", help="check, improve or compare designs")
    parser.add_argument("arguments", nargs=argparse.REMAINDER)
    parser.set_defaults(run=run)


def run(namespace: argparse.Namespace) -> int:
    from wfdesigner.io.project_file import load_project
    from wfdesigner.model import InputError
    from wfdesigner.studies.outcome import Watch
    from wfdesigner.studies.registry import STUDIES

    arguments = _parser().parse_args(namespace.arguments)
    study = STUDIES[arguments.study]
    check_outputs(arguments.project, arguments.output, [arguments.json, arguments.xlsx])
    given = {p.name: value for p in study.parameters if (value := getattr(arguments, p.name)) is not None}
    project, values = study.prepare(load_project(arguments.project), given)
    if study.name == "scenarios":
        project = _edit_scenarios(project, arguments)
        if arguments.output and not project.scenarios:
            return 0
    last_message = ""

    def show(progress: "StudyProgress") -> None:
        nonlocal last_message
        if progress.message != last_message:
            print(last_message := progress.message, file=sys.stderr)
        if progress.outcome and arguments.json:
            with suppress(InputError):  # the last write reports it, if it still fails then
                _write_json(progress.outcome, arguments.json)

    with stop_on_interrupt() as stop:
        outcome = study.run(project, values, Watch(show, stop))
    return _deliver(study, project, outcome, arguments)


def _parser() -> argparse.ArgumentParser:
    from wfdesigner.studies.registry import STUDIES

    parser = argparse.ArgumentParser("wfdesigner study", description="Check, improve or compare designs.")
    subparsers = parser.add_subparsers(dest="study", required=True, metavar="STUDY")
    for study in STUDIES.values():
        command = subparsers.add_parser(study.name, help=study.summary, description=study.summary, allow_abbrev=False)
        command.add_argument("project", type=Path, metavar="PROJECT")
        for parameter in study.parameters:
            _add_option(command, parameter)
        if study.name == "scenarios":
            actions = command.add_mutually_exclusive_group()
            for action, text in _SCENARIO_ACTIONS.items():
                actions.add_argument(f"--{action}", metavar="NAME", help=f"{text}; needs -o")
        command.add_argument("--json", type=Path, metavar="FILE", help="write the report as JSON")
        command.add_argument("--xlsx", type=Path, metavar="FILE", help="write the workbook, with this study in it")
        command.add_argument("-o", "--output", type=Path, metavar="PROJECT", help="save the resulting project")
    return parser


def _add_option(command: argparse.ArgumentParser, parameter: "Parameter") -> None:
    flag = "--time-limit" if parameter.name == "time_limit_s" else "--" + parameter.name.replace("_", "-")
    default = parameter.text(parameter.default) if parameter.kind != "switch" else "on" if parameter.default else "off"
    details = [
        parameter.unit.replace("¤", "currency"),
        ", ".join(value for value, _ in parameter.choices if value),
        "default: the project's" if parameter.path else f"default: {default}" if default else parameter.hint,
    ]
    text = f"{parameter.label} ({'; '.join(filter(None, details))})".removesuffix(" ()").replace("%", "%%")
    if parameter.kind == "switch":
        command.add_argument(flag, dest=parameter.name, action=argparse.BooleanOptionalAction, help=text)
    else:
        names = {"number": "X", "count": "N", "choice": "NAME", "folder": "FOLDER", "text": "TEXT"}
        command.add_argument(flag, dest=parameter.name, metavar=names.get(parameter.kind, "LIST"), help=text)


def _edit_scenarios(project: "Project", arguments: argparse.Namespace) -> "Project":
    from wfdesigner.checks import scenarios
    from wfdesigner.io.project_file import save_project
    from wfdesigner.model import InputError

    for action in _SCENARIO_ACTIONS:
        if (name := getattr(arguments, action)) is not None:
            if arguments.output is None:
                raise InputError(f"--{action} changes the project. Say where to save it with -o.")
            project = getattr(scenarios, f"{action}_scenario")(project, name)
            save_project(project, arguments.output)
    return project


def _deliver(study: "Study", project: "Project", outcome: "Outcome", arguments: argparse.Namespace) -> int:
    from wfdesigner.checks.scenarios import save_scenario, unused_scenario_name, with_design
    from wfdesigner.cli.study_text import report_text
    from wfdesigner.evaluation.evaluator import evaluate
    from wfdesigner.io.project_file import save_project
    from wfdesigner.io.workbook import write_report
    from wfdesigner.model.limits import MAX_SCENARIOS

    if outcome.best:
        project = with_design(project, outcome.best.project)

    def save_with_designs(path: Path) -> None:
        others = [design for design in outcome.designs if design is not outcome.best and study.name != "scenarios"]
        room, kept = MAX_SCENARIOS - len(project.scenarios), project
        if len(others) > room:
            print(f"The project has room for {room} of these {len(others)} designs as scenarios.", file=sys.stderr)
        for design in others[:room]:
            kept = save_scenario(kept, unused_scenario_name(kept, design.name), design.project)
        save_project(kept, path)

    write_json, stem = partial(_write_json, outcome), arguments.project.stem
    try:
        write_outputs(
            [
                (arguments.output, save_with_designs),
                (arguments.json, write_json),
                (arguments.xlsx, lambda path: write_report(project, path, [outcome.report])),
            ],
            rescue={} if study.is_check else {f"{stem}.wfd": save_with_designs, f"{stem}.json": write_json},
        )
    finally:
        # After the files, since a reader such as a pager can hold up the printing.
        print(report_text(outcome.report))
        if not outcome.complete:
            print("The study was stopped. These are its results so far.", file=sys.stderr)
    is_solving = any(parameter.name == "time_limit_s" for parameter in study.parameters)
    failed = any(flag.severity == "error" for flag in outcome.report.flags)
    breaks_rules = outcome.best is not None and bool(project.links) and not evaluate(project).is_valid
    return int(failed or breaks_rules or (is_solving and study.name != "siting" and not outcome.designs))


def _write_json(outcome: "Outcome", path: Path) -> None:
    from wfdesigner.io.atomic import write_text

    data = outcome.report.to_data() | {"complete": outcome.complete}
    write_text(path, json.dumps(data, ensure_ascii=False, allow_nan=False, indent=1) + "\n")
