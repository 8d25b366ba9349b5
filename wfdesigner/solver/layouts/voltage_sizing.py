"""The cheapest cables that keep a feeder's voltage change within its limit, worked out from the ends inwards."""

from collections import defaultdict
from dataclasses import dataclass
from functools import reduce

import numpy as np

from wfdesigner.solver.drafts import DraftLink

# Sizings kept for a subtree. More stay exact on longer feeders with more cable types, but slow every layout.
_LONGEST_FRONT = 1_500


@dataclass(frozen=True)
class _Front:
    """The sizings of a subtree that no other beats in both voltage and cost, by rising voltage."""

    voltage: np.ndarray
    cost: np.ndarray
    # By sizing and link; zero for links outside the subtree.
    options: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "_Front":
        return _Front(self.voltage[chosen], self.cost[chosen], self.options[chosen])


def cheapest_within_voltage(
    links: list[DraftLink], cost: np.ndarray, voltage: np.ndarray, limit: float
) -> tuple[np.ndarray | None, bool]:
    """An option for each link, or None; and whether that is surely the cheapest. Matrices are links by options."""
    cheapest = cost.argmin(axis=1)
    rows_into = defaultdict(list)
    for row, link in enumerate(links):
        if not link.is_open:
            rows_into[link.head].append(row)
    tails = {link.tail for link in links if not link.is_open}
    order = [row for head, rows in rows_into.items() if head not in tails for row in rows]
    gates = list(order)
    # The voltage change from the substation to each link's head: with the cheapest cables, and at the least.
    plain, least = np.zeros(len(links)), np.zeros(len(links))
    for row in order:
        beyond = rows_into[links[row].tail]
        plain[beyond] = plain[row] + voltage[row, cheapest[row]]
        least[beyond] = least[row] + voltage[row, np.isfinite(cost[row])].min()
        order += beyond
    if (plain + voltage[np.arange(len(links)), cheapest]).max() <= limit:
        return cheapest, True

    nothing = _Front(np.zeros(1), np.zeros(1), np.zeros((1, len(links)), dtype=np.int16))
    fronts, exact = dict[int, _Front](), True
    for row in reversed(order):
        below = reduce(_side_by_side, (fronts[other] for other in rows_into[links[row].tail]), nothing)
        front = _extended(below, row, cost[row], voltage[row], limit - least[row])
        if not len(front.cost):
            return None, exact
        if len(front.cost) > _LONGEST_FRONT:
            front, exact = front[np.linspace(0, len(front.cost) - 1, _LONGEST_FRONT).astype(int)], False
        fronts[row] = front
    options = np.sum([fronts[row].options[-1] for row in gates], axis=0)
    return np.where([link.is_open for link in links], cheapest, options), exact


def _side_by_side(one: _Front, other: _Front) -> _Front:
    voltage = np.union1d(one.voltage, other.voltage)
    voltage = voltage[voltage >= max(one.voltage[0], other.voltage[0])]
    first, second = (front[np.searchsorted(front.voltage, voltage, side="right") - 1] for front in (one, other))
    return _Front(voltage, first.cost + second.cost, first.options + second.options)


def _extended(below: _Front, row: int, cost: np.ndarray, voltage: np.ndarray, limit: float) -> _Front:
    total_voltage, total_cost = (below.voltage[:, None] + voltage).ravel(), (below.cost[:, None] + cost).ravel()
    kept = np.flatnonzero((total_voltage <= limit) & np.isfinite(total_cost))
    kept = kept[np.lexsort((total_cost[kept], total_voltage[kept]))]
    kept = kept[total_cost[kept] < np.r_[np.inf, np.minimum.accumulate(total_cost[kept])][:-1]]
    options = below.options[kept // len(cost)]
    options[:, row] = kept % len(cost)
    return _Front(total_voltage[kept], total_cost[kept], options)
