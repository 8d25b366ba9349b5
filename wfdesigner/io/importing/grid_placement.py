"""Settling where a grid of heights lies."""

from dataclasses import replace

import numpy as np

from wfdesigner.geometry.projection import Plane, is_geographic, metres_per_unit
from wfdesigner.io.conversion import Conversion, site_at, site_of
from wfdesigner.io.crs import WGS84, checked_crs, crs_title
from wfdesigner.io.importing.common_crs import tell_of_conversion, with_target_crs
from wfdesigner.io.importing.placement import LOCAL, UNITS, Placement, answered_crs
from wfdesigner.io.importing.plausibility import fits_degrees
from wfdesigner.io.reading.height_grid import HeightGrid
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.units import LENGTHS_M
from wfdesigner.io.reproject import has_site
from wfdesigner.io.terrain.resampling import Source
from wfdesigner.model import InputError, Project


def grid_crs(project: Project, grid: HeightGrid, subject: Subject) -> tuple[Project, str | None]:
    """The project, which may take a CRS from the grid or be asked for its own, and the grid's CRS."""
    crs = _crs(project, grid, subject)
    subject.show("crs", "CRS", crs or LOCAL, {})
    middle = grid.points(np.divide(grid.size, 2))
    project = with_target_crs(project, [(subject, Placement(crs))], middle, subject.interview)
    if crs is None and project.crs:
        raise subject.question("crs", "CRS", f"the site is in {crs_title(project.crs)}. Which CRS is it in?", {})
    return project, crs


def _crs(project: Project, grid: HeightGrid, subject: Subject) -> str | None:
    """An answer for this file, else what it states, else the likely one that puts it under the site."""
    northing = float(grid.origin.max())
    if (answer := subject.answer("crs", general=False)) is not None:
        return answered_crs(subject, answer, northing)
    general = subject.answer("crs")
    if grid.crs:
        try:
            return checked_crs(grid.crs)
        except InputError as error:
            if general is None:
                raise subject.question("crs", "CRS", str(error), {}) from None
    given = project.crs if general is None else answered_crs(subject, general, northing)
    may_be_degrees = fits_degrees(grid.scattered(2)) and np.abs(grid.steps).max() < 0.1
    likely = ([WGS84] if may_be_degrees else []) + ([given] if may_be_degrees or not is_geographic(given) else [])
    if has_site(project) and project.crs:
        site = np.array([Plane.of(project).origin, *((node.x, node.y) for node in project.nodes)])
        under = [crs for crs in likely if crs and _source(project, grid, crs, subject).covers(site).any()]
        likely = [given] if given in under else [*under] or [given] * (general is not None)
    if not likely:
        text = f"it names no CRS, and does not lie under the site in {crs_title(project.crs)}. Which CRS is it in?"
        raise subject.question("crs", "CRS", text, {})
    if general is None or likely[0] != given:
        subject.note(f"it names no CRS, so it is read in {crs_title(likely[0])}.")
    return likely[0]


def placed_source(project: Project, grid: HeightGrid, crs: str | None, subject: Subject) -> Source:
    tell_of_conversion(_conversions(project, grid, crs)[0], subject)
    return _source(project, grid, crs, subject)


def _conversions(project: Project, grid: HeightGrid, crs: str | None) -> tuple[Conversion, Conversion]:
    site = site_of(project) or site_at(grid.scattered(3), crs)
    return Conversion.at(site, crs, project.crs), Conversion.at(site, project.crs, crs)


def _source(project: Project, grid: HeightGrid, crs: str | None, subject: Subject) -> Source:
    scale = 1.0
    if not is_geographic(crs) and (unit := subject.answer("units", UNITS, general=not grid.crs)) in LENGTHS_M:
        scale = LENGTHS_M[unit] / metres_per_unit(crs)
        # "Feet" means whichever foot the CRS uses.
        scale = 1 if abs(scale - 1) < 1e-4 else scale
    grid = replace(grid, crs=crs, origin=grid.origin * scale, steps=grid.steps * scale)
    forwards, backwards = _conversions(project, grid, crs)
    return Source(subject.title, grid, forwards.loosely, backwards.loosely)
