"""Assigning turbines to substations and solving each field alone (Pires, Cerveira and Baptista, 2023, section 4)."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from wfdesigner.model import Link, Result
from wfdesigner.solver.methods.fields import Field, field_project, fields_of, nearest_assignment, reach_m
from wfdesigner.solver.methods.genetic import Breeder
from wfdesigner.solver.methods.pool import SolvePool
from wfdesigner.solver.methods.running import Run

# Every field first gets a short solve, so that an early Stop leaves a whole layout. Longer makes it better but later.
_FIRST_LOOK_S = 0.5
# One field's solve in the genetic algorithm may take this share of the time limit, and at least this long. More judges
# each assignment better, but fewer of them.
_FITNESS_SHARE, _LEAST_FITNESS_S = 0.05, 3


class FieldSolver:
    """Solves fields in parallel and remembers them, since most of a child's fields are its parents'."""

    def __init__(self, run: Run, pool: SolvePool) -> None:
        self.run, self.pool = run, pool
        self.results: dict[Field, Result] = {}

    def solve(self, fields: Sequence[Field], seconds_each: float) -> Iterator[Field]:
        """Each field as it is finished."""
        run = self.run
        known = tuple(item.link for item in run.best.links) if run.best else ()
        options = run.options.changed(
            method=None, iterations=None, time_limit_s=max(seconds_each, 0.01), warm_start=True
        )

        def started(field: Field) -> tuple[Link, ...]:
            ids = {run.project.substations[field[0]].id, *(run.site.ids[turbine] for turbine in field[1])}
            return tuple(link for link in known if link.from_id in ids and link.to_id in ids)

        jobs = (
            (field_project(run.project, field).changed(result=Result(status="feasible", links=started(field))), options)
            for field in fields
        )
        for number, result in self.pool.solve_all(jobs):
            if result.links or fields[number] not in self.results:
                self.results[fields[number]] = result
            yield fields[number]

    def fitness(self, fields: Iterable[Field]) -> tuple[int, float]:
        """The turbines left without a layout, then the cost. Less is better."""
        results = [(field, self.results.get(field)) for field in fields]
        return (
            sum(len(field[1]) for field, result in results if not (result and result.links)),
            sum(result.total_cost or 0 for _, result in results if result),
        )

    def offer(self, fields: Sequence[Field]) -> None:
        missing, cost = self.fitness(fields)
        if not missing and (self.run.best is None or cost < self.run.best.total_cost * (1 - 1e-9)):
            self.run.offer(link for field in fields for link in self.results[field].links)

    def solve_assignment(self, fields: list[Field], seconds: float) -> None:
        """Two looks at each field, which together take about this long."""
        ends_s = self.run.seconds + seconds
        for most_s in (_FIRST_LOOK_S, math.inf):
            open_fields = [f for f in fields if f not in self.results or not self._is_settled(f)]
            waves = math.ceil(len(open_fields) / self.pool.size) or 1
            for _ in self.solve(open_fields, min(most_s, 0.9 * (ends_s - self.run.seconds) / waves)):
                self.offer(fields)

    def remark_on(self, fields: list[Field]) -> None:
        for field in fields:
            name, result = self.run.project.substations[field[0]].id, self.results.get(field)
            if result and not result.links:
                reason = result.message or "None was found in the time given."
                self.run.remarks.append(f"The turbines assigned to {name} have no layout. {reason}")
            elif result and self.run.best and result.status != "optimal":
                self.run.remarks.append(f"The layout at {name} is not proven to be the best for its turbines.")

    def _is_settled(self, field: Field) -> bool:
        return self.results[field].status in ("optimal", "infeasible")


def nearest_substation(run: Run) -> None:
    run.phase = "Solving each substation's turbines"
    fields = fields_of(nearest_assignment(run.site))
    with SolvePool(run.options.threads, run.is_over) as pool:
        solver = FieldSolver(run, pool)
        solver.solve_assignment(fields, run.seconds_left)
    solver.remark_on(fields)


def genetic_assignment(run: Run) -> None:
    settings = run.project.studies.genetic
    breeder = Breeder(reach_m(run.site), np.random.default_rng(run.options.seed))
    if not breeder.has_choices:
        nearest_substation(run)
        return
    population = (breeder.at_random if settings.random_start else breeder.around_nearest)(settings.population)
    generations, generation = run.options.iterations or settings.generations, 0
    with SolvePool(run.options.threads, run.is_over) as pool:
        solver = FieldSolver(run, pool)
        run.phase = "Solving a first assignment"
        solver.solve_assignment(fields_of(population[0].tolist()), run.seconds_left)
        while True:
            run.phase = f"Generation {generation + 1}"
            members = [fields_of(chromosome) for chromosome in population.tolist()]
            fitness = _judge(solver, members)
            if run.is_over() or (generation := generation + 1) == generations:
                break
            population = breeder.next_generation(population, fitness)
    solver.remark_on(members[fitness.index(min(fitness))])
    if run.best:
        run.remarks.append(
            f"It completed {generation:,} of {generations:,} generations, solving {len(solver.results):,} fields."
        )


def _judge(solver: FieldSolver, members: list[list[Field]]) -> list[tuple[int, float]]:
    new = list(dict.fromkeys(field for fields in members for field in fields if field not in solver.results))
    for solved in solver.solve(new, max(_FITNESS_SHARE * solver.run.options.time_limit_s, _LEAST_FITNESS_S)):
        for fields in members:
            if solved in fields:
                solver.offer(fields)
    fitness = [solver.fitness(fields) for fields in members]
    solver.offer(members[fitness.index(min(fitness))])
    return fitness
