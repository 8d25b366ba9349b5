"""The usual practice, and Wędzik's (2015) baseline: the shortest tree that the largest cable carries, then sizes."""

from wfdesigner.edits.cabling import with_best_cables
from wfdesigner.model import Economics, Progress, Project
from wfdesigner.solver.methods.running import Run
from wfdesigner.solver.running.coordinator import solve

# Rules that the choice of cables can mend, though choosing each link's cheapest does not.
_SIZING_RULES = {"voltage", "cable types"}
# Of the time limit. More finds a shorter tree, but leaves less time to size it for the rules.
_FIRST_STAGE_SHARE = 0.9


def shortest_then_sized(run: Run) -> None:
    def show(progress: Progress) -> None:
        if progress.links:
            run.offer(with_best_cables(run.site, progress.links), replacing=True)
        run.is_over()

    run.phase = "Finding the shortest tree"
    options = run.options.changed(
        method=None, warm_start=True, time_limit_s=_FIRST_STAGE_SHARE * run.options.time_limit_s
    )
    shortest = solve(_priced_by_length(run.project), options, show, run.stop)
    if not shortest.links:
        run.remarks.append(shortest.message or "No tree was found in the time given. Allow more time.")
        return
    run.phase = "Sizing the cables"
    run.offer(with_best_cables(run.site, shortest.links), replacing=True)
    if shortest.status != "optimal":
        run.remarks.append("The tree is not proven to be the shortest.")
    assert run.best is not None
    if any(problem.rule in _SIZING_RULES for problem in run.best.violations) and not run.is_over():
        forced = run.project.rules.changed(forced_links=[(link.from_id, link.to_id) for link in shortest.links])
        same_tree = run.project.changed(rules=forced, result=shortest)
        sized = solve(same_tree, options.changed(time_limit_s=max(run.seconds_left, 0.01)), None, run.stop)
        if sized.links:
            run.offer(sized.links, replacing=True)


def _priced_by_length(project: Project) -> Project:
    """Without the stored layout, which would lend this method what another has found."""
    return project.changed(
        result=None,
        economics=Economics(trench_cost_per_m=1, extra_circuit_cost_per_m=1),
        roads=[road.changed(trench_cost_per_m=1) for road in project.roads],
        lines=[line.changed(crossing_cost=0) for line in project.lines],
        grid=project.grid.changed(connection=None),
        cables=[cable.changed(price_per_m=0) for cable in project.cables],
        turbines=[turbine.changed(value=0) for turbine in project.turbines],
        substations=[substation.changed(fixed_cost=0) for substation in project.substations],
        zones=[zone for zone in project.zones if zone.kind == "forbidden"],
        rules=project.rules.changed(
            max_cable_types=None, max_cable_voltage_change_percent=None, max_feeder_voltage_change_percent=None
        ),
        scenarios=(),
    )
