"""What programs and scripts rely on may grow, but never shrink."""

import argparse
import dataclasses
import inspect
import json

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


def public_surface():
    things = [*(getattr(wfdesigner, name) for name in wfdesigner.__all__), *RETURNED, export_drawing, DrawingOptions]
    return {thing.__name__: parts_of(thing) for thing in things} | dict(flags_of(build_parser()))


def test_everything_promised_is_still_there_and_everything_there_is_promised():
    promised = json.loads((DATA / "public-api.json").read_text(encoding="utf-8"))
    surface = public_surface()
    assert {name: set(parts) for name, parts in surface.items()} == {
        name: set(parts) for name, parts in promised.items()
    }
