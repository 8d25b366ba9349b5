"""Bringing every file, and the site that they join, into one CRS."""

from collections import defaultdict

import numpy as np

from wfdesigner.geometry.projection import Plane, is_geographic, metres_per_unit
from wfdesigner.io.conversion import Conversion, site_at, site_of
from wfdesigner.io.crs import crs_title
from wfdesigner.io.importing.placement import Placement, Survey, answered_crs, place
from wfdesigner.io.importing.plausibility import middle
from wfdesigner.io.reading.findings import Findings, Frame
from wfdesigner.io.reading.interview import Interview, Subject
from wfdesigner.io.reproject import has_site, reproject
from wfdesigner.model import InputError, Point, Project


def to_common_crs(findings: list[Findings], project: Project, interview: Interview) -> Project:
    """Moves the findings' coordinates in place, and returns the project with the CRS that they are now in."""
    groups: dict[tuple[tuple[str, ...], Frame], list[Findings]] = defaultdict(list)
    for found in findings:
        if found.shapes:
            groups[found.subject.path[:1], _shared_frame(found, findings)].append(found)
    site = site_of(project)
    placed = []
    # Those with the most nodes first: they are the surest, and the others are checked against them.
    for (path, frame), members in sorted(groups.items(), key=lambda item: -sum(len(found.nodes) for found in item[1])):
        subject = interview.about(path[0]) if sum(key[0] == path for key in groups) == 1 else members[0].subject
        shapes = [shape for found in members for shape in found.shapes]
        points = np.concatenate([shape.paths[0] for shape in [s for found in members for s in found.nodes] or shapes])
        if not (np.abs(points) <= 1e12).all():
            raise subject.error("a coordinate is too large to be a place. Correct it.")
        turbines = np.array([shape.paths[0][0] for shape in shapes if shape.role == "turbine"]).reshape(-1, 2)
        placement = place(Survey(subject, frame, points, turbines, site))
        centre = middle(placement.apply(points))
        site = site or site_at(placement.apply(turbines if len(turbines) else points), placement.crs)
        placed.append((subject, placement, members, centre))
    if placed:
        project = with_target_crs(
            project, [(subject, placement) for subject, placement, _, _ in placed], placed[0][3], interview
        )
    # A project that was in local metres has a place only now.
    site = site_of(project) or site
    for subject, placement, members, _ in placed:
        _move(members, subject, placement, project.crs, site)
    return project


def in_crs(project: Project, crs: str, subject: Subject) -> Project:
    """A whole project that was read, converted. One in local metres is taken to be in the CRS already."""
    if project.crs is None:
        return project.changed(crs=crs)
    tell_of_conversion(Conversion.of(project, crs), subject)
    return reproject(project, crs)


def tell_of_conversion(conversion: Conversion, subject: Subject) -> None:
    source, target = conversion.source, conversion.target
    if source and target and source != target:
        text = f"converted from {crs_title(source)} to the project's {crs_title(target)}. {conversion.note}"
        subject.note(text.strip())


def _shared_frame(found: Findings, findings: list[Findings]) -> Frame:
    """A sheet of substations that says less than the file's sheet of turbines is taken to be like it."""
    frames = [other.frame for other in findings if other.subject.path[:1] == found.subject.path[:1] and other.shapes]
    own = found.frame
    alike = [
        frame
        for frame in frames
        if (frame.says_degrees, frame.axes_named) == (own.says_degrees, own.axes_named)
        and own.unit in (None, frame.unit)
        and (own.crs, own.utm_zone) in ((None, None), (frame.crs, frame.utm_zone))
    ]
    return max(alike, key=lambda f: (bool(f.crs or f.utm_zone), bool(f.unit), f.mentions_feet, len(f.datum_text)))


def with_target_crs(
    project: Project, placed: list[tuple[Subject, Placement]], centre: np.ndarray, interview: Interview
) -> Project:
    whole = interview.about()
    stated = [(subject, placement.crs) for subject, placement in placed if placement.crs]
    if not has_site(project):
        target = project.crs or (stated[0][1] if stated else None)
        if stated and (answer := whole.answer("crs")) is not None:
            # From degrees the hemisphere is known: 0 is no northing of band S, and 4e6 is.
            northing = (4e6 if centre[1] > 0 else 0) if is_geographic(placed[0][1].crs) else centre.max()
            target = answered_crs(whole, answer, northing) or target
        return reproject(project, target)
    if project.crs is None and stated:
        subject, crs = stated[0]
        text = f"{subject.title} is in {crs_title(crs)}, but the project has no CRS. Which is the project in?"
        answer = whole.answer("project-crs")
        own = answered_crs(whole, answer, max(Plane.of(project).origin), "project-crs") if answer else None
        if own is None or is_geographic(own) or metres_per_unit(own) != 1:
            raise whole.question("project-crs", "Project's CRS", text + " It must be one in metres." * bool(answer), {})
        whole.show("project-crs", "Project's CRS", own, {})
        whole.note(f"the project is now in {crs_title(own)}.")
        return project.changed(crs=own)
    return project


def _move(
    members: list[Findings], subject: Subject, placement: Placement, target: str | None, site: Point | None
) -> None:
    source = placement.crs
    if source is None and target is not None:
        raise subject.question(
            "crs", "CRS", f"it names no CRS, and the site is in {crs_title(target)}. Which CRS is it in?", {}
        )
    convert = Conversion.at(site, source, target)
    tell_of_conversion(convert, subject)

    def move(points: np.ndarray, where: str) -> np.ndarray:
        points = placement.apply(points)
        outside = (np.abs(points) > ((360, 90) if is_geographic(source) else 1e9)).any(axis=1)
        try:
            if outside.any():
                x, y = points[outside][0]
                raise InputError(f"({x:.10g}, {y:.10g}) is not a position in {crs_title(source)}. Correct it.")
            return convert(points)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None

    for found in members:
        for shape in found.shapes:
            shape.paths = [move(path, shape.place) for path in shape.paths]
        for connection in found.connections:
            connection.route = None if connection.route is None else move(connection.route, connection.place)
