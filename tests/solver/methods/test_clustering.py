"""Against Dutta and Overbye (2011), section VII."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.study_farms import scattered, with_settings
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.io.bundled import load_example
from wfdesigner.model import InputError, SolveOptions
from wfdesigner.solver.methods import METHODS
from wfdesigner.solver.methods.clustering import quality_threshold_clusters
from wfdesigner.studies.registry import run_study

FOOT_M = 0.3048


def solved(project, method):
    return project.changed(result=METHODS[method].run(project, SolveOptions(method=method)))


def feet_by_cable(project):
    return {item.cable.name: item.route_m / FOOT_M for item in evaluate(project).cable_types}


def test_pure_clusters_give_the_published_lengths_losses_and_cost_of_energy():
    project = solved(load_example("cluster-22"), "clusters")
    assert feet_by_cable(project) == pytest.approx({"1/0": 47_370.1, "4/0": 3_605.6, "1000 kcmil": 2_828.4}, abs=0.1)
    assert round(sum(link.loss_kw for link in evaluate(project).links), 1) == 70.4
    assert (project.result.lower_bound, project.result.message, project.result_is_current) == (None, "", True)
    report = run_study(project, "cost-of-energy").report
    assert report.figure("Capital cost") == pytest.approx(24_346_819.56, abs=5)
    assert round(report.figure("Cost of a kWh"), 3) == 4.741


def test_default_thresholds_give_the_same_layout():
    project = load_example("cluster-22")
    assert (
        solved(with_settings(project, cluster_thresholds_m=()), "clusters").links == solved(project, "clusters").links
    )


def test_the_mixed_layout_has_feeders_of_14_and_8_and_the_paper_overloads_one():
    project = solved(load_example("cluster-22"), "clusters-radial")
    assert sorted(len(feeder.turbine_ids) for feeder in evaluate(project).feeders) == [8, 14]
    assert feet_by_cable(project) == pytest.approx({"1/0": 47_370.1, "4/0": 4_123.1, "500 kcmil": 2_828.4}, abs=0.1)
    as_published = evaluate(
        project, [link.changed(cable="4/0") if link.to_id == "S1" else link for link in project.links]
    )
    assert sum(link.loss_kw for link in as_published.links) == pytest.approx(99.9, abs=0.4)
    assert [problem.rule for problem in as_published.violations] == ["ampacity"]


def test_each_broken_rule_is_named():
    project = load_example("cluster-22")
    result = solved(project.changed(rules=project.rules.changed(topology="radial", feeder_count=3)), "clusters").result
    assert "Breaks the rule on branches" in result.message
    assert "Breaks the rule on feeders" in result.message


@given(st.integers(0, 10_000), st.sampled_from(["clusters", "clusters-radial"]))
def test_clusters_connect_everything_within_ampacity(seed, method):
    project = scattered(seed, 14, [(0, 0), (3300, 3300)], rules={"allow_crossings": True, "max_cable_types": 1})
    assert evaluate(solved(project, method)).is_valid


def test_the_largest_cluster_is_taken_first():
    xy = np.array([(x, 0) for x in (0, 1, 10, 11, 12, 30)], dtype=float)
    found = quality_threshold_clusters(xy, 1, np.ones((6, 1)), np.array([9]))
    assert [sorted(cluster.tolist()) for cluster in found] == [[2, 3, 4], [0, 1], [5]]


def test_bad_and_impossible_projects_are_told_apart():
    project = scattered(0, 3)
    with pytest.raises(InputError, match="no substation"):
        solved(project.changed(substations=()), "clusters")
    assert solved(project.changed(rules={"max_substations": 0}), "clusters").result.status == "infeasible"
