"""What programs and scripts rely on may grow, but never shrink."""

import argparse
import dataclasses
import inspect
import json
import re
import typing

import pytest

import wfdesigner
from support.farms import DATA
from wfdesigner.checks import report
from wfdesigner.cli.main import build_parser
from wfdesigner.evaluation import figures, quantities
from wfdesigner.io.importing import Imported
from wfdesigner.studies.outcome import Outcome
from wfdesigner_app.drawing.export import export_drawing
from wfdesigner_app.drawing.options import DrawingOptions

RETURNED = (
    figures.LinkFigures,
    figures.FeederFigures,
    figures.SubstationFigures,
    figures.CableTypeFigures,
    quantities.BillOfMaterials,
    quantities.BillItem,
    report.StudyReport,
    Imported,
    Outcome,
)


def parts_of(thing):
    if inspect.isfunction(thing):
        parameters = enumerate(inspect.signature(thing).parameters.values())
        return [
            (p.name if p.kind is p.KEYWORD_ONLY else f"{at}:{p.name}")
            + ("" if p.default is p.empty else f"={p.default!r}")
            for at, p in parameters
        ]
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    properties = [name for name, value in vars(thing).items() if isinstance(value, property)]
    return [*getattr(thing, "model_fields", fields), *properties]


def flags_of(parser):
    yield parser.prog, [flag for action in parser._actions for flag in action.option_strings]
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for subparser in action.choices.values():
                yield from flags_of(subparser)


PUBLIC = [*(getattr(wfdesigner, name) for name in wfdesigner.__all__), *RETURNED, export_drawing, DrawingOptions]


def public_surface():
    return {thing.__name__: parts_of(thing) for thing in PUBLIC} | dict(flags_of(build_parser()))


def test_everything_promised_is_still_there_and_everything_there_is_promised():
    promised = json.loads((DATA / "public-api.json").read_text(encoding="utf-8"))
    surface = public_surface()
    assert {name: set(parts) for name, parts in surface.items()} == {
        name: set(parts) for name, parts in promised.items()
    }


def field_types(thing):
    if hasattr(thing, "model_fields"):
        thing.model_rebuild()
        return {name: field.annotation for name, field in thing.model_fields.items()}
    return typing.get_type_hints(thing) if dataclasses.is_dataclass(thing) else {}


def within_reach():
    """The public API, and every class of ours that its fields hold."""
    found, pending = [], list(PUBLIC)
    for thing in pending:
        pending += typing.get_args(thing)
        is_named = inspect.isclass(thing) or inspect.isfunction(thing)
        if is_named and thing.__module__.startswith("wfdesigner") and thing not in found:
            found.append(thing)
            pending += field_types(thing).values()
    return found


@pytest.mark.parametrize("thing", within_reach(), ids=lambda thing: thing.__name__)
def test_help_explains_every_argument_field_and_property(thing):
    text = inspect.cleandoc(thing.__doc__ or "")
    assert text
    assert not text.startswith(f"{thing.__name__}("), "this is the text that a dataclass makes up"
    names = inspect.signature(thing).parameters if inspect.isfunction(thing) else field_types(thing)
    assert sorted(re.findall(r"^    (\w+): \S", text, re.MULTILINE)) == sorted(names)
    members = {name: member for name, member in vars(thing).items() if not name.startswith("_")}
    assert not [
        name
        for name, member in members.items()
        if (isinstance(member, property) or inspect.isfunction(member)) and not member.__doc__
    ]
