"""From drawn lines to connections between nodes."""

from collections import defaultdict

from wfdesigner.io.gis.roles import ROLES, group_title
from wfdesigner.io.importing.snapping import Snapper, Stretch
from wfdesigner.io.reading.findings import Connection, Findings, Shape
from wfdesigner.io.reading.interview import Subject
from wfdesigner.model import Project
from wfdesigner.wording import counted, listed


def connect_lines(project: Project, findings: list[Findings]) -> None:
    """Adds a connection for each stretch of line between two nodes. Other lines may become roads or crossings."""
    drawn = [found for found in findings if any(shape.role in ("cable", "line") for shape in found.shapes)]
    if not drawn:
        return
    whole = drawn[0].subject.interview.about()
    snapper, owners = Snapper(project), dict[Shape, Findings]()
    given_m = whole.number("snap-m", "Snapping distance (m)", snapper.usual_reach_m)
    if whole.answer("snap-m") is not None:
        snapper.set_reach(given_m)
    stretches = []
    for found in drawn:
        groups: dict[str, list[Shape]] = defaultdict(list)
        for shape in found.shapes:
            if shape.role in ("cable", "line"):
                groups[shape.group].append(shape)
                owners[shape] = found
        for group, shapes in groups.items():
            stretches += _cables_among(shapes, group, snapper, found.subject.file)
    listed_ends = [
        [(end.name or "") if isinstance(end, Shape) else end for end in connection.ends]
        for found in findings
        for connection in found.connections
    ]
    stretches = snapper.with_stranded_nodes_joined(stretches, listed_ends)
    for stretch in stretches:
        owners[stretch.shape].connections.append(_connection(stretch, snapper))
    if misses := snapper.doubtful_joins(stretches):
        names = listed(f"{name} ({metres:,.0f} m)" for name, metres in misses.items())
        whole.note(
            f"these are joined to lines that miss them: {names}. If that is wrong, set the snapping distance (snap-m)."
        )


def _cables_among(shapes: list[Shape], group: str, snapper: Snapper, subject: Subject) -> list[Stretch]:
    stretches, loose = snapper.stretches(shapes)
    title = group_title(group, "lines", len(shapes))
    if shapes[0].role == "line":
        # Roads end near turbines too, so a line that only comes close speaks for cables only if all of them do.
        sure = sum(map(snapper.ends_at_nodes, stretches))
        are_cables = sure > len(stretches) - sure + loose or (bool(stretches) and not loose)
        otherwise = shapes[0].otherwise[0] if shapes[0].otherwise else "ignore"
        subject.show(f"role:{group}", title, "cable" if are_cables else otherwise, ROLES["lines"])
        if not are_cables and otherwise != "ignore":
            for shape in shapes:
                shape.role, shape.fields = shape.otherwise or (otherwise, {})
            return []
        if not are_cables:
            subject.note(
                f"left out, not being cables between nodes: {title}. If they are roads or crossings, give that role."
            )
            return []
        subject.note(f"read as cables, since they join nodes: {title}.")
    if loose:
        subject.note(
            f"left out of {title}, for not ending at a turbine or substation: {counted(loose, 'stretch')}. "
            "A longer snapping distance (snap-m) may join them."
        )
    return stretches


def _connection(stretch: Stretch, snapper: Snapper) -> Connection:
    fields, (first, last) = stretch.shape.fields, stretch.ends
    if "fault" in fields:
        raise fields["fault"]
    return Connection(
        (snapper.ids[first], snapper.ids[last]),
        stretch.shape.place,
        fields.get("cable") or fields.get("layer") or None,
        fields.get("circuits") or 1,
        bool(fields.get("normally_open")),
        snapper.route(stretch),
    )
