"""What each study shows on the map."""

from collections.abc import Iterator

from wfdesigner.checks.report import StudyReport
from wfdesigner.checks.scenarios import link_differences
from wfdesigner.io.reproject import reproject
from wfdesigner.model import InputError, Project, Scenario

from ..canvas.overlay import LinkValues, Overlay, OverlayPath, OverlayPoint
from ..theme import current_theme

# The columns that can colour the links, by the title of their report.
_LINK_COLUMNS = {
    "Power flow": ("Voltage at From", "Loading", "Current", "Active loss"),
    "Short-circuit withstand": ("Withstand", "Fault current at the link"),
    "Reliability": ("Energy not supplied", "Turbines cut off"),
}


def link_views(report: StudyReport) -> tuple[str, ...]:
    return _LINK_COLUMNS.get(report.title, ())


def link_overlay(project: Project, report: StudyReport, view: str) -> Overlay:
    """The links coloured by one column, with whatever is flagged marked."""
    table = report.tables[-1]
    column = next(column for column in table.columns if column.title == view)
    ends = zip(map(str, table.column("From")), map(str, table.column("To")), strict=True)
    values = {key: value for key, value in zip(ends, table.column(view), strict=True) if isinstance(value, int | float)}
    places, colour = {node.id: (node.x, node.y) for node in project.nodes}, current_theme().error
    errors = [flag for flag in report.flags if flag.severity == "error"]
    links = [project.links[index] for flag in errors if not flag.node_ids for index in flag.link_indices]
    paths = [
        OverlayPath(link.route or (places[link.from_id], places[link.to_id]), colour, 5, True, "Over its limit")
        for link in links
    ]
    node_ids = dict.fromkeys(name for flag in errors for name in flag.node_ids)
    points = [OverlayPoint(places[name], colour, legend="Voltage beyond a limit") for name in node_ids]
    return Overlay(report.title, paths, points, LinkValues(column.heading.replace(" at From", ""), values))


def design_overlay(project: Project, design: Scenario) -> Overlay:
    """Where a design differs from the project on the map."""
    other = design.project
    if other.crs != project.crs:
        if other.crs is None or project.crs is None:
            raise InputError("One design is in local coordinates and the other is not, so no map can show both.")
        other = reproject(other, project.crs)
    # No cable type is drawn in these colours.
    paths, ink, red = [], current_theme().ink, current_theme().error
    for item in link_differences(project, other):
        if item.first and item.kind in ("Removed", "Other route"):
            paths.append(OverlayPath(item.first.route, red, 3.5, True, "Only in the current design"))
        if item.second and item.kind in ("Added", "Other route"):
            paths.append(OverlayPath(item.second.route, ink, 3.5, False, "Only in the other design"))
        elif item.second:
            paths.append(OverlayPath(item.second.route, ink, 1.5, True, "Another cable or open point"))
    points = list(_new_nodes(project, other))
    title = design.name if paths or points else f"{design.name}: no link differs"
    return Overlay(title, paths, points, faded_legend="In both designs" if paths else "")


def _new_nodes(project: Project, other: Project) -> Iterator[OverlayPoint]:
    places = {(node.id, round(node.x, 6), round(node.y, 6)) for node in project.nodes}
    for node in other.nodes:
        if (node.id, round(node.x, 6), round(node.y, 6)) not in places:
            yield OverlayPoint((node.x, node.y), current_theme().ink, node.id, "Node that is new or moved")
