"""Roads, terrain, lines and shared trenches: what makes a project impossible on them, and the limit on a trench.

Where a route may run on them is the ground's to say, and `routes.FreeSpace` reports it.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from wfdesigner.evaluation.figures import Problem
from wfdesigner.evaluation.network import Network
from wfdesigner.evaluation.rules.connection import turbines_to_build
from wfdesigner.evaluation.rules.rule import BAD_INPUT, Rule
from wfdesigner.geometry.overlaps import COINCIDE_M
from wfdesigner.ground.lines import Lines
from wfdesigner.ground.off_road import TOLERANCE_M, OffRoad
from wfdesigner.ground.roads import Roads
from wfdesigner.ground.site import Site
from wfdesigner.ground.slopes import Slopes
from wfdesigner.wording import listed


def _cut_off(site: Site, regions: np.ndarray) -> Iterator[tuple[np.ndarray, bool]]:
    """The nodes of each region that has turbines but no substation, or the reverse; and whether that is fatal."""
    turbines, substations = regions[: site.turbine_count], regions[site.first_substation :]
    served = np.isin(turbines, substations)
    is_fatal = bool(served.sum() < turbines_to_build(site.project))
    # Where no turbine is served, the substations are the likelier fault.
    for region in np.unique(turbines[~served]) if served.any() else ():
        yield np.flatnonzero(turbines == region), is_fatal
    for region in np.setdiff1d(substations, turbines):
        yield site.first_substation + np.flatnonzero(substations == region), not served.any()


def _problem(rule: str, site: Site, nodes: np.ndarray, message: str, is_fatal: bool) -> Problem:
    return Problem(rule, message, "error" if is_fatal else "warning", tuple(site.ids[node] for node in nodes))


def _names(site: Site, nodes: np.ndarray) -> str:
    return listed(site.ids[node] for node in nodes)


class _Precheck(Rule):
    def check(self, network: Network) -> tuple[()]:
        return ()


class RoadsReach(_Precheck):
    name = "roads"

    def precheck(self, site: Site) -> Iterator[Problem]:
        limit, roads = site.ground.kind(OffRoad), site.ground.kind(Roads)
        if limit is None:
            return
        if roads is None:
            yield Problem(
                BAD_INPUT, "Cables must keep to the roads, but there are none. Add roads, or clear that rule."
            )
            return
        points, regions = shapely.points(site.xy), limit.regions(site.xy, roads)
        for nodes, is_fatal in _cut_off(site, regions):
            networks = roads.networks_near(points[nodes], limit.reach_m + TOLERANCE_M)[1]
            own = np.isin(roads.networks, networks)
            if not own.any():
                distances_m = shapely.distance(shapely.multilinestrings(roads.lines), points[nodes])
                node = nodes[distances_m.argmin()]
                message = (
                    f"{site.ids[node]} is {_metres(distances_m.min())} from the nearest road, and cables may "
                    f"leave the roads for {limit.reach_m:g} m at most. Draw a road to it, or raise that limit."
                )
                yield _problem(self.name, site, nodes, message, is_fatal)
                continue
            goal = "a substation" if nodes[0] < site.first_substation else "a turbine"
            message, place = f"The roads at {_names(site, nodes)} do not lead to {goal}.", None
            if not own.all():
                gap = shapely.shortest_line(*(shapely.multilinestrings(roads.lines[side]) for side in (own, ~own)))
                message += f" The next road is {_metres(gap.length)} away."
                place = site.location(shapely.get_coordinates(gap).mean(axis=0))
            problem = _problem(self.name, site, nodes, f"{message} Join them, or draw another road.", is_fatal)
            yield replace(problem, location=place, road_indices=tuple(np.flatnonzero(own).tolist()))


def _metres(distance_m: float) -> str:
    return f"{distance_m:,.0f} m" if distance_m >= 10 else f"{distance_m:.2g} m"


class TerrainReach(_Precheck):
    name = "terrain"

    def precheck(self, site: Site) -> Iterator[Problem]:
        project, slopes, roads = site.project, site.ground.kind(Slopes), site.ground.kind(Roads)
        if slopes is None:
            if project.economics.slope_costs or project.rules.max_slope_percent is not None:
                message = "Slope costs and the limit on slopes do nothing without a terrain. Import one."
                yield Problem(BAD_INPUT, message, "warning")
            return
        if len(missed := np.flatnonzero(np.isnan(slopes.relief.height_m(site.xy)))):
            message = f"The terrain has no heights at {_names(site, missed)}. Import a grid that covers the whole site."
            yield _problem(BAD_INPUT, site, missed, message, is_fatal=True)
            return
        if roads and (unknown_m := slopes.under(roads).unknown_m):
            message = f"The terrain has no heights under {_metres(unknown_m)} of road, which is taken as level."
            yield Problem(BAD_INPUT, f"{message} Import a grid that covers the roads.", "warning")
        limit = project.rules.max_slope_percent
        what = (
            "Blanks in the terrain cut" if limit is None else f"Ground that is steeper than {limit:g} % or blank cuts"
        )
        cure = "Import a grid without them" if limit is None else "Raise the limit on slopes"
        for nodes, is_fatal in _cut_off(site, slopes.regions(site.xy, roads)):
            goal = "substation" if nodes[0] < site.first_substation else "turbine"
            message = f"{what} {_names(site, nodes)} off from every {goal}. {cure}, or draw a road there."
            yield _problem(self.name, site, nodes, message, is_fatal)


class LinesKeepOff(_Precheck):
    name = "lines"

    def precheck(self, site: Site) -> Iterator[Problem]:
        lines, roads = site.ground.kind(Lines), site.ground.kind(Roads)
        if lines is None:
            return
        points, standoffs_m = shapely.points(site.xy), np.array([line.standoff_m for line in lines.records])
        on_road = roads.networks_near(points, COINCIDE_M)[0] if roads else ()
        node, segment = lines.index.near(points, standoffs_m.max() + COINCIDE_M)
        for at, line in sorted(set(zip(node.tolist(), lines.line[segment].tolist(), strict=True))):
            record, distance_m = lines.records[line], points[at].distance(shapely.LineString(lines.paths[line]))
            if distance_m < max(record.standoff_m, COINCIDE_M) and at not in on_road:
                where = f"inside the stand-off of {record.standoff_m:g} m from" if record.standoff_m else "on"
                cure = "Move it" + ", or lower the stand-off" * bool(record.standoff_m)
                message = f"{site.ids[at]} stands {where} {record.name}. {cure}."
                yield Problem(BAD_INPUT, message, node_ids=(site.ids[at],), line_indices=(line,))


class TrenchLimit(Rule):
    name = "shared trenches"

    def precheck(self, site: Site) -> Iterator[Problem]:
        rules = site.project.rules
        if not rules.shared_trenches and (rules.trench_derating or rules.max_circuits_per_trench):
            message = "The derating and the limit for a shared trench do nothing while circuits share none. Let them."
            yield Problem(BAD_INPUT, message, "warning")

    def check(self, network: Network) -> Iterator[Problem]:
        limit = network.rules.max_circuits_per_trench
        for link in network.links if network.rules.shared_trenches and limit else ():
            if limit is not None and link.circuits_in_trench > limit:
                message = (
                    f"{link.record.label} lies in a trench of {link.circuits_in_trench} circuits; the limit is {limit}."
                )
                yield network.problem(self.name, f"{message} Reroute one of them.", [link])
