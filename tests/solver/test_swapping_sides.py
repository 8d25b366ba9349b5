"""A cable that finds no way round another may cross it inside a shared trench."""

import numpy as np
import pytest
import shapely

from support.farms import farm
from wfdesigner import evaluate
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.layouts import first_layout
from wfdesigner.solver.layouts.detours import Detours


@pytest.mark.parametrize("seed", range(10))
def test_a_walled_in_cable_of_the_first_layout_shares_forty_metres_of_trench(seed, monkeypatch):
    turbines = np.array([(1000, 500), (1000, -500), (2000, -500), (2000, 500)])
    turbines = turbines + np.random.default_rng(seed).uniform(-300, 300, turbines.shape)
    project = farm(turbines.tolist(), rules={"shared_trenches": True}, economics={"trench_cost_per_m": 40})
    instance = Instance(project, lambda: None)
    crossed = [instance.link(tail, head) for tail, head in [(0, 4), (1, 4), (2, 0), (3, 1)]]
    monkeypatch.setattr(first_layout, "sweeps", lambda *_: [crossed])
    monkeypatch.setattr(Detours, "_around", lambda *_: None)
    layout = first_layout.first_layout(instance)
    assert evaluate(project, layout.records).is_valid
    one, other = (shapely.LineString(link.route) for link in layout.records if link.from_id in ("T3", "T4"))
    assert one.intersection(other.buffer(0.001)).length == pytest.approx(40, abs=0.1)
