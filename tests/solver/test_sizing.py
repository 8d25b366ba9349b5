import math
from itertools import product

import numpy as np
import pytest

from support.farms import farm, links
from support.random_farms import CABLES
from wfdesigner import evaluate
from wfdesigner.solver.drafts import DraftLink
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.layouts import voltage_sizing
from wfdesigner.solver.layouts.sizing import size_cables

POINTS = [(900, 0), (1500, 300), (1300, 1400)]
PRICES = {"load_factor": 0.3, "active_price_per_mwh": 40, "termination_cost": 900, "branch_cost": 700}
TREE, STRING = ["T1>S1 T2>T1 T3>T1"], ["T1>S1 T2>T1 T3>T2"]
RING = ["T1~S1 T1>T2 T2>T3 T3>S1", "T1>S1 T1~T2 T2>T3 T3>S1", "T1>S1 T2>T1 T2~T3 T3>S1", "T1>S1 T2>T1 T3>T2 T3~S1"]


def cheapest_by_the_evaluator(project, layouts):
    evaluations = (
        evaluate(project, [link.changed(cable=cable.name) for link, cable in zip(links(text), cables, strict=True)])
        for text in layouts
        for cables in product(project.cables, repeat=len(links(text)))
    )
    return min((each.total_cost for each in evaluations if each.is_valid), default=None)


@pytest.mark.parametrize(
    ("layouts", "rules"),
    [
        (TREE, {}),
        (TREE, {"max_cable_types": 1}),
        (TREE, {"max_cable_voltage_change_percent": 0.3}),
        (STRING, {"max_feeder_voltage_change_percent": 0.7}),
        (STRING, {"max_feeder_voltage_change_percent": 0.6, "max_cable_types": 2}),
        (STRING, {"max_feeder_voltage_change_percent": 0.3}),
        (RING, {"topology": "ring", "ring_fault_output": 0.75, "max_feeder_voltage_change_percent": 0.4}),
    ],
)
def test_sizing_finds_what_evaluating_every_choice_of_cables_finds(layouts, rules):
    project = farm(POINTS, cables=CABLES, rules=rules, economics=PRICES)
    instance = Instance(project)
    number = instance.site.index
    drafts = [instance.link(number[e.from_id], number[e.to_id], is_open=e.normally_open) for e in links(layouts[0])]
    sizing = size_cables(instance, drafts)
    assert (sizing and sizing.cost) == pytest.approx(cheapest_by_the_evaluator(project, layouts))


def random_feeder(seed, count=6):
    """Links, their costs and voltage changes on three cables, and which links lie on each node's way out."""
    random = np.random.default_rng(seed)
    heads = [count, *(int(random.integers(max(node - 2, 0), node)) for node in range(1, count))]
    on_way = np.eye(count)
    for node in range(1, count):
        on_way[node] += on_way[heads[node]]
    cost, voltage = np.sort(random.random((count, 3))), -np.sort(-random.random((count, 3)))
    cost[0, 0] = math.inf
    return [DraftLink(node, head, None) for node, head in enumerate(heads)], cost, voltage, on_way


@pytest.mark.parametrize("seed", range(8))
def test_voltage_sizing_is_the_cheapest_of_all_that_keep_the_limit(seed):
    drafts, cost, voltage, on_way = random_feeder(seed)
    rows, every = np.arange(len(drafts)), np.array(list(product(range(3), repeat=len(drafts))))
    costs, worst = cost[rows, every].sum(axis=1), (voltage[rows, every] @ on_way.T).max(axis=1)
    for limit in np.linspace(worst.min(), worst.max(), 6) + 1e-9:
        options, exact = voltage_sizing.cheapest_within_voltage(drafts, cost, voltage, limit)
        assert (cost[rows, options].sum(), exact) == (pytest.approx(costs[worst <= limit].min()), True)
        assert (on_way @ voltage[rows, options]).max() <= limit
    assert voltage_sizing.cheapest_within_voltage(drafts, cost, voltage, 0.99 * worst.min())[0] is None


def test_voltage_sizing_that_takes_a_shortcut_still_keeps_the_limit_and_says_so(monkeypatch):
    monkeypatch.setattr(voltage_sizing, "_LONGEST_FRONT", 2)
    drafts, cost, voltage, on_way = random_feeder(0)
    limit = (on_way @ voltage[:, 1]).max()
    options, exact = voltage_sizing.cheapest_within_voltage(drafts, cost, voltage, limit)
    assert (on_way @ voltage[np.arange(len(drafts)), options]).max() <= limit
    assert not exact
