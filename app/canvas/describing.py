"""What hovering over a thing on the map says of it."""

from wfdesigner.edits.items import Item
from wfdesigner.model import Project, Substation, Turbine

from ..assessment import Assessment
from ..figures_text import link_facts


def describe(item: Item, project: Project, assessment: Assessment) -> str:
    title, facts = title_and_facts(item, project, assessment)
    return "\n".join([title, *(f"{name}: {value}" for name, value in facts)])


def title_and_facts(item: Item, project: Project, assessment: Assessment) -> tuple[str, list[tuple[str, str]]]:
    """Figures are given only if the assessment is of this very project."""
    current = assessment.project is project
    if item.kind == "link":
        figures = assessment.figures.get(item.key) if current else None
        return f"{item.key[0]}–{item.key[1]}", link_facts(figures, project.economics.currency) if figures else []
    if item.kind == "zone":
        zone = project.zones[item.key]
        return f"{zone.name}, a {zone.kind} zone", [("Buffer", f"{zone.buffer_m:g} m")] * bool(zone.buffer_m)
    if item.kind != "node":
        return "Site boundary" if item.kind == "boundary" else "Grid connection", []
    node = next(node for node in project.nodes if node.id == item.key)
    facts = [("Rating", f"{node.power_mw:g} MW")] if isinstance(node, Turbine) else []
    if current and assessment.evaluation and isinstance(node, Substation):
        for used in (used for used in assessment.evaluation.substations if used.id == node.id):
            facts += [("Feeders", str(used.feeder_bays)), ("Load", f"{used.load_mw:,.4g} MW")]
    elif current:
        own = (figures for key, figures in assessment.figures.items() if key[0] == node.id and not key[2])
        facts += [("Feeder", figures.feeder) for figures in own if figures.feeder]
    return f"{type(node).__name__} {node.id}", facts
