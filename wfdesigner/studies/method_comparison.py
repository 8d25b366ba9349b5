"""Running every method on one project, to see what the integrated optimum saves."""

from wfdesigner.checks.report import Chart, Column, Figure, Series, StudyReport, Table, Value
from wfdesigner.checks.scenarios import as_scenario
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.evaluation.figures import Evaluation, Problem
from wfdesigner.model import Progress, Project, Result, SolveOptions
from wfdesigner.solver.methods import METHODS
from wfdesigner.solver.methods.running import broken_rules
from wfdesigner.solver.running.coordinator import solve
from wfdesigner.studies.outcome import (
    Outcome,
    Watch,
    gap_percent,
    length_columns,
    lengths_km,
    money_column,
    status_text,
)
from wfdesigner.wording import listed

INTEGRATED = "integrated"
_TITLES = {INTEGRATED: "Integrated", **{name: method.title for name, method in METHODS.items()}}
# A method that used this share of its time counts as out of time, since methods keep a little in hand. Less would flag
# some that finished.
_NEARLY_ALL = 0.85
_Runs = dict[str, tuple[Result, Evaluation]]


def compare_methods(project: Project, watch: Watch, options: SolveOptions, *, method: str | None) -> Outcome:
    """One method, or all. The integrated solve comes first, so that a Stop leaves something to compare with."""
    if method:
        return _outcome(
            project,
            {method: _run(project, watch, options.changed(method=method), 0, 1)},
            options,
            complete=not watch.is_stopped(),
        )
    runs: _Runs = {}
    for done, (name, title) in enumerate(_TITLES.items()):
        if watch.is_stopped():
            break
        watch.tell(title, done / len(_TITLES), _outcome(project, runs, options, complete=False))
        runs[name] = _run(project, watch, options.changed(method=name), done, len(_TITLES))
    valid = [result for result, found in runs.values() if found.links and found.is_valid]
    cheapest = min(valid, key=lambda result: result.total_cost or 0, default=None)
    if (
        cheapest
        and not watch.is_stopped()
        and runs[INTEGRATED][0].status != "optimal"
        and cheapest is not runs[INTEGRATED][0]
    ):
        # Every valid layout is one that the integrated method may choose, so it goes on from the best.
        again = options.changed(method=INTEGRATED, warm_start=True)
        runs[INTEGRATED] = _run(project.changed(result=cheapest), watch, again, 0, 1)
    return _outcome(project, runs, options, complete=not watch.is_stopped())


def _run(project: Project, watch: Watch, options: SolveOptions, done: int, total: int) -> tuple[Result, Evaluation]:
    def relay(progress: Progress) -> None:
        fraction = (done + min(progress.seconds / options.time_limit_s, 1)) / total
        watch.tell(_TITLES[options.method], fraction)

    result = solve(project, options, relay, watch.stop)
    return result, evaluate(project, result)


def _outcome(project: Project, runs: _Runs, options: SolveOptions, *, complete: bool) -> Outcome:
    costs = {name: found.total_cost for name, (_, found) in runs.items() if found.links}
    optimum, currency = costs.get(INTEGRATED), project.economics.currency
    lengths, rows = length_columns(project), list[tuple[Value, ...]]()
    for name, (result, found) in runs.items():
        if not found.links:
            rows.append((_TITLES[name], status_text(result), *[None] * (6 + len(lengths)), result.seconds, None))
            continue
        saving = None if optimum is None or name == INTEGRATED else found.total_cost - optimum
        percent = 100 * saving / abs(found.total_cost) if saving is not None and found.total_cost else None
        rows.append(
            (
                *(_TITLES[name], status_text(result)),
                *(found.total_cost, saving, percent, found.costs.investment, *lengths_km(project, found)),
                *(found.loss_mwh_per_year, len(found.feeders), result.seconds, ", ".join(broken_rules(found))),
            )
        )
    designs = {name: as_scenario(_TITLES[name], project.changed(result=runs[name][0])) for name in costs}
    bars = Series("Total cost", tuple(range(len(costs))), tuple(costs.values()))
    flags = [
        Problem("methods", f"{_TITLES[name]}: {result.message}", "warning")
        for name, (result, found) in runs.items()
        if result.message and not (found.links and found.is_valid)
    ]
    late_s = _NEARLY_ALL * options.time_limit_s
    if optimum is not None and (late := [_TITLES[n] for n in costs if n != INTEGRATED and runs[n][0].seconds > late_s]):
        message = f"Time ran out for {listed(late)}, which may overstate the saving. Allow more time."
        flags.append(Problem("methods", message, "warning"))
    report = StudyReport(
        title="Methods",
        figures=(
            Figure("Integrated cost", optimum, currency, 0),
            Figure("Its gap", gap_percent(runs[INTEGRATED][0]), "%", 2),
        )
        if INTEGRATED in runs
        else (),
        flags=tuple(flags),
        notes=(
            "One evaluator prices every layout. One that breaks a rule may cost less than the optimum, which keeps "
            "them all.",
            *(
                f"{_TITLES[name]}: {result.message}"
                for name, (result, found) in runs.items()
                if result.message and found.links and found.is_valid
            ),
        ),
        tables=(
            Table(
                "Methods",
                (
                    *(Column("Method"), Column("Status"), money_column("Total cost", project)),
                    *(money_column("Integrated saves", project), Column("Share saved", "%", 2)),
                    *(money_column("Investment", project), *lengths, Column("Losses", "MWh/year", 0)),
                    *(Column("Feeders", "", 0), Column("Time", "s", 1), Column("Rules broken")),
                ),
                tuple(rows),
                frozenset(row for row, (_, found) in enumerate(runs.values()) if not found.is_valid),
            ),
        ),
        charts=(
            Chart("Total cost", "Method", f"Total cost ({currency})", (bars,), "bar", tuple(_TITLES[n] for n in costs)),
        ),
    )
    return Outcome(report, tuple(designs.values()), next(iter(designs.values()), None), complete)
