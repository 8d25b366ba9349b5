"""Proposing junctions for a layout, and saying what each junction saves."""

from wfdesigner.checks.report import Column, Figure, StudyReport, Table, Value
from wfdesigner.checks.scenarios import as_scenario
from wfdesigner.checks.studied_layout import StudiedLayout
from wfdesigner.evaluation.figures import Problem
from wfdesigner.evaluation.rules.branches import junctions_allowed
from wfdesigner.geometry.projection import is_geographic
from wfdesigner.model import InputError, Junction, Project, Result
from wfdesigner.studies.junction_search import (
    Design,
    JunctionSearch,
    StoppedError,
    through_placed_junction,
    without_junction,
)
from wfdesigner.studies.outcome import Outcome, Watch, money_column


def study_junctions(project: Project, watch: Watch, *, propose: bool) -> Outcome:
    if not junctions_allowed(project.rules):
        raise InputError("Cables merge at a junction, which strings and rings do not allow. Allow branches first.")
    layout = StudiedLayout.of(project)
    if layout.network.faults or len(layout.live_links) < len(project.links):
        raise InputError("Some links do not fit the site or reach no substation. Mend them, or solve again.")
    watch.tell("Looking for junctions that pay")
    design = Design(project, project.links, watch.is_stopped)
    if propose:
        design = JunctionSearch(project, watch.is_stopped).run()
    rows, junctions = [], design.project.junctions
    for done, junction in enumerate(junctions):
        watch.tell(f"Pricing {junction.id}", done / len(junctions))
        is_proposed = junction not in project.junctions
        try:
            rows.append(_row(design, junction, is_proposed, priced=not watch.is_stopped()))
        except StoppedError:
            rows.append(_row(design, junction, is_proposed, priced=False))

    economics, places = project.economics, 7 if is_geographic(project.crs) else 1
    before, after = layout.evaluation.total_cost, design.evaluation.total_cost
    flags = list(layout.cautions)
    if not economics.junction_cost:
        flags.append(Problem("junctions", "A junction costs nothing here. Give it a price.", "warning"))
    if after < before and layout.network.site.ground.needs_lattice:
        message = "Links were routed again, which is part of the saving. The table gives each junction's own."
        flags.append(Problem("junctions", message, "warning"))
    columns = (Column("Junction"), Column("Origin"), Column("x", "", places), Column("y", "", places))
    report = StudyReport(
        title="Junctions",
        figures=(
            Figure("Cost before", before, economics.currency, 0),
            Figure("Cost after", after, economics.currency, 0),
            Figure("Saving", before - after, economics.currency, 0),
            Figure("Junctions proposed", len(junctions) - len(project.junctions), "", 0),
            Figure("Junctions in use", len(design.evaluation.junction_ids), "", 0),
        ),
        flags=tuple(flags),
        notes=(
            f"Each saving is net of the junction's price of {economics.junction_cost:,.0f} {economics.currency}, "
            "against the best way of joining its cables without it. Neighbours' savings overlap, so they need not sum "
            "to the total.",
            "Junctions are added to the layout as it stands. Solving again may rearrange it around them and save more.",
        ),
        tables=(
            Table(
                "Junctions", (*columns, Column("Joins"), money_column("Saving", project), Column("Use")), tuple(rows)
            ),
        ),
    )
    if design.links == project.links:
        return Outcome(report, complete=not watch.is_stopped())
    improved = project.changed(junctions=junctions)
    result = Result(
        status="feasible" if design.evaluation.is_valid else "no_solution",
        total_cost=after,
        links=design.links,
        method="junctions",
        inputs_digest=improved.inputs_digest,
    )
    scenario = as_scenario("With junctions", improved.changed(result=result))
    return Outcome(report, (scenario,), scenario, complete=not watch.is_stopped())


def _row(design: Design, junction: Junction, proposed: bool, *, priced: bool) -> tuple[Value, ...]:
    saving, in_use = None, junction.id in design.evaluation.junction_ids
    use = "Built" if in_use else "Not built"
    if priced and in_use:
        found = without_junction(design, junction.id)
        saving, use = (-found[0], use) if found else (None, "Built: the rules need it")
    elif priced:
        found = through_placed_junction(design, junction.id)
        saving, use = (found[0], use) if found else (None, "Not built: no cables can merge there")
    inward = ", ".join(link.from_id for link in design.links if link.to_id == junction.id)
    joins = "".join(f"{inward} → {link.to_id}" for link in design.links if link.from_id == junction.id)
    return junction.id, "Proposed" if proposed else "In the project", junction.x, junction.y, joins, saving, use
