"""Shared trenches in the exact model: each stretch is opened once, for so many circuits, which derate each other."""

import numpy as np

from wfdesigner.evaluation.rules.linear import LinearModel
from wfdesigner.ground.shared_trenches import DERATING_LENGTH_M
from wfdesigner.solver.exact.roads.paths import RoadPaths
from wfdesigner.solver.exact.roads.steiner import ways_out
from wfdesigner.solver.instance import Instance


def trench_sizes(instance: Instance) -> np.ndarray:
    """Rising numbers of circuits, each the most that a trench holds at one derating."""
    rules = instance.rules
    most = min(rules.max_circuits_per_trench or np.inf, _most_circuits(instance))
    falls = np.flatnonzero(np.diff(rules.trench_derating)) + 1
    return np.append(falls[falls < most], int(most))


def sizes_borne(instance: Instance, design_mw: np.ndarray) -> np.ndarray:
    """By load and option: how many of the sizes, from the smallest, derate it little enough. 0 if it fits in none."""
    own, borne = circuits_of(instance), np.zeros((len(design_mw), len(instance.options)), dtype=np.int8)
    for count, size in enumerate(trench_sizes(instance).tolist(), 1):
        capacity_mw = [
            instance.capacity_beside_mw(size - circuits)[option] if circuits <= size else -1
            for option, circuits in enumerate(own.tolist())
        ]
        borne[design_mw[:, None] <= capacity_mw] = count
    return borne


def circuits_of(instance: Instance) -> np.ndarray:
    return np.array([option.circuits for option in instance.options])


def _most_circuits(instance: Instance) -> int:
    return instance.first_substation * (1 + instance.is_ring) * instance.rules.max_parallel_circuits


def constrain_trenches(instance: Instance, model: LinearModel, paths: RoadPaths, design_mw: np.ndarray) -> None:
    """A stretch takes at most one size. A column that bears only small sizes needs one of those on all its way."""
    columns, stretches, sizes = model.columns, paths.stretches, trench_sizes(instance)
    opened = model.add_variables(np.repeat(stretches.opening_cost, len(sizes)), 1, integer=True).reshape(-1, len(sizes))
    model.put(model.add_rows(len(stretches), upper=1)[:, None], opened)
    column, stretch = paths.uses[columns.path].nonzero()
    circuits = circuits_of(instance)[columns.option[column]]
    borne = sizes_borne(instance, design_mw)[column, columns.option[column]]
    # A short stretch derates nothing by itself.
    is_long = stretches.length_m[stretch] >= DERATING_LENGTH_M
    # A node has one closed link out and at most one open one, so their columns share a row.
    slot = (columns.tail.astype(np.int64) * 2 + columns.is_open)[column] * len(stretches) + stretch
    for count in range(1, len(sizes) + 1):
        confined = is_long & (borne <= count)
        if sizes[0] < _most_circuits(instance):
            holds = model.add_rows(len(stretches), upper=0, lazy=True)
            model.put(holds[stretch[confined]], column[confined], circuits[confined])
            model.put(holds[:, None], opened[:, :count], -sizes[:count])
        needs = confined | (count == len(sizes))
        slots, row = np.unique(slot[needs], return_inverse=True)
        only_if_opened = model.add_rows(len(slots), upper=0, lazy=True)
        model.put(only_if_opened[row], column[needs])
        model.put(only_if_opened[:, None], opened[slots % len(stretches), :count], -1)
    if stretches.crowding_cost.any():
        further = model.add_rows(len(stretches), upper=0)
        model.put(further[stretch], column, circuits)
        model.put(further[:, None], opened, -1)
        model.put(further, model.add_variables(stretches.crowding_cost, _most_circuits(instance), integer=False), -1)
    for toll in stretches.tolls_at_forks:
        paid = model.add_rows(len(toll.stretches), upper=0)
        model.put(paid[:, None], opened[toll.stretches])
        model.put(paid, model.add_variables(toll.fee, 1, integer=False), -1)
    _join_turbines(instance, model, paths, opened)


def _join_turbines(instance: Instance, model: LinearModel, paths: RoadPaths, opened: np.ndarray) -> None:
    """Without these rows, the relaxation would open half of each way round a loop."""
    count = len(paths.stretches)
    points_along = model.add_variables(np.zeros(2 * count), 1, integer=False)
    one_way = model.add_rows(count, upper=0)
    model.put(one_way[:, None], points_along.reshape(-1, 2))
    model.put(one_way[:, None], opened, -1)
    for ways in ways_out(instance, paths.stretches, np.unique(model.columns.head[model.is_feeder]).tolist()).sets:
        model.put(model.add_rows(1, lower=1), points_along[ways])
