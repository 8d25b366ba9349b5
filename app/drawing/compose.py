"""The set of sheets for a project."""

from collections.abc import Sequence

from wfdesigner.checks.standing import standing
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.ground.site import Site
from wfdesigner.model import InputError, Project

from .frame import Frame
from .legend import Entry
from .options import PAPER_MM, DrawingOptions
from .plan import Plan
from .sheet import Sheet
from .single_line import SingleLine, single_line_panes
from .symbols import Palette

# A5, less rounding.
_SMALLEST_PAPER_MM = (147, 209)


def compose_sheets(
    project: Project, options: DrawingOptions, size_mm: tuple[float, float] | None = None
) -> list[Sheet]:
    """`size_mm` overrides the options' paper, for a printer that holds another."""
    size_mm = size_mm or options.size_mm
    if min(size_mm) < _SMALLEST_PAPER_MM[0] or max(size_mm) < _SMALLEST_PAPER_MM[1]:
        raise InputError("This paper is too small for a drawing. Choose A5 or larger.")
    if not project.nodes:
        raise InputError("There is nothing to draw. Add turbines and a substation first.")
    evaluation, site = evaluate(project), Site(project)
    palette = Palette(project, options.monochrome)
    frame = Frame(project, standing(project, evaluation), _paper_name(size_mm), options.monochrome)
    area = frame.drawing_area(Sheet("", size_mm))
    drawn: list[tuple[Sheet, Sequence[Entry], Sequence[str]]] = []

    plans: list[tuple[str, str | None]] = [
        ("Cable layout" if evaluation.links else "Site plan", None)
    ] * options.overview
    fed = list(dict.fromkeys(feeder.substation_id for feeder in evaluation.feeders))
    if options.substation_sheets and (len(fed) > 1 or not options.overview):
        plans += [(f"Cable layout, substation {name}", name) for name in fed]
    for title, substation_id in plans:
        sheet, plan = Sheet(title, size_mm), Plan(site, evaluation, palette, substation_id)
        plan.draw(sheet, area, options.scale if substation_id is None else None)
        drawn.append((sheet, plan.entries, plan.notes))

    for panes in single_line_panes(evaluation, area) if options.single_line else ():
        sheet, diagram = Sheet("Single-line diagram", size_mm), SingleLine(evaluation, palette, panes)
        diagram.draw(sheet, area)
        drawn.append((sheet, diagram.entries, diagram.notes))

    if not drawn:
        raise InputError("There are no sheets. Choose at least one; only the overview can be drawn without a layout.")
    for number, (sheet, entries, notes) in enumerate(drawn, 1):
        frame.draw(sheet, entries, notes, f"{number} of {len(drawn)}")
    return [sheet for sheet, _, _ in drawn]


def _paper_name(size_mm: tuple[float, float]) -> str:
    short, long = sorted(size_mm)
    known = (name for name, sides in PAPER_MM.items() if abs(sides[0] - short) < 1 and abs(sides[1] - long) < 1)
    return next(known, f"{short:.0f} × {long:.0f} mm")
