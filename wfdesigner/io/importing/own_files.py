"""What wfdesigner's own projects and catalogues bring to another project."""

import numpy as np

from wfdesigner.io.bundled import Catalogue
from wfdesigner.io.reading.findings import CableEntry, Connection, Findings, Frame, Shape
from wfdesigner.io.reading.height_grid import HeightGrid
from wfdesigner.io.reading.interview import Subject
from wfdesigner.model import InputError, Point, Project


def is_saved_catalogue(data: object) -> bool:
    return isinstance(data, dict) and "cables" in data and "features" not in data


def catalogue_findings(data: object, subject: Subject) -> Findings:
    """From the parsed JSON of a catalogue that the window saved."""
    try:
        catalogue = Catalogue.from_data(data)
    except InputError as error:
        raise subject.error(str(error)) from None
    return Findings(
        subject,
        cables=[CableEntry(subject.title, cable.model_dump()) for cable in catalogue.cables],
        currency=catalogue.currency,
        voltage_kv=catalogue.voltage_kv,
        frequency_hz=catalogue.frequency_hz,
    )


def project_findings(project: Project, subject: Subject) -> Findings:
    """The site, catalogue and layout of a project that joins another."""

    def closed(*rings: tuple[Point, ...]) -> list[np.ndarray]:
        return [np.array([*ring, ring[0]]) for ring in rings]

    title = subject.title
    nodes = {
        node.id: Shape(
            type(node).__name__.lower(),
            [np.array([[node.x, node.y]])],
            title,
            node.id,
            node.model_dump(exclude={"id", "x", "y"}),
        )
        for node in project.nodes
    }
    areas = [Shape("boundary", closed(project.boundary), title)] if project.boundary else []
    for zone in project.zones:
        fields = zone.model_dump(exclude={"name", "kind", "polygon", "holes"})
        areas.append(
            Shape(
                "zone" if zone.kind == "forbidden" else "costly",
                closed(zone.polygon, *zone.holes),
                title,
                zone.name,
                fields,
            )
        )
    drawn = [
        Shape(role, [np.array(record.line)], title, record.name, record.model_dump(exclude={"name", "line"}))
        for role, records in (("road", project.roads), ("crossing", project.lines))
        for record in records
    ]
    connections = [
        Connection(
            (nodes[link.from_id], nodes[link.to_id]),
            title,
            link.cable,
            link.circuits,
            link.normally_open,
            np.array(link.route) if link.route else None,
        )
        for link in project.links
        if link.from_id in nodes and link.to_id in nodes
    ]
    subject.note("its site, cables and layout are read, but not its grid, economics or rules.")
    return Findings(
        subject,
        Frame(project.crs, None if project.crs else "m"),
        [*nodes.values(), *areas, *drawn],
        connections,
        [CableEntry(title, cable.model_dump()) for cable in project.cables],
        project.economics.currency,
        project.grid.voltage_kv,
        project.grid.frequency_hz,
        grid=HeightGrid.of(project.terrain, project.crs) if project.terrain else None,
    )
