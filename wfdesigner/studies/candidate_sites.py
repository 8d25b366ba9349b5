"""A grid of candidate substation sites, for the solver to choose among."""

from itertools import count

import numpy as np
import shapely

from wfdesigner.checks.report import Column, Figure, StudyReport, Table
from wfdesigner.checks.scenarios import as_scenario
from wfdesigner.checks.studied_layout import checked_site
from wfdesigner.geometry.projection import is_geographic
from wfdesigner.model import InputError, Project
from wfdesigner.model.limits import MAX_SUBSTATIONS
from wfdesigner.studies.free_ground import FreeGround
from wfdesigner.studies.outcome import Outcome, Watch
from wfdesigner.studies.siting import substation_template
from wfdesigner.wording import counted

# A finer grid finds a better site, but each site slows the solve.
_DEFAULT_SITES_ACROSS = 5
# Beyond this, a spacing is taken for a slip and refused before the grid fills the memory.
_MOST_GRID_POINTS = 1_000_000


def add_candidate_sites(
    project: Project,
    watch: Watch,
    *,
    spacing_m: float | None,
    build: int | None,
    fixed_cost: float | None,
    distance_m: float,
) -> Outcome:
    """The grid covers the ground among the turbines, and reaches the grid connection if there is one."""
    if not project.turbines:
        raise InputError("The project has no turbines. Add or import some.")
    watch.tell("Laying out the grid")
    site, distance_m = checked_site(project), max(distance_m, project.rules.clearance_m)
    xy = site.xy[: site.turbine_count]
    if connection := project.grid.connection:
        xy = np.vstack([xy, site.plane.to_metres((connection.x, connection.y))])
    low, size = xy.min(axis=0), np.ptp(xy, axis=0)
    spacing_m = spacing_m or max(float(size.max()) / _DEFAULT_SITES_ACROSS, 2 * distance_m)
    cells = np.maximum(np.ceil(size / spacing_m - 1e-9), 1)
    if cells.prod() > _MOST_GRID_POINTS:
        raise InputError(f"A spacing of {spacing_m:g} m gives far more than {MAX_SUBSTATIONS} sites. Widen it.")
    steps = np.indices(cells.astype(int)).reshape(2, -1).T - (cells - 1) / 2
    grid = low + size / 2 + spacing_m * steps
    among_turbines = shapely.intersects_xy(shapely.multipoints(xy).convex_hull.buffer(spacing_m / 2), grid)
    ground = FreeGround(site, site.xy, distance_m)
    grid = ground.drawn_to_roads(grid[among_turbines], spacing_m / np.sqrt(2))
    grid = grid[ground.holds(grid)]
    # Points on both sides of a road may have moved to the same place on it.
    crowding = shapely.STRtree(shapely.points(grid)).query(shapely.points(grid), "dwithin", spacing_m / 2)
    grid = np.delete(grid, crowding[1, crowding[0] < crowding[1]], axis=0)
    room = MAX_SUBSTATIONS - len(project.substations)
    if not len(grid):
        raise InputError(f"No point of a {spacing_m:g} m grid is free. Use another spacing, or a smaller distance.")
    if len(grid) > room:
        raise InputError(f"A spacing of {spacing_m:g} m gives {len(grid):,} sites; there is room for {room}. Widen it.")

    template, taken = substation_template(project, fixed_cost), {node.id for node in project.nodes}
    names = (name for number in count(1) if (name := f"C{number}") not in taken)
    sites = [template.changed(id=next(names), x=x, y=y) for x, y in site.plane.to_project(grid).tolist()]
    build = build or project.rules.max_substations or max(len(project.substations), 1)
    design = project.changed(
        substations=(*project.substations, *sites), rules=project.rules.changed(max_substations=build)
    )
    places = 7 if is_geographic(project.crs) else 1
    report = StudyReport(
        title="Candidate sites",
        figures=(Figure("Sites added", len(sites), "", 0), Figure("Spacing", spacing_m, "m", 0)),
        notes=(
            f"Each new site costs {template.fixed_cost:,.0f} {project.economics.currency} if built, and has the feeder "
            "and power limits of the project's first substation. The project's own substations remain as candidates.",
            f"Use this design and solve it: the solver builds at most {counted(build, 'substation')}.",
        ),
        tables=(
            Table(
                "Sites",
                (Column("Site"), Column("x", "", places), Column("y", "", places)),
                tuple((new.id, new.x, new.y) for new in sites),
            ),
        ),
    )
    scenario = as_scenario("With candidate sites", design)
    return Outcome(report, (scenario,), scenario)
