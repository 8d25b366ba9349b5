"""The schedules of trenches, crossings and derating as tables."""

from wfdesigner.evaluation.figures import Evaluation
from wfdesigner.evaluation.trenches import Trenches
from wfdesigner.geometry.projection import is_geographic
from wfdesigner.model import Project
from wfdesigner.wording import counted

from .figure_tables import Column, Figures, link_items


def trench_table(project: Project, evaluation: Evaluation) -> Figures:
    trenches = Trenches.of(project, evaluation)
    counts = trenches.circuit_counts
    whole = [surface for surface in trenches.surfaces if not surface.is_within_open_ground]
    within = [surface for surface in trenches.surfaces if surface.is_within_open_ground]

    def row(title: str, lengths_m: list[float]) -> tuple[object, ...]:
        return title, *(length_m or None for length_m in lengths_m), sum(lengths_m)

    return Figures(
        (Column("Surface"), *(Column(f"{counted(count, 'circuit')} (m)", 0) for count in counts), Column("All (m)", 0)),
        [row(surface.title, [*surface.length_m.values()]) for surface in whole],
        [link_items([evaluation.links[at] for at in surface.links]) for surface in whole],
        total=row("All trenches", [sum(surface.length_m[count] for surface in whole) for count in counts]),
        below=[row(f"Of the open ground: {surface.title}", [*surface.length_m.values()]) for surface in within],
    )


def crossing_table(project: Project, evaluation: Evaluation) -> Figures:
    trenches, places = Trenches.of(project, evaluation), 6 if is_geographic(project.crs) else 1
    return Figures(
        (
            *(Column("Line"), Column("X", places), Column("Y", places), Column("Angle (°)", 1), Column("On a road")),
            *(Column(f"Cost ({project.economics.currency})", 0), Column("Links")),
        ),
        [
            (
                *(project.lines[crossing.line].name, *crossing.location, crossing.angle_deg),
                *("yes" if crossing.is_on_road else "no", crossing.cost, trenches.labels(crossing.links)),
            )
            for crossing in trenches.crossings
        ],
        [link_items([evaluation.links[at] for at in crossing.links]) for crossing in trenches.crossings],
        total=("Total", None, None, None, None, evaluation.costs.line_crossings, None),
    )


def derating_table(project: Project, evaluation: Evaluation) -> Figures:
    trenches = Trenches.of(project, evaluation)
    stretches = [(stretch, evaluation.links[stretch.link]) for stretch in trenches.deratings]
    return Figures(
        (
            *(Column("Link"), Column("Cable"), Column("Factor", 2), Column("Ampacity (A)", 0)),
            *(Column("From (m)", 0), Column("To (m)", 0), Column("Circuits", 0), Column("Beside")),
        ),
        [
            (
                *(row.link.label, row.cable.name, row.derating, row.ampacity_a, stretch.from_m, stretch.to_m),
                *(stretch.circuits, trenches.labels(stretch.beside) or "Its own parallel circuits"),
            )
            for stretch, row in stretches
        ],
        [link_items([row]) for _, row in stretches],
    )
