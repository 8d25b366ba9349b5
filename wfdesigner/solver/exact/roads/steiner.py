"""The least that opening trenches can cost, if they must join every turbine to a substation (Wong, 1984)."""

import heapq
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from wfdesigner.solver.exact.roads.stretches import Stretches
from wfdesigner.solver.instance import Instance


class WaysOut(NamedTuple):
    """Let each trench point towards a substation. Then one of them points out of any set of places that holds a
    turbine and no substation. Way 2s runs along stretch s, and way 2s + 1 against it.
    """

    least_cost: float
    # The ways out of each set that this cost rests on.
    sets: list[list[int]]


def ways_out(instance: Instance, stretches: Stretches, substations: Iterable[int]) -> WaysOut:
    """Dual ascent. A set grows from each turbine over the ways that are paid for, and pays for its cheapest way out."""
    unpaid, goals, starts = np.repeat(stretches.opening_cost, 2).tolist(), set(substations), stretches.ends[:, 0]
    ways_on = [
        [(2 * stretch + int(starts[stretch] != place), other) for stretch, other in ways]
        for place, ways in enumerate(stretches.ways_on)
    ]
    waiting, least_cost, sets = [(0, turbine) for turbine in np.flatnonzero(instance.required).tolist()], 0.0, []
    growing = {turbine for _, turbine in waiting}
    while waiting:
        instance.checkpoint()
        _, turbine = heapq.heappop(waiting)
        growing.remove(turbine)
        inside, reached = {turbine}, [turbine]
        for place in reached:
            reached += (new := {other for way, other in ways_on[place] if unpaid[way] <= 0} - inside)
            inside |= new
        leaving = [way for place in reached for way, other in ways_on[place] if other not in inside]
        # A turbine that has reached another goes on with that one.
        if leaving and inside.isdisjoint(goals) and inside.isdisjoint(growing):
            least_cost += (cost := min(unpaid[way] for way in leaving))
            for way in leaving:
                unpaid[way] -= cost
            sets.append(leaving)
            growing.add(turbine)
            heapq.heappush(waiting, (len(leaving), turbine))
    return WaysOut(least_cost, sets)
